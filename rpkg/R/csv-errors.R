# Errors that name a file, and a line in it.

csv_error <- function(path, line, ...) {
  where <- if (is.null(line)) "" else paste0(", line ", format_count(line))
  stop_blb("data", path, where, ": ", ...)
}

refuse_encoding <- function(path, line, ...) {
  csv_error(
    path, line, ..., " is not UTF-8 text. Give the file's encoding, such as `encoding = ",
    "\"windows-1252\"` for a file saved by Excel in a western European language."
  )
}
