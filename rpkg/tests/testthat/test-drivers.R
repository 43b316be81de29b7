# Database drivers that misreport the end of a result.

rows <- source_rows(2500)
here <- environment()
loadNamespace("DBI")
methods::setClass("QuirkyConnection", list(quirks = "list"), contains = "DBIConnection",
                  where = here)
methods::setClass("QuirkyResult", list(quirks = "list"), contains = "DBIResult", where = here)
define <- function(...) methods::setMethod(..., where = here)
define(DBI::dbSendQuery, c("QuirkyConnection", "character"), function(conn, statement, ...) {
  methods::new("QuirkyResult", quirks = conn@quirks)
})
define(DBI::dbFetch, "QuirkyResult", function(res, n = -1, ...) res@quirks$fetch(n))
define(DBI::dbHasCompleted, "QuirkyResult", function(res, ...) res@quirks$completed())
define(DBI::dbGetRowCount, "QuirkyResult", function(res, ...) res@quirks$count())
define(DBI::dbClearResult, "QuirkyResult", function(res, ...) TRUE)

# The driver gives the first `available` rows, and calls `at_end()` if asked for more after those.
quirky_fit <- function(completed, count = identity, available = 2500, at_end = list, size = 1000) {
  given <- 0
  fetch <- function(n) {
    if (given == available) at_end()
    taken <- given + seq_len(min(if (n > 0) n, available - given))
    given <<- given + length(taken)
    rows[taken, ]
  }
  quirks <- list(
    fetch = fetch, completed = function() completed(given), count = function() count(given)
  )
  source <- blb_dbi(methods::new("QuirkyConnection", quirks = quirks), "rows", chunk_rows = size)
  small_fit(y ~ x + f, source) # nolint: object_usage_linter.
}

test_that("a driver that has always completed gives all rows, and is never asked past the end", {
  for (size in c(500, 1000, 5000)) {
    fit <- quirky_fit(function(given) TRUE, function(given) 2500, at_end = stop, size = size)
    expect_same_fit(fit, small_fit(y ~ x + f, rows))
  }
})

test_that("a driver that completes after each fetch, and cannot count, gives all rows", {
  fit <- quirky_fit(function(given) given > 0, function(given) stop("no count"), size = 500)
  expect_same_fit(fit, small_fit(y ~ x + f, rows))
})

test_that("a result that ends early is an error", {
  cut_short <- function(...) quirky_fit(function(given) given == 1000, available = 1000, ...)
  expect_data_error(cut_short(count = function(given) 2500), "counts 2,500 rows, but gave 1,000")
  lost <- function() warning("error while fetching rows")
  expect_data_error(cut_short(at_end = lost), "ended early")
})
