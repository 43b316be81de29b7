# Several statistics in one call, and those that are totals or mean losses.

rows <- withr::with_seed(1, {
  n <- 6000
  user <- sample.int(1500, n, TRUE)
  label <- rbinom(n, 1, 0.3)
  data.frame(
    user = user, arm = c("a", "b")[1 + user %% 2], w = runif(n, 0.5, 2),
    x = 50 + rlnorm(n, rnorm(1500, 0, 0.4)[user], 0.6), count = rpois(n, 2), label = label,
    old = plogis(rnorm(n, label - 1)), new = plogis(rnorm(n, 2 * label - 1.5))
  )
})

# 2,000 resamples on each side leave a ratio of standard errors 2.2% of noise.
expect_as_bootstrap <- function(fit, statistic, units = seq_len(nrow(rows))) {
  testthat::expect_equal(unname(coef(fit)), unname(statistic(rows)))
  members <- split(seq_len(nrow(rows)), units)
  replicates <- withr::with_seed(1, replicate(2000, {
    statistic(lapply(rows, `[`, unlist(sample(members, replace = TRUE), use.names = FALSE)))
  }))
  expected <- cov(t(rbind(replicates)))
  expect_near(sqrt(diag(vcov(fit))), sqrt(diag(expected)), 0.08) # nolint: object_usage_linter.
  testthat::expect_lt(max(abs(cov2cor(vcov(fit)) - cov2cor(expected))), 0.11)
}

test_that("several statistics have the bootstrap's joint distribution", {
  statistics <- c("mean", "sum", "sd", "variance", "quantile")
  of <- function(d) c(mean(d$x), sum(d$x), sd(d$x), var(d$x), quantile(d$x, c(0.5, 0.9)))
  fit <- blb_stat(rows["x"], statistics, probs = c(0.5, 0.9), seed = 1)
  expect_named(coef(fit), c("mean", "sum", "sd", "variance", "50%", "90%"))
  expect_as_bootstrap(fit, of)
  fit <- blb_stat(rows$x, statistics, probs = c(0.5, 0.9), cluster = rows$user, seed = 1)
  expect_as_bootstrap(fit, of, rows$user)
})

test_that("a sum takes its weights as given, and varies with the size of its group", {
  fit <- blb_stat(rows[c("x", "w", "arm")], "sum", weights = ~w, by = ~arm, seed = 1)
  expect_as_bootstrap(fit, function(d) c(rowsum(d$w * d$x, d$arm)))
  fixed <- blb_stat(rows$x, "sum", by = rows$arm, strata = rows$arm, seed = 1)
  expect_near(standard_errors(fixed), tapply(rows$x, rows$arm, sd) * sqrt(table(rows$arm)), 0.01)
  poisson <- blb_control(counts = "poisson")
  expect_error(blb_stat(rows$x, "sum", control = poisson, seed = 1), "inflate")
})

test_that("scores of probabilities and of classes share a run", {
  of <- function(d) {
    both <- function(score) c(score(d$old), score(d$new))
    c(
      both(function(p) mean((p >= 0.4) == d$label)),
      both(function(p) -mean(dbinom(d$label, 1, p, log = TRUE))),
      both(function(p) mean((p - d$label)^2)), both(function(p) mean(p[d$label == 1] >= 0.4))
    )
  }
  scores <- rows[c("label", "old", "new")]
  fit <- blb_stat(scores, c("accuracy", "log_loss", "brier", "recall"), threshold = 0.4, seed = 1)
  expect_as_bootstrap(fit, of)
  gaps <- generics::tidy(blb_compare(fit, reference = "old"))
  expect_identical(gaps$term[[2L]], "new - old:log_loss")
  expect_identical(gaps$measure, c("accuracy", "log_loss", "brier", "recall"))
  expect_equal(gaps$estimate, unname(diff(coef(fit))[c(1, 3, 5, 7)]))
})

test_that("large clusters, counted rows, chunks and workers take several statistics", {
  many <- withr::with_seed(1, {
    site <- sample.int(80, 60000, TRUE)
    data.frame(site = paste0("s", site), x = rnorm(60000, rnorm(80, 0, 0.2)[site]))
  })
  fit <- blb_stat(many, c("mean", "median", "sd"), cluster = ~site, seed = 1)
  for (name in names(coef(fit))) {
    alone <- blb_stat(many, name, cluster = ~site, seed = 2)
    expect_near(standard_errors(fit)[[name]], standard_errors(alone), 0.08)
  }
  counted <- blb_stat(rows$x, c("sum", "sd"), weights = rows$count, freq = TRUE, seed = 1)
  repeated <- blb_stat(rep(rows$x, rows$count), c("sum", "sd"), seed = 1)
  expect_equal(coef(counted), coef(repeated))
  expect_near(standard_errors(counted), standard_errors(repeated), 0.03)
  some <- rows[c("label", "old", "new", "arm")]
  both <- function(data, ...) small_stat(data, c("auc", "brier"), by = ~arm, ...)
  expect_same_fit(both(in_chunks(some)), both(some))
  expect_same_fit(both(some, backend = "future"), both(some))
})

test_that("several functions are one function", {
  fit <- blb_stat(rows$x, list(mean, spread = IQR), seed = 1)
  one <- blb_stat(rows$x, function(x) c(mean = mean(x), spread = IQR(x)), seed = 1)
  expect_identical(vcov(resampled(fit)), vcov(one))
  expect_error(blb_stat(rows$x, list("mean", IQR)), "alone", class = "blb_error_argument")
  expect_error(blb_stat(rows$x, list(weighted_mean, IQR)), "all take", class = "blb_error_argument")
})

test_that("values and statistics that do not suit are refused with the cause", {
  refused <- function(data, statistic, cause, ...) {
    expect_error(blb_stat(data, statistic, ..., seed = 1), cause, class = "blb_error")
  }
  scores <- rows[c("label", "old")]
  refused(scores, "accuracy", "'old' .* give a threshold")
  refused(rows[c("label", "x")], "brier", "'x' .* from 0 to 1")
  refused(rows[c("count", "old")], "log_loss", "'count' .* binary")
  refused(transform(scores, old = 1 - label), "log_loss", "infinite")
  refused(scores, c("mean", "auc"), "cannot share")
  refused(scores, c("mean", "mean"), "twice")
  refused(scores, "auc", "threshold", threshold = 0.5)
})
