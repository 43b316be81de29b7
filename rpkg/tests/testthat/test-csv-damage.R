# Compressed files that are damaged, or have bytes left over.

rows <- source_rows(300)[c("y", "x", "count")]
text <- write_rows(rows)

bytes_of <- function(path) readBin(path, "raw", file.size(path))

compressed <- function(open, lines = readLines(text)) {
  path <- withr::local_tempfile()
  withr::with_connection(list(file = open(path, "w")), writeLines(lines, file))
  bytes_of(path)
}

zipped <- function(flags = "") {
  path <- withr::local_tempfile(fileext = ".zip")
  utils::zip(path, text, paste0("-jqX", flags), zip = "zip")
  bytes_of(path)
}

read_bytes <- function(bytes) {
  path <- withr::local_tempfile()
  writeBin(bytes, path)
  read_back(path) # nolint: object_usage_linter.
}

flip <- function(bytes, at, bit = at %% 8) `[<-`(bytes, at, xor(bytes[at], as.raw(2^bit)))

archives <- list(
  gzip = compressed(gzfile), bzip2 = compressed(bzfile), xz = compressed(xzfile), zip = zipped(),
  stored = zipped("0"), zip64 = zipped(" -fz"), streamed = zipped(" -fd")
)

test_that("one changed bit is an error, unless it changes no row", {
  for (bytes in archives) {
    expect_equal(read_bytes(bytes), rows)
    size <- length(bytes)
    # A zip64's directory takes its last 200 bytes, and has fields that bear on no row.
    for (at in round(seq(100, size - 250, length.out = 12))) {
      expect_data_error(read_bytes(flip(bytes, at)), NULL)
    }
    for (at in c(seq(5, 40, 5), size - seq(0, 250, 7))) {
      read <- tryCatch(read_bytes(flip(bytes, at)), blb_error_data = function(error) rows)
      expect_equal(read, rows)
    }
  }
})

test_that("a zip's wrong size field is an error", {
  bytes <- archives$zip
  fields <- c(22, max(grepRaw("PK\001\002", bytes, fixed = TRUE, all = TRUE)) + 23)
  whole_lines <- sum(nchar(readLines(text, 76)) + 1)
  for (size in c(whole_lines, 2 * file.size(text))) {
    for (changed in list(fields, fields[2])) {
      field <- writeBin(as.integer(size), raw(), 4, "little")
      wrong <- replace(bytes, outer(1:4, changed, `+`), field)
      expect_data_error(read_bytes(wrong), "damaged")
    }
  }
})

test_that("a colon in a zipped file's name gets its own message", {
  name <- max(grepRaw(basename(text), archives$zip, fixed = TRUE, all = TRUE))
  expect_data_error(read_bytes(replace(archives$zip, name, charToRaw(":"))), "colon")
})

test_that("several streams are read, and a later one's damaged header is an error", {
  lines <- readLines(text)
  for (open in c(gzfile, bzfile, xzfile)) {
    first <- compressed(open, lines[1:76])
    rest <- compressed(open, lines[-(1:76)])
    expect_equal(read_bytes(c(first, rest)), rows)
    for (at in 1:3) expect_data_error(read_bytes(c(first, flip(rest, at))), "damaged")
  }
})

test_that("bytes that are left over are an error", {
  for (bytes in archives) {
    for (more in list(as.raw(0x1f), charToRaw("1,2,3\n4,5,6\n7,8,9\n"))) {
      expect_data_error(read_bytes(c(bytes, more)), "damaged|truncated")
    }
  }
  expect_data_error(read_bytes(c(archives$zip, archives$zip)), "damaged")
  expect_data_error(read_bytes(c(archives$gzip, raw(4096))), "damaged")
  expect_data_error(read_bytes(c(bytes_of(text), raw(4096))), "line 302: .*zero bytes")
})
