# Statistics that a few rows decide, on simulated data. statistic-reference.R says what a case is.

reference <- import("statistic-reference.R")

mostly_zero <- function(n, share, meanlog, sdlog) {
  y <- numeric(n)
  positive <- runif(n) < share
  y[positive] <- rlnorm(sum(positive), meanlog, sdlog)
  data.frame(y)
}

# The coverage study draws these three too.
skewed_rows <- function() mostly_zero(50000, 0.1, 2, 1.5)

whole_numbers <- function() data.frame(y = round(rnorm(20001, 40.35, 20)))

unequal_clusters <- function(clusters = 5000) {
  id <- rep(seq_len(clusters), pmin(ceiling(1 / runif(clusters)^0.9), 5000))
  data.frame(y = rnorm(clusters)[id] + rnorm(length(id)), id)
}

weighted_mean <- function(data, w) weighted.mean(data$y, w)

repeated_mean <- function(data, w) mean(rep(data$y, w))

median_case <- function(seed) {
  set.seed(seed)
  rows <- whole_numbers()
  list(rows = rows, statistic = "median", formula_se = reference$exact_median_se(rows$y))
}

# For scores without ties.
auc <- function(data, w) {
  sorted <- order(data$score)
  positives <- (w * data$positive)[sorted]
  negatives <- w[sorted] - positives
  c(auc = sum(positives * cumsum(negatives)) / (sum(positives) * sum(negatives)))
}

# Numbers the runs of one class, in the order of the scores.
class_runs <- function(rows) {
  sorted <- order(rows$score)
  cumsum(c(TRUE, diff(rows$positive[sorted]) != 0))[order(sorted)]
}

effect_given <- function(propensity, data, w) {
  treated <- w * data$treated / propensity
  control <- w * (1 - data$treated) / (1 - propensity)
  c(effect = sum(treated * data$y) / sum(treated) - sum(control * data$y) / sum(control))
}

weighted_effect <- function(data, w) {
  fit <- glm.fit(cbind(1, data$x, data$z), data$treated, w, start = numeric(3),
                 family = quasibinomial())
  effect_given(fit$fitted.values, data, w)
}

# Refits the propensities from the full data's fit, by steps with the full data's information.
effect_shortcut <- function(rows) {
  x <- cbind(1, rows$x, rows$z)
  full <- glm.fit(x, rows$treated, family = binomial())
  inverse <- solve(crossprod(x * sqrt(full$weights)))
  tolerance <- 0.002 * sqrt(diag(inverse))
  list(value = function(counts) {
    beta <- full$coefficients
    propensity <- full$fitted.values
    for (iteration in 1:25) {
      step <- drop(inverse %*% crossprod(x, counts * (rows$treated - propensity)))
      if (all(abs(step) < tolerance)) return(effect_given(propensity, rows, counts))
      beta <- beta + step
      propensity <- 1 / (1 + exp(-drop(x %*% beta)))
    }
    stop("the propensity model did not converge")
  })
}

upper_regression <- function(data, w) {
  coef(quantreg::rq(y ~ ., tau = 0.9, data = data, weights = w, method = "fn"))
}

# Each entry draws its data, always the same, only when called.
cases <- list(
  "mean revenue" = function() {
    set.seed(1)
    rows <- mostly_zero(500000, 0.03, 3, 2)
    list(rows = rows, statistic = weighted_mean,
         shortcut = reference$merging(rows, rows$y, weighted_mean))
  },
  AUC = function(n = 1000000) {
    set.seed(1)
    positive <- as.numeric(runif(n) < 0.002)
    rows <- data.frame(score = rnorm(n, 2.75 * positive), positive)
    list(rows = rows, statistic = auc, shortcut = reference$merging(rows, class_runs(rows), auc))
  },
  "weighted treatment effect" = function(n = 100000) {
    set.seed(1)
    rows <- data.frame(x = rnorm(n), z = rnorm(n))
    rows$treated <- as.numeric(runif(n) < plogis(-1 + 1.5 * rows$x + 0.5 * rows$z))
    rows$y <- rows$treated + rows$x + 0.5 * rows$z + rnorm(n)
    list(rows = rows, statistic = weighted_effect, shortcut = effect_shortcut(rows))
  },
  "clustered mean" = function() {
    set.seed(1)
    rows <- unequal_clusters()
    list(rows = rows["y"], statistic = "mean", cluster = rows$id, definition = repeated_mean,
         shortcut = reference$cluster_ratio(rows$y, 1, rows$id))
  },
  "quantile regression" = function(n = 1000000) {
    set.seed(1)
    x <- cbind(1, matrix(rnorm(10 * n), n))
    y <- rowSums(x) + rnorm(n)
    # "pfn" is the quick method for many rows. It warns when it enlarges its working set.
    estimate <- suppressWarnings(quantreg::rq.fit.pfn(x, y, 0.9))$coefficients
    rows <- data.frame(y, x[, -1])
    names(estimate) <- c("(Intercept)", names(rows)[-1])
    list(rows = rows, statistic = upper_regression,
         arguments = list(s = 5, r = 20, estimate = estimate),
         formula_se = sqrt(0.9 * 0.1 * diag(solve(crossprod(x)))) / dnorm(qnorm(0.9)))
  },
  # The median moves in half of the resamples of the first data set, but in only 0.5% of those of
  # the second. There 2,000 resamples of any kind leave about 16% of noise in the standard error.
  "median of whole numbers" = function() median_case(2),
  "median that seldom moves" = function() median_case(1),
  "skewed mean" = function() {
    set.seed(1)
    rows <- skewed_rows()
    list(rows = rows, statistic = "mean", definition = repeated_mean,
         shortcut = reference$merging(rows, rows$y, weighted_mean))
  }
)
