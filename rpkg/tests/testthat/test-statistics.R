rows <- example_rows(1500)[c("z", "w", "count")]

# Each built-in statistic, in plain R on the rows repeated.
plain <- list(
  mean = colMeans,
  variance = function(x) apply(x, 2L, var),
  median = function(x) apply(x, 2L, median),
  quantile = function(x) c(apply(x, 2L, quantile, c(0.1, 0.75))),
  correlation = function(x) cor(x)[lower.tri(diag(3L))],
  ratio = function(x) mean(x[, 1L]) / mean(x[, 2L])
)

for (name in names(plain)) {
  test_that(paste("the built-in", name, "with counts is R's on repeated rows"), {
    data <- as.matrix(if (name == "ratio") rows[1:2] else rows)
    settings <- list(b = 300, s = 2, r = 20, sampling = "uniform", seed = 1)
    probs <- if (name == "quantile") list(probs = c(0.1, 0.75))
    fit <- quietly(do.call(blb_stat, c(list(as.data.frame(data), name), settings, probs)))
    repeated <- function(data, w) plain[[name]](data[rep(seq_along(w), round(w)), ])
    reference <- quietly(do.call(blb_stat, c(list(data, repeated), settings)))
    expect_equal(unname(coef(fit)), unname(plain[[name]](data)))
    expect_equal(blb_replicates(fit, "subsets"), finite(blb_replicates(reference, "subsets")),
      ignore_attr = TRUE
    )
  })
}

test_that("standard errors match their closed forms", {
  n <- 1e5
  x <- withr::with_seed(1, matrix(rnorm(2 * n), n) %*% chol(matrix(c(1, 0.6, 0.6, 1), 2)))
  se <- function(...) standard_errors(expect_silent(blb_stat(..., seed = 1))) * sqrt(n)
  expect_near(se(x, "mean"), 1, 0.06)
  expect_near(se(x, "variance"), sqrt(2), 0.06)
  expect_near(se(x, "correlation"), 1 - 0.6^2, 0.06)
  expect_near(se(x + 5, "ratio"), sqrt(2 - 2 * 0.6) / 5, 0.06)
  # The bootstrap's own density at the median is known only to about 6%.
  expect_near(se(x, "median"), sqrt(pi / 2), 0.12)
})

test_that("data may be a vector, a matrix or any data frame", {
  withr::local_seed(1)
  fit <- function(data, statistic) unname(confint(blb_stat(data, statistic, s = 3, seed = 1)))
  expected <- finite(fit(rows$count, "mean"))
  in_r <- finite(fit(rows$count, weighted_mean))
  frames <- list(rows[3L], tibble::as_tibble(rows[3L]), data.table::as.data.table(rows[3L]))
  for (data in c(frames, list(as.matrix(rows[3L])))) {
    expect_equal(fit(data, "mean"), expected)
    expect_equal(fit(data, function(data, w) weighted_mean(unlist(data[, 1L]), w)), in_r)
  }
  expect_equal(fit(bit64::as.integer64(rows$count), "mean"), expected)
  expect_equal(coef(blb_stat(rows$z > 2, "mean")), c(x = mean(rows$z > 2)))
  expect_error(blb_stat(iris, "mean"), "`Species`", class = "blb_error_data")
  expect_error(blb_stat(list(1, 2), "mean"), "`data`", class = "blb_error_argument")
  expect_error(blb_stat(rows, "mode"), "`statistic`.*median", class = "blb_error_argument")
  expect_error(blb_stat(rows, "quantile", probs = 1.5), "1.5", class = "blb_error_argument")
  expect_error(blb_stat(rows, "ratio"), "two|2", class = "blb_error")
})

test_that("missing values are an error unless `na.rm` drops them", {
  withr::local_seed(1)
  padded <- c(NA, rows$z)
  expect_error(blb_stat(padded, "mean"), "na.rm", class = "blb_error_data")
  for (statistic in list("mean", weighted_mean)) {
    fit <- blb_stat(padded, statistic, s = 2, na.rm = TRUE, seed = 1)
    expect_identical(finite(confint(fit)), confint(blb_stat(rows$z, statistic, s = 2, seed = 1)))
    expect_output(print(fit), "1 row dropped")
  }
})

test_that("a subset is built once, and the estimate is one call with unit weights", {
  withr::local_seed(1)
  built <- 0
  registerS3method("[", "blb_counted", function(x, i) {
    built <<- built + 1
    unclass(x)[i]
  })
  full_calls <- 0
  statistic <- function(data, w) {
    full_calls <<- full_calls + identical(w, rep(1, 1500))
    weighted_mean(unclass(data), w)
  }
  blb_stat(structure(rows$z, class = "blb_counted"), statistic, s = 4, r = 30)
  # The two checks of the weights build six more and ten more.
  expect_identical(c(built, full_calls), c(4 + 6 + 10, 1))
})

test_that("arguments that the statistic names are passed on", {
  withr::local_seed(1)
  power <- function(data, w, k) weighted_mean(data^k, w)
  expect_equal(coef(blb_stat(rows$z, power, s = 2, k = 3)), c(t1 = mean(rows$z^3)))
})

test_that("the estimate may be given, or skipped", {
  withr::local_seed(1)
  largest <- 0
  statistic <- function(data, w) {
    largest <<- max(largest, length(data))
    weighted_mean(data, w)
  }
  full <- resampled(blb_stat(rows$z, weighted_mean, s = 3, seed = 1))
  expect_warning(
    given <- blb_stat(rows$z, statistic, s = 3, estimate = 10, seed = 1), "lie far from"
  )
  expect_equal(confint(given) - 10, confint(full) - coef(full))
  expect_message(
    skipped <- blb_stat(rows$z, statistic, s = 3, estimate = FALSE, seed = 1),
    class = "blb_message_no_estimate"
  )
  expect_lt(largest, 1500)
  expect_identical(vcov(skipped), vcov(full))
  expect_equal(blb_quality(skipped, "width"), c(t1 = diff(c(confint(full)))))
  expect_true(all(is.na(coef(summary(skipped))[, -2L])))
  expect_output(print(summary(skipped)), "Width")
  expect_error(confint(skipped), class = "blb_error_unavailable")
  expect_error(blb_replicates(skipped), class = "blb_error_unavailable")
  expect_error(blb_stat(rows$z, statistic, estimate = 1:2), "`estimate`", class = "blb_error")
})

test_that("inclusion probabilities put the rows that matter in every subset", {
  withr::local_seed(1)
  x <- withr::with_seed(1, c(rnorm(20000), rnorm(40, sd = 100)))
  fit <- blb_stat(x, "mean", inclusion = ifelse(abs(x) > 5, 1, 0.05), seed = 1)
  expect_identical(fit$sampling, "given")
  expect_near(standard_errors(fit), sd(x) / sqrt(length(x)), 0.06)
  expect_error(blb_stat(x, "mean", inclusion = rep(2, 20040)), "inclusion", class = "blb_error")
})
