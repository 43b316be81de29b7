# Quantile regression, against quantreg.

check_loss <- function(residuals, tau, w = 1) sum(w * residuals * (tau - (residuals < 0)))

small_rq <- function(...) quietly(blb_rq(..., s = 2, r = 20, seed = 1))

rows <- example_rows()

test_that("the coefficients are rq()'s, with weights, offsets, aliased columns and missing rows", {
  holed <- transform(rows, x = replace(x, 1:5, NA))
  fit <- small_rq(y ~ x + f + I(2 * x) + offset(z), holed, 0.8, weights = w, subset = g == "u")
  reference <- quantreg::rq(I(y - z) ~ x + f, 0.8, holed, weights = w, subset = g == "u")
  expect_equal(coef(fit), c(coef(reference), "I(2 * x)" = NA))
  expect_equal(residuals(fit), drop(residuals(reference)))
  expect_equal(deviance(fit), check_loss(residuals(reference), 0.8, reference$weights))
  expect_identical(nobs(fit), length(reference$weights))
  expect_identical(is.na(standard_errors(fit)), is.na(coef(fit)))
})

test_that("the loss is least on large data with ties, discrete columns and wild values", {
  big <- withr::with_seed(1, data.frame(
    x = rt(6e4, 2), k = gl(3, 2e4), e = rnorm(6e4), rare = seq_len(6e4) %% 1e4 == 0
  ))
  formulas <- list(
    x + e * exp(x / 50) ~ x + rare, round(2 * e) ~ k, pmax(e - 0.5, 0) ~ x + k, 1 / e^3 ~ x,
    1e6 + e ~ poly(pmin(abs(x), 9) + 100, 3, raw = TRUE), (e > 0) + 0 ~ 1
  )
  for (formula in formulas) {
    fit <- small_rq(formula, big, c(0.5, 0.99))
    x <- qr.Q(qr(model.matrix(fit)))
    y <- model.response(model.frame(fit))
    for (k in 1:2) {
      reference <- suppressWarnings(quantreg::rq.fit.fnb(x, y - median(y), fit$tau[k]))
      expect_lte(deviance(fit)[[k]], check_loss(reference$residuals, fit$tau[k]) * (1 + 1e-9))
    }
    expect_identical(sum(blb_diagnostics(fit)$unconverged), 0)
  }
})

test_that("the plane goes through its rows, though they are far from zero", {
  fit <- small_rq(1e6 + y ~ poly(z + 100, 3, raw = TRUE), rows)
  expect_lt(sort(abs(residuals(fit)))[[fit$rank]], 1e-8)
})

test_that("of several solutions the lowest is given, and a tie that never moves has no width", {
  expect_equal(coef(small_rq(y ~ 1, data.frame(y = c(4, 1, 3, 2))))[[1]], 2)
  tied <- data.frame(y = rep(c(0, 3, 3, 3, 9), 2000), k = gl(2, 1, 1e4))
  expect_warning(fit <- blb_rq(y ~ k, tied, seed = 1), class = "blb_warning_zero_width")
  expect_equal(unname(cbind(coef(fit), confint(fit))), matrix(c(3, 0), 2, 3))
})

test_that("standard errors are those of the ordinary bootstrap, also with clusters", {
  data <- withr::with_seed(2, {
    id <- sample.int(600, 3000, TRUE)
    x <- rnorm(600)[id] + runif(3000)
    data.frame(id, x, y = x + rnorm(600)[id] + exp(x / 3) * rnorm(3000))
  })
  x <- cbind(1, data$x)
  for (cluster in list(NULL, data$id, data$id %% 60)) {
    unit <- as.integer(factor(cluster %||% 1:3000))
    replicates <- withr::with_seed(3, replicate(600, {
      w <- tabulate(sample.int(max(unit), replace = TRUE), max(unit))[unit]
      quantreg::rq.fit.br((w * x)[w > 0, ], (w * data$y)[w > 0], 0.9)$coefficients
    }))
    fit <- blb_rq(y ~ x, data, 0.9, cluster = cluster, seed = 1)
    expect_near(standard_errors(fit), apply(replicates, 1, sd), 4 * sqrt(1 / 1200 + 1 / 4000))
  }
})

test_that("an intercept alone has a quantile's exact standard error on large data", {
  y <- withr::with_seed(4, rlnorm(200001))
  fit <- blb_rq(y ~ 1, tau = c(0.5, 0.999), seed = 1)
  expect_near(standard_errors(fit), sapply(c(100001, 199801), order_statistic_se, x = y), 0.08)
})

test_that("a resample without a rare level fails for that level alone, and an extreme is flagged", {
  data <- transform(rows, lone = seq_len(2000) <= 2)
  fit <- with_warnings(blb_rq(y ~ x + lone, data, seed = 1))
  failed <- blb_diagnostics(fit)$rank_deficient / 2000
  expect_identical(failed[1:2], c(0, 0))
  expect_lt(abs(failed[3] - exp(-2)), 4 * sqrt(exp(-2) / 2000))
  expect_identical(flagged_terms(fit), "loneTRUE")
  expect_warning(blb_rq(y ~ x, rows, 0.9995, seed = 1), "too few rows lie beyond the plane")
})

test_that("counted rows are as repeated ones, and sources as the data in memory", {
  counted <- blb_rq(y ~ x, rows, weights = count, freq = TRUE, seed = 1)
  repeated <- blb_rq(y ~ x, rows[rep(1:2000, rows$count), ], method = "bootstrap", seed = 1)
  expect_equal(coef(counted), coef(repeated))
  expect_near(standard_errors(counted), standard_errors(repeated), 4 * sqrt(2 / 4000))
  data <- source_rows()
  fit <- function(data, ...) resampled(small_rq(y ~ x + f, data, c(0.3, 0.6), strata = ~g, ...))
  expect_same_fit(fit(in_chunks(data)), fit(data))
  expect_same_fit(fit(blb_csv(write_rows(data))), fit(data, threads = 1))
  once <- blb_control(one_pass = TRUE)
  expect_equal(vcov(fit(in_chunks(data), control = once)), vcov(fit(data, sampling = "uniform")))
})

test_that("a fit at several tau has the methods of a model", {
  fit <- blb_rq(y ~ x + f, rows, c(0.23, 0.77), seed = 1)
  reference <- quantreg::rq(y ~ x + f, c(0.23, 0.77), rows)
  expect_equal(unname(coef(fit)), c(coef(reference)))
  expect_identical(names(coef(fit))[c(1, 6)], c("tau=0.23:(Intercept)", "tau=0.77:x"))
  new <- rows[1:3, ]
  expect_equal(predict(fit, new), predict(reference, new), ignore_attr = TRUE)
  x <- model.matrix(fit)[1:3, ]
  expect_equal(
    predict(fit, new, se.fit = TRUE)[["tau=0.77"]]$se.fit,
    sqrt(diag(x %*% vcov(fit)[5:8, 5:8] %*% t(x)))
  )
  expect_equal(fitted(fit) + residuals(fit), cbind(rows$y, rows$y), ignore_attr = TRUE)
  slopes <- car::linearHypothesis(fit, c(0, 1, 0, 0, 0, -1, 0, 0))
  expect_equal(anova(fit)["x", "Chisq"], slopes$Chisq[[2]])
  withr::local_pdf(NULL)
  expect_identical(plot(fit), fit)
  expect_identical(plot(fit, parm = "x", level = 0.9), fit)

  one <- update(fit, tau = 0.77)
  expect_output(print(summary(one)), "Coefficients at tau = 0.77")
  expect_equal(anova(update(one, . ~ . - f), one)$Chisq[[2]], anova(one)["f", "Chisq"])
  grid <- data.frame(x = mean(rows$x), f = levels(rows$f))
  expect_equal(summary(emmeans::emmeans(one, "f"))$emmean, unname(predict(one, grid)))
  expect_equal(broom::augment(one)$.resid, unname(residuals(one)))
  expect_length(finite(confint(small_rq(y ~ x, rows), level = 0.5, type = "studentized")), 4L)
})

test_that("a tau outside (0, 1) is named, as are terms that cannot be fitted", {
  withr::local_seed(1)
  for (tau in list(0, 1, c(0.5, 90), NA_real_)) {
    expect_error(blb_rq(y ~ x, rows, tau), paste0("`tau` is ", tail(tau, 1), "; it must be above"))
  }
  expect_error(blb_rq(y ~ x, rows, c(0.5, 0.5)), "only once")
  expect_error(blb_rq(y ~ x | f, rows), "only a linear model can absorb effects")
  expect_data_error(blb_rq(f ~ x, rows), "The response `f`")
})
