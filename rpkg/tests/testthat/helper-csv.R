# A small table, and the lines of a file that holds it.

clean_rows <- data.frame(
  y = c(-1.5, 2.25, 1234.5, NA, 0.125, 7), k = c(3L, 1L, 4L, 1L, 5L, 9L),
  town = c("Malm\u00f6", "Le Havre", "Malm\u00f6", "Leeds", NA, "Leeds"),
  day = as.Date("2024-03-09") + 0:5 * 7, ok = c(TRUE, FALSE, TRUE, NA, TRUE, FALSE)
)

as_lines <- function(rows = clean_rows, sep = ",", na = "", quote = "") {
  fields <- lapply(rows, function(x) ifelse(is.na(x), na, paste0(quote, as.character(x), quote)))
  c(paste0(quote, names(rows), quote, collapse = sep), do.call(paste, c(fields, sep = sep)))
}

with_values <- function(...) as_lines(utils::modifyList(clean_rows, list(...)))

# Whole, and in blocks of a row or two.
expect_reads_as <- function(path, ..., expected = clean_rows) {
  for (bytes in c(2^20, 40)) {
    read <- function() read_back(path, ..., chunk_bytes = bytes) # nolint: object_usage_linter.
    testthat::expect_equal(testthat::expect_silent(read()), expected)
  }
}
