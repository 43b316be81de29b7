# Comparators, adaptive settings, clusters, strata and time series.

rows <- example_rows(10000)
expected <- hc0_se(glm(event ~ x + z, binomial, rows))
logistic <- function(...) blb(event ~ x + z, rows, family = binomial, seed = 1, ...)

test_that("the comparators agree with the sandwich on an easy model", {
  for (counts in c("multinomial", "poisson")) {
    fit <- logistic(s = 10, method = "bootstrap", control = blb_control(counts = counts))
    expect_identical(c(fit$b, fit$resamples), c(10000, 1000))
    expect_near(standard_errors(fit), expected, 0.08)
  }
  expect_near(standard_errors(logistic(method = "bofn")), expected, 0.08)
  # Sampling without replacement loses the share b/n of the variance.
  fit <- logistic(method = "subsampling")
  expect_near(standard_errors(fit), expected * sqrt(1 - fit$b / 10000), 0.08)
  expect_output(print(fit), "Subsampling")
})

test_that("each comparator weights the rows as its name says", {
  weights_of <- function(...) {
    totals <- function(data, w) c(total = sum(w), most = max(w) / min(w[w > 0]))
    seen <- NULL
    quietly(blb_stat(1:1000, function(data, w) {
      seen <<- rbind(seen, c(totals(data, w), distinct = length(unique(data[w > 0]))))
      weighted_mean(data, w)
    }, s = 1, r = 50, seed = 1, ...))
    apply(seen, 2L, median)
  }
  expect_near(weights_of(method = "bootstrap")[c(1L, 3L)], c(1000, 632), 0.02)
  expect_near(weights_of(b = 400, method = "bofn")[["distinct"]], 1000 * (1 - exp(-0.4)), 0.02)
  expect_equal(weights_of(b = 400, method = "subsampling")[2:3], c(most = 1, distinct = 400))
})

test_that("`rate` sets how b out of n rescales", {
  se <- function(...) {
    standard_errors(blb_stat(rows$x, "mean", 100, method = "bofn", seed = 1, control = list(...)))
  }
  expect_equal(se(rate = 1), finite(se()) * sqrt(100 / 10000))
})

# The paper's Algorithm 2: the first step at which a series of vectors has converged.
stopping_step <- function(series, window, epsilon = 0.05) {
  for (t in seq(window + 1L, nrow(series))) {
    earlier <- series[t - seq_len(window), , drop = FALSE]
    gaps <- rowMeans(abs(sweep(earlier, 2L, series[t, ], "/") - 1))
    if (isTRUE(all(gaps <= epsilon))) {
      return(t)
    }
  }
  NA
}

test_that("r and s stop where Algorithm 2 stops, on any number of threads", {
  fit <- logistic(s = "auto", r = "auto", threads = 1)
  expect_equal(stopping_step(fit_array(fit, "trace"), 3L), fit$s)
  deviations <- blb_replicates(fit, "zero")
  for (own in split.data.frame(deviations, attr(deviations, "subset"))) {
    running <- t(vapply(seq_len(nrow(own)), function(r) {
      apply(own[seq_len(r), , drop = FALSE], 2L, sd)
    }, numeric(3L)))
    expect_equal(stopping_step(running, 20L), nrow(own))
  }
  expect_near(standard_errors(fit), expected, 0.2)
  expect_identical(logistic(s = "auto", r = "auto", threads = 7)$result, fit$result)
  expect_output(print(fit), "r\\s+up\\s+to")
})

test_that("reaching a cap is reported", {
  control <- blb_control(epsilon = 1e-5, max_r = 60, max_s = 6)
  fit <- with_warnings(logistic(s = "auto", r = "auto", control = control))
  expect_named(attr(fit, "warned"), "cap_reached")
  expect_identical(c(fit$s, fit$r), c(6, 60))
})

test_that("`precision` adds subsets until the Monte Carlo error is small", {
  for (sampling in c("uniform", "influence")) {
    precision <- if (sampling == "uniform") 0.01 else 0.0005
    fit <- logistic(sampling = sampling, control = blb_control(precision = precision))
    expect_gt(fit$s, 20)
    expect_lt(max(blb_diagnostics(fit)$mc_error), precision)
    expect_near(standard_errors(fit), expected, 0.04)
  }
})

test_that("b = \"auto\" finds a b that gives the right standard errors", {
  fit <- expect_silent(logistic(b = "auto"))
  expect_lt(fit$b, 10000)
  expect_near(standard_errors(fit), expected, 0.08)
})

clustered_rows <- function(clusters) {
  withr::local_seed(1)
  id <- sample(rep(seq_len(clusters), 1 + rpois(clusters, 5)))
  x <- rnorm(clusters)[id] + rnorm(length(id))
  data.frame(id, x, y = x + rnorm(clusters)[id] + rnorm(length(id)))
}

test_that("clusters give the clustered sandwich's standard errors, and b counts them", {
  rows <- clustered_rows(4000)
  model <- lm(y ~ x, rows)
  clustered <- sqrt(diag(sandwich::vcovCL(model, cluster = rows$id, type = "HC0")))
  expect_gt(min(clustered / hc0_se(model)), 1.4)
  fit <- expect_silent(blb(y ~ x, rows, cluster = ~id, seed = 1))
  expect_near(standard_errors(fit), clustered, 0.08)
  expect_equal(c(fit$n, fit$b, nobs(fit)), c(4000, round(4000^0.7), nrow(rows)))
  expect_output(print(fit), "4,000 clusters")
  expect_identical(vcov(update(fit, cluster = paste("id", rows$id))), vcov(fit))
  mean <- blb_stat(rows["y"], "mean", cluster = rows$id, seed = 1)
  expect_near(vcov(mean), sandwich::vcovCL(lm(y ~ 1, rows), cluster = rows$id), 0.16)
})

test_that("a statistic sees whole clusters, each with one weight", {
  rows <- clustered_rows(1000)
  rows$size <- tabulate(rows$id)[rows$id]
  # Only a trial, such as that for row numbers, may get other rows. Its error is not passed on.
  fit <- blb_stat(rows, cluster = ~id, s = 2, r = 20, seed = 1, function(data, w) {
    stopifnot(w == w[match(data$id, data$id)], tabulate(data$id)[data$id] %% data$size == 0)
    weighted_mean(data$y, w)
  })
  expect_identical(c(fit$method, fit$resamples), c("blb", "40"))
})

test_that("few clusters mean the ordinary cluster bootstrap", {
  withr::local_seed(1)
  rows <- clustered_rows(40)
  fit <- quietly(blb(y ~ x, rows, cluster = ~id, seed = 1))
  expect_identical(fit$b, 40)
  reference <- withr::with_seed(1, sandwich::vcovBS(lm(y ~ x, rows), cluster = rows$id, R = 2000))
  expect_near(standard_errors(fit), sqrt(diag(reference)), 0.08)
  expect_warning(blb(y ~ x, clustered_rows(6), cluster = ~id), class = "blb_warning_few_clusters")
})

test_that("bad clusters are refused", {
  withr::local_seed(1)
  rows <- clustered_rows(100)
  expect_error(blb(y ~ x, rows, cluster = 1:3), "`cluster`", class = "blb_error_argument")
  expect_error(blb(y ~ x, rows, cluster = ~ id + x + y), "two", class = "blb_error_argument")
  expect_error(blb(y ~ x, rows, cluster = ~absent), "absent", class = "blb_error_data")
  expect_error(blb(y ~ x, rows, cluster = ~id, strata = rows$x > 0), "strat", class = "blb_error")
})

test_that("strata keep their sizes, which removes the variance between them", {
  rows$y <- rows$x + 10 * as.integer(rows$f)
  within <- sqrt(sum(tapply(rows$y, rows$f, function(y) length(y) * var(y)))) / 10000
  expect_near(standard_errors(blb(y ~ 1, rows, strata = ~f, seed = 1)), within, 0.06)
  sizes <- function(data, w) tapply(w, data$f, sum)
  fit <- quietly(blb_stat(rows, sizes, s = 2, r = 20, strata = ~f, seed = 1))
  expect_equal(unique(round(blb_replicates(fit, "subsets"), 6))[1L, ], c(table(rows$f)))
  expect_equal(max(abs(blb_replicates(fit, "zero"))), 0)
})

test_that("blocks recover the dependence of a moving average, as in the paper", {
  withr::local_seed(1)
  n <- 5000
  runs <- replicate(12, {
    x <- c(na.omit(filter(rnorm(n + 4), rep(1, 5), sides = 1)))
    se <- function(...) sqrt(n) * standard_errors(quietly(blb_stat(x, "mean", s = 10, r = 50, ...)))
    blocks <- blb_control(block = 10)
    c(se(), se(b = 0.7, control = blocks), se(b = n, control = blocks))
  })
  # A series moves these by about 0.05, 0.25 and 0.25, so the mean of 12 is good to 0.02 and 0.08.
  expect_lt(max(abs(rowMeans(runs) - c(sqrt(5), 4.4, 4.6)) / c(0.07, 0.25, 0.25)), 1)
  fit <- blb(y ~ x, rows, control = blb_control(block = 10), seed = 1)
  expect_identical(fit$sampling, "contiguous")
})
