# Data and short runs for the tests of fitted models.

model_rows <- function(n = 3000, seed = 1) {
  rows <- example_rows(n, seed) # nolint: object_usage_linter.
  withr::local_seed(seed + 1)
  rows$time <- rexp(n, exp(rows$x / 2))
  rows$grade <- cut(rows$y, c(-Inf, -1, 0, Inf), c("low", "mid", "high"), ordered_result = TRUE)
  rows$visits <- rnbinom(n, size = 2, mu = exp(0.5 + rows$x / 3))
  rows$id <- (seq_len(n) - 1L) %/% 3L
  rows
}

# Matching leaves so few resamples an error of 1 to 4%.
short_run <- function(model, ..., s = 10, r = 8) blb_model(model, ..., s = s, r = r, seed = 1)

# The reference is the full data's sandwich, which at these sizes is the bootstrap's limit.
expect_sandwich <- function(fit, model, ...) {
  expected <- sqrt(diag(sandwich::vcovCL(model, ..., type = "HC0")))
  expect_near(standard_errors(fit), expected, 0.1) # nolint: object_usage_linter.
}

repeated_rows_se <- function(rows, value, resamples) {
  withr::local_seed(3)
  resample <- function() list2DF(lapply(rows, subset_rows, sample.int(nrow(rows), replace = TRUE)))
  apply(rbind(replicate(resamples, value(resample()))), 1L, sd)
}

# The ordinary bootstrap, in a test that cannot afford the default's 2,000 refits.
by_resamples <- function(model, ..., r = 10) {
  blb_model(model, ..., method = "bootstrap", s = 1, r = r, seed = 1)
}

# Each replicate must be what `value(rows)` gives on the same resample, without blb_model().
expect_refits <- function(fit, rows, value, ..., tolerance = 1e-6) {
  rows$row <- seq_len(nrow(rows))
  # The other calls are the jackknife's, and would take most of the time.
  on_resample <- function(d) {
    unname(if (anyDuplicated(d$row)) suppressWarnings(value(d)) else coef(fit))
  }
  plain <- blb_stat(rows, on_resample, ..., method = "bootstrap", s = 1, r = fit$r, seed = 1) |>
    quietly() # nolint: object_usage_linter.
  expected <- unname(blb_replicates(plain))
  finite(expected[1L, ][!is.na(coef(fit))]) # nolint: object_usage_linter.
  testthat::expect_equal(unname(blb_replicates(fit)), expected, tolerance = tolerance)
}

# For a standard error from so many replicates, and a reference that is good to 3%.
noise_of <- function(replicates) 3.5 / sqrt(2 * replicates) + 0.03
