# Data and plain references for effects, which share no code with the package.

# `d` is a confounded treatment, and `e` is endogenous with the instruments `u` and `v`.
study_rows <- function(n = 1500, seed = 1) {
  rows <- example_rows(n, seed) # nolint: object_usage_linter.
  withr::local_seed(seed + 1)
  rows$firm <- sample.int(n / 5, n, TRUE)
  shock <- rnorm(n / 5)[rows$firm]
  rows$d <- rbinom(n, 1, plogis(0.6 * rows$x + 0.5 * (rows$f == "c") + shock / 2 - 0.6))
  rows$u <- rnorm(n) + rnorm(n / 5)[rows$firm]
  rows$v <- rexp(n)
  rows$e <- rows$u / 2 + rows$v + rows$y + shock
  rows$y <- rows$y + rows$d * (1 + rows$x / 2) + shock
  rows$event <- rbinom(n, 1, plogis(rows$y - 0.5))
  rows$one <- 1
  rows
}

tight_glm <- function(formula, rows, family, w = rows$one) {
  arguments <- list(formula, family, rows, weights = w, control = glm.control(1e-13, 100L))
  suppressWarnings(do.call(glm, arguments))
}

predicted <- function(model, rows, name, value) {
  rows[[name]][] <- value
  predict(model, rows, type = "response")
}

# For each row: the slope in a number, or the contrasts of a factor.
row_effects <- function(model, rows, name) {
  x <- rows[[name]]
  at <- function(value) predicted(model, rows, name, value)
  if (is.numeric(x) && !all(x %in% 0:1)) {
    return((at(x + 1e-5) - at(x - 1e-5)) / 2e-5)
  }
  values <- sort(unique(x))
  sapply(seq_along(values)[-1L], function(k) at(values[[k]]) - at(values[[1L]]))
}

plain_effects <- function(formula, rows, family, variables, w = rows$one, by = rows$one) {
  model <- tight_glm(formula, rows, family, w)
  each <- do.call(cbind, lapply(variables, row_effects, model = model, rows = rows))
  c(t(rowsum(w * each, by) / c(rowsum(w, by))))
}

plain_treatment <- function(formula, treatment, rows, family, estimator, estimand, w = rows$one) {
  propensity <- fitted(tight_glm(treatment, rows, quasibinomial, w))
  y <- rows[[all.vars(formula)[[1L]]]]
  target <- w * if (estimand == "ATT") rows$d else 1
  means <- vapply(1:0, function(arm) {
    chance <- if (arm == 1) propensity else 1 - propensity
    inverse <- w * (rows$d == arm) / chance * if (estimand == "ATT") propensity else 1
    if (estimator == "ipw") {
      return(weighted.mean(y, inverse))
    }
    own <- "d" %in% all.vars(formula) | rows$d == arm
    outcome <- predicted(tight_glm(formula, rows[own, ], family, w[own]), rows, "d", arm)
    correction <- if (estimator == "aipw") sum(inverse * (y - outcome)) else 0
    (sum(target * outcome) + correction) / sum(target)
  }, 0)
  c(means[[1L]] - means[[2L]], means)
}

# The default scheme on subsets, against the ordinary bootstrap, whose refits other tests check.
expect_as_bootstrap <- function(fitter, ...) {
  # nolint start: object_usage_linter.
  fit <- quietly(fitter(..., seed = 1))
  ordinary <- quietly(fitter(..., method = "bootstrap", s = 1, r = 1500, seed = 2))
  expect_near(standard_errors(fit), standard_errors(ordinary), 4 * sqrt(0.5 / 1500 + 0.5 / 2000))
  # nolint end
  invisible(fit)
}

# Each replicate of an ordinary bootstrap must be `value(rows, w)` under the same counts.
expect_refits_by_counts <- function(fit, rows, value, ...) {
  # nolint start: object_usage_linter.
  plain <- blb_stat(rows, function(d, w) unname(value(d, w * d$w)), ...,
    method = "bootstrap", s = 1, r = fit$r, seed = 1
  ) |> quietly()
  gaps <- finite(blb_replicates(fit) - blb_replicates(plain))
  testthat::expect_lt(max(abs(gaps)) / max(abs(blb_replicates(plain, "zero"))), 1e-3)
  # nolint end
}

# On many rows they all have the same limit.
expect_intervals_agree <- function(fit) {
  for (type in c("percentile", "bca", "studentized")) {
    gaps <- confint(fit, type = type) - confint(fit, type = "normal")
    testthat::expect_lt(max(abs(gaps) / sqrt(diag(vcov(fit)))), 0.3)
  }
}
