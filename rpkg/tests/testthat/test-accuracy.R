# With 2,000 resamples, a standard error has a Monte Carlo error of 1.6%, and the subsets add some.

test_that("standard errors are within 8% of the sandwich's on heteroscedastic data", {
  rows <- example_rows(50000)
  withr::local_seed(2)
  rows$y <- rows$x + rows$z + rnorm(50000, sd = 0.5 + abs(rows$x))
  rows$count <- rnbinom(50000, size = 2, mu = exp(0.3 * rows$x + 0.2 * rows$z))
  responses <- c(gaussian = "y", binomial = "event", poisson = "count")
  for (family in names(responses)) {
    formula <- reformulate(c("x", "z", "f"), responses[[family]])
    reference <- glm(formula, family, rows)
    expected <- sandwich::vcovHC(reference, type = "HC0")
    for (sampling in c("influence", "uniform", "disjoint")) {
      fit <- expect_silent(blb(formula, rows, family = family, sampling = sampling, seed = 1))
      expect_near(standard_errors(fit), sqrt(diag(expected)), 0.08)
      expect_lt(max(abs(cov2cor(vcov(fit)) - cov2cor(expected))), 0.1)
    }
    # The model's own standard errors would not pass.
    if (family != "binomial") expect_gt(max(sqrt(diag(expected)) / standard_errors(reference)), 1.2)
  }
})

# Whether each of these intervals holds the slope, when the subsets hold a tenth of the rows.
covers_slope <- function(sampling, types, center = "full") {
  x <- runif(20000, -1, 1)
  rows <- data.frame(x, y = 1 + 2 * x + rnorm(20000, sd = 0.5 + abs(x)))
  fit <- blb(y ~ x, rows, b = 400, s = 5, sampling = sampling, threads = 1)
  vapply(types, function(type) prod(confint(fit, "x", type = type, center = center) - 2) < 0, NA)
}

test_that("intervals cover 95% when the subsets hold a tenth of the rows", {
  withr::local_seed(1)
  sets <- 500
  types <- c("percentile", "basic", "normal", "bca")
  coverage <- rowMeans(replicate(sets, quietly(covers_slope("influence", types))))
  expect_lt(max(abs(coverage - 0.95)), 3 * sqrt(0.95 * 0.05 / sets))
})

test_that("the paper's endpoints are around an estimate with ten times the variance", {
  withr::local_seed(1)
  sets <- 100
  coverage <- mean(replicate(sets, quietly(covers_slope("uniform", "percentile", "subsets"))))
  expect_lt(abs(coverage - (2 * pnorm(1.96 / sqrt(10)) - 1)), 3 * sqrt(0.25 / sets))
})

test_that("influence sampling finds the rows that uniform subsets miss", {
  rows <- example_rows(50000)
  rows$rare <- seq_len(50000) %% 2000 == 0
  expected <- hc0_se(lm(y ~ x + rare, rows))
  expect_near(standard_errors(expect_silent(blb(y ~ x + rare, rows, seed = 1))), expected, 0.1)
  uniform <- with_warnings(blb(y ~ x + rare, rows, sampling = "uniform", seed = 1))
  expect_true("rareTRUE" %in% flagged_terms(uniform))
})

test_that("too small a b is warned of, and the default is not", {
  withr::local_seed(1)
  x <- matrix(rt(20000 * 10, 3), ncol = 10)
  y <- rbinom(20000, 1, plogis(rowSums(x)))
  fit <- function(...) with_warnings(blb(y ~ x - 1, family = binomial, seed = 1, ...))
  expect_true("small_b" %in% names(attr(fit(b = 0.5, sampling = "uniform"), "warned")))
  expect_length(attr(fit(), "warned"), 0L)
})

test_that("the reported Monte Carlo error is the spread over seeds", {
  rows <- example_rows(10000)
  runs <- vapply(1:60, function(seed) {
    unlist(blb_diagnostics(blb(y ~ x, rows, s = 10, r = 50, seed = seed))["x", c("se", "mc_error")])
  }, numeric(2L))
  # A spread from 60 runs is good to 9%.
  expect_near(mean(runs["mc_error", ]), sd(runs["se", ]) / mean(runs["se", ]), 0.3)
})

test_that("counts are multinomial: exact total, binomial margins, negative covariance", {
  first <- function(data, w) c(sum(w), w[1:3])
  fit <- quietly(blb_stat(1:1000, first, b = 5, s = 1, r = 4000, sampling = "uniform", seed = 1))
  drawn <- blb_replicates(fit, "subsets")
  expect_equal(range(drawn[, 1L]), c(1000, 1000))
  breaks <- c(-Inf, qbinom(1:9 / 10, 1000, 0.2), Inf)
  observed <- table(cut(round(drawn[, 2L]), breaks))
  expect_gt(chisq.test(observed, p = diff(pbinom(breaks, 1000, 0.2)))$p.value, 0.001)
  expect_lt(abs(cor(drawn[, 3L], drawn[, 4L]) + 0.25), 4 / sqrt(4000))
})
