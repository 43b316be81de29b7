# Opens a delimited file as a reader of records, whatever its compression and encoding.

starts_with_bytes <- function(bytes, prefix) {
  length(bytes) >= length(prefix) && all(bytes[seq_along(prefix)] == as.raw(prefix))
}

# By content, because names mislead.
csv_container <- function(path) {
  start <- readBin(path, "raw", 10)
  if (starts_with_bytes(start, c(0x1f, 0x8b))) return("gzip")
  if (starts_with_bytes(start, charToRaw("BZh")) && isTRUE(start[5] %in% as.raw(c(0x31, 0x17)))) {
    return("bzip2")
  }
  if (starts_with_bytes(start, c(0xfd, 0x37, 0x7a, 0x58, 0x5a))) return("xz")
  if (starts_with_bytes(start, c(0x50, 0x4b, 0x03, 0x04))) return("zip")
  others <- list(
    "a Zstandard archive" = c(0x28, 0xb5, 0x2f, 0xfd), "a 7-Zip archive" = c(0x37, 0x7a, 0xbc),
    "an Excel workbook" = c(0xd0, 0xcf, 0x11, 0xe0), "a Parquet file" = c(charToRaw("PAR1"), 0x15)
  )
  found <- Filter(function(prefix) starts_with_bytes(start, prefix), others)
  if (length(found) > 0) csv_error(path, NULL, "this is ", names(found), ", not delimited text.")
  "plain"
}

csv_connection <- function(path, container) {
  if (container != "zip") return(gzfile(path, "rb"))
  name <- zip_member(path)$name
  attempt(unz(path, name, "rb")) %||% refuse_zip(path)
}

# A byte-order mark outranks `declared`. UTF-16 without one shows by its zero bytes.
csv_encoding <- function(path, declared) {
  connection <- csv_connection(path, csv_container(path))
  on.exit(close(connection))
  # Damage is reported, with its line, when the file is read.
  start <- tryCatch(suppressWarnings(readBin(connection, "raw", 262)), error = function(e) raw())
  if (identical(start[258:262], charToRaw("ustar")) && any(start == 0)) {
    csv_error(path, NULL, "this is a tar archive, not delimited text; unpack it with untar().")
  }
  start <- utils::head(start, 64L)
  marks <- list(
    "UTF-8" = c(0xef, 0xbb, 0xbf), "UTF-32LE" = c(0xff, 0xfe, 0, 0),
    "UTF-32BE" = c(0, 0, 0xfe, 0xff), "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
  )
  marked <- Filter(function(mark) starts_with_bytes(start, mark), marks)
  if (length(marked) > 0) return(names(marked)[1])
  if (!is.null(declared)) return(declared)
  zeros <- tabulate(2 - which(start == 0) %% 2, 2)
  if (max(zeros) <= length(start) / 4 || min(zeros) > 0) return("UTF-8")
  if (zeros[1] > 0) "UTF-16BE" else "UTF-16LE"
}

# Calls `use(read)`, where `read(step, ...)` applies a records_ function below to the open file.
with_records <- function(path, dialect, use) {
  container <- csv_container(path)
  input <- path
  if (container %in% c("xz", "zip")) {
    connection <- csv_connection(path, container)
    on.exit(close(connection))
    input <- function(n) {
      bytes <- tryCatch(readBin(connection, "raw", n), error = identity, warning = identity)
      if (is.raw(bytes)) bytes else stop_blb("data", "the file is truncated or damaged")
    }
    if (container == "zip") input <- checked_zip_bytes(input, zip_member(path))
  }
  reader <- tryCatch(
    .Call(C_records_open, input, container, dialect),
    blb_error = function(error) csv_error(path, NULL, conditionMessage(error), ".")
  )
  on.exit(.Call(C_records_close, reader), add = TRUE)
  use(function(step, ...) {
    tryCatch(step(reader, ...), blb_error = function(error) {
      csv_error(path, records_position(reader)$line, conditionMessage(error), ".")
    })
  })
}

records_read <- function(reader, bytes) .Call(C_records_read, reader, bytes)

records_copy <- function(reader, bytes, header, file, aside) {
  .Call(C_records_copy, reader, bytes, header, file, aside)
}

records_copied <- function(reader) .Call(C_records_copied, reader)

records_position <- function(reader) .Call(C_records_position, reader)

csv_preview <- function(path, dialect, skip, bytes = 2^16) {
  with_records(path, dialect, function(read) {
    repeat {
      first <- read(records_read, 1)
      if (length(first$line) == 0 || first$line > skip) break
    }
    preview <- Map(c, first, read(records_read, max(bytes, 20 * nchar(first$text, "bytes"))))
    preview$valid <- validUTF8(preview$text)
    preview$text <- escape_invalid(preview$text)
    preview
  })
}
