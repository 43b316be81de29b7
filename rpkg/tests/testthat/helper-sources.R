# Sources made from data frames and text, and what they are compared with.

# Rounded, so that text holds every value exactly. The level "last" occurs only at the end.
source_rows <- function(n = 3000) {
  rows <- example_rows(n) # nolint: object_usage_linter.
  numbers <- c("x", "z", "w", "y")
  rows[numbers] <- lapply(rows[numbers], function(x) round(1024 * x) / 1024)
  rows$f <- replace(as.character(rows$f), n - 0:149, "last")
  rows$g <- as.character(rows$g)
  rows
}

scratch_file <- function() withr::local_tempfile(.local_envir = testthat::teardown_env())

write_rows <- function(rows, ...) {
  path <- scratch_file()
  data.table::fwrite(rows, path, ...)
  path
}

write_text <- function(lines, end = "\n", encoding = "UTF-8", start = raw()) {
  path <- scratch_file()
  text <- enc2utf8(paste0(lines, end, collapse = ""))
  writeBin(c(start, iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]]), path)
  path
}

in_chunks <- function(rows, size = 1000, change = identity, ...) {
  parts <- lapply(split(rows, (seq_len(nrow(rows)) - 1) %/% size), change)
  blb_chunks(function(i) if (i <= length(parts)) parts[[i]], ...)
}

local_database <- function(rows, envir = parent.frame()) {
  con <- DBI::dbConnect(RSQLite::SQLite(), scratch_file())
  withr::defer(DBI::dbDisconnect(con), envir)
  # It draws a name for its savepoint.
  withr::with_seed(1, DBI::dbWriteTable(con, "rows", rows))
  con
}

# Everything that a file holds, as the package reads it.
read_back <- function(path, ..., threads = 2) {
  read <- function(chunks, session) {
    bind_chunks(lapply(chunks$files, function(file) chunks$load(fetch(file), chunks$types)))
  }
  with_source(blb_csv(path, ...), list(all = TRUE), list(threads = threads), "threads", read)
}

# nolint start: object_usage_linter.
small_fit <- function(formula, data, ...) {
  resampled(quietly(blb(formula, data, s = 3, r = 30, seed = 1, ...)))
}

small_stat <- function(data, statistic, ...) {
  resampled(quietly(blb_stat(data, statistic, s = 3, r = 30, seed = 1, ...)))
}
# nolint end

# A seed draws the same subsets and counts wherever the rows are, so only convergence differs.
expect_same_fit <- function(fit, reference) {
  resampled(reference) # nolint: object_usage_linter.
  testthat::expect_equal(coef(fit), coef(reference), tolerance = 1e-6)
  testthat::expect_equal(vcov(fit), vcov(reference), tolerance = 1e-3)
  facts <- c("rows", "n", "b", "dropped", "xlevels", "deviance", "null.deviance", "aic")
  testthat::expect_equal(unclass(fit)[facts], unclass(reference)[facts], tolerance = 1e-7)
}

expect_data_error <- function(expr, pattern, ...) {
  testthat::expect_error(expr, pattern, class = "blb_error_data", ...)
}
