# Functions of rows alone. A standard error from parts has a Monte Carlo error of 2.2 to 3.2%.

n <- 20000
rows <- example_rows(n)
rows$income <- exp(rows$x)
rows$user <- (seq_len(n) - 1L) %/% 5L
mean_se <- function(x) sd(x) / sqrt(length(x))

by_parts <- function(...) {
  fit <- testthat::expect_silent(blb_stat(..., seed = 1))
  testthat::expect_identical(fit$method, "parts")
  fit
}

# The announcement, without the work that would follow it.
fallback_cause <- function(..., seed = 1) {
  tryCatch(blb_stat(..., seed = seed)$method, blb_message_fallback = conditionMessage)
}

test_that("R's own functions and one-argument ones get rows, with their own arguments", {
  fit <- by_parts(rows, function(d) cor(d$x, d$y))
  rho <- cor(rows$x, rows$y)
  expect_equal(coef(fit), c(t1 = rho))
  expect_near(standard_errors(fit), (1 - rho^2) / sqrt(n), 0.1)
  fit <- by_parts(rows$x, quantile, probs = 0.4)
  expect_identical(coef(fit), quantile(rows$x, 0.4))
  expect_near(standard_errors(fit), sqrt(0.24 / n) / dnorm(qnorm(0.4)), 0.15)
  expect_equal(coef(by_parts(rows$x, mean, trim = 0.1))[[1]], mean(rows$x, trim = 0.1))
  expect_error(blb_stat(rows$x, mean, trm = 0.1, seed = 1), "trm", class = "blb_error_argument")
  expect_output(print(summary(fit)), "disjoint parts")
})

test_that("`takes` says which, and a statistic's own argument of that name reaches it", {
  shifted <- function(d, shift = 0) mean(d) + shift
  expect_equal(coef(by_parts(rows$y, shifted, shift = 2, takes = "rows"))[[1]], mean(rows$y) + 2)
  own <- function(d, w, takes) weighted.mean(d, w) + takes
  fit <- blb_stat(rows$y, own, takes = 3, s = 2, r = 20, seed = 1)
  expect_identical(fit$method, "blb")
  expect_equal(coef(fit)[[1]], mean(rows$y) + 3)
  refused <- function(reason, ...) {
    expect_error(blb_stat(..., seed = 1), reason, class = "blb_error_argument")
  }
  refused("no function\\(data, w\\)", rows$y, median, takes = "weights")
  refused("built-in", rows$y, "mean", takes = "rows")
  refused("column of the data", rows$y, median, weights = rows$w)
  refused("function of weights", rows$y, median, b = 100)
  refused("data in memory", blb_chunks(function(i) if (i == 1) rows), function(d) mean(d$y))
})

test_that("totals, t values and variances of an estimate are rescaled", {
  x <- rows$x
  fit <- by_parts(x, function(x) c(sum(x), mean(x) / mean_se(x), var(x) / length(x)))
  expect_near(standard_errors(fit), c(n * mean_se(x), 1, mean_se((x - mean(x))^2) / n), 0.1)
})

test_that("clusters, strata and groups are kept", {
  rows$y <- rows$y + rows$x[rows$user + 1]
  rows$user <- factor(rows$user)
  fit <- by_parts(rows[c("y", "user")], function(d) mean(rowsum(d$y, d$user) / c(table(d$user))),
    cluster = ~user
  )
  expect_near(standard_errors(fit), mean_se(tapply(rows$y, rows$user, mean)), 0.1)
  fit <- by_parts(rows$y + 50 * as.integer(rows$f), mean, strata = rows$f)
  expect_near(standard_errors(fit), mean_se(rows$y - ave(rows$y, rows$f)), 0.1)
  fit <- by_parts(rows$y, mean, by = rows$g)
  expected <- c(tapply(rows$y, rows$g, mean_se))
  expect_near(standard_errors(fit), expected, 0.1)
  expect_near(standard_errors(blb_compare(fit)), sqrt(sum(expected^2)), 0.1)
})

test_that("a rare level takes larger parts, and entries go by name", {
  rows$level <- replace(as.character(rows$g), seq(1, n, by = 60), "rare")
  fit <- by_parts(rows[c("y", "level")], function(d) vapply(split(d$y, d$level), mean, 0))
  expect_gt(fit$b, 1000)
  expect_near(standard_errors(fit), c(tapply(rows$y, rows$level, mean_se)), 0.12)
})

test_that("statistics that parts would misjudge fall back, on every seed", {
  null_path <- function(d) cov(d[, 1], d[, 2]) * cov(d[, 2], d[, 3])
  kinked <- function(x) abs(mean(x) - mean(rows$x) + 0.5 / sqrt(n))
  unsound <- list(
    list(rows$income, max), list(rows$income, function(x) quantile(x, 0.9995)),
    list(cbind(rows$x, rows$z, rows$w), null_path), list(rows$x, kinked),
    list(rows$x, function(x) cor(x[-1], x[-length(x)])), list(round(20 * rows$income), median),
    list(round(100 * rows$income), function(x) length(unique(x))),
    # Each is sound, and their difference is not.
    list(rows$x, function(x) quantile(x, c(0.5, 0.5005)))
  )
  for (case in unsound) {
    for (seed in 1:5) {
      expect_match(fallback_cause(case[[1]], case[[2]], seed = seed), "will take about")
    }
  }
  expect_match(fallback_cause(rows$y, mean, cluster = rows$user %/% 20), "200 clusters are too few")
  expect_match(fallback_cause(rows$y, mean, strata = rows$user), "stratum of 5 rows")
})

test_that("a kink that no part reaches is found at full scale", {
  # Only the estimate's own neighbourhood is flat, which a part seldom visits.
  flat <- function(x) {
    gap <- mean(x) - mean(rows$x)
    sign(gap) * max(0, abs(gap) - 0.6 / sqrt(n))
  }
  causes <- vapply(1:5, function(seed) fallback_cause(rows$x, flat, seed = seed), "")
  expect_match(causes, "Halves of the data|too far from linear")
  expect_match(causes, "Halves of the data", all = FALSE)
})

test_that("a slow drift with the number of rows is not carried on from small parts", {
  x <- withr::with_seed(1, rnorm(40000))
  centre <- mean(x)
  drifting <- function(x) (mean(x) - centre) * (length(x) / 40000)^0.05
  expect_near(standard_errors(by_parts(x, drifting)), mean_se(x), 0.1)
})

test_that("effects that are crossed with the clusters are not passed", {
  withr::local_seed(1)
  jobs <- data.frame(worker = rep(1:2000, each = 3), firm = sample(600, 6000, TRUE))
  jobs$x <- rnorm(6000)
  jobs$y <- jobs$x + rnorm(600)[jobs$firm] + rnorm(6000)
  within_firms <- function(d) {
    centred <- function(x) x - (rowsum(x, d$firm) / c(table(d$firm)))[factor(d$firm)]
    sum(centred(d$x) * d$y) / sum(centred(d$x)^2)
  }
  expect_match(fallback_cause(jobs, within_firms, cluster = ~worker), "will take about")
})

test_that("small data get the ordinary bootstrap in silence, with every type of interval", {
  fit <- expect_silent(blb_stat(mtcars$mpg, mean, s = 10, seed = 1))
  expect_identical(fit$method, "bootstrap")
  expect_near(standard_errors(fit), mean_se(mtcars$mpg) * sqrt(31 / 32), 0.09)
  skip_if_not_installed("boot")
  both <- function(x, i) c(mean(x[i]), var(x[i]) / 32)
  theirs <- boot::boot.ci(withr::with_seed(1, boot::boot(mtcars$mpg, both, 5000)))
  # An end from 1,000 resamples has an error of about a tenth of a standard error.
  for (type in list(c("percentile", "percent"), c("bca", "bca"), c("studentized", "student"))) {
    expect_lt(max(abs(confint(fit, type = type[[1]]) - theirs[[type[[2]]]][4:5])), 0.45)
  }
})

test_that("copies of a cluster get fresh identifiers, of any type, unless their values are used", {
  expected <- mean_se(tapply(ChickWeight$weight, ChickWeight$Chick, mean)) * sqrt(49 / 50)
  of_means <- function(d) mean(tapply(d[, "weight"], d[, "Chick"], mean))
  run <- function(data, ...) standard_errors(blb_stat(data, ..., s = 6, seed = 1))
  chicks <- as.data.frame(ChickWeight)
  for (as_type in c(identity, as.character, as.integer)) {
    typed <- transform(chicks, Chick = as_type(Chick))
    expect_near(run(typed, of_means, cluster = ~Chick), expected, 0.12)
  }
  expect_near(run(data.matrix(chicks), of_means, cluster = ~Chick), expected, 0.12)
  expect_near(run(chicks, of_means, cluster = chicks$Chick), expected, 0.12)

  years <- data.frame(year = rep(1:60, 2), y = rows$y[1:120])
  trend <- function(d) cov(d$year, d$y) / var(d$year)
  unseen <- years$year + 0.5
  expect_identical(run(years, trend, cluster = ~year), run(years, trend, cluster = unseen))
})

test_that("copies that keep their identifiers and are merged by them give way to halves", {
  trial <- data.frame(id = rep(1:100, each = 10), y = rows$y[1:1000])
  gap <- function(d) {
    means <- tapply(d$y, d$id, mean)
    treated <- names(means) %in% seq(2, 100, 2)
    mean(means[treated]) - mean(means[!treated])
  }
  expect_warning(fit <- blb_stat(trial, gap, cluster = ~id, seed = 1), "counts those copies once")
  expected <- t.test(c(tapply(trial$y, trial$id, mean)) ~ rep(1:2, 50))$stderr
  expect_near(standard_errors(fit), expected, 0.1)
  expect_warning(blb_stat(trial, gap, cluster = ~id, method = "bootstrap", seed = 1), "too small")
})

test_that("a table of one row is an estimate", {
  fit <- blb_stat(rows$y[1:100], function(y) data.frame(m = mean(y), s = sd(y)), s = 1, seed = 1)
  expect_equal(coef(fit), c(m = mean(rows$y[1:100]), s = sd(rows$y[1:100])))
})

test_that("copies that leak across folds give way to halves, which have the true spread", {
  nearest <- function(d) {
    d <- d[order(d[, 1]), ]
    gaps <- diff(d[, 1])
    mean(d[seq_len(nrow(d)) + ifelse(c(Inf, gaps) < c(gaps, Inf), -1, 1), 2] == d[, 2])
  }
  draw <- function(x = rnorm(600)) cbind(x, rlogis(600) < 2 * x)
  withr::local_seed(1)
  truth <- sd(replicate(1000, nearest(draw())))
  fit <- with_warnings(blb_stat(draw(), nearest, seed = 1))
  expect_identical(fit$method, "halves")
  expect_match(attr(fit, "warned")$off_center$message, "cross-validation")
  expect_near(standard_errors(fit), truth, 0.15)
  expect_lt(abs(mean(confint(fit)) - coef(fit)), 0.2 * truth)
})

test_that("a statistic of the rows' order is warned of, and `block` mends it", {
  series <- withr::with_seed(1, as.numeric(arima.sim(list(ar = 0.6), 3000)))
  lagged <- function(x) cor(x[-1], x[-length(x)])
  fit <- with_warnings(blb_stat(series, lagged, s = 5, seed = 1))
  expect_match(attr(fit, "warned")$off_center$message, "set block")
  fit <- expect_silent(blb_stat(series, lagged, s = 5, seed = 1, control = list(block = 60)))
  expect_near(standard_errors(fit), sqrt(0.64 / 3000), 0.2)
})

test_that("an error stops the run in a resample, and a warning comes through once", {
  picky <- function(x) if (anyDuplicated(x)) stop("mine") else mean(x)
  expect_error(blb_stat(rows$x[1:50], picky, seed = 1), "mine", class = "blb_error_callback")
  noisy <- function(x) {
    if (anyDuplicated(x)) warning("copies: ", sum(duplicated(x)))
    mean(x)
  }
  expect_length(capture_warnings(blb_stat(rows$x[1:50], noisy, seed = 1)), 1L)
  expect_error(blb_stat(1:50, unique, seed = 1), "Name them", class = "blb_error_callback")
})

test_that("one seed gives one result on any number of processes, even if one of them dies", {
  skip_on_os("windows")
  skip_on_cran()
  parent <- Sys.getpid()
  seen <- withr::local_tempdir()
  leave_mark <- function() file.create(file.path(seen, Sys.getpid()))
  run <- function(pause, threads, elsewhere = leave_mark) {
    random <- function(x) {
      if (Sys.getpid() != parent) elsewhere()
      Sys.sleep(pause)
      mean(x) + rnorm(1, 0, 0.01)
    }
    blb_replicates(blb_stat(rows$x[1:20], random, s = 1, r = 150, seed = 1, threads = threads))
  }
  expected <- run(0, 1)
  expect_identical(run(0.01, 2), expected)
  expect_gt(length(list.files(seen)), 0L)
  expect_identical(run(0.01, 2, function() tools::pskill(Sys.getpid(), tools::SIGKILL)), expected)
})

test_that("a process that hangs is given up", {
  skip_on_os("windows")
  work <- function(share) list(Sys.sleep(share))
  expect_identical(on_processes(list(0, 600), work, patience = 0.2), list(list(NULL), NULL))
})
