# Functions of weights that break their contract.

rows <- example_rows(10000)
rows$user <- (seq_len(10000) - 1L) %/% 4L

mended <- function(expected, kind, ...) {
  fit <- with_warnings(blb_stat(..., seed = 1)) # nolint: object_usage_linter.
  testthat::expect_named(attr(fit, "warned"), kind)
  testthat::expect_match(attr(fit, "warned")[[kind]]$message, "weights")
  expect_near(standard_errors(fit), expected, 0.1) # nolint: object_usage_linter.
}

test_that("a function of row numbers is sent to blb_boot()", {
  indexed <- function(d, rows) mean(d[rows])
  for (x in list(mtcars$mpg, rows$z)) {
    expect_error(blb_stat(x, indexed, seed = 1), "blb_boot()", fixed = TRUE, class = "blb_error")
  }
  source <- blb_chunks(function(i) if (i == 1) rows["z"])
  expect_error(blb_stat(source, function(d, k) median(d$z[k]), seed = 1), "blb_boot")
  expect_near(standard_errors(blb_boot(mtcars$mpg, indexed, seed = 1)), 1.05, 0.07)
})

test_that("weights in place of another argument's default are warned of", {
  run <- function(statistic, ...) blb_stat(rows$z, statistic, s = 2, seed = 1, ...)
  taxed <- function(x, rate = 0.2) sum(x * rate)
  expect_warning(run(taxed), "`rate`, gets weights", class = "blb_warning_weights_ignored")
  expect_equal(coef(expect_silent(run(taxed, takes = "rows"))), c(t1 = 0.2 * sum(rows$z)))
  expect_silent(run(taxed, takes = "weights"))
  expect_silent(run(function(x, k = NULL) weighted.mean(x, k)))
  expect_silent(run(function(x, k = rep(1, length(x))) weighted.mean(x, k)))
  expect_message(expect_error(run(function(x, ...) mean(x, ...)), "trim"), "takes = \"rows\"")
})

test_that("a weight that cancels within a cluster gives the error of repeated clusters", {
  of_means <- function(d, w) {
    mean(tapply(w * d$weight, d$Chick, sum) / tapply(w, d$Chick, sum), na.rm = TRUE)
  }
  mended(4.63, "unlike_copies", ChickWeight, of_means, cluster = ~Chick)
  source <- blb_chunks(function(i) if (i == 1) as.data.frame(ChickWeight))
  warned <- function(...) {
    fit <- quietly(blb_stat(..., cluster = ~Chick, s = 2, r = 50, seed = 1))
    vapply(fit$notices, `[[`, "", "kind")
  }
  expect_true("unlike_copies" %in% warned(source, of_means))
  expect_true("unlike_copies" %in% warned(ChickWeight, of_means, backend = "future"))
  expect_true("unlike_copies" %in% warned(ChickWeight, of_means, sampling = "uniform"))
  expect_false("unlike_copies" %in% warned(source, function(d, w) weighted.mean(d$weight, w)))
})

test_that("a count of rows or of identifiers in place of the weights' sum is mended", {
  per_user <- function(d, w) sum(w * d$z) / length(unique(d$user))
  mended(sd(rowsum(rows$z, rows$user)) / 50, "unlike_copies", rows, per_user, cluster = ~user)
  spread <- function(d, w) sqrt(sum(w * lm.wfit(cbind(1, d$x), d$y, w)$residuals^2) / (nrow(d) - 2))
  mended(sigma(lm(y ~ x, rows)) / sqrt(20000), "unlike_copies", rows, spread)
  mended(sd(rows$y) / 100, "weights_ignored", rows, function(d, w) mean(d$y))
  fit <- with_warnings(blb_stat(rows, spread, b = 500, s = 5, seed = 1))
  expect_identical(fit$b, 500)
  expect_named(attr(fit, "warned"), "unlike_copies")
})

test_that("sound functions pass, with prior weights, groups, chance or the clusters' values", {
  passes <- function(...) {
    expect_identical(expect_silent(blb_stat(rows, ..., s = 10, r = 40, seed = 1))$method, "blb")
  }
  passes(function(d, w) weighted.mean(d$y, w), weights = ~w, by = ~g)
  passes(function(d, w) sum(w * d$y))
  passes(function(d, w) weighted.mean(d$y * d$user, w), cluster = ~user)
  withr::local_seed(1)
  passes(function(d, w) weighted.mean(d$y, w) + rnorm(1, 0, 1e-4))
})
