# Debian has no fixest, so `tests/run current` runs these.
skip_if_not_installed("fixest")
fixest::setFixest_nthreads(1)
feols <- fixest::feols
fepois <- fixest::fepois

# Firms over six years, with shocks that persist within a firm. Two thirds are treated in time.
panel_rows <- function(firms) {
  withr::local_seed(1)
  rows <- data.frame(firm = rep(seq_len(firms), each = 6L), year = rep(1:6, firms))
  n <- nrow(rows)
  trend <- function() rnorm(firms)[rows$firm] * (rows$year - 3.5) / 2
  rows$treated <- as.numeric(rows$year >= sample(c(3, 5, Inf), firms, TRUE)[rows$firm])
  rows$z <- rnorm(n)
  rows$x <- trend() + rows$z + rnorm(n)
  rows$w <- runif(n, 0.5, 2)
  rows$y <- rnorm(firms)[rows$firm] + rows$x / 2 + rows$treated + trend() + rnorm(n)
  rows$count <- rpois(n, exp(1 + rows$x / 5 + trend() / 3))
  rows
}
# Few firms keep the jackknife short.
rows <- panel_rows(20)

test_that("feols() goes by parts, with its own clusters", {
  rows <- panel_rows(4000)
  model <- feols(y ~ x + treated | firm + year, rows, cluster = ~firm)
  expect_message(fit <- blb_model(model, seed = 1), "`firm`", class = "blb_message_clusters")
  expect_identical(fit$method, "parts")
  expect_near(standard_errors(fit), standard_errors(model), noise_of(1000))
})

test_that("fepois() gets its clustered errors, from rows and from weighted subsets", {
  rows <- panel_rows(300)
  model <- fepois(count ~ x | firm + year, rows, vcov = ~firm, offset = ~ log(w), notes = FALSE)
  fit <- quietly(by_resamples(model, r = 300))
  expect_near(standard_errors(fit), standard_errors(model), noise_of(300))
  fit <- quietly(short_run(model, b = 150, r = 20, sampling = "influence"))
  expect_near(standard_errors(fit), standard_errors(model), noise_of(300))
})

test_that("every way of asking fixest for clusters is read", {
  labels <- rows$firm
  run <- function(model, ...) quietly(by_resamples(model, r = 3, ...))$result
  expected <- run(feols(y ~ x, rows), cluster = ~firm)
  expect_identical(run(feols(y ~ x, rows, cluster = "firm")), expected)
  expect_identical(run(feols(y ~ x, rows, cluster = labels)), expected)
  expect_identical(run(feols(y ~ x, rows, cluster = rows$firm)), expected)
  expect_identical(run(feols(y ~ x, rows, vcov = cluster ~ firm)), expected)
  expect_identical(run(summary(feols(y ~ x, rows), cluster = ~firm)), expected)
  # Small absorbed groups are kept whole, even unasked.
  expect_message(with_warnings(by_resamples(feols(y ~ x | firm, rows, "hetero"))), "`firm`")
})

test_that("instruments, slopes, lags, weights and subsets are refitted as they were", {
  calls <- alist(
    feols(y ~ treated | firm + year | x ~ z, d, ~firm),
    feols(y ~ scale(x) + i(year, treated, ref = 1:3) | firm[w], d, ~firm, weights = ~w),
    feols(y ~ l(x) | firm, d, panel.id = ~ firm + year, notes = FALSE),
    feols(y ~ .[c("x", "z")] | firm, d, "cluster", weights = d$w)
  )
  for (call in calls) {
    d <- rows
    fit <- quietly(by_resamples(eval(call), r = 3))
    expect_refits(fit, rows, function(d) coef(eval(call)), cluster = ~firm, tolerance = 1e-5)
  }
  fit <- quietly(by_resamples(feols(y ~ x | firm, rows, ~firm, subset = ~ year > 1), r = 3))
  expect_refits(fit, rows[rows$year > 1, ], cluster = ~firm, function(d) {
    coef(feols(y ~ x | firm, d))
  })
})

test_that("bases keep the meaning that they have in the full data", {
  model <- feols(y ~ poly(x, 2) + factor(cut(w, 3)) | firm, rows, ~firm)
  fit <- quietly(by_resamples(model, r = 3))
  expect_identical(coef(fit), c(coef(model)))
  rows[paste0("v", 1:4)] <- as.data.frame(model.matrix(~ poly(x, 2) + cut(w, 3), rows)[, -1L])
  expect_refits(fit, rows, cluster = ~firm, function(d) {
    coef(feols(y ~ v1 + v2 + v3 + v4 | firm, d))
  })
  expect_error(quietly(blb_model(model, coef, seed = 1)), "columns of the data",
               class = "blb_error_argument")
})

test_that("errors that rows or one kind of cluster cannot give are refused", {
  crossed <- feols(y ~ x, rows, cluster = ~ firm + year)
  expect_error(blb_model(crossed, seed = 1), "crossed", class = "blb_error_argument")
  finite(vcov(quietly(by_resamples(crossed, cluster = ~firm))))
  serial <- feols(y ~ x, rows, vcov = NW ~ firm + year)
  expect_error(blb_model(serial, seed = 1), "correlated", class = "blb_error_argument")
})

test_that("a two-stage difference in differences pays for its first stage", {
  rows <- panel_rows(2500)
  effect <- function(d) {
    first <- feols(y ~ 1 | firm + year, d[d$treated == 0, ], notes = FALSE)
    d$rest <- d$y - predict(first, d)
    coef(feols(rest ~ 0 + treated, d, notes = FALSE))
  }
  fit <- expect_silent(blb_stat(rows, effect, cluster = ~firm, seed = 1))
  expected <- withr::with_seed(2, sd(replicate(200, {
    drawn <- rows[rep(6L * sample.int(2500L, replace = TRUE), each = 6L) - 5:0, ]
    effect(replace(drawn, "firm", rows["firm"]))
  })))
  expect_near(standard_errors(fit), expected, 3.5 * sqrt(1 / 400 + 1 / 2000))
})
