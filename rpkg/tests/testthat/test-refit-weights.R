# The route that `b`, `s`, `r`, `sampling` and `freq` ask for.
for (package in c("sandwich", "survival", "MASS", "nnet", "pscl", "AER")) {
  skip_if_not_installed(package)
}

rows <- model_rows()
coefficients_of <- function(model, data, w) coef(model)
Surv <- survival::Surv # nolint: object_name_linter.

calls <- alist(
  coxph = survival::coxph(Surv(time, event) ~ x + g, rows),
  polr = MASS::polr(grade ~ x, rows, Hess = TRUE),
  glm.nb = MASS::glm.nb(visits ~ x, rows),
  tobit = AER::tobit(pmax(y, 0) ~ x, data = rows),
  rlm = MASS::rlm(y ~ poly(x, 2) + g, rows),
  nls = nls(count ~ exp(a + b * x), rows, list(a = 0, b = 0))
)

for (name in names(calls)) {
  test_that(paste(name, "gets the sandwich from subsets, under the names of vcov()"), {
    model <- eval(calls[[name]])
    fit <- expect_silent(short_run(model))
    expect_identical(dimnames(vcov(fit)), dimnames(vcov(model)))
    expect_identical(fit$method, "blb")
    expect_lt(fit$b, fit$n)
    expect_sandwich(fit, model)
  })
}

test_that("weights, subset, missing rows, offsets and outside variables are as in the model", {
  rows$x[1:50] <- NA
  rows$w[51:99] <- 0
  outside <- rows$z^2
  model <- glm(count ~ x + outside, poisson, rows, w, f != "a", na.exclude, offset = log(z))
  fit <- expect_silent(short_run(model, coefficients_of, cluster = ~id))
  expect_equal(coef(fit), coef(model), tolerance = 1e-6)
  expect_identical(fit$dropped$rows, length(model$na.action))
  expect_near(standard_errors(fit), sqrt(diag(vcovBLB(model, cluster = ~id, seed = 1))), 0.1)
})

test_that("counted rows are resampled as observations", {
  rows$k <- rep_len(1:9, nrow(rows))
  fit <- short_run(lm(y ~ x, rows, weights = k), coefficients_of, freq = TRUE, strata = ~g)
  expect_sandwich(fit, lm(y ~ x, rows[rep(seq_len(nrow(rows)), rows$k), ]))
})

test_that("subsets cannot compute scale() again, and say so", {
  for (model in list(lm(y ~ scale(x), rows), MASS::rlm(y ~ scale(x), rows))) {
    expect_warning(fit <- short_run(model, b = 500), "scale", class = "blb_warning_fixed_terms")
    expect_sandwich(fit, model)
  }
})

test_that("an average effect agrees with the bootstrap of repeated rows", {
  effect <- function(model, data, w) {
    mean_for <- function(g) weighted.mean(predict(model, replace(data, "g", g), type = "r"), w)
    c(effect = mean_for("v") - mean_for("u"), mean = mean_for("v"))
  }
  rows <- rows[1:1000, ]
  fit_to <- function(rows) glm(count ~ g * poly(x, 2), poisson, rows, offset = log(z))
  value <- function(rows) effect(fit_to(rows), rows, rep(1, nrow(rows)))
  fit <- expect_silent(short_run(fit_to(rows), effect, b = 1000, r = 12))
  expect_equal(coef(fit), value(rows), tolerance = 1e-6)
  expect_near(standard_errors(fit), repeated_rows_se(rows, value, 150), 0.22)
})

test_that("a level that a resample lacks fails the coefficients that need it, and no others", {
  rows <- rows[1:600, ]
  rows$level <- replace(as.character(rows$g), 1:2, "rare")
  fit <- with_warnings(short_run(MASS::rlm(y ~ x + level, rows), s = 4, r = 20, b = 600))
  expect_setequal(flagged_terms(fit), c("(Intercept)", "levelu", "levelv"))
})

test_that("a class whose weights are not copies is warned of", {
  squaring <- function(formula, data, weights = rep(1, nrow(data))) {
    fit <- do.call(lm, list(formula, data, weights = weights^3))
    structure(replace(fit, "call", list(match.call())), class = c("squaring", "lm"))
  }
  fit <- with_warnings(short_run(squaring(y ~ x, rows), s = 2, sampling = "uniform"))
  expect_named(attr(fit, "warned")["unlike_copies"], "unlike_copies")
})

test_that("workers give the same fit", {
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(future::cluster, workers = 1)
  withr::defer(future::plan(old))
  model <- MASS::rlm(y ~ log(z), rows)
  slope <- function(model, data, w) coefficients_of(model)[2]
  run <- function(...) finite(vcov(quietly(short_run(model, slope, s = 2, b = 3000, ...))))
  expect_equal(run(backend = "future"), run())
})

test_that("weights and trials that may count observations are asked about", {
  asked <- function(fit) !is.null(attr(with_warnings(fit), "warned")$counted_weights)
  housing <- MASS::housing
  cells <- MASS::polr(Sat ~ Infl, housing, weights = Freq, Hess = TRUE)
  expect_true(asked(short_run(cells, s = 2)))
  expect_true(asked(by_resamples(cells)))
  expect_false(asked(short_run(cells, s = 2, freq = FALSE)))
  expect_false(asked(by_resamples(cells, freq = FALSE)))
  expect_near(standard_errors(short_run(cells, r = 20, freq = TRUE)), sqrt(diag(vcov(cells))), 0.15)
  trials <- glm(cbind(ncases, ncontrols) ~ as.numeric(agegp), binomial, esoph)
  expect_true(asked(short_run(trials, coefficients_of, s = 2)))
  expect_true(asked(by_resamples(trials, coefficients_of)))
  expect_false(asked(short_run(glm(case ~ age, binomial, infert), coefficients_of, s = 2)))
})
