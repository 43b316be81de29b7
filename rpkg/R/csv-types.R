# Settles each column's type over its pieces (see csv-pieces.R) in all blocks of all files.

class_kinds <- c(
  character = "word", factor = "word", numeric = "number", double = "number", integer = "number",
  logical = "logical", Date = "date", POSIXct = "date"
)

# NA for a column whose class is not given.
declared_kinds <- function(classes, columns) {
  unname(class_kinds[as.character(classes)[match(columns, names(classes))]])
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
