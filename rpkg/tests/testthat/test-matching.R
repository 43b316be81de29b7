# Matching gives a linear statistic its exact bootstrap variance, whatever the seed.

n <- 20000
rows <- withr::with_seed(1, data.frame(
  y = ifelse(runif(n) < 0.03, rlnorm(n, 3, 2), 0), w = runif(n, 0.2, 3), h = sample(4L, n, TRUE),
  id = sample.int(2000L, n, TRUE, prob = 1 / seq_len(2000))
))
root_sum_squares <- function(x) sqrt(sum(x^2))
mean_se <- function(...) unname(standard_errors(blb_stat(rows$y, "mean", s = 4, ...)))

test_that("a skewed mean has the standard error of its closed form, on every seed", {
  centred <- rows$y - mean(rows$y)
  # Poisson counts divide each of the 400 deviations by a total that varies by 1 / sqrt(n). With a
  # kurtosis of 3.5, that leaves this much noise in their spread.
  noise <- sqrt(3.5 / n / 400)
  for (seed in 1:3) {
    expect_equal(mean_se(seed = seed), root_sum_squares(centred) / n)
    poisson <- mean_se(control = list(counts = "poisson"), seed = seed)
    expect_near(poisson, root_sum_squares(centred) / n, 4 * noise)
  }
  within <- rows$y - ave(rows$y, rows$h)
  expect_equal(mean_se(strata = rows$h, seed = 1), root_sum_squares(within) / n)
  expect_lt(blb_diagnostics(blb_stat(rows$y, "mean", seed = 1))$mc_error, 1e-8)
})

test_that("ratios of sums have the delta method's, with weights and very unequal clusters", {
  # What is left is of second order, and a resample's total weight varies by under 1%.
  weighted <- rows$w * (rows$y - weighted.mean(rows$y, rows$w))
  expect_near(mean_se(weights = rows$w, seed = 1), root_sum_squares(weighted) / sum(rows$w), 0.01)
  # One cluster has an eighth of the rows, so here the second order is not small.
  sums <- rowsum(cbind(rows$y, 1), rows$id)
  draws <- withr::with_seed(1, crossprod(rmultinom(4000, nrow(sums), rep(1, nrow(sums))), sums))
  for (seed in 1:3) {
    found <- quietly(mean_se(cluster = rows$id, seed = seed))
    expect_near(found, sd(draws[, 1] / draws[, 2]), 0.06)
  }
})

test_that("a model's standard errors are the sandwich's to 0.5%, by strata and clusters too", {
  data <- transform(example_rows(20000), id = rep(1:4000, 5))
  reference <- glm(event ~ x + z + f, binomial, data)
  fit <- function(...) blb(event ~ x + z + f, data, family = binomial, ...)
  for (seed in 1:3) expect_near(standard_errors(fit(seed = seed)), hc0_se(reference), 0.005)
  clustered <- sandwich::vcovCL(reference, data$id, type = "HC0", cadjust = FALSE)
  expect_near(standard_errors(fit(cluster = ~id, seed = 1)), sqrt(diag(clustered)), 0.005)
  influence <- sandwich::estfun(reference) %*% vcov(reference)
  within <- apply(influence, 2L, function(x) root_sum_squares(x - ave(x, data$event)))
  expect_near(standard_errors(fit(strata = ~event, seed = 1)), within, 0.02)
})

test_that("replicates, transforms and studentized intervals agree with the matched covariance", {
  fit <- blb(count ~ x + z, example_rows(20000), family = poisson, seed = 1)
  expect_equal(blb_quality(fit, cov), vcov(fit))
  contrast <- blb_transform(fit, function(beta) beta[[2]] - beta[[3]])
  expect_equal(c(vcov(contrast)), c(c(0, 1, -1) %*% vcov(fit) %*% c(0, 1, -1)))
  expect_lt(blb_diagnostics(contrast)$mc_error, 0.002)
  expect_near(confint(fit, type = "studentized") %*% c(-1, 1), confint(fit) %*% c(-1, 1), 0.02)
})

test_that("with too few resamples for its coefficients, a fit is not matched", {
  fit <- blb(y ~ x + z + f, example_rows(20000), s = 2, r = 10, seed = 1)
  expect_gt(min(blb_diagnostics(fit)$mc_error), 0.1)
})

test_that("a level with three events fails in the resamples that lack them, as it should", {
  data <- example_rows(50000)
  data$level <- seq_len(50000) <= 5000
  data$event[data$level] <- rep(1:0, c(3, 4997))
  fit <- with_warnings(blb(event ~ x + level, data, family = binomial, seed = 1))
  expect_identical(flagged_terms(fit), "levelTRUE")
  lost <- blb_diagnostics(fit)["levelTRUE", "separated"]
  expect_lt(abs(lost - 2000 * exp(-3)), 4 * sqrt(2000 * exp(-3)))
})
