# A statistic in R that a few rows decide. With 2,000 resamples and these tails, a standard error
# has a Monte Carlo error of up to 2.5%.

n <- 60000
rows <- withr::with_seed(1, data.frame(
  revenue = round(ifelse(runif(n) < 0.03, rlnorm(n, 3, 2), 0), 2), x = round(rnorm(n), 3),
  store = sample(letters[1:8], n, TRUE, c(rep(100, 7), 1)), day = sample.int(7L, n, TRUE),
  gaps = replace(round(runif(n), 3), 1:100, NA)
))
se_of_mean <- function(x) sqrt(sum((x - mean(x))^2)) / length(x)

expect_right_on_each_seed <- function(data, statistic, expected, ...) {
  for (seed in 1:3) {
    fit <- testthat::expect_silent(blb_stat(data, statistic, ..., seed = seed))
    testthat::expect_lt(abs(sqrt(c(vcov(fit))) / expected - 1), 0.1)
  }
}

test_that("extreme numbers are found in a vector, a matrix and a data frame", {
  expected <- se_of_mean(rows$revenue)
  expect_right_on_each_seed(rows$revenue, weighted_mean, expected)
  numbers <- as.matrix(rows[c("x", "revenue", "gaps")])
  expect_right_on_each_seed(numbers, function(data, w) weighted_mean(data[, 2L], w), expected)
  expect_right_on_each_seed(rows, function(data, w) weighted_mean(data$revenue, w), expected)
  uniform <- quietly(blb_stat(rows$revenue, weighted_mean, sampling = "uniform", s = 3, seed = 1))
  expect_gt(abs(standard_errors(uniform) / expected - 1), 0.2)
})

test_that("a rare class of text or of a factor, and a rare pair of classes, are found", {
  in_store <- function(data, w) weighted_mean(data$x, w * (data$store == "h"))
  expected <- se_of_mean(rows$x[rows$store == "h"])
  expect_right_on_each_seed(rows, in_store, expected)
  as_factor <- transform(rows, store = factor(store, rev(letters)))
  expect_equal(vcov(small_stat(as_factor, in_store)), vcov(small_stat(rows, in_store)))
  # Both classes are common, but only 30 rows are in the two together.
  rows$day[rows$store == "a" & rows$day == 1L][-(1:30)] <- 2L
  paired <- function(data) data$store == "a" & data$day == 1L
  share <- function(data, w) weighted_mean(paired(data), w)
  expect_right_on_each_seed(rows, share, se_of_mean(paired(rows)))
})

test_that("large clusters are found", {
  withr::local_seed(1)
  id <- rep(1:3000, pmin(ceiling(1 / runif(3000)^0.9), 2000))
  y <- rnorm(3000)[id] + rnorm(length(id))
  expected <- standard_errors(blb_stat(y, "mean", cluster = id, method = "bootstrap", seed = 1))
  expect_right_on_each_seed(y, weighted_mean, expected, cluster = id)
})

test_that("rows that look like the rest are found by asking the statistic", {
  u <- withr::with_seed(1, runif(n))
  spike <- function(u) 1 / (abs(u - 0.5) + 1e-4)
  expect_right_on_each_seed(u, function(u, w) weighted_mean(spike(u), w), se_of_mean(spike(u)))
})

test_that("with too few resamples to screen at once, subsets that disagree are screened", {
  u <- withr::with_seed(1, runif(n))
  spike <- function(u) 1 / (abs(u - 0.5) + 1e-4)
  fit <- expect_silent(blb_stat(u, function(u, w) weighted_mean(spike(u), w), r = 50, seed = 1))
  expect_near(standard_errors(fit), se_of_mean(spike(u)), 0.12)
  expect_gt(fit$passes, 5)
})

test_that("a small group that no column marks is found, and only a default b is doubled", {
  data <- withr::with_seed(1, data.frame(u = runif(20000), y = rnorm(20000)))
  inside <- function(data) abs(data$u - 0.4) < 0.001
  group_mean <- function(data, w) weighted_mean(data$y, w * inside(data))
  expect_right_on_each_seed(data, group_mean, se_of_mean(data$y[inside(data)]))
  usual <- round(20000^0.7)
  expect_equal(blb_stat(data, group_mean, seed = 1)$b, 2 * usual)
  expect_equal(blb_stat(data, group_mean, b = usual, seed = 1)$b, usual)
  expect_equal(blb_stat(data$y, weighted_mean, seed = 1)$b, usual)
})

test_that("the smallest b leaves no subset empty", {
  fit <- quietly(blb_stat(rows$x, weighted_mean, b = 2, s = 50, r = 5, seed = 1))
  expect_near(standard_errors(fit), se_of_mean(rows$x), 0.25)
})

test_that("memory, files, chunks and a database give one result", {
  withr::local_seed(1)
  statistic <- function(data, w) weighted_mean(data$revenue + (data$store == "h"), w)
  fit <- function(data) blb_replicates(small_stat(data, statistic, weights = ~day), "zero")
  expected <- fit(rows)
  expect_equal(fit(blb_csv(write_rows(rows), chunk_bytes = 3e5)), expected)
  expect_equal(fit(in_chunks(rows, 7000)), expected)
  expect_equal(fit(blb_dbi(local_database(rows), "SELECT * FROM rows")), expected)
})

test_that("a quantile inside a statistic is warned of, and the remedies work", {
  x <- withr::with_seed(1, rnorm(20001))
  upper <- function(x, w) {
    sorted <- order(x)
    x[sorted][which.max(cumsum(w[sorted]) >= 0.9 * sum(w))]
  }
  expect_warning(blb_stat(x, upper, seed = 1), "bofn", class = "blb_warning_coarse")
  expected <- standard_errors(blb_stat(x, "quantile", probs = 0.9, seed = 1))
  # b out of n smooths the density over more rows, and the bootstrap's own is known to 15%.
  cheap <- expect_silent(blb_stat(x, upper, method = "bofn", seed = 1))
  expect_near(standard_errors(cheap), expected, 0.25)
  ordinary <- expect_silent(blb_stat(x, upper, s = 5, method = "bootstrap", seed = 1))
  expect_near(standard_errors(ordinary), expected, 0.15)
})

test_that("weights that do not act as copies are warned of, but noise is not", {
  x <- rows$x[1:20000] + 5
  kinds <- function(statistic, ...) {
    names(attr(with_warnings(blb_stat(x, statistic, s = 4, seed = 1, ...)), "warned"))
  }
  by_length <- function(x, w) sum(w * x) / length(x)
  expect_true("unlike_copies" %in% kinds(by_length))
  expect_true("unlike_copies" %in% kinds(by_length, cluster = rep(1:5000, 4)))
  expect_true("unlike_copies" %in% kinds(function(x, w) weighted_mean(x, w^2)))
  expect_null(kinds(function(x, w) sum(w * x)))
  expect_null(kinds(function(x, w) c(cov.wt(cbind(x), w / sum(w))$cov)))
  withr::local_seed(1)
  expect_null(kinds(function(x, w) weighted_mean(x, w) + rnorm(1, sd = 3e-4)))
  loosely <- function(x, w) optimize(function(m) sum(w * (x - m)^4), range(x), tol = 1e-4)$minimum
  expect_null(kinds(loosely))
})

test_that("strata that lie far apart do not make a mean look rough", {
  stratum <- rep(1:10, 2000)
  expected <- se_of_mean(rows$x[1:20000])
  expect_right_on_each_seed(30 * stratum + rows$x[1:20000], weighted_mean, expected,
                            strata = stratum)
})

test_that("a statistic that cannot take the rows of that check is left unchecked", {
  distinct <- function(data, w) {
    stopifnot(!anyDuplicated(data$row))
    weighted_mean(data$x, w)
  }
  expect_silent(blb_stat(cbind(rows, row = seq_len(n)), distinct, s = 3, seed = 1))
})
