skip_if_not_installed("boot")

n <- 12000
rows <- example_rows(n)
y_se <- sd(rows$y) / sqrt(n)

# Runs the call as it stands and with the name changed. Each standard error has a Monte Carlo error
# of 2.2% from 999 normal resamples, and of up to 4% from these.
expect_as_boot <- function(call) {
  call <- substitute(call)
  caller <- parent.frame()
  theirs <- withr::with_seed(1, eval(call, caller))
  call[[1L]] <- quote(blb_boot)
  ours <- withr::with_seed(2, testthat::expect_silent(eval(call, caller)))
  testthat::expect_equal(ours$t0, theirs$t0)
  testthat::expect_identical(dim(ours$t), dim(theirs$t))
  errors <- apply(theirs$t, 2L, sd)
  testthat::expect_lt(max(abs(apply(ours$t, 2L, sd) / errors - 1)), 0.15)
  testthat::expect_lt(max(abs(colMeans(ours$t) - colMeans(theirs$t)) / errors), 0.18)
  invisible(ours)
}

test_that("calls like those of boot's help page agree with it", {
  growth <- function(d, w) sum(w * d$x) / sum(w * d$u)
  expect_as_boot(boot::boot(boot::city, growth, R = 999, stype = "w"))
  last <- boot::gravity[boot::gravity$series %in% 7:8, ]
  gap <- function(d, f) {
    first <- seq_len(sum(d$series == 7))
    means <- c(weighted.mean(d$g[first], f[first]), weighted.mean(d$g[-first], f[-first]))
    c(diff(means), sum(f * (d$g - means[2 - seq_along(f) %in% first])^2) / (sum(f) - 2))
  }
  expect_as_boot(boot::boot(last, gap, R = 999, stype = "f", strata = last$series))
  model <- lm(mpg ~ wt, mtcars)
  refitted <- function(e, i, x, fit) .lm.fit(x, fit + e[i])$coefficients
  x <- model.matrix(model)
  expect_as_boot(boot::boot(resid(model), refitted, 999, x = x, fit = fitted(model)))
  expect_as_boot(boot::boot(split(mtcars$mpg, 1:16), function(d, i) mean(unlist(d[i])), 999))
})

test_that("each stype goes by parts on large data, wherever its vectors come from", {
  outside <- rows$y
  statistics <- list(
    i = function(d, i) mean(d$y[i]), i = function(d, i) sum(outside[i]) / nrow(d),
    f = function(d, f) weighted.mean(d$y, f), f = function(d, f) sum(f * outside) / sum(f),
    f = function(d, f) sum(f * d$y) / nrow(d), w = function(d, w) sum(w * d$y)
  )
  for (k in seq_along(statistics)) {
    fit <- expect_silent(blb_boot(rows, statistics[[k]], stype = names(statistics)[[k]], seed = k))
    expect_identical(fit$method, "parts")
    expect_near(sd(fit$t), y_se, 0.1)
  }
  gap <- function(d, w) sum(w * d$y * ifelse(d$g == "u", 1, -1))
  fit <- blb_boot(rows, gap, stype = "w", strata = rows$g, seed = 1)
  expect_near(sd(fit$t), t.test(y ~ g, rows)$stderr, 0.1)
})

test_that("a function that also uses rows in their places gets the ordinary bootstrap", {
  places <- function(expected, ...) {
    expect_message(fit <- blb_boot(rows, ..., R = 600, seed = 1), class = "blb_message_fallback")
    expect_near(sd(fit$t), expected, 0.12)
  }
  rows$y <- rows$y - mean(rows$y) + 5
  places(y_se * sqrt(mean(rows$w^2)), function(d, i) mean(d$w * (d$y[i] - 5)))
  places(y_se / sd(rows$w), function(d, i) cov(d$w, d$w + d$y[i]) / var(d$w))
  gap <- function(d, i) {
    mean(d$y[i][d$g == "u"], na.rm = TRUE) - mean(d$y[i][d$g == "v"], na.rm = TRUE)
  }
  places(t.test(y ~ g, rows)$stderr, gap, strata = rows$g)
})

test_that("boot.ci(), plot() and tidy() are right for every entry, or name what to call", {
  both <- function(d, i) c(mean = mean(exp(2 * d$x[i])), variance = var(d$y[i]) / length(i))
  fit <- blb_boot(rows, function(d, i) both(d, i) * c(1, -1), seed = 1)
  for (index in 1:2) {
    theirs <- boot::boot.ci(fit, type = c("perc", "basic", "bca"), index = index)
    ours <- sapply(c("percentile", "basic", "bca"), function(type) confint(fit, index, type = type))
    gaps <- sapply(theirs[c("percent", "basic", "bca")], `[`, 4:5) - ours
    # They interpolate between resamples in different ways.
    expect_lt(max(abs(gaps)) / standard_errors(fit)[[index]], 0.06)
  }
  moments <- function(d, i) c(mean(d$y[i]), var(d$y[i]) / length(i))
  ends <- boot::boot.ci(blb_boot(rows, moments, seed = 1), type = "stud")$student[4:5]
  expect_lt(max(abs(ends - t.test(rows$y)$conf.int)) / y_se, 0.3)
  influence <- function(fit) boot::empinf(fit, type = "reg")
  for (use in c(influence, boot::boot.array, boot::jack.after.boot)) {
    expect_error(use(fit), "confint", class = "blb_error_unavailable")
  }
  expect_error(boot::boot.ci(fit, t0 = -fit$t0[1], t = -fit$t[, 1], type = "bca"), "confint")
  withr::local_pdf(NULL)
  expect_identical(plot(fit, index = 2), fit)
  skip_if_not_installed("broom")
  table <- broom::tidy(fit, conf.int = TRUE, conf.method = "bca")
  expect_equal(table$statistic, unname(fit$t0))
  expect_equal(table$bias, unname(colMeans(fit$t) - fit$t0))
  expect_equal(table$conf.low, unname(confint(fit, type = "bca")[, 1]))
})

test_that("clusters get fresh identifiers, and a statistic's own `cluster` or `seed` reaches it", {
  of_means <- function(d, i) mean(tapply(d$weight[i], d$Chick[i], mean))
  fit <- blb_boot(ChickWeight, of_means, 600, cluster = ~Chick, seed = 1)
  expect_near(sd(fit$t), 4.63, 0.12)
  withr::local_seed(1)
  shifted <- function(d, i, cluster, seed) mean(d[i]) + cluster + seed
  fit <- blb_boot(1:9, shifted, 9, cluster = 10, seed = 100)
  expect_identical(fit$t0, 115)
})

test_that("what it does not do is refused by name", {
  refused <- function(name, ...) {
    expect_error(blb_boot(1:9, function(d, i, ...) 1, ...), name, class = "blb_error_argument")
  }
  refused("sim = \"parametric\"", 9, sim = "parametric", ran.gen = function(d, p) d)
  refused("sim = \"permutation\"", 9, "permutation")
  refused("`m`", 9, m = 1)
  refused("`weights`", 9, weights = 1:9)
  refused("`R`", c(9, 9))
})
