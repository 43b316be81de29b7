# Delimited text files as a source.

# nolint start: object_name_linter. The dotted names are read.csv()'s.
blb_csv <- function(path, ..., select = NULL, sep = NULL, dec = NULL, quote = "\"", skip = NULL,
                    col.names = NULL, colClasses = NULL, na.strings = NULL, encoding = NULL,
                    date_format = NULL, chunk_bytes = 2^26, cache_dir = NULL) {
  # nolint end
  check_no_dots(...)
  settings <- list(
    select = check_texts(select, "select"),
    sep = check_mark(sep, "sep"),
    dec = if (!is.null(dec)) check_choice(dec, c(".", ","), "dec"),
    quote = if (identical(quote, "")) quote else check_mark(quote %||% NA, "quote"),
    skip = if (!is.null(skip)) check_whole(skip, "skip"),
    col.names = check_texts(col.names, "col.names"),
    colClasses = check_classes(colClasses),
    na.strings = check_texts(na.strings, "na.strings", empty = TRUE),
    encoding = if (!is.null(encoding)) check_text(encoding, "encoding"),
    date_format = if (!is.null(date_format)) check_text(date_format, "date_format"),
    chunk_bytes = check_chunk_size(chunk_bytes, "chunk_bytes")
  )
  paths <- csv_paths(path)
  label <- if (length(paths) == 1L) paths else paste(length(paths), "files from", paths[[1L]])
  new_source("csv", label, paths = paths, settings = settings, cache_dir = cache_dir)
}

# Absolute, since a worker has its own working directory.
csv_paths <- function(path) {
  paths <- unlist(lapply(check_texts(path %||% NA, "path"), function(given) {
    found <- if (file.exists(given)) given else Sys.glob(given)
    if (length(found) == 0L) stop_blb("argument", "There is no file ", quoted(given), ".")
    found
  }))
  if (any(dir.exists(paths))) {
    stop_argument("path", paths[dir.exists(paths)], "files, or a pattern such as \"data/*.csv\"")
  }
  normalizePath(paths)
}

check_mark <- function(value, name) {
  if (!is.null(value) && !grepl("^[\\x01-\\x09\\x1c-\\x2f:-@[-`{-~]$", check_text(value, name),
    perl = TRUE
  )) {
    stop_argument(name, value, "one punctuation mark, a tab or a space")
  }
  value
}

check_classes <- function(classes) {
  named <- !is.null(names(classes)) && all(nzchar(names(classes)))
  known <- is.character(classes) && all(classes %in% names(class_kinds))
  if (!is.null(classes) && !(named && known)) {
    stop_argument("colClasses", classes, paste("named by column, from", quoted(names(class_kinds))))
  }
  classes
}

open_csv <- function(source, wanted, session) {
  settings <- source$settings
  columns <- csv_columns(source$paths[[1L]], settings, wanted)
  settings$every_column <- wanted$all && is.null(settings$select)
  read <- function(paths, settings) {
    arguments <- list(settings = settings, columns = columns, cache = session$cache)
    do.call(c, map_batches(paths, read_csv_files, arguments, session))
  }
  files <- read(source$paths, settings)
  types <- csv_types(files, columns, settings)
  # Labels such as 007 can pass for numbers in one block. Only then is a file parsed twice.
  misread <- columns[vapply(types, `[[`, NA, "misread")]
  if (length(misread) > 0L) {
    settings$colClasses[misread] <- "character"
    again <- !vapply(files, was_read_as_text, NA, misread)
    files[again] <- read(source$paths[again], settings)
    types[misread] <- csv_types(files, misread, settings)
  }
  for (i in seq_along(files)) {
    warn_if_unended(source$paths[[i]], files[[i]]$unended_line)
    warn_of_total(source$paths[[i]], files[[i]]$total_line)
  }
  for (column in setdiff(columns, names(source$settings$colClasses))) {
    warn_of_twin_labels(column_pieces(files, column), column)
  }
  cached <- vapply(csv_blocks(files), `[[`, "", "file")
  list(columns = columns, files = cached, types = types, load = csv_chunk)
}

csv_columns <- function(path, settings, wanted) {
  check_reachable(path)
  layout <- csv_layout(path, settings, c(settings$select, wanted$names))
  column_positions(path, layout, union(settings$select, names(settings$colClasses)))
  unnamed <- setdiff(layout$names[attr(layout$names, "unnamed")], wanted$names)
  if (wanted$all && is.null(settings$select) && length(unnamed) > 0L) {
    inform_blb(
      "unnamed_column", "Columns without a name in the header are left out. To use them, name ",
      quoted(unnamed, "`"), " in `select`."
    )
  }
  offered <- settings$select %||% setdiff(layout$names, unnamed)
  choose_columns(offered, wanted, function(...) csv_error(path, layout$before, ...))
}

read_csv_files <- function(paths, settings, columns, cache, threads) {
  for (path in c(cache, paths)) check_reachable(path)
  if (threads == 0) threads <- data.table::getDTthreads()
  lapply(paths, read_csv_file, settings, columns, cache, threads)
}

csv_blocks <- function(files) do.call(c, lapply(files, `[[`, "blocks"))

column_pieces <- function(files, column) {
  lapply(csv_blocks(files), function(block) block$pieces[[column]])
}

was_read_as_text <- function(file, columns) {
  kinds <- lapply(file$blocks, function(block) lapply(block$pieces[columns], `[[`, "kind"))
  all(unlist(kinds) %in% c("word", "empty"))
}

csv_types <- function(files, columns, settings) {
  lapply(setNames(nm = columns), function(column) {
    column_type(column_pieces(files, column), column, settings$colClasses)
  })
}

csv_chunk <- function(pieces, types) as_frame(Map(piece_as_type, pieces, types))

# A cut in the last field of a row leaves no other trace, but many whole files end so too.
warn_if_unended <- function(path, line) {
  if (!is.null(line)) {
    warn_blb(
      "unended_file", path, ", line ", format_count(line), ": the last row has no line end, so ",
      "the file may be truncated. The row is used as it stands."
    )
  }
}
