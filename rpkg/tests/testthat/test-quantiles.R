# The built-in quantiles against the ordinary bootstrap's exact distribution.

expect_exact_se <- function(fit, x, probs) {
  expected <- vapply(round(1 + probs * (length(x) - 1)), order_statistic_se, 0, x = x) # nolint
  found <- blb_diagnostics(fit)
  testthat::expect_lt(max(found$mc_error), 0.05)
  testthat::expect_lt(max(abs(found$se / expected - 1) / found$mc_error), 4)
}

test_that("standard errors are the exact ones in the middle and far in the tails", {
  x <- withr::with_seed(1, rlnorm(100001))
  probs <- c(0.001, 0.5, 0.99, 0.999)
  for (seed in 1:3) {
    fit <- expect_silent(blb_stat(x, "quantile", probs = probs, seed = seed))
    expect_equal(unname(coef(fit)), unname(quantile(x, probs)))
    expect_exact_se(fit, x, probs)
  }
})

test_that("a median of whole numbers has whole ends, and the exact standard error", {
  x <- withr::with_seed(2, round(rnorm(20001, 40.35, 20)))
  fit <- blb_stat(x, "median", seed = 1)
  expect_identical(c(confint(fit)), c(40, 41))
  expect_exact_se(fit, x, 0.5)
})

test_that("a median that seldom moves says how little its standard error rests on", {
  x <- rep(1:2, c(10180, 9821))
  expect_warning(blb_stat(x, "median", seed = 1), "Raise s or r", class = "blb_warning_noisy")
  expect_exact_se(expect_silent(blb_stat(x, "median", s = 400, seed = 1)), x, 0.5)
})

test_that("an extreme is warned of", {
  x <- withr::with_seed(1, rexp(5000))
  fit <- with_warnings(blb_stat(x, "quantile", probs = c(0.5, 1), seed = 1))
  expect_identical(attr(fit, "warned")$coarse$terms, "100%")
})

test_that("counted rows give the quantiles and errors of the rows that they count", {
  x <- withr::with_seed(1, round(rlnorm(200001, 7)))
  cells <- rle(sort(x))
  probs <- c(0.1, 0.5, 0.99)
  fit <- blb_stat(cells$values, "quantile",
    probs = probs, weights = cells$lengths, freq = TRUE, seed = 1
  )
  expect_equal(unname(coef(fit)), unname(quantile(x, probs)))
  expect_lt(fit$b, 1000)
  expect_exact_se(fit, x, probs)
})

test_that("prior weights and clusters give the ordinary bootstrap's standard errors", {
  withr::local_seed(1)
  id <- rep(1:3000, pmin(ceiling(1 / runif(3000)^0.7), 500))
  x <- rnorm(3000)[id] + rnorm(length(id))
  w <- rlnorm(length(x))
  sorted <- order(x)
  median_at <- function(w) x[sorted][which.max(cumsum(w[sorted]) > sum(w) / 2)]
  counts <- function(n) tabulate(sample.int(n, replace = TRUE), n)
  # Each side has a Monte Carlo error of about 2%.
  weighted <- blb_stat(x, "median", weights = w, seed = 1)
  expect_near(standard_errors(weighted), sd(replicate(2000, median_at(w * counts(length(x))))), 0.1)
  expect_lt(abs(coef(weighted) - median_at(w)), 0.1 * standard_errors(weighted))
  expect_equal(coef(blb_stat(x, "median", weights = 1000 * w, seed = 1)), coef(weighted))
  clustered <- blb_stat(x, "median", cluster = id, seed = 1)
  expect_near(standard_errors(clustered), sd(replicate(2000, median_at(counts(3000)[id]))), 0.1)
})
