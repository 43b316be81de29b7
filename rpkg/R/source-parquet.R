# Parquet files as a source. Arrow's own scanner reads ahead without limit, so these are read a row
# group at a time.

blb_parquet <- function(path, ..., select = NULL, cache_dir = NULL) {
  check_no_dots(...)
  if (!requireNamespace("arrow", quietly = TRUE)) {
    stop_blb("unavailable", "Reading Parquet needs the arrow package.")
  }
  found <- lapply(check_texts(path %||% NA, "path"), parquet_files)
  files <- unlist(lapply(found, `[[`, "files"))
  refuse_tables(files)
  new_source("parquet", paste(path, collapse = ", "),
    files = files, keys = lapply(folder_keys(unlist(lapply(found, `[[`, "names"))), key_values_of),
    select = check_texts(select, "select"), cache_dir = cache_dir
  )
}

# The `files`, and their `names` from where folders such as year=2024 count.
parquet_files <- function(path) {
  names <- if (dir.exists(path)) {
    grep("(^|/)[._][^=/]*(/|$)", list.files(path, recursive = TRUE), value = TRUE, invert = TRUE)
  } else {
    if (file.exists(path)) basename(path) else Sys.glob(path)
  }
  if (length(names) == 0L) stop_blb("argument", "There is no Parquet file at ", quoted(path), ".")
  names <- sort(names, method = "radix")
  files <- if (dir.exists(path)) file.path(path, names) else if (file.exists(path)) path else names
  if (any(dir.exists(files))) stop_argument("path", path, "a folder, or a pattern for files")
  list(files = normalizePath(files), names = names)
}

# A table's folder keeps files that are no longer part of it, and only its log tells which.
table_logs <- c(
  "a Delta Lake table" = "_delta_log", "an Iceberg table" = "metadata/*.metadata.json",
  "a Hudi table" = ".hoodie", "the output of a Spark stream" = "_spark_metadata"
)

refuse_tables <- function(files) {
  while (length(folders <- setdiff(dirname(files), files)) > 0L) {
    for (kind in names(table_logs)) {
      literal <- gsub("([][*?])", "[\\1]", folders)
      if (length(logs <- Sys.glob(file.path(literal, table_logs[[kind]]))) > 0L) {
        stop_blb(
          "data", "The files are ", kind, ", as ", logs[[1L]], " shows. Its folder also holds ",
          "rows that its log has removed, so give blb_dbi() a query of an engine that reads it."
        )
      }
    }
    files <- folders
  }
}

# For each key, its text in each of the paths.
folder_keys <- function(paths) {
  folders <- regmatches(paths, gregexpr("[^/]+=[^/]*(?=/)", paths, perl = TRUE))
  decoded <- function(texts) vapply(texts, utils::URLdecode, "", USE.NAMES = FALSE)
  pairs <- lapply(folders, function(own) {
    setNames(`Encoding<-`(decoded(sub("^[^=]*=", "", own)), "UTF-8"), decoded(sub("=.*", "", own)))
  })
  lapply(setNames(nm = unique(unlist(lapply(pairs, names)))), function(key) {
    texts <- vapply(pairs, function(own) unname(own[key]), "")
    replace(texts, texts %in% "__HIVE_DEFAULT_PARTITION__", NA)
  })
}

# Arrow's own guess would read 00501 as 501, and merge 1.1 with 1.10.
key_values_of <- function(texts) {
  as_date <- function(x) as.Date(x, "%Y-%m-%d")
  for (convert in c(as.integer, as.double, as.logical, as_date)) {
    values <- suppressWarnings(convert(texts))
    written <- if (is.numeric(values)) number_labels(values) else tolower(as.character(values))
    if (all(is.na(texts) | (!is.na(values) & written == sub("\\.0$", "", tolower(texts))))) {
      return(values)
    }
  }
  texts
}

open_parquet <- function(source, wanted, session) {
  stored <- names(parquet_reader(source$files[[1L]])$GetSchema())
  offered <- union(
    grep("^__index_level_\\d+__$", stored, value = TRUE, invert = TRUE), names(source$keys)
  )
  if (!is.null(source$select)) {
    selected <- list(required = source$select, names = source$select, all = FALSE)
    offered <- source_columns(offered, selected)
  }
  read_row_groups(source, source_columns(offered, wanted), wanted, session$cache)
}

# `source` has `files`, the `keys` of their folders and, if the user opened them, their `schema`
# and `filesystem`.
read_row_groups <- function(source, columns, wanted, cache) {
  file <- group <- 0L
  reader <- NULL
  convert <- arrow_converter(wanted$labels, cache)
  next_frame <- function(i) {
    while (is.null(reader) || group == reader$num_row_groups) {
      if ((file <<- file + 1L) > length(source$files)) return(NULL)
      reader <<- parquet_reader(source$files[[file]], source$filesystem)
      group <<- 0L
    }
    group <<- group + 1L
    stored <- names(reader$GetSchema())
    own <- setNames(nm = intersect(columns, stored))
    if (is.null(source$schema) && length(absent <- setdiff(columns, c(own, names(source$keys))))) {
      stop_blb("data", source$files[[file]], " has no column `", absent[[1L]], "`.")
    }
    read <- function(at) reader$ReadRowGroup(group - 1L, at - 1L)$column(0L)
    frame <- reading(source$files[[file]], lapply(own, function(name) {
      type <- if (!is.null(source$schema)) source$schema[[name]]$type
      convert(read(match(name, stored)), name, type)
    }))
    rows <- if (length(own) > 0L) NROW(frame[[1L]]) else length(read(1L))
    for (name in setdiff(columns, own)) {
      frame[[name]] <- rep(source$keys[[name]][file] %||% NA, rows)
    }
    as_frame(frame[columns])
  }
  arrow_chunks(next_frame, wanted)
}

parquet_reader <- function(file, filesystem = NULL) {
  settings <- arrow::ParquetArrowReaderProperties$create()
  # Nanoseconds wrap around beyond the years 1678 to 2262.
  settings$set_coerce_int96_timestamp_unit(arrow::TimeUnit$MICRO)
  reading(file, {
    opened <- if (is.null(filesystem)) file else filesystem$OpenInputFile(file)
    arrow::ParquetFileReader$create(opened, settings, mmap = FALSE)
  })
}
