for (package in c("sandwich", "survival", "MASS", "splines", "nnet")) skip_if_not_installed(package)

rows <- model_rows(600)
rlm <- MASS::rlm

test_that("lm() and glm() take the compiled path", {
  fit <- blb_model(glm(count ~ x, poisson, rows, w, offset = log(z)), seed = 1)
  same <- blb(count ~ x, rows, family = poisson, weights = w, offset = log(z), seed = 1)
  expect_identical(resampled(fit)$result, same$result)
  expect_identical(predict(fit, rows[1:3, ]), predict(same, rows[1:3, ]))
  expect_identical(vcov(update(fit, . ~ . + g)), vcov(update(same, . ~ . + g)))
  model <- lm(y ~ scale(z, center = 2, scale = 3) + ave(x, id), rows, weights = w / mean(w))
  expect_s3_class(blb_model(model, cluster = ~id, seed = 1), "blb_glm")
  expect_null(blb_model(model, cluster = ~id, seed = 1)[["task"]])
})

test_that("scale() is computed afresh, but a prediction does not pay for that", {
  n <- 20000
  rows <- withr::with_seed(1, data.frame(x = rnorm(n), noise = rnorm(n)))
  rows$y <- 3 * rows$x + rows$noise
  model <- lm(y ~ scale(x), rows)
  fit <- expect_silent(blb_model(model, seed = 1))
  expect_identical(fit$method, "parts")
  # The intercept is the mean of y, and the slope is 3 times the spread of x, with noise.
  expect_near(standard_errors(fit), sqrt(c(10, 1 + 9 / 2) / n), noise_of(1000))
  expect_equal(fitted(fit), fitted(model))
  error_at_zero <- function(fit) predict(fit, data.frame(x = 0), se.fit = TRUE)$se.fit
  expect_near(error_at_zero(fit), error_at_zero(model), 0.05)
})

test_that("terms and arguments that read other rows are refitted, rows left out included", {
  rows$y[1:40] <- NA
  calls <- alist(
    lm(y ~ scale(x) + I(z > median(z)), d, subset = f != "a"),
    lm(d$y ~ I(d$x - mean(d$x))),
    glm(event ~ factor(x > median(x)) + rank(z), binomial, d),
    lm(count ~ x, d, subset = count < quantile(count, 0.9)),
    rlm(count ~ x, d, weights = 1 / ave(count, g, FUN = var), k = nrow(d) / 300)
  )
  for (call in calls) {
    d <- rows
    expect_refits(quietly(by_resamples(eval(call), r = 4)), rows, function(d) coef(eval(call)))
  }
  model <- lm(y ~ scale(x), rows)
  expected <- vcov(quietly(by_resamples(model)))
  expect_identical(quietly(vcovBLB(model, s = 1, r = 10, seed = 1)), expected)
})

test_that("weights, subset, missing rows, offsets and outside variables are as in the model", {
  rows$x[1:50] <- NA
  rows$id <- rows$id %% 12
  outside <- rows$z^2
  other <- list(u = rows$time)
  model <- MASS::glm.nb(
    visits ~ x + outside + other$u + offset(log(z)), rows, rows$w, f != "a", na.exclude
  )
  run <- function(...) quietly(by_resamples(model, r = 3, ...))
  fit <- run(cluster = ~id)
  expect_identical(fit$dropped$rows, length(model$na.action))
  used <- rows$f != "a" & !is.na(rows$x)
  expect_refits(fit, rows[used, ], cluster = ~id, function(d) {
    coef(MASS::glm.nb(visits ~ x + I(z^2) + time + offset(log(z)), d, w))
  })
  expect_identical(run(cluster = rows$id)$result, fit$result)
  expect_identical(run(cluster = rows$id[used])$result, fit$result)
})

test_that("rows that are all missing change nothing", {
  longer <- rows[c(1:600, rep(NA, 500)), ]
  for (formula in c(y ~ x, y ~ scale(x))) {
    fit <- quietly(by_resamples(rlm(formula, longer)))
    expect_identical(fit$result, resampled(quietly(by_resamples(rlm(formula, rows))))$result)
    expect_identical(fit$dropped$rows, 500L)
  }
})

test_that("bases, cuts, codes and lags keep the meaning that they have in the full data", {
  model <- rlm(
    y ~ poly(x, 2) + splines::ns(z, 2) + cut(time, c(0, median(time), Inf)) + cut(w, 2) +
      as.numeric(factor(count)) + c(0, diff(x)),
    rows
  )
  rows$columns <- model.matrix(model)[, -1L]
  expect_refits(quietly(by_resamples(model)), rows, function(d) coef(rlm(y ~ columns, d)))

  model <- lm(y ~ g + poly(x, 2) + cut(w, 2), rows)
  rows$columns <- model.matrix(model)[, -1L]
  fit <- quietly(by_resamples(model, function(model, data) {
    c(coef(model)[["poly(x, 2)1"]], mean(predict(model, transform(data, x = 1))))
  }))
  at_one <- predict(poly(rows$x, 2), 1)
  expect_refits(fit, rows, function(d) {
    values <- coef(lm(y ~ columns, d))
    c(values[[3L]], sum(values * c(1, mean(d$g == "v"), at_one, mean(d$columns[, 4L]))))
  })
})

test_that("a statistic takes the model, with or without the data and the prior weights", {
  model <- glm(count ~ x, poisson, rows, w, subset = f != "a", offset = log(z))
  again <- function(d) glm(count ~ x, poisson, d, w, offset = log(z))
  used <- rows[rows$f != "a", ]
  expect_refits(quietly(by_resamples(model, coef, r = 3)), used, function(d) coef(again(d)))
  fit <- quietly(by_resamples(model, r = 3, function(model, data, w) {
    weighted.mean(predict(model, transform(data, z = 1)) * data$time, w)
  }))
  expect_refits(fit, used, function(d) {
    weighted.mean(predict(again(d), transform(d, z = 1)) * d$time, d$w)
  })
})

test_that("a model without coefficients needs a statistic", {
  model <- loess(y ~ x, rows)
  expect_error(blb_model(model, seed = 1), "no coefficients", class = "blb_error_argument")
  at_zero <- function(model) predict(model, data.frame(x = 0))
  fit <- quietly(by_resamples(model, at_zero, r = 3, cluster = ~ I(id %% 12)))
  expect_refits(fit, rows, function(d) at_zero(loess(y ~ x, d)), cluster = rows$id %% 12)
})

test_that("a level that a resample lacks fails the coefficients that need it, and no others", {
  rows$level <- replace(as.character(rows$g), 1L, "rare")
  failing <- function(model, ...) {
    names(which(colSums(is.na(blb_replicates(quietly(by_resamples(model, ..., r = 12))))) > 0))
  }
  expect_identical(failing(rlm(y ~ x + level, rows)), c("(Intercept)", "levelu", "levelv"))
  expect_identical(failing(MASS::polr(grade ~ x + level, rows))[-(1:2)], c("low|mid", "mid|high"))
  rows$level <- factor(rows$level, c("u", "v", "rare"))
  model <- rlm(y ~ x + level, rows)
  expect_identical(failing(model), "levelrare")
  expect_identical(failing(rlm(y ~ x + I(level == "rare"), rows)), "I(level == \"rare\")TRUE")
  summed <- rlm(y ~ x + level, rows, contrasts = list(level = "contr.sum"))
  expect_identical(failing(summed), c("(Intercept)", "level1", "level2"))
  both <- function(model, data) c(coef(model)["levelrare"], mean = mean(predict(model, data)))
  expect_identical(failing(lm(y ~ x + level, rows), both), "levelrare")
  expect_identical(flagged_terms(with_warnings(by_resamples(model, r = 40))), "levelrare")
})

test_that("the coefficients that a resample determines are those of its own rows", {
  rows$level <- replace(as.character(rows$g), 1L, "rare")
  rows$twin <- replace(rows$z, 2L, 0)
  fit <- quietly(by_resamples(lm(y ~ w + level + z + twin, rows), coef, r = 12))
  expect_refits(fit, rows, function(d) {
    x <- cbind(1, d$w, d$level == "u", d$level == "v", d$z, d$twin)
    lost <- c(if (!1L %in% d$row) c(1L, 3L, 4L), if (!2L %in% d$row) 5:6)
    c(replace(lm.fit(x, d$y)$coefficients, lost, NA))
  })
})

test_that("a resample that lacks one of the response's levels fails", {
  rows$kind <- replace(as.character(rows$g), 1:2, "a")
  fit <- quietly(by_resamples(nnet::multinom(kind ~ 1, rows, trace = FALSE), r = 20))
  expect_refits(fit, rows, tolerance = 1e-3, function(d) {
    counts <- table(factor(d$kind, c("a", "u", "v")))
    if (counts[["a"]] == 0) c(NA, NA) else c(log(counts[-1L] / counts[["a"]]))
  })
})

test_that("a coefficient that diverges is a failure, and an aliased one stays NA", {
  withr::local_seed(1)
  rows$few <- seq_len(600) %in% c(which(rows$event == 1)[1:2], which(rows$event == 0)[1:30])
  model <- survival::coxph(survival::Surv(time, event) ~ x + I(2 * x) + few, rows)
  fit <- with_warnings(by_resamples(model, r = 60))
  expect_identical(flagged_terms(fit), "fewTRUE")
  expect_lt(standard_errors(fit)[["fewTRUE"]], 1)
  expect_identical(is.na(coef(fit)), is.na(coef(model)))
  covariance <- quietly(vcovBLB(model, method = "bootstrap", s = 1, r = 4))
  expect_identical(rownames(covariance), c("x", "fewTRUE"))
})

test_that("a coefficient that is infinite in the full data has no standard error", {
  rows$never <- rows$event == 0 & seq_len(nrow(rows)) <= 60
  model <- suppressWarnings(survival::coxph(survival::Surv(time, event) ~ x + never, rows))
  fit <- with_warnings(by_resamples(model, r = 20))
  expect_identical(flagged_terms(fit), "neverTRUE")
  expect_identical(coef(fit), coef(model))
  expect_identical(is.na(standard_errors(fit)), c(x = FALSE, neverTRUE = TRUE))
  both <- function(model) c(coef(model)[3L], mean = mean(predict(model, rows, "response")))
  fit <- with_warnings(by_resamples(glm(event ~ x + never, binomial, rows), both, r = 20))
  expect_identical(is.na(standard_errors(fit)), c(neverTRUE = TRUE, mean = FALSE))
  separated <- suppressWarnings(glm(x > 0 ~ scale(x), binomial, rows))
  fit <- with_warnings(by_resamples(separated))
  expect_identical(flagged_terms(fit), names(coef(separated)))
  expect_true(all(is.na(standard_errors(fit))))
})

test_that("the data are found, or asked for, and must not have changed", {
  run <- function(...) quietly(by_resamples(..., r = 3))$result
  expected <- run(rlm(y ~ x, rows))
  inside <- function(own, tuning = 1.345) MASS::rlm(y ~ x, own, k = tuning)
  expect_identical(run(inside(rows)), expected)
  expect_identical(run(rlm(y ~ ., rows[c("y", "x")]), data = rows), expected)
  expect_identical(run(with(rows, rlm(y ~ x))), expected)
  expect_identical(run(lapply(c(y ~ x), rlm, data = rows)[[1L]], data = rows), expected)
  lost <- (function(formula, df) rlm(formula, df))(y ~ x, rows)
  expect_error(run(lost), "`df`, cannot be found", class = "blb_error_data")
  expect_identical(run(lost, data = rows), expected)
  expect_error(run(lost, data = rows[1:500, ]), "have changed", class = "blb_error_data")
  expect_error(run(lost, data = rows["y"]), "'x' not found", class = "blb_error_data")
  lost <- (function(formula, df) lm(formula, df))(y ~ scale(x), rows)
  expect_warning(blb_model(lost, seed = 1), "scale", class = "blb_warning_fixed_terms")
})

test_that("the variables of the function that fitted a model hide those of its formula", {
  d <- model_rows(200)
  k <- 1
  formula <- y ~ x
  run <- function(model, ...) quietly(blb_model(model, ..., s = 1, r = 20, seed = 1))$result
  paired <- transform(d, id = 0:199 %/% 2L)
  in_function <- function(d, k = 2) {
    linear <- quietly(blb_model(lm(formula, d), cluster = ~id, s = 1, r = 20, seed = 1))
    robust <- MASS::rlm(formula, d, k = k)
    list(linear$result, quietly(blb_model(robust, cluster = ~id, s = 1, r = 20, seed = 1))$result)
  }
  expected <- list(lm(formula, paired), MASS::rlm(formula, paired, k = 2))
  expect_identical(in_function(paired), lapply(expected, run, cluster = ~id))

  outside <- MASS::rlm(formula, d, k = k)
  unrelated <- function(d, k) quietly(blb_model(outside, s = 1, r = 20, seed = 1))$result
  expect_identical(unrelated(d[1:50, ], 3), run(outside))
})

test_that("a statistic may update() the model", {
  rows <- model_rows(200)
  gain <- function(model) deviance(model) / deviance(update(model, . ~ 1))
  fit <- quietly(by_resamples(glm(visits ~ x, poisson, rows), gain, r = 5))
  expect_refits(fit, rows, function(d) with(glm(visits ~ x, poisson, d), deviance / null.deviance))
})

test_that("a model that reads rows which are not resampled is refused", {
  hidden <- function(formula, data) {
    fit <- do.call(lm, list(formula, data, weights = exp(2 * rows$y)))
    structure(replace(fit, "call", list(match.call())), class = c("hidden", "lm"))
  }
  expect_error(by_resamples(hidden(y ~ x, rows)), "in reverse", class = "blb_error_data")
})

test_that("a model that has not converged is refused", {
  model <- suppressWarnings(rlm(exp(y) ~ x, rows, maxit = 1))
  expect_error(by_resamples(model), "more iterations", class = "blb_error_numeric")
})

test_that("bad arguments are named, and a statistic's conditions come through once", {
  withr::local_seed(1)
  model <- lm(y ~ x, rows)
  expect_error(blb_model(model, sede = 1), "sede", class = "blb_error_argument")
  expect_error(blb_model(model, function(data, w) 1), "statistic", class = "blb_error_argument")
  expect_error(blb_model(model, coef, cluster = 1:7), "cluster", class = "blb_error")
  expect_error(blb_model(model, function(...) stop("mine")), "mine", class = "blb_error_callback")
  noisy <- function(model, data, w) {
    warning("again")
    coef(model)
  }
  expect_identical(capture_warnings(by_resamples(model, noisy, r = 40)), "again")
  expect_identical(capture_warnings(short_run(model, noisy)), "again")
})

test_that("the fit has every method, also when saved", {
  for (model in list(rlm(y ~ log(z), rows), lm(y ~ scale(log(z)), rows))) {
    file <- withr::local_tempfile()
    saveRDS(quietly(by_resamples(model, r = 6)), file)
    fit <- readRDS(file)
    expect_output(print(summary(fit, type = "normal")), "log(z)", fixed = TRUE)
    for (type in interval_types) finite(quietly(confint(fit, type = type)))
    finite(vcov(quietly(blb_transform(fit, exp))))
    withr::local_pdf(NULL)
    quietly(plot(fit))
    skip_if_not_installed("broom")
    expect_identical(quietly(broom::tidy(fit))$term, names(coef(model)))
  }
})

test_that("fits with a recipe of version 3 give what they gave when they were saved", {
  for (package in c("mgcv", "nlme")) skip_if_not_installed(package)
  saved <- readRDS(test_path("fixtures", "models-recipe-3.rds"))
  expect_equal(quietly(lapply(saved$fits, run_again)), saved$answers, tolerance = 1e-3)
})
