# Weights that count observations.

people <- withr::with_seed(1, {
  people <- data.frame(arm = sample(0:1, 1e5, TRUE), age = sample(20:49, 1e5, TRUE))
  cbind(people, y = rbinom(1e5, 1, plogis(0.3 * people$arm - 0.02 * people$age)))
})
cells <- aggregate(k ~ arm + age + y, cbind(people, k = 1), sum)
expected <- hc0_se(glm(y ~ arm + age, binomial, people))
counted <- function(...) blb(y ~ arm + age, cells, family = binomial, weights = k, seed = 1, ...)

test_that("collapsed rows give the standard errors of the people in them", {
  expect_near(standard_errors(expect_silent(counted(freq = TRUE))), expected, 0.005)
  expect_output(print(counted(freq = TRUE)), "120 counted rows")
  expect_near(standard_errors(counted(freq = TRUE, method = "bootstrap")), expected, 0.07)
  table <- aggregate(cbind(s = y, f = 1 - y) ~ arm + age, people, sum)
  for (family in c("binomial", "quasibinomial")) {
    fit <- blb(cbind(s, f) ~ arm + age, table, family = family, freq = TRUE, seed = 1)
    expect_near(standard_errors(fit), expected, 0.005)
  }
  model <- glm(y ~ arm + age, binomial, cells, weights = k)
  expect_near(sqrt(diag(vcovBLB(model, freq = TRUE, seed = 1))), expected, 0.005)
})

test_that("rounded shares are trials, and other shares are warned of", {
  table <- data.frame(x = 1:4, k = c(301, 412, 523, 333), s = c(95, 144, 211, 146))
  fit <- function(share, family = quasibinomial, rows = table) {
    blb(p ~ x, cbind(rows, p = share), family = family, weights = k, freq = TRUE, seed = 1)
  }
  expected <- standard_errors(glm(s / k ~ x, binomial, table, weights = k))
  expect_near(standard_errors(expect_silent(fit(round(table$s / table$k, 3)))), expected, 0.01)

  rows <- withr::with_seed(1, data.frame(x = rnorm(200), k = rpois(200, 2) + 1))
  share <- withr::with_seed(2, plogis(rows$x + rnorm(200)))
  copies <- with_warnings(fit(share, rows = rows))
  expect_match(conditionMessage(attr(copies, "warned")$counted_weights), "its row's share")
  expanded <- cbind(rows, p = share)[rep(1:200, rows$k), ]
  sandwich <- sandwich::sandwich(glm(p ~ x, quasibinomial, expanded))
  expect_near(standard_errors(copies), sqrt(diag(sandwich)), 0.02)
  rounded <- with_warnings(fit(share, binomial, rows))
  expect_match(conditionMessage(attr(rounded, "warned")$counted_weights), "were rounded")
})

test_that("a 2 x 2 table has Woolf's standard error, whatever its counts", {
  for (times in c(1, 1e9)) {
    table <- data.frame(arm = 0:1, s = c(1200, 1500) * times, f = c(2800, 2500) * times)
    fit <- expect_silent(blb(cbind(s, f) ~ arm, table, family = binomial, freq = TRUE, seed = 1))
    expect_near(standard_errors(fit)[["arm"]], sqrt(sum(1 / table[-1L])), 0.005)
  }
  one <- blb(cbind(300, 700) ~ 1, family = binomial, freq = TRUE, seed = 1)
  expect_near(standard_errors(one), sqrt(1 / 300 + 1 / 700), 0.01)
})

test_that("without `freq` there is a warning where it would matter, which FALSE silences", {
  expect_warning(counted(), "freq = TRUE", class = "blb_warning_counted_weights")
  expect_gt(min(standard_errors(expect_silent(counted(freq = FALSE))) / expected), 5)
  two <- data.frame(arm = 0:1, s = c(1200, 1500), f = c(2800, 2500))
  fit <- with_warnings(blb(cbind(s, f) ~ arm, two, family = binomial, seed = 1))
  expect_true("counted_weights" %in% names(attr(fit, "warned")))
  many <- withr::with_seed(1, data.frame(x = rnorm(2000), s = rbinom(2000, 20, 0.3)))
  expect_silent(blb(cbind(s, 20 - s) ~ x, many, family = binomial, seed = 1))
})

test_that("many counted rows are sampled, in strata and from sources too", {
  withr::local_seed(1)
  rows <- source_rows(20000)
  rows$k <- withr::with_seed(1, rpois(20000, 1 / runif(20000)^0.7))
  spelt_out <- lm(y ~ x + f, rows[rep(seq_len(20000), rows$k), ])
  fit <- function(data, ...) blb(y ~ x + f, data, weights = k, freq = TRUE, seed = 1, ...)
  expect_lt(fit(rows)$b, 2000)
  expect_near(standard_errors(fit(rows)), hc0_se(spelt_out), 0.005)
  expect_near(standard_errors(fit(rows, strata = ~g)), hc0_se(spelt_out), 0.005)
  expect_equal(vcov(fit(in_chunks(rows, 3000))), vcov(fit(rows)), tolerance = 1e-6)
  y <- model.response(model.frame(spelt_out))
  for (statistic in list("mean", function(data, w) weighted_mean(data$y, w))) {
    mean <- blb_stat(rows[c("y", "k")], statistic, weights = ~k, freq = TRUE, seed = 1)
    expect_equal(unname(coef(mean)), mean(y))
    expect_near(standard_errors(mean), sd(y) / sqrt(length(y)), 0.07)
  }
  expect_equal(coef(blb_stat(rows$y, "variance", weights = rows$k, freq = TRUE)), c(x = var(y)))
  clustered <- function(freq) {
    blb(y ~ x, rows, weights = k, cluster = rep(1:2000, 10), freq = freq, seed = 1)
  }
  expect_identical(vcov(clustered(TRUE)), vcov(clustered(FALSE)))
})

test_that("large counts, and strata of one row, draw no false warning", {
  withr::local_seed(1)
  table <- data.frame(arm = 0:1, s = c(1200, 1500), f = c(2800, 2500))
  expect_silent(blb(cbind(s, f) ~ arm, table, family = binomial, strata = ~arm, freq = TRUE))
  x <- withr::with_seed(1, rnorm(20000))
  fit <- expect_silent(blb_stat(x, weighted_mean, weights = rep(1e4, 20000), freq = TRUE, seed = 1))
  expect_near(standard_errors(fit), sd(x) / sqrt(2e8), 0.07)
})

test_that("`freq` is refused where it cannot hold", {
  withr::local_seed(1)
  expect_data_error(blb(y ~ arm, cells, weights = k / 7, freq = TRUE), "whole numbers")
  refused <- function(expr, words) expect_error(expr, words, class = "blb_error_argument")
  refused(blb(y ~ arm, cells, freq = TRUE), "no weights")
  refused(counted(freq = NA), "`freq`")
  refused(counted(freq = TRUE, method = "bofn"), "freq cannot")
  refused(counted(freq = TRUE, control = list(block = 5)), "freq cannot")
  own_link <- binomial(`[[<-`(make.link("logit"), "name", "own"))
  refused(blb(cbind(k, 3) ~ age, cells, family = own_link, freq = TRUE), "0 or 1")
})

test_that("a statistic with arguments of its own named weights or freq still gets them", {
  withr::local_seed(1)
  theirs <- function(data, w, weights, freq = 1) weighted_mean(data, w) * weights + freq
  x <- cells$k
  expect_equal(unname(coef(blb_stat(x, theirs, weights = 2, freq = 7))), 2 * mean(x) + 7)
  expect_equal(unname(coef(blb_stat(x, theirs, weights = 2))), 2 * mean(x) + 1)
  second <- function(data, weights) weighted_mean(data, weights)
  fit <- blb_stat(x, second, weights = cells$age, freq = FALSE)
  expect_equal(unname(coef(fit)), weighted.mean(x, cells$age))
})

test_that("a statistic's weights are asked about if they may be counts", {
  x <- withr::with_seed(1, round(rnorm(30000), 2))
  tally <- data.frame(x = unique(x), k = tabulate(match(x, unique(x))))
  own <- function(data, w) weighted_mean(data$x, w)
  for (data in list(tally, in_chunks(tally, 200))) {
    for (statistic in list("mean", "median", own)) {
      fit <- function(...) blb_stat(data, statistic, s = 4, weights = ~k, seed = 1, ...)
      expect_warning(fit(), "Set freq = TRUE", class = "blb_warning_counted_weights")
      expect_warning(fit(freq = FALSE), NA)
    }
  }
  counted <- blb_stat(tally, "mean", weights = ~k, freq = TRUE, seed = 1)
  expect_equal(c(vcov(counted)), mean((x - mean(x))^2) / 30000)
})
