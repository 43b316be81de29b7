for (package in c("sandwich", "survival", "MASS", "splines")) skip_if_not_installed(package)

rows <- model_rows()
coefficients_of <- function(model, data, w) coef(model)

test_that("lm() and glm() take the compiled path", {
  fit <- blb_model(glm(count ~ x, poisson, rows, w, offset = log(z)), seed = 1)
  same <- blb(count ~ x, rows, family = poisson, weights = w, offset = log(z), seed = 1)
  expect_identical(resampled(fit)$result, same$result)
  expect_identical(predict(fit, rows[1:3, ]), predict(same, rows[1:3, ]))
  expect_identical(vcov(update(fit, . ~ . + g)), vcov(update(same, . ~ . + g)))
})

test_that("weights, subset, missing rows, offsets and outside variables are as in the model", {
  rows$x[1:50] <- NA
  rows$w[51:99] <- 0
  outside <- rows$z^2
  model <- glm(count ~ x + outside, poisson, rows, w, f != "a", na.exclude, offset = log(z))
  fit <- expect_silent(short_run(model, coefficients_of, cluster = ~id))
  expect_equal(coef(fit), coef(model), tolerance = 1e-6)
  expect_identical(fit$dropped$rows, length(model$na.action))
  expect_near(standard_errors(fit), sqrt(diag(vcovBLB(model, cluster = ~id, seed = 1))), 0.1)
  run <- function(cluster) {
    fit <- short_run(model, coefficients_of, cluster = cluster, s = 2, sampling = "uniform")
    fit$result
  }
  expected <- quietly(run(~id))
  expect_identical(quietly(run(rows$id)), expected)
  expect_identical(quietly(run(rows$id[rows$f != "a" & !is.na(rows$x)])), expected)
})

test_that("counted rows are resampled as observations", {
  rows$k <- rep_len(1:9, nrow(rows))
  fit <- short_run(lm(y ~ x, rows, weights = k), coefficients_of, freq = TRUE, strata = ~g)
  expect_sandwich(fit, lm(y ~ x, rows[rep(seq_len(nrow(rows)), rows$k), ]))
})

test_that("terms keep the meaning that they have in the full data", {
  withr::local_seed(1)
  terms <- y ~ poly(x, 2) + splines::ns(z, 2) + I(w - mean(w)) + cut(time, c(0, median(time), Inf))
  model <- MASS::rlm(terms, rows)
  fit <- expect_silent(short_run(model, r = 10))
  expect_identical(coef(fit), coef(model))
  expect_sandwich(fit, model)
  # predict() would take the subset's mean.
  expect_error(blb_model(model, coefficients_of), "mean(w)", fixed = TRUE, class = "blb_error")
  curve <- nls(y ~ a + b * (x - mean(x)), rows, list(a = 0, b = 0))
  expect_error(blb_model(curve), "each row alone", class = "blb_error_argument")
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
  # A level left with only zeros would diverge, which is another kind of failure.
  rows$visits[1:2] <- c(2, 3)
  run <- function(...) with_warnings(short_run(..., s = 4, r = 20, b = 600))
  rebased <- MASS::glm.nb(visits ~ x + level, rows)
  expect_setequal(flagged_terms(run(rebased)), c("(Intercept)", "levelu", "levelv"))
  rows$level <- factor(rows$level, c("u", "v", "rare"))
  expect_identical(flagged_terms(run(MASS::rlm(y ~ x + level, rows))), "levelrare")
  both <- function(model, data, w) {
    c(coef(model)["levelrare"], mean = weighted.mean(predict(model, data), w))
  }
  expect_identical(flagged_terms(run(lm(y ~ x + level, rows), both)), "levelrare")
})

test_that("a coefficient that diverges is a failure, and an aliased one stays NA", {
  withr::local_seed(1)
  rows <- rows[1:600, ]
  rows$few <- seq_len(600) %in% c(which(rows$event == 1)[1:2], which(rows$event == 0)[1:30])
  model <- survival::coxph(survival::Surv(time, event) ~ x + I(2 * x) + few, rows)
  fit <- with_warnings(short_run(model, r = 12))
  expect_identical(flagged_terms(fit), "fewTRUE")
  expect_lt(standard_errors(fit)[["fewTRUE"]], 1)
  expect_identical(is.na(coef(fit)), is.na(coef(model)))
  expect_identical(rownames(quietly(vcovBLB(model, s = 2, r = 4))), c("x", "fewTRUE"))
})

test_that("a coefficient that is infinite in the full data has no standard error", {
  rows$never <- rows$event == 0 & seq_len(nrow(rows)) <= 60
  model <- suppressWarnings(survival::coxph(survival::Surv(time, event) ~ x + never, rows))
  fit <- with_warnings(short_run(model))
  expect_identical(flagged_terms(fit), "neverTRUE")
  expect_identical(is.na(standard_errors(fit)), c(x = FALSE, neverTRUE = TRUE))
})

test_that("the data are found, or asked for, and must not have changed", {
  run <- function(...) quietly(short_run(..., s = 2, sampling = "uniform"))$result
  expected <- run(MASS::rlm(y ~ x, rows))
  inside <- function(own, tuning = 1.345) MASS::rlm(y ~ x, own, k = tuning)
  expect_identical(run(inside(rows)), expected)
  expect_identical(run(MASS::rlm(y ~ ., rows[c("y", "x")]), data = rows), expected)
  expect_identical(run(with(rows, MASS::rlm(y ~ x))), expected)
  lost <- (function(formula, df) MASS::rlm(formula, df))(y ~ x, rows)
  expect_error(run(lost), "`df`, cannot be found", class = "blb_error_data")
  expect_identical(run(lost, data = rows), expected)
  expect_error(run(lost, data = rows[1:2000, ]), "have changed", class = "blb_error_data")
  expect_error(run(lost, data = rows["y"]), "'x' not found", class = "blb_error_data")
})

test_that("a model that stopped early is warned of", {
  model <- suppressWarnings(MASS::rlm(exp(y) ~ x, rows, maxit = 1))
  fit <- with_warnings(short_run(model, s = 2))
  expect_match(attr(fit, "warned")$different_fit$message, "short of its optimum")
  expect_equal(coef(fit), coef(MASS::rlm(exp(y) ~ x, rows, maxit = 99)), tolerance = 1e-3)
})

test_that("bad arguments are named, and a statistic's conditions come through once", {
  withr::local_seed(1)
  model <- lm(y ~ x, rows)
  expect_error(blb_model(model, sede = 1), "sede", class = "blb_error_argument")
  expect_error(blb_model(model, function(data, w) 1), "statistic", class = "blb_error_argument")
  expect_error(blb_model(model, coefficients_of, cluster = 1:7), "cluster", class = "blb_error")
  expect_error(blb_model(model, function(...) stop("mine")), "mine", class = "blb_error_callback")
  noisy <- function(model, data, w) {
    warning("again")
    coef(model)
  }
  expect_identical(capture_warnings(short_run(model, noisy)), "again")
})

test_that("the fit has every method, also when saved, and workers give the same one", {
  model <- MASS::rlm(y ~ log(z), rows)
  file <- withr::local_tempfile()
  saveRDS(quietly(short_run(model, s = 2, r = 3)), file)
  fit <- readRDS(file)
  expect_output(print(summary(fit, type = "normal")), "log(z)", fixed = TRUE)
  for (type in interval_types) finite(quietly(confint(fit, type = type)))
  finite(vcov(quietly(blb_transform(fit, exp))))
  withr::local_pdf(NULL)
  quietly(plot(fit))
  skip_if_not_installed("broom")
  expect_identical(quietly(broom::tidy(fit))$term, names(coef(model)))
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(future::cluster, workers = 1)
  withr::defer(future::plan(old))
  slope <- function(model, data, w) coefficients_of(model)[2]
  run <- function(...) finite(vcov(quietly(short_run(model, slope, s = 2, b = 3000, ...))))
  expect_equal(run(backend = "future"), run())
})

test_that("weights and trials that may count observations are asked about", {
  asked <- function(...) !is.null(attr(with_warnings(short_run(...)), "warned")$counted_weights)
  housing <- MASS::housing
  cells <- MASS::polr(Sat ~ Infl, housing, weights = Freq, Hess = TRUE)
  expect_true(asked(cells, s = 2))
  expect_false(asked(cells, s = 2, freq = FALSE))
  expect_near(standard_errors(short_run(cells, r = 20, freq = TRUE)), sqrt(diag(vcov(cells))), 0.15)
  trials <- glm(cbind(ncases, ncontrols) ~ as.numeric(agegp), binomial, esoph)
  expect_true(asked(trials, coefficients_of, s = 2))
  expect_false(asked(glm(case ~ age, binomial, infert), coefficients_of, s = 2))
})

test_that("a tobit model keeps the log of its scale", {
  skip_if_not_installed("AER")
  model <- AER::tobit(pmax(y, 0) ~ x, data = rows)
  fit <- short_run(model)
  expect_named(coef(fit), rownames(vcov(model)))
  expect_sandwich(fit, model)
})

test_that("refits leave the model alone, and the fit keeps none of their rows", {
  model <- MASS::rlm(y ~ x, rows)
  home <- environment(formula(model))
  recipe <- quietly(short_run(model, s = 2, r = 3))$task$arguments$recipe
  expect_identical(environment(formula(model)), home)
  expect_identical(environment(recipe$formula), home)
})
