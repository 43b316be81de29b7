x <- example_rows(1000)$y

test_that("failures in every tenth resample are counted, under one rule for all intervals", {
  calls <- 0
  flaky <- function(data, w) {
    # Only resamples have whole weights that are not all one.
    resample <- all(w == round(w)) && any(w != w[[1L]])
    calls <<- calls + resample
    mean <- weighted_mean(data, w)
    c(steady = mean, flaky = if (resample && calls %% 10 == 5) NA else mean)
  }
  fit <- with_warnings(blb_stat(x, flaky, s = 4, seed = 1))
  expect_identical(attr(fit, "warned")$failures$terms, "flaky")
  expect_identical(blb_diagnostics(fit)$not_finite, c(0, 40))
  expect_identical(blb_diagnostics(fit)$flags, c("", "failures"))
  expect_output(print(summary(fit)), "flaky +40")
  for (type in c("percentile", "basic", "normal", "bca", "studentized")) {
    ends <- confint(fit, type = type)
    expect_lt(max(abs(ends["flaky", ] - ends["steady", ])), 0.5 * standard_errors(fit)[[1L]])
  }
})

test_that("a statistic that returns NA on every tenth call of any kind still has intervals", {
  calls <- 0
  flaky <- function(data, w) if ((calls <<- calls + 1) %% 10 == 0) NA else weighted_mean(data, w)
  fit <- with_warnings(blb_stat(x, flaky, seed = 1))
  expect_named(attr(fit, "warned"), "failures")
  for (type in c("percentile", "basic", "normal", "bca")) {
    expect_near(diff(c(confint(fit, type = type))), 2 * 1.96 * sd(x) / sqrt(1000), 0.12)
  }
})

test_that("a statistic that mostly fails has no standard error", {
  fragile <- function(data, w) if (w[[1L]] > 7) Inf else weighted_mean(data, w)
  expect_warning(fit <- blb_stat(x, fragile, b = 150, seed = 1), class = "blb_warning_unassessable")
  expect_identical(is.na(c(vcov(fit), confint(fit))), rep(TRUE, 3L))
})

# Behaves until its 30th call.
breaking <- function(misbehave) {
  calls <- 0
  function(data, w) if ((calls <<- calls + 1) < 30) weighted.mean(data, w) else misbehave()
}

test_that("an error stops the run with the statistic's own message and class", {
  withr::local_seed(1)
  failure <- errorCondition("100% broken %s", class = "own_error")
  error <- expect_error(blb_stat(x, breaking(function() stop(failure))), class = "own_error")
  expect_identical(conditionMessage(error), "100% broken %s")
  expect_s3_class(error, "blb_error_callback")
  expect_equal(coef(blb_stat(x, weighted_mean, s = 2)), c(t1 = mean(x)))
})

test_that("a wrong length, a wrong type or no value stops the run", {
  withr::local_seed(1)
  returning <- function(value) blb_stat(x, breaking(function() value))
  expect_error(returning(1:2), "returned 2 values", class = "blb_error_callback")
  expect_error(returning(NULL), "returned a NULL", class = "blb_error_callback")
  expect_error(returning("1"), "returned a character", class = "blb_error_callback")
})

test_that("a failed run lets go of its subset", {
  freed <- 0
  prepare <- function(subset) {
    reg.finalizer(environment(), function(frame) freed <<- freed + 1)
    function(w) stop("no")
  }
  settings <- list(s = 1, one_pass = TRUE)
  expect_error(run_design(list(rows = 1000), list(prepare = prepare, size = 1), settings), "no")
  gc()
  expect_identical(freed, 1)
})

test_that("a statistic's warnings and other jumps reach the caller", {
  withr::local_seed(1)
  caught <- tryCatch(blb_stat(x, breaking(function() warning("mine"))), warning = conditionMessage)
  expect_identical(caught, "mine")
})

test_that("a statistic may itself call blb()", {
  nested <- function(data, w) coef(quietly(blb(data ~ 1, s = 1, r = 2, weights = w, seed = 1)))
  fit <- function(statistic) resampled(quietly(blb_stat(x, statistic, s = 1, r = 10, seed = 1)))
  expect_equal(c(vcov(fit(nested))), c(vcov(fit(weighted_mean))))
})

test_that("unnamed, partly named and scalar estimates get default names", {
  names_of <- function(shape) {
    names(coef(blb_stat(x, function(data, w) shape * weighted_mean(data, w), s = 2, seed = 1)))
  }
  expect_identical(names_of(1), "t1")
  expect_identical(names_of(diag(2) + 1), paste0("t", 1:4))
  expect_identical(names_of(c(a = 1, 2, a = 3)), c("a", "t2", "a.1"))
})

test_that("weights that are ignored are warned of, and those that index are refused", {
  withr::local_seed(1)
  statistics <- c(
    function(data, w) mean(data), function(data, w) mean(data) + 0 * w[[1L]],
    function(data, w) mean(data) + runif(1)
  )
  for (statistic in statistics) {
    warned <- attr(with_warnings(blb_stat(x, statistic, s = 2, seed = 1)), "warned")
    expect_match(conditionMessage(warned$weights_ignored %||% warned$unlike_copies), "weights")
  }
  expect_error(blb_stat(x, function(data, i) mean(data[i])), "blb_boot", class = "blb_error")
})

test_that("a column that hides the weights is named", {
  rows <- example_rows(300)
  hidden <- function(data, w) with(data, weighted.mean(x, w))
  fit <- with_warnings(blb_stat(rows, hidden, s = 2, r = 20, seed = 1))
  expect_match(conditionMessage(attr(fit, "warned")$weights_ignored), "column `w`")
})

test_that("R's own functions get rows alone, unless they take weights", {
  for (statistic in c(mean, median, var, sd, mad, quantile, max)) {
    fit <- quietly(blb_stat(x, statistic, s = 2, seed = 1))
    expect_equal(unname(coef(fit)), unname(statistic(x)))
  }
  expect_equal(coef(blb_stat(x, weighted.mean, s = 2, seed = 1)), c(t1 = mean(x)))
})

test_that("a statistic that is NA on the full data is named", {
  rows <- data.frame(whole = x, gappy = replace(x, 3, NA))
  fit <- with_warnings(blb_stat(rows, function(data, w) colSums(w * data), s = 2, seed = 1))
  expect_identical(attr(fit, "warned")$unassessable$terms, "gappy")
  expect_identical(is.na(standard_errors(fit)), c(whole = FALSE, gappy = TRUE))
})
