rows <- example_rows(500)

expect_refusal <- function(expr, kind, ...) {
  error <- testthat::expect_error(expr, class = paste0("blb_error_", kind))
  for (part in c(...)) testthat::expect_match(conditionMessage(error), part)
}

test_that("a bad b, s or r is refused with its name, its value and the rule", {
  withr::local_seed(1)
  expect_refusal(blb(y ~ x, rows, b = 501), "argument", "\\bb\\b", "501", "500")
  incomplete <- transform(rows, x = replace(x, 1:50, NA))
  expect_refusal(blb(y ~ x, incomplete, b = 480), "argument", "\\bb\\b", "480", "450")
  expect_refusal(blb(y ~ x + f, rows, b = 4), "argument", "\\bb\\b", "4", "coefficients")
  expect_refusal(
    blb(y ~ x, rows, b = 100, s = 6, sampling = "disjoint"), "argument", "disjoint", "6", "500"
  )
  for (name in c("b", "s", "r")) {
    for (value in list(0, -1, -2.5, NA, 2.5, Inf, "many", c(2, 3))) {
      call <- as.call(c(quote(blb), y ~ x, quote(rows), setNames(list(value), name)))
      word <- paste0("\\b", name, "\\b")
      expect_refusal(eval(call), "argument", word, format(value[[1L]]), "must")
    }
  }
})

test_that("b may be a count, an exponent or left out", {
  withr::local_seed(1)
  many <- example_rows(20000)
  b_of <- function(formula, ...) quietly(blb(formula, many, s = 1, r = 10, ...))$b
  expect_identical(b_of(y ~ x), round(20000^0.7))
  expect_identical(b_of(y ~ x, b = 0.6), round(20000^0.6))
  expect_identical(b_of(y ~ x, b = 777), 777)
  expect_identical(b_of(y ~ f * g * x), 1200)
})

test_that("other bad settings are refused by name", {
  withr::local_seed(1)
  expect_refusal(blb(y ~ x, rows, ridge = -1), "argument", "ridge", "-1")
  expect_refusal(blb(y ~ x, rows, threads = -1), "argument", "threads", "-1")
  expect_refusal(blb(y ~ x, rows, seed = NA), "argument", "seed", "NA")
  expect_refusal(blb(y ~ x, rows, sampling = "random"), "argument", "sampling", "random", "uniform")
  expect_refusal(blb(y ~ x, rows, b = 100, method = "bootstrap"), "argument", "\\bb\\b")
  expect_refusal(blb(~x, rows), "argument", "formula", "response")
  expect_refusal(blb(y ~ 0, rows), "argument", "formula")
  expect_refusal(blb(y ~ x, rows, control = 3), "argument", "control")
  positive <- c("epsilon", "window_r", "window_s", "max_r", "max_s", "precision", "block", "rate")
  for (name in positive) {
    expect_refusal(do.call(blb_control, setNames(list(0), name)), "argument", name)
    expect_refusal(do.call(blb_control, setNames(list(NA), name)), "argument", name)
  }
})

test_that("bad data are refused with the column and the cause", {
  withr::local_seed(1)
  changed <- function(name, value, at = 7) `[<-`(rows, at, name, value)
  expect_refusal(blb(y ~ x + f, rows[0, ]), "data", "no rows")
  expect_refusal(blb(y ~ x + f, rows[1, ]), "data", "one row")
  expect_refusal(blb(y ~ x, changed("y", NA, TRUE)), "data", "`y`", "missing")
  expect_refusal(blb(y ~ x + z, changed("z", Inf)), "data", "\\bz\\b", "[Ii]nf")
  expect_refusal(blb(y ~ x, changed("y", -Inf)), "data", "\\by\\b", "[Ii]nf")
  expect_refusal(blb(y ~ offset(log(z)), changed("z", 0)), "data", "offset", "[Ii]nf")
  expect_refusal(blb(y ~ x, changed("w", -1), weights = w), "data", "\\bw\\b", "negative")
  negative <- changed("count", -1)
  expect_refusal(blb(count ~ x, negative, family = poisson), "data", "count", "negative")
  expect_refusal(blb(event ~ x, changed("event", 2), family = binomial), "data", "event", "2")
  expect_refusal(blb(y ~ x, rows, family = Gamma), "data", "\\by\\b", "positive")
  expect_refusal(
    blb(cbind(event, count) ~ x, negative, family = binomial), "data", "count", "negative"
  )
  expect_refusal(blb(y ~ x, rows, weights = 0 * w), "data", "weight")
  expect_refusal(blb(f ~ x, rows), "data", "`f`", "factor")
  expect_refusal(blb(cbind(y, z) ~ x, rows), "data", "2 columns")
  expect_refusal(blb(y ~ f, rows, subset = f == "a"), "data", "`f`", "two levels")
  expect_refusal(blb(y ~ absent, rows), "data", "absent")
})

test_that("a misspelt argument is never swallowed", {
  fit <- blb(y ~ x, rows, seed = 1)
  expect_error(blb(y ~ x, rows, famly = binomial), "famly")
  expect_error(blb_control(epsilom = 0.1), "epsilom")
  expect_error(blb(y ~ x, rows, control = list(epsilom = 0.1)), "epsilom")
  expect_error(blb_stat(rows$x, "mean", sede = 1), "sede")
  expect_error(blb_stat(rows$x, function(data, w, ...) 1, sede = 1), "sede")
  expect_error(vcovBLB(lm(y ~ x, rows), clustre = ~f), "clustre")
  methods <- c(
    coef, vcov, confint, summary, predict, fitted, residuals, anova, plot, weights, model.matrix,
    broom::tidy, broom::glance, broom::augment
  )
  withr::local_pdf(NULL)
  for (method in methods) expect_warning(method(fit, levle = 0.9), "levle")
  for (own in c(blb_diagnostics, blb_replicates)) expect_error(own(fit, levle = 0.9), "levle")
})

test_that("more resamples than can be stored are refused, with their size", {
  withr::local_seed(1)
  expect_refusal(blb(y ~ x, rows, s = 1e6, r = 1e7), "limit", "[0-9]")
  expect_refusal(blb(y ~ x, rows, control = blb_control(memory_limit = 1e4)), "limit", "bytes|iB")
})

test_that("`level` and `parm` give the right labels and order", {
  fit <- blb(y ~ x + f, rows, seed = 1)
  reference <- lm(y ~ x + f, rows)
  for (level in c(0.3, 0.95, 0.999)) {
    expected <- dimnames(confint(reference, level = level))
    expect_identical(dimnames(confint(fit, level = level)), expected)
  }
  all <- finite(confint(fit))
  for (parm in list(c("fc", "x"), c(4, 2), -1, "x", c(TRUE, FALSE, FALSE, TRUE))) {
    expect_identical(confint(fit, parm), all[parm, , drop = FALSE])
  }
  for (parm in list("nothing", 5, 0, NA, c(-1, 2, 3))) {
    expect_refusal(confint(fit, parm), "argument", "parm")
  }
  for (level in list(0, 1, 95, NA)) expect_refusal(confint(fit, level = level), "argument", "level")
})

test_that("set.seed() and `seed` both fix the result, and `seed` leaves R's generator alone", {
  fit <- resampled(withr::with_seed(5, blb(y ~ x, rows)))
  expect_identical(vcov(withr::with_seed(5, blb(y ~ x, rows))), vcov(fit))
  withr::local_seed(1)
  state <- .Random.seed
  expect_identical(vcov(blb(y ~ x, rows, seed = fit$seed)), vcov(fit))
  expect_identical(.Random.seed, state)
  expect_false(identical(finite(vcov(blb(y ~ x, rows, seed = fit$seed + 1))), vcov(fit)))
})

test_that("the default thread count follows the option and R's limit for checks", {
  withr::local_envvar(`_R_CHECK_LIMIT_CORES_` = NA)
  withr::local_options(blb.threads = NULL)
  expect_identical(thread_count(), 0)
  withr::local_options(blb.threads = 5)
  expect_identical(c(thread_count(), thread_count(3)), c(5, 3))
  withr::local_envvar(`_R_CHECK_LIMIT_CORES_` = "TRUE")
  expect_identical(thread_count(), 2)
  withr::local_options(blb.threads = "all")
  expect_refusal(thread_count(), "argument", "blb.threads")
})

test_that("habits from glm() and lme4 are refused with the remedy", {
  withr::local_seed(1)
  expect_refusal(blb(event ~ x, binomial, rows), "argument", "`family` by name")
  expect_refusal(blb(event ~ x, rows, binomial()), "argument", "`family` by name")
  expect_refusal(blb(y ~ x, rows, control = glm.control()), "argument", "maxit")
  expect_refusal(blb(y ~ x + (1 | count), rows), "argument", "random effect", "`cluster = ~count`")
  expect_refusal(blb(y ~ . + (1 + x | f), rows), "argument", "random effect")
  expect_as_glm(blb(y ~ (x > 1 | z > 2) + I(event | x > 0), rows, s = 2))
  expect_refusal(anova(blb(y ~ x, rows, s = 2), lm(y ~ 1, rows)), "argument", "class lm")
})

test_that("a level beyond the most extreme resample is warned of", {
  fit <- blb(y ~ x, rows, s = 2, seed = 1)
  expect_silent(confint(fit, level = 0.99))
  expect_warning(confint(fit, level = 0.999), "1,999", class = "blb_warning_few_resamples")
  expect_warning(blb_quality(fit, "width", level = 0.999), class = "blb_warning_few_resamples")
  expect_silent(confint(fit, level = 0.999, type = "normal"))
})

test_that("an identifier taken for a factor is refused before its contrasts are built", {
  withr::local_seed(1)
  many <- data.frame(x = 1:2e5, y = sin(1:2e5), id = factor(1:2e5), f = gl(2000, 100))
  expect_refusal(blb(y ~ ., many), "limit", "`id` has 200,000 levels", "10,000")
  expect_refusal(blb(y ~ f * rev(f), many), "limit", "`f:rev\\(f\\)`", "1,000,000")
  fit <- blb(y ~ . - id - f, many, s = 1, seed = 1)
  expect_equal(predict(fit, transform(many[1:2, ], id = "new")), fitted(fit)[1:2])
})

test_that("the names that Python has had mean the same here", {
  rows <- data.frame(x = sin(1:500), y = cos(1:500), p = seq(0.2, 0.6, length.out = 500))
  penalised <- blb(y ~ x, rows, ridge = 300, seed = 1)
  expect_identical(vcov(blb(y ~ x, rows, lambda = 300, seed = 1)), vcov(penalised))
  expect_lt(abs(coef(penalised)[["x"]]), abs(coef(lm(y ~ x, rows))[["x"]]) / 2)
  expect_refusal(blb(y ~ x, rows, ridge = 1, lambda = 1), "argument", "only `ridge`")

  fit <- blb_stat(rows[c("x", "p")], "quantile", probs = 0.3, inclusion = ~p, seed = 1)
  other <- blb_stat(rows[c("x", "p")], "quantile", q = 0.3, probabilities = ~p, seed = 1)
  expect_identical(other$sampling, "given")
  expect_identical(vcov(other), vcov(fit))
  expect_refusal(blb_stat(rows, "mean", inclusion = ~p, probabilities = ~p), "argument", "only")
  expect_refusal(blb_stat(rows, "quantile", probs = 0.5, q = 0.5), "argument", "only `probs`")

  own <- function(data, w, probabilities) probabilities * weighted.mean(data, w)
  expect_equal(unname(coef(blb_stat(rows$x, own, probabilities = 3, seed = 1))), 3 * mean(rows$x))
})
