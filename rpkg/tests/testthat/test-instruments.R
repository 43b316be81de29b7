rows <- study_rows()
few <- function(formula, data = rows, ...) quietly(blb(formula, data, s = 2, r = 20, seed = 1, ...))

test_that("estimates are ivreg()'s, and errors its sandwich", {
  pairs <- list(
    c(y ~ x + f | e ~ u, y ~ e + x + f | u + x + f), c(y ~ 1 | e ~ u + v, y ~ e | u + v),
    c(y ~ 0 + x | e ~ v, y ~ 0 + e + x | 0 + v + x),
    c(y ~ g | e + e:g ~ u + v + u:g, y ~ e + g + e:g | u + v + g + u:g)
  )
  for (pair in pairs) {
    fit <- blb(pair[[1L]], rows, weights = w, seed = 1)
    reference <- AER::ivreg(pair[[2L]], data = rows, weights = w)
    expect_equal(coef(fit), coef(reference), tolerance = 1e-8)
    expect_near(standard_errors(fit), sqrt(diag(sandwich::sandwich(reference))), 0.06)
  }
})

test_that("a replicate refits both stages", {
  value <- function(d, by) coef(AER::ivreg(y ~ e + x | u + v + x, data = d, weights = by))
  for (design in list(list(), list(cluster = ~firm), list(strata = ~f))) {
    fit <- do.call(blb, c(design, list(
      y ~ x | e ~ u + v, rows, weights = rows$w, method = "bootstrap", s = 1, r = 5, seed = 1
    )))
    do.call(expect_refits_by_counts, c(list(fit, rows, value), design))
  }
})

test_that("errors on subsets are the ordinary bootstrap's", {
  data <- transform(study_rows(20000), region = firm %% 100)
  expect_lt(expect_as_bootstrap(blb, y ~ x + f | e ~ u + v, data)$b, 20000)
  expect_as_bootstrap(blb, y ~ x + f | e ~ u + v, data, cluster = ~firm)
  expect_as_bootstrap(blb, y ~ x + f | e ~ u + v, data, cluster = ~region)
})

test_that("every kind of interval is offered", {
  control <- blb_control(studentize = TRUE)
  expect_intervals_agree(blb(y ~ x | e ~ v, rows, seed = 1, control = control))
})

test_that("absorbed effects give what their columns give", {
  fit <- quietly(blb(y ~ x | firm + f | e ~ u + v, rows, seed = 1))
  reference <- AER::ivreg(y ~ e + x + factor(firm) + f | u + v + x + factor(firm) + f, data = rows)
  expect_equal(coef(fit), coef(reference)[c("e", "x")], tolerance = 1e-6)
  sandwich <- sandwich::vcovCL(reference, rows$firm, type = "HC0")
  expect_near(standard_errors(fit), sqrt(diag(sandwich))[c("e", "x")], 0.06)
})

test_that("the first stage's F is that of the excluded instruments, and a weak one is warned of", {
  fit <- expect_no_warning(blb(y ~ x | e ~ u, rows, seed = 1))
  first <- lm(e ~ x + u, rows)
  robust <- coef(first)[["u"]]^2 / sandwich::sandwich(first)[["u", "u"]]
  expected <- c(anova(lm(e ~ x, rows), first)$F[[2L]], robust, 1, nrow(rows) - 3)
  expect_equal(unname(fit$first_stage["e", ]), expected, tolerance = 3e-3)
  expect_output(print(summary(fit)), "First stage")
  warned <- function(formula) names(attr(with_warnings(blb(formula, rows, seed = 1)), "warned"))
  expect_true("weak_instruments" %in% warned(y ~ x | e ~ w))
  # Each column alone has a strong first stage, but one instrument makes both.
  expect_true("weak_instruments" %in% warned(y ~ x | e + I(e + z) ~ u + w))
})

test_that("a source gives the fit of its rows", {
  expected <- resampled(few(y ~ x + f | e ~ u + v, b = 400))
  for (backend in c("threads", "future")) {
    found <- few(y ~ x + f | e ~ u + v, in_chunks(rows, 400), b = 400, backend = backend)
    expect_equal(vcov(found), vcov(expected), tolerance = 1e-6)
    expect_equal(found$first_stage, expected$first_stage)
  }
})

test_that("update() changes the exogenous terms, and predictions use the regressors themselves", {
  fit <- blb(y ~ x | e ~ u, rows, s = 1, r = 50, seed = 1)
  changed <- function(new) deparse1(quietly(update(fit, new))$call$formula)
  expect_identical(changed(. ~ . + z), "y ~ x + z | e ~ u")
  expect_identical(changed(count ~ . | firm), "count ~ x | firm | e ~ u")
  expect_identical(changed(y ~ z | e ~ v), "y ~ z | e ~ v")
  expect_error(changed(. ~ . | e ~ v), "whole formula")
  reference <- AER::ivreg(y ~ e + x | u + x, data = rows)
  expect_equal(residuals(fit), residuals(reference))
  expect_equal(predict(fit, rows[1:3, c("x", "e")]), predict(reference, rows[1:3, ]))
})

test_that("a model that is not identified, or is misspelt, is refused", {
  expect_error(few(y ~ x | e + z ~ u), "instrument")
  expect_error(few(y ~ x | e ~ I(2 * x)), "instrument")
  expect_error(few(y ~ x | e ~ x + u), "`x` is in two parts")
  expect_message(
    blb(y ~ e + g | d + g, rows, s = 1, r = 5, seed = 1) |>
      suppressMessages("blb_message_absorbed_columns") |>
      suppressWarnings(),
    "y ~ x | d ~ z", fixed = TRUE
  )
  expect_error(few(y ~ e ~ u), "y ~ 1 | d ~ z", fixed = TRUE)
  expect_error(few(event ~ x | e ~ u, family = binomial), "one linear model")
})
