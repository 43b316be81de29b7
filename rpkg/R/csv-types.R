# Settles each column's type over all blocks of all files.
#
# A piece is one column of one block: its `kind` ("empty", "number", "logical", "date" or "word"),
# its `values`, and a `tally` of the kinds of value in it, with the first of each and its place.

class_kinds <- c(
  character = "word", factor = "word", numeric = "number", double = "number", integer = "number",
  logical = "logical", Date = "date", POSIXct = "date"
)

# NA for a column whose class is not given.
declared_kinds <- function(classes, columns) {
  unname(class_kinds[as.character(classes)[match(columns, names(classes))]])
}

column_piece <- function(x, column, declared, block, settings) {
  if (is.character(x)) return(text_piece(x, column, declared, block, settings))
  # fread() compares na.strings with a field's text, so that -99 would miss -99.0.
  codes <- parse_numbers(as.character(settings$na.strings), block$layout$dec)
  if (is.numeric(x) && !all(is.na(codes))) x[x %in% codes] <- NA
  present <- if (anyNA(x)) which(!is.na(x)) else seq_along(x)
  if (length(present) == 0) return(list(kind = "empty", values = rep(NA, length(x))))
  kind <- if (is.logical(x)) "logical" else if (is.numeric(x)) "number" else "date"
  tally <- list(
    kind = kind, rows = length(present), distinct = length(unique(x[utils::head(present, 1000)])),
    path = block$path, line = block$lines[present[1]], value = as.character(x[present[1]])
  )
  if (kind != "date") return(list(kind = kind, values = x, tally = tally))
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
    value <- show_value(iconv(fields[invalid], "UTF-8", "UTF-8", "byte"))
    refuse_encoding(seen$path, seen$line[invalid], value, " in column `", column, "`")
  }
  if (nzchar(quote)) fields <- gsub(strrep(quote, 2), quote, fields, fixed = TRUE)
  tidy_text(fields)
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

# A column is of the kind that most of its rows, or most of its distinct values, are. Unless that is
# text, a value of any other kind is an error.
column_kind <- function(tally, column, declared) {
  meant <- sub("formatted", "number", tally$kind, fixed = TRUE)
  prevails <- function(kind) {
    own <- meant == kind
    any(own) && (sum(tally$rows[own]) >= sum(tally$rows[!own]) ||
      sum(tally$distinct[own]) > sum(tally$distinct[!own]))
  }
  kind <- if (is.na(declared)) Find(prevails, c("number", "date", "logical")) else declared
  if (is.null(kind) || kind == "word") return("word")
  stray <- which(tally$kind != kind)[1]
  if (is.na(stray)) return(kind)
  remedy <- if (tally$kind[stray] == "formatted") {
    "Save numbers without units, brackets or thousands separators, and check `dec`."
  } else {
    "Correct it, or add it to `na.strings` if it means a missing value."
  }
  plural <- c(number = "numbers", date = "dates", logical = "TRUE and FALSE")
  csv_error(
    tally$path[stray], tally$line[stray], "column `", column, "` holds ", plural[[kind]], ", but ",
    show_value(tally$value[stray]), " cannot be read as one. ", remedy, " If the column holds ",
    "labels, give `colClasses = c(", deparse(as.name(column), backtick = TRUE), " = \"factor\")`."
  )
}

reads_month_first <- function(pieces, column) {
  first <- function(field) Find(Negate(is.null), lapply(pieces, `[[`, field))
  refuse <- function(seen, ...) {
    csv_error(
      seen$path, seen$line, "the date ", show_value(seen$value), " in column `", column, "` ", ...,
      " Give `date_format`, such as \"%d/%m/%Y\" or \"%m/%d/%y\"; see ?strptime."
    )
  }
  if (!is.null(first("invalid"))) {
    refuse(first("invalid"), "does not exist, or its format is in doubt.")
  }
  month_first <- first("not_day_first")
  day_first <- first("not_month_first")
  if (!is.null(month_first) && !is.null(day_first)) {
    refuse(month_first, "has the month first, but ", show_value(day_first$value), " has the day.")
  }
  if (is.null(month_first) && is.null(day_first) && !is.null(first("ambiguous"))) {
    refuse(first("ambiguous"), "may have the day or the month first, and no other date tells.")
  }
  !is.null(month_first)
}

column_type <- function(pieces, column, classes) {
  declared <- declared_kinds(classes, column)
  has <- function(test) any(vapply(pieces, test, logical(1)))
  tally <- data.table::rbindlist(lapply(pieces, `[[`, "tally"))
  kind <- column_kind(as.list(tally), column, declared)
  if (kind == "word" && !has(function(piece) piece$kind != "empty")) kind <- "logical"
  list(
    kind = kind, class = if (!is.na(declared)) classes[[column]] else "",
    double = has(function(piece) piece$double),
    timed = has(function(piece) isTRUE(piece$timed)),
    month_first = kind == "date" && reads_month_first(pieces, column),
    # Text read as something else has lost its spelling, as 007 has.
    misread = kind == "word" && has(function(piece) !piece$kind %in% c("word", "empty"))
  )
}

piece_as_type <- function(piece, type) {
  values <- piece$values
  if (piece$kind != type$kind) values <- rep(NA, length(values))
  if (type$month_first) values <- piece$month_first %||% values
  switch(type$kind,
    word = {
      text <- if (piece$kind == "word") values else coded_text(as.character(values))
      if (type$class == "factor") factor(plain_text(text)) else text
    },
    logical = values,
    number = if (type$double) as.double(values) else as.integer(values),
    date = if (type$class == "POSIXct" || (type$timed && type$class != "Date")) {
      .POSIXct(as.double(values), "UTC")
    } else {
      .Date(values %/% 86400)
    }
  )
}

# "Leeds", "leeds" and "Leeds." are different levels, as they are to glm(), but seldom meant to be.
warn_of_twin_labels <- function(pieces, column) {
  labels <- unique(unlist(lapply(pieces, `[[`, "labels")))
  if (length(labels) == 0 || length(labels) > 10000) return(invisible())
  plain <- utf8::utf8_normalize(labels, map_case = TRUE, map_compat = TRUE, remove_ignorable = TRUE)
  plain <- gsub(" +", " ", sub("[.]$", "", plain))
  twin <- which(duplicated(plain) & nchar(plain) > 2)[1]
  if (is.na(twin)) return(invisible())
  warn_blb(
    "similar_labels", "Column `", column, "` has both ",
    show_value(labels[match(plain[twin], plain)]), " and ", show_value(labels[twin]),
    ", which are taken as different labels. If they are, naming the column in `colClasses` ends ",
    "this warning."
  )
}
