# Parses a file block by block with data.table::fread().

# Gives `blocks`, each with the cache `file` that holds its values and the `pieces` (see
# csv-pieces.R) that describe its columns; the `unended_line` if the last has no line end; and the
# `total_line` of a row of totals.
read_csv_file <- function(path, settings, columns, cache, threads) {
  before <- file_state(path)
  layout <- csv_layout(path, settings, columns)
  file <- tempfile("text", cache)
  on.exit(unlink(file, expand = FALSE))
  parsed <- with_records(path, layout, function(read) {
    block <- list(
      path = path, layout = layout, file = file,
      header = paste0("column", seq_along(layout$names)),
      positions = column_positions(path, layout, columns, settings$every_column)
    )
    while (layout$before > 0 && isTRUE(read(records_read, 1)$line < layout$before)) next
    header <- paste(block$header, collapse = layout$sep)
    cut_block <- function() read(records_copy, settings$chunk_bytes, header, file, threads > 1)
    as_text <- declared_kinds(settings$colClasses, columns) %in% "word"
    blocks <- list()
    totals <- NULL
    cut_block()
    while (length(block$lines <- read(records_copied)) > 0) {
      values <- parse_block(block, as_text, settings$na.strings, threads)
      doubtful <- doubtful_dates(values, block, settings$date_format)
      if (any(doubtful)) {
        as_text <- as_text | doubtful
        values <- parse_block(block, as_text, settings$na.strings, threads)
      }
      # Storing takes one thread, so another cuts the next block meanwhile.
      cut_block()
      pieces <- block_pieces(values, block, columns, settings)
      blocks[[length(blocks) + 1]] <- store_block(pieces, cache)
      totals <- add_to_totals(totals, pieces, block$lines)
      rm(values, pieces)
      last_line <- block$lines[length(block$lines)]
    }
    unended <- read(records_position)$unended && length(blocks) > 0
    list(blocks = blocks, unended_line = if (unended) last_line, total_line = total_line(totals))
  })
  check_unchanged(path, before)
  parsed
}

file_state <- function(path) unlist(file.info(path, extra_cols = FALSE)[c("size", "mtime")])

check_unchanged <- function(path, state) {
  if (!identical(file_state(path), state)) {
    csv_error(path, NULL, "the file changed while it was being read.")
  }
}

block_pieces <- function(values, block, columns, settings) {
  check_no_second_header(values, columns, block)
  Map(function(column, kind, x) {
    column_piece(x, column, kind, block, settings)
  }, columns, declared_kinds(settings$colClasses, columns), values)
}

store_block <- function(pieces, cache) {
  list(file = stash(pieces, cache), pieces = lapply(pieces, piece_outline))
}

# The columns that fread() has typed, but whose text must go to data-dates.R.
doubtful_dates <- function(values, block, format) {
  dated <- vapply(values, inherits, NA, c("Date", "POSIXct"))
  if (!is.null(format)) return(dated | vapply(values, are_numeric_dates, NA, format))
  if (any(dated)) {
    dated[dated] <- .Call(C_doubtful_dates, block$file, block$layout, block$positions[dated])
  }
  dated
}

# Files joined end to end repeat their header, which among labels would pass for a row.
check_no_second_header <- function(values, columns, block) {
  if (length(columns) < 2 || !all(vapply(values, is.character, NA))) return(invisible())
  row <- which(Reduce(`&`, Map(`==`, values, columns)))[1]
  if (!is.na(row)) {
    csv_error(
      block$path, block$lines[row], "the header is repeated. Remove it, or give the files that ",
      "were joined here one by one."
    )
  }
}

parse_block <- function(block, as_text, na_strings, threads) {
  layout <- block$layout
  positions <- block$positions
  complaints <- character()
  complain <- function(condition) complaints <<- c(complaints, conditionMessage(condition))
  parse <- function(classes) {
    complaints <<- character()
    # fread() must be left to finish after a warning, or it cannot clean up.
    saved <- options(warn = 0)
    on.exit(options(saved))
    tryCatch(withCallingHandlers(
      data.table::fread(
        file = block$file, sep = layout$sep, dec = layout$dec,
        quote = layout$quote, header = TRUE, skip = 0, select = positions, colClasses = classes,
        na.strings = fread_na_strings(na_strings), integer64 = "double", encoding = "UTF-8",
        logical01 = FALSE, keepLeadingZeros = FALSE, tz = "UTC", data.table = FALSE,
        nThread = threads, showProgress = FALSE, verbose = FALSE
      ),
      warning = function(w) {
        complain(w)
        invokeRestart("muffleWarning")
      }
    ), error = function(e) {
      complain(e)
      NULL
    })
  }
  values <- parse(list(character = positions[as_text]))
  # fread() overlooks `integer64` where the first large value lies outside the rows it sampled.
  wide <- vapply(values, inherits, logical(1), "integer64")
  if (any(wide)) values <- parse(list(character = positions[as_text], numeric = positions[wide]))
  # It also passes over ragged rows at the top in silence.
  whole <- identical(names(values), block$header[positions]) && nrow(values) == length(block$lines)
  if (length(complaints) > 0 || !whole) explain_block(block, complaints)
  values
}

# fread() refuses some spellings, such as "TRUE". The rest are found among a column's text.
fread_na_strings <- function(na_strings) {
  spellings <- missing_values(na_strings)
  spellings[spellings == trimws(spellings) & !toupper(spellings) %in% c("TRUE", "FALSE", "T", "F")]
}

explain_block <- function(block, complaints) {
  dialect <- utils::modifyList(block$layout, list(encoding = "UTF-8"))
  records <- lapply(csv_preview(block$file, dialect, 0, Inf), `[`, -1)
  width <- length(block$header)
  ragged <- which(records$fields != width)[1]
  if (!is.na(ragged)) {
    found <- records$fields[ragged]
    cause <- if (all(records$fields == width + 1)) {
      " If the header has no name for a column of row names, give `col.names` and `skip`."
    } else if (found > width) {
      " Text that contains the separator must be in quotes."
    } else if (ragged == length(records$fields)) {
      " The file may be truncated."
    }
    csv_error(
      block$path, block$lines[ragged], "the row ", show_value(records$text[ragged]), " has ", found,
      ngettext(found, " field", " fields"), ", but the table has ", width, " columns.", cause
    )
  }
  quoted <- sprintf("(^|\\Q%1$s\\E) *%2$s([^%2$s]|%2$s%2$s)*+%2$s *+[^\\Q%1$s\\E]", dialect$sep,
                    paste0("\\Q", dialect$quote, "\\E"))
  stray <- if (nzchar(dialect$quote)) grep(quoted, records$text, perl = TRUE)[1] else NA
  if (!is.na(stray)) {
    csv_error(
      block$path, block$lines[stray], "text follows a closing quote in ",
      show_value(records$text[stray]), ". Double the quotes inside a quoted field, or give ",
      "`quote = \"\"` if quotes are plain text here."
    )
  }
  csv_error(
    block$path, block$lines[1], "the rows from here to line ", format_count(max(block$lines)),
    " cannot be read as a table. ", paste(complaints, collapse = " ")
  )
}
