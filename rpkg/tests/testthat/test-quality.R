rows <- example_rows(5000)
fit <- resampled(blb(y ~ x + z, rows, seed = 1))

test_that("replicates lie around the estimate, their subset's, or zero", {
  zero <- blb_replicates(fit, "zero")
  expect_identical(dimnames(zero), list(NULL, names(coef(fit))))
  expect_identical(attr(zero, "subset"), rep(1:20, each = 100))
  expect_equal(blb_replicates(fit), sweep(zero, 2L, coef(fit), "+"))
  centres <- blb_replicates(fit, "subsets") - zero
  expect_equal(centres[c(1, 100, 101), ], fit_array(fit, "subset_estimates")[c(1, 1, 2), ])
})

test_that("a measure of quality is averaged over subsets, and keeps its shape", {
  expect_equal(blb_quality(fit, cov), vcov(fit))
  bias <- blb_quality(fit, function(replicates, center) colMeans(replicates) - center)
  expect_equal(bias, setNames(blb_diagnostics(fit)$bias, names(coef(fit))))
  tails <- function(replicates) quantile(replicates[, "x"], c(0.025, 0.975), type = 8)
  for (center in c("full", "subsets")) {
    expect_equal(unname(blb_quality(fit, tails, center)), c(confint(fit, "x", center = center)))
  }
  ends <- finite(confint(fit, level = 0.8, type = "bca"))
  expect_equal(blb_quality(fit, "width", level = 0.8, type = "bca"), ends[, 2L] - ends[, 1L])
})

test_that("a bad measure is an error with its cause", {
  calls <- 0
  growing <- function(replicates) seq_len(calls <<- calls + 1)
  expect_error(blb_quality(fit, growing), "2 values", class = "blb_error_callback")
  expect_error(blb_quality(fit, function(x) stop("mine")), "mine", class = "blb_error_callback")
  expect_error(blb_quality(fit, cov, level = 0.9), "`level`", class = "blb_error_argument")
  expect_error(blb_quality(lm(y ~ x, rows), cov), "`fit`", class = "blb_error_argument")
})

test_that("a function of the coefficients has the delta method's standard error", {
  ratio <- blb_transform(fit, function(beta) c(ratio = beta[["x"]] / beta[["z"]]))
  beta <- unname(coef(fit))
  gradient <- c(0, 1 / beta[[3L]], -beta[[2L]] / beta[[3L]]^2)
  expect_equal(coef(ratio), c(ratio = beta[[2L]] / beta[[3L]]))
  expect_near(vcov(ratio), gradient %*% vcov(fit) %*% gradient, 0.1)
  expect_output(print(summary(ratio)), "ratio")
  expect_error(confint(ratio, type = "studentized"), class = "blb_error_unavailable")
  expect_equal(confint(blb_transform(fit, exp)), exp(confint(fit)), tolerance = 1e-4)
})

test_that("a function of a doubtful coefficient inherits the doubt", {
  rows$rare <- seq_len(5000) == 1
  doubtful <- quietly(blb(y ~ x + rare, rows, seed = 1))
  odds <- with_warnings(blb_transform(doubtful, exp))
  expect_identical(flagged_terms(odds), "rareTRUE")
  expect_identical(is.na(standard_errors(odds)), is.na(standard_errors(doubtful)))
  expect_silent(blb_transform(doubtful, function(beta) 2 * beta[["x"]]))
})
