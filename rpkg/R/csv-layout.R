# Finds a file's header and decimal mark from its first records.

split_records <- function(records, dialect) {
  sep <- if (dialect$sep == " ") "" else dialect$sep
  # scan() takes a quote inside a field as opening one, and warns if it stays open.
  fields <- suppressWarnings(lapply(records, function(record) {
    scan(
      text = record, what = "", sep = sep, quote = dialect$quote, quiet = TRUE,
      na.strings = character(), strip.white = TRUE, blank.lines.skip = FALSE, encoding = "UTF-8"
    )
  }))
  record <- factor(rep(seq_along(fields), lengths(fields)), seq_along(fields))
  unname(split(tidy_text(unlist(fields)), record))
}

# The record that names most of the wanted columns; failing that, the first that is as wide as the
# table and mostly filled. Titles and export details above it are neither.
find_header <- function(records, widths, wanted) {
  named <- vapply(records, count_named, numeric(1), wanted)
  as_wide <- widths == most_common(widths)
  if (any(named > 0)) return(which.max(named + as_wide / 2))
  filled <- vapply(records, function(fields) mean(nzchar(fields)) > 0.5, logical(1))
  first <- which.max(as_wide + filled)
  # A header narrower than its rows must not be passed over as a title.
  narrow <- first > 1 && widths[first - 1] == widths[first] - 1 && widths[first - 1] > 1
  if (narrow && any(value_kinds(records[[first]], ".") != "word")) first - 1 else first
}

guess_decimal_mark <- function(path, records, lines, sep) {
  if (sep == ",") return(".")
  fields <- unlist(records)
  commas <- grep("^[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?$", fields)
  points <- grep("^[-+]?[0-9]*[.][0-9]+$", fields)
  dec <- if (length(commas) > length(points)) "," else "."
  marked <- if (dec == ",") commas else points
  # Those who group digits with a point also separate fields with a semicolon.
  in_doubt <- length(marked) > 0 && (dec == "," || sep == ";") &&
    all(grepl("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$", fields[marked]))
  if (in_doubt) {
    csv_error(
      path, rep(lines, lengths(records))[marked[1]], "the \"", dec, "\" in ",
      show_value(fields[marked[1]]), " may mark decimals or thousands. If it is decimals, give ",
      "`dec = \"", dec, "\"`; otherwise save the numbers without it, or give `dec = \"",
      chartr(".,", ",.", dec), "\"` if the model does not use that column."
    )
  }
  dec
}

# write.table() starts each row with its name, in quotes, and leaves that column out of the header.
has_row_names <- function(preview, records, header, quote) {
  rows <- seq_along(records) > header
  any(rows) && nzchar(quote) && all(preview$fields[rows] == preview$fields[header] + 1) &&
    all(startsWith(preview$text[rows], quote)) &&
    any(nzchar(vapply(records[rows], utils::tail, "", 1)))
}

header_names <- function(fields, width) {
  length(fields) <- width
  unnamed <- is.na(fields) | !nzchar(fields)
  fields[unnamed] <- paste0("V", which(unnamed))
  structure(fields, unnamed = unnamed)
}

# A list of the dialect's settings, the column `names`, and the number of lines `before` the rows.
csv_layout <- function(path, settings, wanted) {
  dialect <- list(encoding = csv_encoding(path, settings$encoding), quote = settings$quote)
  skip <- settings$skip %||% 0
  dialect$sep <- settings$sep %||% guess_separator(path, dialect, skip, wanted)
  preview <- lapply(csv_preview(path, dialect, skip), utils::head, 200)
  if (length(preview$text) == 0) csv_error(path, NULL, "the file is empty.")
  records <- split_records(preview$text, dialect)

  if (is.null(settings$col.names)) {
    header <- if (is.null(settings$skip)) find_header(records, preview$fields, wanted) else 1
    unnamed <- if (has_row_names(preview, records, header, dialect$quote)) ""
    names <- header_names(c(unnamed, records[[header]]), length(unnamed) + preview$fields[header])
    before <- preview$line[header]
    if (!preview$valid[header]) check_header_encoding(path, before, names, wanted)
    if (is.null(settings$skip) && !any(wanted %in% names)) check_header(path, before, names)
  } else {
    header <- 0
    names <- header_names(settings$col.names, length(settings$col.names))
    before <- skip
  }
  rows <- seq_along(records) > header
  dec <- settings$dec %||% guess_decimal_mark(path, records[rows], preview$line[rows], dialect$sep)
  c(dialect, list(dec = dec, names = names, before = before))
}

check_header <- function(path, line, names) {
  kinds <- value_kinds(names, ".")
  if (any(kinds %in% c("number", "date"))) {
    csv_error(
      path, line, "this should be the header, but ", show_value(names[kinds != "word"][1]),
      " looks like data. If the file has no header, give `col.names`; if this line is the header, ",
      "give `skip = ", line - 1, "`."
    )
  }
}

# Names that cannot be decoded do no harm, unless one may be wanted.
check_header_encoding <- function(path, line, names, wanted) {
  foreign <- nchar(wanted, "bytes") != nchar(wanted, "chars")
  if (length(wanted) == 0 || "." %in% wanted || any(foreign)) {
    refuse_encoding(path, line, show_value(grep("<[0-9a-f]{2}>", names, value = TRUE)[1]))
  }
}

# Where `columns` are in this file.
column_positions <- function(path, layout, columns, every_column = FALSE) {
  absent <- setdiff(columns, layout$names)
  if (length(absent) > 0) {
    hint <- if (length(layout$names) == 1) " If the file has several columns, give `sep`."
    csv_error(path, layout$before, absent_column(absent[1], layout$names), hint)
  }
  extra <- setdiff(layout$names[!attr(layout$names, "unnamed")], columns)
  if (every_column && length(extra) > 0) {
    csv_error(
      path, layout$before, "the first file has no column `", extra[1], "`. Name the columns to ",
      "use in `select`."
    )
  }
  repeated <- intersect(columns, layout$names[duplicated(layout$names)])
  if (length(repeated) > 0) {
    csv_error(path, layout$before, "more than one column is named `", repeated[1], "`.")
  }
  match(columns, layout$names)
}
