# Statistics by group.

# Users are in both arms, and have a level of their own.
requests <- withr::with_seed(1, {
  user <- sample.int(4000, 30000, TRUE)
  data.frame(
    user, arm = sample(c("old", "new"), 30000, TRUE), y = rnorm(4000, sd = 2)[user] + rexp(30000)
  )
})

# The clustered sandwich of the groups' means.
joint_covariance <- function(y, group, cluster) {
  sandwich::vcovCL(lm(y ~ 0 + group), cluster, type = "HC0", cadjust = FALSE)
}

test_that("each group gets what it would get alone, named and ordered as by tapply()", {
  rows <- example_rows()
  each <- function(fun) c(tapply(rows$y, rows$f, fun))
  for (name in c("mean", "median")) {
    expect_equal(coef(small_stat(rows$y, name, by = rows$f)), each(name))
  }
  expect_equal(coef(small_stat(rows[c("f", "y")], "variance", by = ~f)), each(var))
  expect_equal(coef(small_stat(rows$y, weighted_mean, by = rows$f)), each(mean))
  fit <- small_stat(rows[c("y", "f", "g", "w")], "quantile", probs = c(0.1, 0.9), by = ~ f + g,
                    weights = ~w)
  own <- rows[rows$f == "b" & rows$g == "v", ]
  alone <- coef(small_stat(own$y, "quantile", probs = c(0.1, 0.9), weights = own$w))
  expect_equal(coef(fit)[7:8], setNames(alone, c("b, v:10%", "b, v:90%")))
  expect_named(coef(small_stat(rows$y, "mean", by = rep(c(10, 9), 1000))), c("9", "10"))
})

test_that("the groups' covariance is joint where clusters span them", {
  for (cluster in list(requests$user, requests$user %% 60)) {
    expected <- joint_covariance(requests$y, requests$arm, cluster)
    expect_gt(cov2cor(expected)[1, 2], 0.6)
    fit <- blb_stat(requests$y, "mean", by = requests$arm, cluster = cluster, seed = 1)
    expect_near(vcov(fit), expected, 0.02)
  }
  own <- blb_stat(requests$y, weighted_mean, by = requests$arm, cluster = requests$user, seed = 1)
  expect_near(vcov(own), joint_covariance(requests$y, requests$arm, requests$user), 0.15)
})

test_that("a difference of clustered quantiles has the ordinary bootstrap's standard error", {
  rows_of <- split(seq_len(30000), requests$user)
  gaps <- withr::with_seed(2, replicate(800, {
    at <- unlist(sample(rows_of, replace = TRUE), use.names = FALSE)
    new <- requests$arm[at] == "new"
    diff(c(quantile(requests$y[at[new]], 0.95), quantile(requests$y[at[!new]], 0.95)))
  }))
  fit <- blb_stat(requests, "quantile", probs = 0.95, by = ~arm, cluster = ~user, seed = 1)
  expect_near(standard_errors(blb_compare(fit)), sd(gaps), 4 * sqrt(1 / 1600 + 1 / 4000))
})

test_that("a small group is in every subset, whatever the statistic", {
  y <- withr::with_seed(3, rnorm(100041))
  group <- rep(c("many", "few"), c(1e5, 41))
  few <- y[group == "few"]
  error <- sqrt(mean((few - mean(few))^2) / 41)
  for (statistic in list("mean", weighted_mean)) {
    fit <- expect_silent(blb_stat(y, statistic, by = group, seed = 1))
    expect_near(standard_errors(fit)[["few"]], error, 0.07)
  }
  expect_warning(
    blb_stat(y, "mean", by = group, sampling = "uniform", seed = 1), "No standard error for few"
  )
})

test_that("a quantile near the end of a group is interpolated as in the ordinary bootstrap", {
  y <- withr::with_seed(5, rlnorm(3000))
  group <- rep(1:12, 250)
  fit <- function(...) blb_stat(y, "quantile", probs = 0.99, by = group, s = 60, seed = 1, ...)
  expect_near(standard_errors(fit()), standard_errors(fit(method = "bootstrap")), 0.08)
})

test_that("sources and counted rows give the fit in memory", {
  rows <- source_rows()[c("y", "f", "count", "g")]
  fit <- function(data, statistic, ...) {
    small_stat(data, statistic, by = ~f, cluster = ~count, weights = ~ nchar(g), ...)
  }
  expect_error(fit(rows, "mean"), "unlike `g`")
  rows$g <- rep(1:3, 1000)
  for (statistic in c("mean", "median")) {
    expect_same_fit(fit(in_chunks(rows), statistic), fit(rows, statistic))
    expect_same_fit(fit(blb_csv(write_rows(rows)), statistic), fit(rows, statistic))
  }
  own <- function(data, w) weighted.mean(data$y, w)
  expect_equal(vcov(fit(in_chunks(rows), own)), vcov(fit(rows, own)))

  cells <- data.frame(arm = c("a", "a", "b", "b"), y = c(0, 1, 0, 1), k = c(900, 100, 300, 200))
  counted <- blb_stat(cells, "mean", by = ~arm, weights = ~k, freq = TRUE, seed = 1)
  expect_near(standard_errors(counted), sqrt(c(0.1 * 0.9 / 1000, 0.4 * 0.6 / 500)), 0.01)
})

test_that("an empty, one-row, one-cluster or tiny group is named, and spoils no other", {
  withr::local_seed(1)
  group <- factor(rep(c("big", "one", "tiny"), c(500, 1, 8)), c("big", "none", "one", "tiny"))
  y <- withr::with_seed(4, rnorm(509))
  for (statistic in list("median", weighted_mean)) {
    fit <- quietly(blb_stat(y, statistic, by = group, seed = 1))
    expect_setequal(vapply(fit$notices, `[[`, "", "text"), c(
      "The group none has no rows, and so no estimate.",
      "The group one has only one row, and so no estimate.",
      "The group tiny has fewer than 10 rows, so standard errors tend to be too small there."
    ))
    expect_identical(unname(is.na(coef(fit) + standard_errors(fit))), c(FALSE, TRUE, TRUE, FALSE))
  }
  expect_warning(
    fit <- blb_stat(y, "mean", by = seq_along(y) > 500, cluster = pmin(seq_along(y), 501)),
    "The group TRUE has only one cluster"
  )
  expect_equal(unname(c(coef(fit)[2], standard_errors(fit)[2])), c(mean(y[501:509]), NA))
  expect_data_error(blb_stat(y, "mean", by = seq_along(y)), "only one row")
  expect_data_error(blb_stat(y, weighted_mean, by = seq_along(y)), "No group")
  expect_data_error(blb_stat(y, "mean", by = replace(group, 1, NA)), "missing values in `\\(by\\)`")
})

test_that("a statistic with its own argument `by` still gets it", {
  fit <- small_stat(1:100, function(data, w, by) weighted.mean(data, w) * by, by = 2)
  expect_equal(unname(coef(fit)), 101)
})
