# Comparisons, and intervals that cover at once.

arms <- withr::with_seed(1, data.frame(arm = c("a", "b", "c"), y = rexp(12000) + 0:2 / 20))
means <- blb_stat(arms, "mean", by = ~arm, seed = 1)

test_that("differences, ratios and lifts have the delta method's errors, and one test", {
  m <- unname(coef(means))
  v <- c(tapply(arms$y, arms$arm, var)) / 4000
  ratio_se <- m[-2] / m[2] * sqrt(v[-2] / m[-2]^2 + v[2] / m[2]^2)
  expected <- list(
    difference = list(c("a - b" = m[1], "c - b" = m[3]) - m[2], sqrt(v[-2] + v[2])),
    ratio = list(c("a / b" = m[1], "c / b" = m[3]) / m[2], ratio_se),
    lift = list(100 * c("a vs b" = m[1], "c vs b" = m[3]) / m[2] - 100, 100 * ratio_se)
  )
  for (type in names(expected)) {
    compared <- blb_compare(means, type, "b")
    expect_equal(coef(compared), expected[[type]][[1]])
    expect_near(standard_errors(compared), expected[[type]][[2]], 0.01)
    p <- coef(summary(compared))[, "Pr(>|z|)"]
    expect_near(qnorm(p / 2), -abs(m[-2] - m[2]) / expected$difference[[2]], 0.01)
    expect_equal(lmtest::coeftest(compared)[, 4], p)
    expect_equal(broom::tidy(compared)$p.value, unname(p))
  }
  expect_identical(vcov(blb_compare(means, reference = 2)), vcov(blb_compare(means, "diff", "b")))
})

test_that("each entry of a group is compared with the same entry of the reference", {
  fit <- small_stat(arms, "quantile", probs = c(0.5, 0.9), by = ~arm)
  names <- c("b - a:50%", "b - a:90%", "c - a:50%", "c - a:90%")
  expect_equal(coef(blb_compare(fit)), setNames(coef(fit)[3:6] - coef(fit)[1:2], names))
})

test_that("two columns that differ in a few rows get the paired interval", {
  right <- withr::with_seed(2, rbinom(2e5, 1, 0.8))
  better <- replace(right, which(right == 0)[1:20], 1)
  for (seed in 1:3) {
    compared <- expect_silent(blb_compare(blb_stat(cbind(right, better), "mean", seed = seed)))
    expect_near(2e5 * confint(compared), qpois(c(0.025, 0.975), 20), 0.1)
  }
})

test_that("medians of tied data are not significant where their interval holds zero", {
  y <- withr::with_seed(16, rpois(4000, 20.65))
  compared <- quietly(blb_compare(blb_stat(y, "median", by = rep(0:1, 2000), seed = 1)))
  table <- coef(summary(compared))
  expect_lt(table[, "z value"], -2.5)
  expect_equal(table[, "Pr(>|z|)"], 2 * mean(blb_replicates(compared) >= 0))
})

test_that("a number is a position, with a message where it is also a name", {
  fit <- small_stat(arms$y, "mean", by = rep(c(0, 1, 1e5), 4000))
  expect_named(coef(expect_silent(blb_compare(fit))), c("1 - 0", "100000 - 0"))
  expect_message(blb_compare(fit, reference = 1), "the reference is \"0\"")
  flags <- small_stat(arms$y, "mean", by = arms$arm == "a")
  expect_named(coef(blb_compare(flags, reference = TRUE)), "FALSE - TRUE")
})

test_that("a comparison prints and plots as a read-out", {
  compared <- blb_compare(means, "lift")
  expect_output(print(compared), "\nc +1\\.\\d+ +0\\.01.*Percent lift over a.*c vs a .*\\*\\*\\*")
  withr::local_pdf(NULL)
  expect_identical(plot(compared), compared)
  expect_lte(graphics::par("usr")[[1]], 0)
})

test_that("a denominator that is zero, near it or negative is named", {
  withr::local_seed(3)
  y <- cbind(zero = 0, near = rnorm(500), minus = rnorm(500, -3), one = rexp(500))
  fit <- quietly(blb_stat(y, "mean", seed = 1))
  warned <- function(reference) attr(with_warnings(blb_compare(fit, "ratio", reference)), "warned")
  expect_match(warned("zero")$denominator$message, "one / zero is zero")
  expect_match(warned("near")$denominator$message, "one / near could be near zero")
  expect_match(warned("minus")$denominator$message, "one / minus is negative")
  expect_warning(blb_stat(y[, c(4, 1)], "ratio"), "the mean of 'zero', is zero")
  expect_null(warned("one")$denominator)
  expect_true(all(is.na(coef(quietly(blb_compare(fit, "lift"))))))
})

test_that("a comparison needs two sides and a reference among them", {
  withr::local_seed(1)
  expect_error(blb_compare(small_stat(arms$y, "mean")), "two or more entries")
  for (reference in list(0, 4, "d", 1:2, NA)) {
    expect_error(blb_compare(means, reference = reference), "one of \"a\", \"b\", \"c\"")
  }
  lacking <- quietly(blb_stat(arms$y, "mean", by = factor(arms$arm, c("a", "b", "c", "d"))))
  expect_warning(compared <- blb_compare(lacking), "no standard error for d - a")
  expect_identical(unname(is.na(standard_errors(compared))), c(FALSE, FALSE, TRUE))
})

test_that("simultaneous intervals are Sidak's for independent entries, and plain for equal ones", {
  x <- withr::with_seed(4, matrix(rnorm(50000), ncol = 10))
  reach <- function(fit, ...) {
    ends <- confint(fit, ..., simultaneous = TRUE)
    mean((ends[, 2] - ends[, 1]) / 2 / standard_errors(fit)[rownames(ends)])
  }
  sidak <- function(entries) qnorm((1 + 0.95^(1 / entries)) / 2)
  fit <- blb_stat(x, "mean", seed = 1)
  # The Monte Carlo error of such a quantile is about 0.04.
  for (type in c("percentile", "basic", "normal", "bca")) {
    expect_lt(abs(reach(fit, type = type) - sidak(10)), 0.15)
  }
  expect_lt(abs(reach(fit, 2:3) - sidak(2)), 0.15)
  expect_identical(confint(fit, 2, simultaneous = TRUE), confint(fit, 2))
  expect_lt(abs(reach(blb_stat(x[, c(1, 1, 1)], "mean", seed = 1)) - sidak(1)), 0.15)
  model <- blb(x[, 1] ~ x[, 2:4] + I(2 * x[, 2]), seed = 1)
  expect_lt(abs(reach(model, 1:4, type = "studentized") - sidak(4)), 0.15)
  expect_identical(unname(is.na(confint(model, simultaneous = TRUE)[, 1])), 1:5 == 5)
})
