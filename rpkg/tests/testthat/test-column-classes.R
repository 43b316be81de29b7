# Columns whose class changes what their stored numbers mean.

rows <- withr::with_seed(1, data.frame(k = sample(1:5, 5000, TRUE) + 0, x = rnorm(5000)))
rows$y <- withr::with_seed(2, rows$k + rnorm(5000))
unanswered <- seq(3, by = 16, length.out = 300)

with_k <- function(k) `$<-`(rows, "k", k)
spss <- with_k(haven::labelled_spss(replace(rows$k, unanswered, 99), na_values = 99))
plain <- with_k(replace(rows$k, unanswered, NA))

test_that("values that SPSS marks as missing are dropped, as glm() drops them", {
  withr::local_seed(1)
  fit <- blb(y ~ k, spss, seed = 1)
  expect_identical(nobs(fit), 4700L)
  expect_equal(coef(fit), coef(glm(y ~ k, data = spss)))
  expect_identical(is.na(predict(fit, spss[2:3, ])), c(`2` = FALSE, `3` = TRUE))
  expect_data_error(blb(y ~ k, spss, na.action = na.fail), "missing values in `k`")
  expect_data_error(blb_stat(spss$k, "mean"), "missing values")
  codes <- replace(letters[rows$k], unanswered, "z")
  text <- with_k(haven::labelled_spss(codes, na_values = "z"))
  expected <- small_fit(y ~ k, with_k(replace(codes, unanswered, NA)))
  for (data in list(text, in_chunks(text), in_chunks(text, cache = TRUE))) {
    expect_same_fit(small_fit(y ~ k, data), expected)
  }
})

test_that("a class's own is.na() and as.double() hold in every role and source", {
  registerS3method("as.double", "blb_cents", function(x, ...) unclass(x) / 100)
  registerS3method("is.na", "blb_cents", function(x) unclass(x) < 0)
  registerS3method("[", "blb_cents", function(x, i) structure(unclass(x)[i], class = "blb_cents"))
  registerS3method("c", "blb_cents", function(...) structure(NextMethod(), class = "blb_cents"))
  cents <- with_k(structure(replace(100 * rows$k, unanswered, -1), class = "blb_cents"))
  # lubridate asks the system for its time zone, which warns in a container.
  withr::local_envvar(TZ = "UTC")
  period <- with_k(lubridate::seconds_to_period(60 * plain$k))
  fits <- list(
    function(data) small_fit(y ~ k, data), function(data) small_fit(k ~ y, data),
    function(data) small_fit(y ~ x, data, weights = k),
    function(data) small_fit(y ~ x + offset(k), data),
    function(data) small_fit(y ~ x, data, strata = ~k),
    function(data) small_fit(y ~ x, data, cluster = ~ k:sign(x)),
    function(data) small_stat(data, "mean", na.rm = TRUE)
  )
  cases <- list(list(spss, plain), list(cents, plain), list(period, with_k(60 * plain$k)))
  for (case in cases) {
    for (fit in fits) {
      expected <- fit(case[[2]])
      expect_identical(fit(case[[1]])$result, expected$result)
      for (cache in c(FALSE, TRUE)) {
        expect_equal(coef(fit(in_chunks(case[[1]], 2500, cache = cache))), coef(expected))
      }
    }
  }
})

test_that("a class has its meaning before its package is loaded", {
  withr::local_seed(1)
  fit <- function(data) coef(blb::blb(y ~ k, data, s = 2))
  expect_equal(callr::r(fit, list(spss)), fit(plain))
})

test_that("durations have a mean, and units are never mixed", {
  withr::local_seed(1)
  waits <- with_k(as.difftime(rows$k, units = "hours"))
  expect_identical(small_stat(waits["k"], "mean")$result, small_stat(rows["k"], "mean")$result)
  expect_data_error(blb_stat(Sys.Date() + 1:9, "mean"), "as.numeric")
  two <- data.frame(a = waits$k, b = as.difftime(rows$k, units = "mins"))
  expect_data_error(blb_stat(two, "ratio"), "hours.*mins")
  fit <- small_fit(y ~ k, waits)
  expect_equal(predict(fit, waits[1:2, ]), predict(lm(y ~ k, rows))[1:2])
  expect_data_error(predict(fit, data.frame(k = two$b)), "`k` holds difftime mins.*hours")
  by_day <- small_fit(y ~ k, with_k(.Date(rows$k)))
  expect_data_error(predict(by_day, data.frame(k = .POSIXct(0))), "POSIXct.*Date")
})

test_that("combined labels keep all of their digits", {
  rows$id <- 1e15 + 1:50
  rows$at <- .POSIXct(1.7e9 + 1:50 / 100)
  for (cluster in c(~ id:sign(x), ~ at:sign(x))) {
    expect_identical(small_fit(y ~ x, rows, cluster = cluster)$n, 100)
  }
})

test_that("a factor's order survives chunks that lack levels, or they are refused", {
  withr::local_seed(1)
  arms <- c("placebo", "low", "high")
  rows$arm <- factor(rep(arms, c(2000, 2000, 1000)), arms)
  as_text_later <- function(part) {
    if (part$arm[1] == "placebo") part else transform(part, arm = paste(arm))
  }
  chunks <- in_chunks(rows, 1000, as_text_later)
  expect_same_fit(small_fit(y ~ arm, chunks), small_fit(y ~ arm, rows))
  rows$arm <- as.ordered(rows$arm)
  expect_same_fit(small_fit(y ~ arm, in_chunks(rows)), small_fit(y ~ arm, rows))
  reversed_later <- function(part) {
    if (part$arm[1] == "high") part$arm <- ordered(part$arm, rev(arms))
    part
  }
  for (change in c(droplevels, reversed_later)) {
    expect_data_error(blb(y ~ arm, in_chunks(rows, 1000, change)), "order of the levels of `arm`")
  }
})

test_that("labels may not change their type between chunks", {
  withr::local_seed(1)
  rows$id <- rep(1:2500, 2)
  guest <- function(part) transform(part, id = if (2500 %in% id) replace(id, 1, "guest") else id)
  expect_data_error(blb(y ~ x, in_chunks(rows, 1000, guest), cluster = ~id), "`id` holds text")
  expect_data_error(blb(y ~ x, in_chunks(rows, 1000, guest), cluster = ~id, subset = x > 0), "`id`")
})

test_that("codes for missing values that a function turns into data are named once", {
  for (data in list(spss, in_chunks(spss), in_chunks(spss, cache = TRUE))) {
    warnings <- capture_warnings(fit <- blb(y ~ log(k), data, seed = 1))
    expect_length(warnings, 1)
    expect_match(warnings, "missing values in `k`")
    expect_equal(coef(fit), coef(glm(y ~ log(k), data = spss)))
    expect_warning(blb(y ~ x, data, weights = 1 / k, seed = 1), class = "blb_warning_missing_codes")
    expect_silent(blb(y ~ k + log(k), data, seed = 1))
    expect_silent(blb(y ~ log(k), data, subset = !is.na(k), seed = 1))
  }
  mended <- expect_silent(blb(y ~ log(k), haven::zap_labels(spss), seed = 1))
  expect_identical(nobs(mended), 4700L)
})
