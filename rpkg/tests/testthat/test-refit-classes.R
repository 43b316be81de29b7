packages <- c(
  "sandwich", "survival", "MASS", "nnet", "pscl", "AER", "lmtest", "quantreg", "estimatr",
  "ordinal", "minpack.lm", "mgcv", "lme4", "nlme", "survey"
)
for (package in packages) skip_if_not_installed(package)

Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata
cluster <- survival::cluster
pspline <- survival::pspline

# Pupils in classes of three, in schools of two classes.
school_rows <- function(n) {
  rows <- model_rows(n) # nolint: object_usage_linter.
  withr::local_seed(4)
  rows$school <- rows$id %/% 2L
  shared <- rnorm(n)[rows$id + 1L] + rnorm(n)[rows$school + 1L]
  rows$score <- rows$y + shared
  rows$passed <- rbinom(n, 1, plogis(rows$x + shared / 2))
  rows$zeros <- rows$count * rbinom(n, 1, 0.6)
  rows
}
rows <- school_rows(600)

calls <- alist(
  coxph = survival::coxph(Surv(ceiling(time), event) ~ x + strata(g), d, weights = w),
  exact = survival::coxph(Surv(ceiling(9 * time), event) ~ x, d, ties = "exact"),
  survreg = survival::survreg(Surv(time, event) ~ x + strata(g), d, dist = "lognormal"),
  polr = MASS::polr(grade ~ x, d, method = "probit", Hess = TRUE),
  glm.nb = MASS::glm.nb(visits ~ x + offset(log(z)), d, link = log),
  rlm = MASS::rlm(y ~ x + g, d, weights = w, psi = MASS::psi.bisquare),
  multinom = nnet::multinom(grade ~ x, d, decay = 0.5, trace = FALSE),
  hurdle = pscl::hurdle(visits ~ x | z, d, dist = "negbin"),
  ivreg = AER::ivreg(y ~ x | I(x + w), data = d),
  tobit = AER::tobit(pmax(y, 0) ~ x, data = d),
  rq = quantreg::rq(y ~ x, c(0.251, 0.749), d),
  nls = nls(y ~ a + b * (x - mean(x)), d, list(a = mean(d$y), b = 0)),
  mlm = lm(cbind(y, z) ~ x, d)
)

for (name in names(calls)) {
  test_that(paste(name, "is refitted by its own call, under the names of vcov()"), {
    d <- rows
    model <- eval(calls[[name]])
    # With few clusters, the jackknife needs few fits.
    fit <- quietly(by_resamples(model, r = 4, cluster = ~ I(id %% 12)))
    if (!name %in% c("rq", "survreg")) expect_identical(dimnames(vcov(fit)), dimnames(vcov(model)))
    expect_refits(fit, rows, cluster = rows$id %% 12, function(d) {
      model <- eval(calls[[name]])
      values <- if (name == "multinom") t(coef(model)) else coef(model)
      c(values, model$zeta, if (name %in% c("survreg", "tobit")) log(model$scale))
    })
  })
}

test_that("by default, large data go by parts and get the model's own clustered errors", {
  withr::local_seed(1)
  rows <- school_rows(12000)
  rows$x <- ave(rows$x, rows$id)
  model <- estimatr::lm_robust(score ~ x, rows, clusters = school, se_type = "stata")
  expect_message(fit <- blb_model(model, seed = 1), "`school`", class = "blb_message_clusters")
  expect_identical(fit$method, "parts")
  expect_near(standard_errors(fit), standard_errors(model), noise_of(1000))
})

test_that("coxph's own clusters are resampled, and matched sets are kept whole", {
  withr::local_seed(1)
  matched <- survival::coxph(Surv(time, event) ~ x + strata(id), rows)
  expect_message(fit <- by_resamples(matched, r = 150), "`id`", class = "blb_message_clusters")
  expect_near(standard_errors(fit), standard_errors(update(matched, cluster = id)), noise_of(150))
  expect_error(blb_model(matched, cluster = ~f), "whole strata", class = "blb_error_argument")

  rows[c("x", "time")] <- lapply(rows[c("x", "time")], ave, rows$id)
  model <- survival::coxph(Surv(time, event) ~ x + strata(g) + cluster(id), rows)
  expect_message(fit <- by_resamples(model, r = 150), class = "blb_message_clusters")
  expect_near(standard_errors(fit), standard_errors(model), noise_of(150))
})

test_that("clm() with a scale, nlsLM() and zeroinfl() get the errors of their references", {
  model <- ordinal::clm(grade ~ x, scale = ~x, data = rows)
  fit <- by_resamples(model, r = 120)
  expect_named(coef(fit), c("low|mid", "mid|high", "x", "x.1"))
  expect_near(standard_errors(fit), standard_errors(model), noise_of(120))
  model <- minpack.lm::nlsLM(count ~ exp(a + b * x), rows, list(a = 0, b = 0))
  tests <- lmtest::coeftest(model, vcov. = vcovBLB, method = "bootstrap", s = 1, r = 200, seed = 1)
  expect_near(tests[, "Std. Error"], sqrt(diag(sandwich::sandwich(model))), noise_of(200))
  model <- pscl::zeroinfl(zeros ~ x | 1, rows)
  expected <- sqrt(diag(sandwich::sandwich(model)))
  expect_near(standard_errors(by_resamples(model, r = 100)), expected, noise_of(100))
})

test_that("a mixed model is resampled by its outermost groups, whose copies are told apart", {
  model <- lme4::glmer(passed ~ x + (1 | school), rows, binomial, nAGQ = 0)
  fit <- quietly(blb_model(model, s = 2, r = 40, seed = 1))
  expect_identical(nrow(blb_replicates(fit)), 80L)
  expect_near(standard_errors(fit), sqrt(diag(as.matrix(vcov(model)))), noise_of(80))

  rows <- rows[1:120, ]
  model <- lme4::lmer(score ~ x + (1 | school) + (1 | id), rows)
  expect_message(fit <- with_warnings(by_resamples(model, r = 4)), "`school`")
  expect_identical(coef(fit), lme4::fixef(model))
  expect_refits(fit, rows, cluster = ~school, tolerance = 1e-4, function(d) {
    lme4::fixef(lme4::lmer(score ~ x + (1 | school / id), d))
  })
  model <- lme4::lmer(score ~ x + ave(x, school) + (1 | school), rows)
  expect_refits(quietly(by_resamples(model, r = 3)), rows, cluster = ~school, function(d) {
    lme4::fixef(lme4::lmer(score ~ x + ave(x, school) + (1 | school), d))
  }, tolerance = 1e-4)
  model <- nlme::lme(score ~ x, rows, ~ 1 | school)
  expect_refits(quietly(by_resamples(model, r = 3)), rows, cluster = ~school, function(d) {
    nlme::fixef(nlme::lme(score ~ x, d, ~ 1 | school))
  })
})

test_that("smooths and penalised splines keep the bases of the full data", {
  model <- mgcv::gam(y ~ scale(x) + s(z, k = 4, fx = TRUE), data = rows, weights = w)
  rows$basis <- predict(model, type = "lpmatrix")[, -(1:2)]
  in_basis <- function(d) lm(y ~ scale(x) + basis, d, weights = w)
  expect_refits(by_resamples(model, data = rows), rows, function(d) coef(in_basis(d)))
  predicted <- function(model, data) predict(model, data[1:2, ])
  fit <- quietly(by_resamples(model, predicted, r = 3, data = rows))
  expect_refits(fit, rows, function(d) fitted(in_basis(d))[1:2])

  model <- mgcv::gam(count ~ x + s(z, k = 4), quasipoisson, rows)
  expected <- sqrt(diag(vcov(model, sandwich = TRUE)))[1:2]
  fit <- by_resamples(model, r = 80, data = rows)
  expect_near(standard_errors(fit)[1:2], expected, noise_of(80))

  model <- survival::coxph(Surv(time, event) ~ pspline(x, df = 2), rows)
  ends <- range(rows$x)
  expect_refits(quietly(by_resamples(model, r = 3)), rows, function(d) {
    coef(survival::coxph(Surv(time, event) ~ pspline(x, df = 2, Boundary.knots = ends), d))
  })
})

test_that("models that rows cannot resample are refused with the reason", {
  withr::local_seed(1)
  refused <- function(model, reason, ...) {
    expect_error(quietly(blb_model(model, ...)), reason, class = "blb_error_argument")
  }
  refused(survey::svyglm(y ~ x, survey::svydesign(~id, weights = ~w, data = rows)), "design")
  refused(quietly(lme4::lmer(score ~ x + (1 | school) + (1 | f), rows)), "are crossed")
  refused(lme4::lmer(score ~ x + (1 | school), rows), "span several clusters", cluster = ~id)
  refused(quietly(lme4::lmer(score ~ x + school + (1 | school), rows)), "told apart")
  refused(nlme::gls(y ~ x, rows[1:50, ], nlme::corAR1()), "correlated")
  refused(mgcv::gam(y ~ x + s(f, bs = "re"), data = rows), "random group")
  refused(nnet::multinom(grade ~ x + I(2 * x), rows, trace = FALSE), "collinear")
  refused(arima(lh, c(1, 0, 0)), "time series")
  refused(t.test(rows$x), "no call")
  refused(1, "no call")
})

test_that("a model that weights cannot resample refuses subsets with the reason", {
  withr::local_seed(1)
  refused <- function(model, reason, ...) {
    expect_error(blb_model(model, ..., b = 100), reason, class = "blb_error_argument")
  }
  few <- rows[1:200, ]
  refused(survival::coxph(Surv(time, event) ~ x, few, ties = "exact"), "exact rule")
  refused(survival::coxph(Surv(time, event) ~ pspline(x), few), "penalty")
  refused(survival::coxph(Surv(time, event) ~ tt(x), few), "at risk")
  refused(MASS::rlm(y ~ x, few, method = "MM"), "MM-estimation")
  refused(pscl::zeroinfl(visits ~ x | 1, few, dist = "negbin"), "copies")
  refused(quantreg::rq(y ~ x, data = few), "blb_rq")
  refused(MASS::rlm(y ~ x, few, weights = w), "inverse variances")
  refused(lme4::lmer(score ~ x + (1 | id), few), "describe variances")
  refused(lm(y ~ x, few), "takes no weights", function(model, data) 1)
  refused(glm(cbind(count, visits) ~ x, binomial, few), "one outcome", function(...) 1, freq = TRUE)
})
