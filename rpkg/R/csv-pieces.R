# A piece is one column of one block: its `kind` ("empty", "number", "logical", "date" or "word"),
# its `values`, and a `tally` of the kinds of value in it, with the first of each and its place.

column_piece <- function(x, column, declared, block, settings) {
  if (is.character(x)) return(text_piece(x, column, declared, block, settings))
  # fread() compares na.strings with a field's text, so that -99 would miss -99.0.
  codes <- parse_numbers(as.character(settings$na.strings), block$layout$dec)
  if (is.numeric(x) && !all(is.na(codes))) x[x %in% codes] <- NA
  scanned <- .Call(C_sum_and_missing, as.double(x))
  present <- if (scanned[[2]] > 0) which(!is.na(x)) else seq_along(x)
  if (length(present) == 0) return(list(kind = "empty", values = rep(NA, length(x))))
  kind <- if (is.logical(x)) "logical" else if (is.numeric(x)) "number" else "date"
  tally <- list(
    kind = kind, rows = length(present), distinct = length(unique(x[utils::head(present, 1000)])),
    path = block$path, line = block$lines[present[1]], value = as.character(x[present[1]])
  )
  if (kind != "date") return(list(kind = kind, values = x, sum = scanned[[1]], tally = tally))
  timed <- inherits(x, "POSIXct")
  list(kind = kind, values = as.numeric(x) * if (timed) 1 else 86400, timed = timed, tally = tally)
}

text_piece <- function(x, column, declared, block, settings) {
  layout <- block$layout
  earliest <- data.table::chmatch(x, x)
  is_first <- earliest == seq_along(x)
  firsts <- which(is_first)
  codes <- cumsum(is_first)[earliest]
  seen <- list(path = block$path, line = block$lines[firsts])
  text <- decode_fields(x[firsts], column, seen, layout$quote)
  text[text %in% missing_values(settings$na.strings)] <- NA
  as_text <- list(kind = "word", values = coded_text(text, codes))
  if (declared %in% "word") return(as_text)

  counted <- !is.na(text)
  if (is.null(settings$na.strings)) {
    short <- counted & nchar(text) <= max(nchar(placeholder_spellings))
    counted[short] <- !tolower(text[short]) %in% placeholder_spellings
  }
  if (!any(counted)) return(as_text)
  kinds <- rep(NA_character_, length(text))
  kinds[counted] <- value_kinds(text[counted], layout$dec, settings$date_format)
  first <- which(counted & !duplicated(kinds))
  group <- match(kinds, kinds[first])
  tally <- list(
    kind = kinds[first], rows = tabulate(group[codes], length(first)),
    distinct = tabulate(group, length(first)), path = rep(block$path, length(first)),
    line = seen$line[first], value = text[first]
  )
  # Stop here rather than keep every number in the file as text.
  if (any(tally$distinct[tally$kind != "word"] > 1000)) column_kind(tally, column, declared)

  kind <- if (length(first) == 1 && tally$kind != "formatted") tally$kind else "word"
  if (kind != "word") text[!counted] <- NA
  piece <- switch(kind,
    word = as_text,
    number = list(kind = kind, values = parse_numbers(text, layout$dec)[codes]),
    logical = list(kind = kind, values = (tolower(text) == "true")[codes]),
    date = date_piece(text, codes, seen, settings$date_format)
  )
  c(piece, list(tally = tally))
}

decode_fields <- function(fields, column, seen, quote) {
  invalid <- which(!validUTF8(fields))[1]
  if (!is.na(invalid)) {
    value <- show_value(escape_invalid(fields[invalid]))
    refuse_encoding(seen$path, seen$line[invalid], value, " in column `", column, "`")
  }
  if (nzchar(quote)) fields <- gsub(strrep(quote, 2), quote, fields, fixed = TRUE)
  # See kInnerLineEnd in src/text/records.cpp.
  tidy_text(gsub("\x17", "\n", fields, fixed = TRUE))
}

date_piece <- function(text, codes, seen, format) {
  present <- which(!is.na(text))
  dates <- parse_dates(text[present], format)
  first <- function(faulty) {
    at <- present[which(faulty)[1]]
    if (!is.na(at)) list(path = seen$path, line = seen$line[at], value = text[at])
  }
  rows <- match(codes, present)
  list(
    kind = "date", values = dates$day_first[rows], timed = dates$timed,
    month_first = if (!identical(dates$day_first, dates$month_first)) dates$month_first[rows],
    invalid = first(is.na(dates$day_first) & is.na(dates$month_first)),
    not_day_first = first(is.na(dates$day_first)),
    not_month_first = first(is.na(dates$month_first)),
    ambiguous = first(dates$day_first != dates$month_first)
  )
}

# What settling a type needs of a piece, which is small enough to keep in memory for every block.
piece_outline <- function(piece) {
  labels <- levels(piece$values)
  c(
    piece[setdiff(names(piece), c("values", "month_first"))],
    list(double = is.double(piece$values), labels = if (length(labels) <= 1000) labels)
  )
}
