# Two-way clusters, against V1 + V2 - V12 from the sandwich package.

rows <- withr::with_seed(1, within(firm_rows(6000, 150, 60), {
  x <- x + rnorm(60)[year - 2000]
  y <- y + rnorm(60)[year - 2000] * (1 + x)
}))

both_ways <- function(model, data = rows) {
  sandwich::vcovCL(model, data[c("firm", "year")], type = "HC0", cadjust = FALSE)
}

test_that("Petersen's data give his error, without small-sample factors", {
  utils::data("PetersenCL", package = "sandwich", envir = environment())
  fit <- with_warnings(blb(y ~ x, PetersenCL, cluster = ~ firm + year, seed = 1))
  expect_equal(round(standard_errors(fit)[["x"]], 4L), 0.0525)
  expect_match(conditionMessage(attr(fit, "warned")$few_clusters), "only 10 clusters")
})

test_that("models get that covariance, in either order and from any source", {
  for (family in c("gaussian", "poisson")) {
    formula <- if (family == "poisson") count ~ x + f else y ~ x + f
    expected <- both_ways(glm(formula, family, rows, epsilon = 1e-12))
    fit <- function(data, cluster) {
      vcov(quietly(blb(formula, data, family = family, cluster = cluster, seed = 1)))
    }
    expect_equal(fit(rows, ~ firm + year), expected, tolerance = 1e-5)
    expect_equal(fit(rows, rows[c("year", "firm")]), expected, tolerance = 1e-5)
    expect_equal(fit(in_chunks(rows), ~ year + firm), expected, tolerance = 1e-5)
  }
  absorbed <- quietly(
    blb(count ~ x | firm + year, rows, family = poisson(), cluster = ~ year + firm, seed = 1)
  )
  expected <- both_ways(glm(count ~ x + factor(firm) + factor(year), poisson, rows))
  expect_equal(c(vcov(absorbed)), expected[["x", "x"]], tolerance = 1e-4)
  instrumented <- quietly(blb(y ~ z | x ~ size, rows, cluster = ~ firm + year, seed = 1))
  expect_equal(
    vcov(instrumented), both_ways(AER::ivreg(y ~ x + z | size + z, data = rows)), tolerance = 1e-6
  )
})

test_that("the replicates and the intervals have it too", {
  fit <- quietly(blb(y ~ x, rows, cluster = ~ firm + year, seed = 1))
  expect_near(apply(blb_replicates(fit), 2L, sd), standard_errors(fit), 0.01)
  expect_intervals_agree(fit)
  slope <- quietly(blb_effects(fit))
  expect_equal(unname(standard_errors(slope)), standard_errors(fit)[["x"]], tolerance = 1e-6)
  expect_lt(standard_errors(quietly(blb_effects(fit, cluster = ~firm))), standard_errors(slope) / 2)
})

test_that("many cells are summed in buckets, to within a percent", {
  many <- firm_rows(200000, 5000, 200)
  many$y <- withr::with_seed(1, rlnorm(200000))
  fit <- blb(y ~ x + z, many, cluster = ~ firm + year, seed = 1)
  expect_near(standard_errors(fit), sqrt(diag(both_ways(lm(y ~ x + z, many), many))), 0.015)
})

test_that("statistics take two ways, even where one way leaves nothing to vary", {
  statistic <- function(data, name) {
    standard_errors(quietly(blb_stat(data, name, cluster = rows[c("firm", "year")], seed = 1)))
  }
  expect_equal(
    c(statistic(rows$y, "mean")), c(x = sqrt(both_ways(lm(y ~ 1, rows)))), tolerance = 1e-6
  )
  # A median is the root of the mean of the signs, whose slope is twice the density.
  signs <- sign(rows$y - median(rows$y))
  density <- mean(abs(rows$y - median(rows$y)) < 0.25) / 0.5
  expected <- sqrt(c(both_ways(lm(signs ~ 1)))) / 2 / density
  expect_near(unname(statistic(rows$y, "median")), expected, 0.15)

  balanced <- expand.grid(firm = 1:100, year = 1:60)
  balanced$y <- sin(balanced$year)
  fit <- with_warnings(blb_stat(balanced["y"], "mean", cluster = balanced[1:2], seed = 1))
  expect_equal(c(vcov(fit)), c(both_ways(lm(y ~ 1, balanced), balanced)))
  expect_length(attr(fit, "warned"), 0L)
  rounded <- function(data) {
    standard_errors(quietly(blb_stat(data, "median", cluster = balanced[1:2], seed = 1)))
  }
  by_year <- quietly(blb_stat(round(balanced$y, 1L), "median", cluster = balanced$year, seed = 1))
  expect_near(rounded(round(balanced$y, 1L)), standard_errors(by_year), 0.1)
})

test_that("a variance that comes out negative gives way to a one-way one, with a warning", {
  # Every firm's and every year's errors cancel, or nearly.
  board <- expand.grid(firm = 1:60, year = 1:60)
  board$y <- withr::with_seed(1, (-1)^(board$firm + board$year) + rnorm(3600, sd = 0.1))
  model <- lm(y ~ 1, board)
  expect_lt(c(both_ways(model, board)), 0)
  fit <- with_warnings(blb(y ~ 1, board, cluster = ~ firm + year, seed = 1))
  one_way <- function(by) c(sandwich::vcovCL(model, by, type = "HC0", cadjust = FALSE))
  expect_equal(c(vcov(fit)), max(one_way(~firm), one_way(~year)))
  expect_match(conditionMessage(attr(fit, "warned")$few_clusters), "came out negative")
})

test_that("what cannot take two ways says so", {
  withr::local_seed(1)
  refused <- function(expr, words) expect_error(expr, words, class = "blb_error_argument")
  refused(blb(y ~ x, rows, cluster = ~ firm + year + f), "at most two")
  refused(blb(y ~ x, rows, cluster = ~ firm + year, strata = ~f), "strata")
  for (statistic in list(function(d) mean(d$y), function(d, w) weighted.mean(d$y, w))) {
    refused(blb_stat(rows, statistic, cluster = ~ firm + year), "built-in")
  }
  expect_data_error(
    blb(y ~ x, transform(rows, year = 1), cluster = ~ firm + year), "only one cluster"
  )
})
