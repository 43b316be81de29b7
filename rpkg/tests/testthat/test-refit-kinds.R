for (package in c("sandwich", "survival", "MASS", "nnet", "pscl", "AER", "lmtest", "quantreg")) {
  skip_if_not_installed(package)
}

rows <- model_rows()
Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata
cluster <- survival::cluster

models <- list(
  coxph = survival::coxph(Surv(time, event) ~ x + g, rows),
  survreg = survival::survreg(Surv(time, event) ~ x, rows),
  polr = MASS::polr(grade ~ x, rows, Hess = TRUE),
  glm.nb = MASS::glm.nb(visits ~ x, rows),
  hurdle = pscl::hurdle(visits ~ x | z, rows),
  ivreg = AER::ivreg(y ~ x | I(x + w), data = rows),
  rlm = MASS::rlm(y ~ x + g, rows),
  nls = nls(count ~ exp(a + b * x), rows, list(a = 0, b = 0)),
  mlm = lm(cbind(y, z) ~ x, rows)
)

for (name in names(models)) {
  test_that(paste(name, "gets the sandwich from subsets, under the names of vcov()"), {
    model <- models[[name]]
    fit <- expect_silent(short_run(model))
    expect_identical(dimnames(vcov(fit)), dimnames(vcov(model)))
    expect_true(fit$task$influence$exact)
    expect_lt(fit$b, fit$n)
    expect_sandwich(fit, model)
  })
}

test_that("multinom is silent, and vcovBLB() serves coeftest()", {
  withr::local_seed(1)
  model <- nnet::multinom(grade ~ x, rows, trace = FALSE)
  model$call$trace <- NULL
  tests <- expect_silent(lmtest::coeftest(model, vcov. = vcovBLB, s = 10, r = 8, seed = 1))
  expect_identical(rownames(tests), rownames(vcov(model)))
  scores <- residuals(model)[, c(2, 2, 3, 3)] * cbind(1, rows$x, 1, rows$x)
  expect_near(tests[, "Std. Error"], sqrt(colSums((scores %*% vcov(model))^2)), 0.1)
})

test_that("the influence allows for prior weights, and is that of refits", {
  weighted <- c(
    lapply(models[c("coxph", "survreg", "polr", "glm.nb", "hurdle", "ivreg", "nls")], function(m) {
      suppressWarnings(update(m, weights = w))
    }),
    list(
      MASS::rlm(y ~ x, rows, weights = w, wt.method = "case"),
      nnet::multinom(grade ~ x, rows, weights = w, trace = FALSE),
      pscl::hurdle(visits ~ x, rows, weights = w, offset = log(z), dist = "negbin"),
      nnet::multinom(g ~ x, rows, weights = w, trace = FALSE),
      survival::survreg(Surv(time, event) ~ x + strata(g), rows, weights = w)
    )
  )
  for (model in weighted) {
    fit <- quietly(short_run(model, s = 1, r = 2, method = "bofn"))
    expect_true(fit$task$influence$exact, label = class(model)[[1L]])
  }
})

test_that("columns far from zero do not stall BFGS, and a statistic sees the user's terms", {
  rows$year <- 2000 + rows$x
  chance <- function(model, data, w) {
    c(coef(model), weighted.mean(predict(model, data, type = "probs")[, "low"], w))
  }
  fit <- expect_silent(short_run(MASS::polr(grade ~ year, rows), chance, s = 5))
  expect_near(standard_errors(fit)[["year"]], sqrt(sandwich::sandwich(models$polr)[1, 1]), 0.1)
  expect_equal(coef(fit)[[2]], mean(fitted(models$polr)[, "low"]), tolerance = 1e-4)
  fit <- expect_silent(short_run(pscl::hurdle(visits ~ year | z, rows), s = 5))
  expect_near(standard_errors(fit)[-1], sqrt(diag(sandwich::sandwich(models$hurdle)))[-1], 0.1)
})

test_that("a wrong estfun() is found out, and costs no accuracy", {
  unknown <- function(formula, data, weights) {
    call <- match.call()
    fit <- eval.parent(`[[<-`(call, 1L, quote(lm)))
    structure(replace(fit, "call", list(call)), class = c("blb_doubled", "lm"))
  }
  doubled <- function(x, ...) 2 * NextMethod()
  registerS3method("estfun", "blb_doubled", doubled, asNamespace("sandwich"))
  fit <- short_run(unknown(y ~ x, rows))
  expect_false(fit$task$influence$exact)
  expect_sandwich(fit, lm(y ~ x, rows))
})

test_that("an unknown class whose weights are not copies is warned of", {
  squaring <- function(formula, data, weights = rep(1, nrow(data))) {
    fit <- do.call(lm, list(formula, data, weights = weights^3))
    structure(replace(fit, "call", list(match.call())), class = c("squaring", "lm"))
  }
  fit <- with_warnings(short_run(squaring(y ~ x, rows), s = 2, sampling = "uniform"))
  expect_match(attr(fit, "warned")$unlike_copies$message, "class squaring")
})

test_that("Efron's rule under heavy ties agrees with repeated rows", {
  rows <- rows[1:1500, ]
  rows$time <- pmin(ceiling(rows$time), 2)
  fit_to <- function(rows) survival::coxph(Surv(time, event) ~ x, rows)
  fit <- expect_silent(short_run(fit_to(rows)))
  expected <- repeated_rows_se(rows, function(rows) coef(fit_to(rows)), 200)
  expect_near(standard_errors(fit), expected, 0.18)
})

test_that("coxph's own clusters are resampled, and matched sets are kept whole", {
  withr::local_seed(1)
  rows$x <- ave(rows$x, rows$id)
  rows$time <- ave(rows$time, rows$id)
  model <- survival::coxph(Surv(time, event) ~ x + strata(g) + cluster(id), rows)
  expect_message(fit <- short_run(model), class = "blb_message_clusters")
  expect_near(standard_errors(fit), standard_errors(model), 0.1)

  rows <- model_rows()
  matched <- survival::coxph(Surv(time, event) ~ x + strata(id), rows)
  expect_error(blb_model(matched), "`cluster`", class = "blb_error_argument")
  expected <- standard_errors(update(matched, cluster = id))
  expect_near(standard_errors(short_run(matched, cluster = ~id)), expected, 0.1)
})

test_that("b grows until an instrument is strong enough in a subset", {
  rows$instrument <- rows$x + 5 * withr::with_seed(5, rnorm(nrow(rows)))
  model <- AER::ivreg(y ~ x | instrument, data = rows)
  fit <- expect_silent(short_run(model, r = 20))
  expect_gt(fit$b, 800)
  expect_sandwich(fit, model)
  expect_named(attr(with_warnings(short_run(model, b = 100)), "warned")["small_b"], "small_b")
})

test_that("models that weights cannot resample are refused with the reason", {
  withr::local_seed(1)
  refused <- function(model, reason, ...) {
    expect_error(blb_model(model, ...), reason, class = "blb_error_argument")
  }
  few <- rows[1:200, ]
  refused(survival::coxph(Surv(time, event) ~ x, few, ties = "exact"), "exact rule")
  refused(survival::coxph(Surv(time, event) ~ survival::pspline(x), few), "penalty")
  refused(survival::coxph(Surv(time, event) ~ tt(x), few), "at risk")
  refused(MASS::rlm(y ~ x, few, method = "MM"), "MM-estimation")
  refused(pscl::zeroinfl(visits ~ x | 1, few, dist = "negbin"), "copies")
  refused(quantreg::rq(y ~ x, data = few), "blb_rq")
  refused(MASS::rlm(y ~ x, few, weights = w), "inverse variances")
  refused(nnet::multinom(grade ~ x + I(2 * x), few, trace = FALSE), "collinear")
  refused(glm(cbind(count, visits) ~ x, binomial, few), "one outcome", function(...) 1, freq = TRUE)
  refused(t.test(few$x), "no call")
  refused(1, "no call")
  skip_if_not_installed("lme4")
  refused(suppressMessages(lme4::lmer(y ~ x + (1 | f), few)), "cannot repeat a group")
})
