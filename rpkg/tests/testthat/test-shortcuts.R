# Models with many rows and many dense columns take shortcuts, which must not show in the results.

broad_rows <- function(n = 60000, p = 17) {
  withr::local_seed(1)
  x <- matrix(rnorm(n * p), n) + 0.5 * rnorm(n)
  eta <- rowSums(x) / p
  list2DF(list(event = rbinom(n, 1, plogis(eta)), count = rpois(n, exp(eta)))) |>
    replace("x", list(x + 2))
}

rows <- broad_rows()

test_that("fits that step by a borrowed Hessian are glm()'s", {
  expect_as_glm(blb(event ~ x, rows, s = 2, r = 10, family = binomial, seed = 1))
  expect_as_glm(blb(count ~ x, rows, s = 2, r = 10, family = poisson, seed = 1))
  expect_as_glm(blb(event ~ x, rows, s = 2, r = 10, family = binomial("probit"), seed = 1))
})

test_that("rows that the rank check passes over still decide the rank", {
  # It takes the first 48,000 rows, then 240 in every 3,840.
  late <- 50500:50560
  rows$rare <- replace(numeric(nrow(rows)), late, 1)
  rows$nearly <- rows$x[, 1] + replace(numeric(nrow(rows)), late, seq_along(late) / 20)
  rows$twice <- 2 * rows$x[, 2]
  fit <- expect_as_glm(
    blb(event ~ x + rare + nearly + twice, rows, s = 2, r = 10, family = binomial, seed = 1)
  )
  expect_named(which(is.na(coef(fit))), "twice")
})

test_that("an outlier that the pilot lacks is fitted, and drawn", {
  rows$x[50500, 1] <- 3000
  rows$event[50500] <- 0L
  fit <- expect_as_glm(blb(event ~ x, rows, s = 4, family = binomial, seed = 1))
  # A resample that lacks the row jumps to the fit without it.
  without <- glm.fit(cbind(1, rows$x)[-50500, ], rows$event[-50500], family = binomial())
  gap <- without$coefficients[[2L]] - coef(fit)[[2L]]
  jumped <- mean(blb_replicates(fit)[, 2L] - coef(fit)[[2L]] > gap / 2)
  expect_lt(abs(jumped - exp(-1)), 4 * sqrt(0.37 * 0.63 / 400))
})

test_that("scale, chunks and threads change nothing in single precision", {
  fit <- function(data, ...) blb(event ~ x, data, 6000, 2, 50, binomial, seed = 1, ...)
  plain <- resampled(fit(rows, threads = 1))
  expect_identical(vcov(fit(rows, threads = 2)), vcov(plain))

  chunks <- blb_chunks(function(i) if (i <= 7) rows[ceiling(1:60000 * 7 / 60000) == i, ])
  expect_equal(vcov(fit(chunks)), vcov(plain), tolerance = 1e-8)

  scales <- 10^seq(-60, 60, length.out = ncol(rows$x))
  rows$x <- sweep(rows$x, 2L, scales, `*`)
  expect_near(standard_errors(fit(rows)) * c(1, scales), standard_errors(plain), 1e-7)
})

test_that("high-leverage rows fitted in their own columns give what all columns give", {
  withr::local_seed(2)
  for (rare in c("a", "m")) {
    f <- factor(c(rep(rare, 6), sample(setdiff(letters[1:20], rare), 2994, TRUE)))
    rows <- data.frame(f, x = rnorm(3000), event = c(1, 1, 0, 0, 0, 0, rbinom(2994, 1, 0.4)))
    rows$dense <- model.matrix(~f)[, -1L]
    fit <- function(formula) quietly(blb(formula, rows, 3000, 2, family = binomial, seed = 1))
    coded <- fit(event ~ x + f)
    dense <- fit(event ~ x + dense)
    expect_gt(max(blb_diagnostics(coded)$separated), 10)
    expect_gt(standard_errors(coded)[["x"]], 0)
    expect_equal(blb_diagnostics(coded), blb_diagnostics(dense),
      tolerance = 1e-5, ignore_attr = TRUE
    )
  }
})
