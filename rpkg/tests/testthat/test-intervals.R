test_that("each interval is the stated function of the replicates", {
  fit <- blb(y ~ x, example_rows(), seed = 1)
  deviations <- finite(blb_replicates(fit, "zero"))
  by_subset <- split(deviations[, "x"], attr(deviations, "subset"))
  tails <- rowMeans(vapply(by_subset, quantile, numeric(2L), c(0.05, 0.95), type = 8))
  se <- sqrt(mean(vapply(by_subset, var, 0)))
  interval <- function(...) unname(confint(fit, "x", 0.9, ...)[1L, ])
  estimate <- coef(fit)[["x"]]
  expect_equal(standard_errors(fit)[["x"]], se)
  expect_equal(interval(), estimate + unname(tails))
  expect_equal(interval("basic"), estimate - rev(unname(tails)))
  expect_equal(interval("normal"), estimate + qnorm(c(0.05, 0.95)) * se)
  centre <- mean(fit_array(fit, "subset_estimates")[, "x"])
  expect_equal(interval(center = "subsets"), centre + unname(tails))
  # A subset of 100 has fewer than two replicates in these tails, so all are pooled.
  pooled <- quantile(deviations[, "x"], c(0.005, 0.995), type = 8, names = FALSE)
  expect_equal(unname(confint(fit, "x", 0.99)[1L, ]), estimate + pooled)
})

test_that("every type agrees with boot on a skewed sample, where the types differ", {
  x <- qlnorm(ppoints(60))
  moments <- function(x, i) c(mean(x[i]), var(x[i]) / length(x))
  reference <- boot::boot.ci(withr::with_seed(1, boot::boot(x, moments, 20000)), L = x - mean(x))
  names <- c(percentile = "percent", basic = "basic", bca = "bca", studentized = "student")
  expected <- vapply(names, function(name) reference[[name]][4:5], numeric(2L))
  fits <- list(
    blb(x ~ 1, s = 1, r = 20000, seed = 1), blb_stat(x, "mean", s = 1, r = 20000, seed = 1)
  )
  se <- sd(x) / sqrt(60)
  for (fit in fits) {
    actual <- vapply(names(names), function(type) c(confint(fit, type = type)), numeric(2L))
    # An endpoint from 20,000 resamples is good to 0.02 to 0.05 standard errors, on each side. The
    # statistic's own standard errors come from 50 inner resamples, which widens its interval.
    slack <- c(0.12, 0.12, 0.15, if (inherits(fit, "blb_stat")) 0.3 else 0.2)
    expect_lt(max(abs(t(actual - expected)) / se / slack), 1)
  }
  expect_gt(min(abs(expected[2L, -1L] - expected[2L, 1L])) / se, 0.25)
})

test_that("BCa and studentized intervals correct for n rows, not for b", {
  x <- withr::with_seed(1, rexp(40000))
  fit <- blb_stat(x, "mean", b = 200, s = 20, r = 1000, seed = 1)
  model <- quietly(blb(x ~ 1, b = 200, s = 20, r = 1000, sampling = "uniform", seed = 1))
  asymmetry <- function(fit, type) {
    (mean(confint(fit, type = type)) - coef(fit)) / standard_errors(fit)
  }
  # Skewness moves the midpoint by 0.2 standard errors at 200 rows, and by 0.014 at 40,000.
  expect_lt(abs(asymmetry(fit, "bca") - 0.014), 0.07)
  expect_lt(abs(asymmetry(model, "bca") - 0.014), 0.07)
  expect_lt(abs(asymmetry(model, "studentized") - 0.014), 0.07)
})

test_that("studentizing on demand is studentizing at the fit, and changes nothing else", {
  rows <- example_rows()
  control <- blb_control(studentize = TRUE)
  fits <- list(
    blb(event ~ x + f, rows, s = 4, family = binomial, contrasts = list(f = "contr.sum"), seed = 1),
    blb_stat(rows$y, weighted_mean, s = 2, r = 40, cluster = rep(1:1000, 2), seed = 1)
  )
  for (fit in fits) {
    eager <- update(fit, control = control)
    expect_identical(confint(eager), finite(confint(fit)))
    on_demand <- finite(confint(fit, type = "studentized"))
    expect_identical(confint(eager, type = "studentized"), on_demand)
  }
})

test_that("a studentized interval that is lost to later failures is pointed out", {
  state <- list2env(list(fault = 0))
  average <- function(data, w) weighted.mean(data$waiting, w) + state$fault
  fit <- blb_stat(faithful, average, s = 2, r = 50, seed = 1, estimate = mean(faithful$waiting))
  expect_silent(confint(fit, type = "studentized"))
  state$fault <- NA_real_
  expect_warning(confint(fit, type = "studentized"), class = "blb_warning_failures")
})

test_that("simultaneous intervals of small or skewed groups warn, and others do not", {
  withr::local_seed(1)
  group <- rep(1:50, sample(100:300, 50, TRUE))
  together <- function(fit, ...) confint(fit, ..., simultaneous = TRUE)
  expect_warned <- function(fit, advice = "type \"studentized\"") {
    expect_warning(together(fit), advice, class = "blb_warning_simultaneous")
  }
  skewed <- blb_stat(rlnorm(length(group)), "mean", by = group)
  expect_warned(skewed)
  expect_warned(blb_compare(skewed), "fewer intervals")
  expect_warned(blb_stat(rexp(2000), weighted_mean, s = 4, by = rep(1:20, 100)))
  expect_warned(blb_stat(rnorm(1000), "mean", by = rep(1:50, 20)))
  expect_warned(blb(y ~ 0 + g, data.frame(y = rnorm(1000), g = gl(50, 20))))
  chunks <- in_chunks(data.frame(y = rexp(1000), g = 1:20))
  expect_warned(blb_stat(chunks, "mean", by = ~g), "blb_control\\(studentize = TRUE\\)")
  expect_silent(confint(skewed))
  expect_silent(together(blb_stat(rnorm(length(group)), "mean", by = group)))
  expect_silent(together(blb_stat(rexp(40000), "mean", by = rep(1:10, 4000))))

  mild <- blb_stat(rexp(2000), "mean", s = 5, by = rep(1:20, 100))
  expect_warned(mild, "cover best here.$")
  ends <- expect_silent(together(mild, type = "studentized"))
  expect_true(all(ends[, 1L] < 1 & 1 < ends[, 2L]))
  severe <- blb_stat(rlnorm(1000, sdlog = 1.5), "mean", s = 5, by = rep(1:20, 50))
  expect_warned(severe, "studentized ones may fall short.*cover best here.$")
  expect_warning(together(severe, type = "studentized"), "values. Merge small groups")
})

test_that("a function that has changed since the fit does not studentize it unnoticed", {
  times <- 1
  fit <- blb_stat(quakes$mag, function(x, w) times * weighted_mean(x, w), s = 4, r = 30, seed = 1)
  expect_silent(confint(fit, type = "studentized", level = 0.8))
  times <- 1.1
  expect_warning(confint(fit, type = "studentized", level = 0.8), "has changed")
})
