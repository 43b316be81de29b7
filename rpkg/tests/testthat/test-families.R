families <- built_in_families()

for (name in names(families)) {
  family <- families[[name]]

  test_that(paste(name, "gives glm()'s fit, with prior weights and an offset"), {
    rows <- family_rows(family, 3000)
    fit <- blb(y ~ x + f, rows,
      s = 2, family = family, weights = w, offset = shift, seed = 1, freq = FALSE
    )
    reference <- as_glm(fit$call, start = attr(rows, "start"))
    expect_identical(fit$sampling, "influence")
    expect_as_glm(fit, reference)
    expect_equal(logLik(fit), logLik(reference), tolerance = 1e-8)
    expect_equal(fit$aic, reference$aic, tolerance = 1e-8)
    for (type in c("deviance", "pearson", "working", "response")) {
      expect_equal(residuals(fit, type), residuals(reference, type), tolerance = 1e-5)
    }
  })

  test_that(paste(name, "replicates are within 0.01 standard errors of glm.fit()"), {
    expect_lt(quietly(replicate_error(family)), 0.01)
  })
}

test_that("a family may be a function or its name", {
  rows <- example_rows()
  fit <- function(family) coef(blb(event ~ x, rows, s = 2, r = 20, family = family, seed = 1))
  expect_identical(fit("binomial"), fit(binomial()))
  expect_identical(fit(binomial), fit(binomial()))
  expect_error(fit("binomal"), "`family` is \"binomal\"", class = "blb_error_argument")
})

test_that("a family that the library lacks goes through glm.fit()", {
  rows <- transform(example_rows(), twice = 2 * x)
  fit <- blb(count ~ x + twice + f + offset(log(z)), rows,
    s = 4, r = 25, family = quasi("log", "mu"), weights = w, seed = 1
  )
  expect_as_glm(fit)
  expect_identical(fit$sampling, "influence")
  fit <- update(fit, sampling = "uniform")
  # The same estimating equations, solved by the library on the same resamples.
  native <- resampled(update(fit, family = quasipoisson, sampling = "uniform"))
  expect_equal(vcov(fit), vcov(native), tolerance = 0.005)
  expect_equal(predict(fit, se.fit = TRUE), predict(native, se.fit = TRUE), tolerance = 0.005)
  expect_error(update(fit, ridge = 1), "`ridge`", class = "blb_error_argument")
})

test_that("a power link and an altered family are not mistaken for built-in ones", {
  rows <- family_rows(poisson(), 1000)
  expect_as_glm(blb(y ~ x, rows, s = 2, r = 10, family = poisson(power(1 / 3)), seed = 1))
  altered <- quasipoisson()
  altered$variance <- function(mu) mu^3
  altered$dev.resids <- function(y, mu, wt) wt * (y - mu)^2 / (y * mu^2)
  expect_as_glm(blb(I(y + 1) ~ x, rows, s = 2, r = 10, family = altered, seed = 1))
})

test_that("glm.fit() resamples that lose a level count as failures of that level", {
  rows <- example_rows(300)
  rows$rare <- seq_len(300) <= 2
  fit <- quietly(blb(y ~ x + rare, rows, b = 300, s = 2, family = quasi(), seed = 1))
  lost <- blb_diagnostics(fit)$not_finite
  expect_identical(lost[1:2], c(0, 0))
  expect_lt(abs(lost[[3L]] - 200 * exp(-2)), 4 * sqrt(200 * exp(-2)))
})

test_that("glm.fit() resamples that lose the reference level fail for the intercept too", {
  rows <- example_rows(300)
  rows$common <- seq_len(300) > 2
  fit <- quietly(blb(y ~ x + common, rows, b = 300, s = 2, family = quasi(), seed = 1))
  lost <- blb_diagnostics(fit)$not_finite
  expect_gt(lost[[3L]], 0)
  expect_identical(lost, c(1, 0, 1) * lost[[3L]])
})

test_that("binomial counts that are not whole get glm()'s rounded likelihood, and a warning", {
  rows <- transform(example_rows(), share = plogis(x + z), trials = 2.5 * (seq_along(x) %% 4))
  expect_warning(
    fit <- blb(share ~ x, rows, s = 2, r = 20, family = binomial, weights = trials, seed = 1),
    class = "blb_warning_fractional_counts"
  )
  reference <- suppressWarnings(glm(share ~ x, binomial, rows, trials))
  expect_equal(fit$aic, reference$aic)
})

test_that("ridge solves the penalised equations and spares the intercept", {
  rows <- example_rows()
  x <- model.matrix(~ x + z + f, rows)
  penalty <- diag(c(0, rep(300, 4)))
  fit <- blb(y ~ x + z + f, rows, lambda = 300, seed = 1)
  bread <- solve(crossprod(x) + penalty)
  expect_equal(coef(fit), drop(bread %*% crossprod(x, rows$y)), tolerance = 1e-8)
  scores <- scale(x * residuals(fit), scale = FALSE)
  expect_near(standard_errors(fit), sqrt(diag(bread %*% crossprod(scores) %*% bread)), 0.08)

  fit <- blb(event ~ x + z + f, rows, s = 2, family = binomial, lambda = 300, seed = 1)
  score <- crossprod(x, residuals(fit, "response"))
  expect_equal(c(score), c(penalty %*% coef(fit)), tolerance = 1e-6)
})

test_that("L-BFGS gives Newton's estimate and replicates", {
  rows <- example_rows()
  newton <- blb(event ~ x + z + f, rows, 800, 3, 20, binomial, sampling = "uniform", seed = 1)
  lbfgs <- update(newton, control = blb_control(solver = "lbfgs"))
  expect_identical(c(newton$solver, lbfgs$solver), c("newton", "lbfgs"))
  expect_as_glm(lbfgs, as_glm(newton$call))
  gaps <- blb_replicates(lbfgs, "subsets") - blb_replicates(newton, "subsets")
  expect_lt(max(abs(t(gaps)) / standard_errors(newton)), 0.01)
})

test_that("L-BFGS loses a level with one row where Newton does, the reference level too", {
  rows <- example_rows(500)
  for (label in c("first", "zlast")) {
    rows$h <- replace(as.character(rows$g), 5, label)
    newton <- quietly(blb(y ~ x + h, rows, 500, 2, sampling = "uniform", seed = 1))
    lbfgs <- quietly(update(newton, control = blb_control(solver = "lbfgs")))
    expect_true(anyNA(standard_errors(newton)))
    expect_gt(standard_errors(newton)[["x"]], 0)
    expect_identical(blb_diagnostics(lbfgs)$rank_deficient, blb_diagnostics(newton)$rank_deficient)
    expect_equal(standard_errors(lbfgs), standard_errors(newton), tolerance = 0.005)
  }
})

test_that("fractional counts warn, as in glm(), unless the family is a quasi one", {
  withr::local_seed(1)
  rows <- transform(example_rows(), half = count + 0.5)
  expect_warning(blb(half ~ x, rows, family = poisson), class = "blb_warning_fractional_counts")
  expect_silent(blb(half ~ x, rows, family = quasipoisson, seed = 1))
})
