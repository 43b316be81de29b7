rows <- study_rows()
few <- function(formula = y ~ x + f, treatment = d ~ x + f, data = rows, ...) {
  fit <- function() blb_treatment(formula, treatment, data, s = 2, r = 20, seed = 1, ...)
  quietly(fit()) # nolint: object_usage_linter.
}

test_that("every estimator refits every model, for each kind of outcome", {
  outcomes <- list(
    list(y ~ x + f, gaussian), list(event ~ d * x + z, binomial),
    list(count ~ x + g + offset(log(z)), poisson)
  )
  for (outcome in outcomes) {
    for (estimator in c("aipw", "ipw", "gformula")) {
      for (estimand in c("ATE", "ATT")) {
        value <- function(d, w) {
          plain_treatment(outcome[[1L]], d ~ x + f, d, outcome[[2L]], estimator, estimand, w)
        }
        fit <- quietly(blb_treatment(outcome[[1L]], d ~ x + f, rows, outcome[[2L]], estimator,
          estimand, w, cluster = ~firm, method = "bootstrap", s = 1, r = 3, seed = 1
        ))
        expect_equal(coef(fit), setNames(value(rows, rows$w), c(estimand, "treated", "untreated")))
        expect_refits_by_counts(fit, rows, value, cluster = ~firm)
      }
    }
  }
})

test_that("errors on subsets are the ordinary bootstrap's", {
  data <- transform(study_rows(12000), region = firm %% 120)
  effect <- function(...) blb_treatment(event ~ x + f, d ~ x + f, data, binomial, ...)
  expect_lt(expect_as_bootstrap(effect)$b, 12000)
  expect_as_bootstrap(effect, "ipw", "ATT", cluster = ~firm)
  expect_as_bootstrap(effect, "aipw", cluster = ~region)
  expect_as_bootstrap(effect, "gformula", strata = ~d)
  expect_as_bootstrap(effect, "ipw", sampling = "uniform")
})

test_that("every kind of interval and of resampling is offered", {
  effect <- function(...) quietly(blb_treatment(y ~ x, d ~ x, rows, seed = 1, ...))
  fit <- effect(control = blb_control(studentize = TRUE))
  expect_intervals_agree(fit)
  expect_near(standard_errors(effect(method = "bofn", b = 150)), standard_errors(fit), 0.1)
  expect_near(standard_errors(effect(method = "subsampling", b = 150)), standard_errors(fit), 0.1)
})

test_that("a randomised treatment has the difference of means, and Welch's error", {
  fit <- blb_treatment(y ~ 1, ~d, rows, seed = 1)
  welch <- t.test(y ~ d, rows)
  expect_equal(coef(fit)[["ATE"]], diff(unname(welch$estimate)))
  expect_near(standard_errors(fit)[["ATE"]], welch$stderr, 0.03)
  ratio <- blb_transform(fit, function(means) means[["treated"]] / means[["untreated"]])
  expect_equal(unname(coef(ratio)), welch$estimate[[2L]] / welch$estimate[[1L]])
})

test_that("a treatment may be logical, a factor or text, and is told which level is treated", {
  expected <- few(y ~ x * d)
  expect_equal(coef(few(y ~ x * d, data = transform(rows, d = d == 1))), coef(expected))
  named <- few(y ~ x * d, data = transform(rows, d = c("control", "drug")[d + 1]))
  expect_equal(vcov(named), vcov(expected))
  expect_output(print(summary(named)), "\"drug\" is treated")
})

test_that("overlap and balance are those of the weights", {
  fit <- few()
  propensity <- fitted(tight_glm(d ~ x + f, rows, binomial))
  w <- ifelse(rows$d == 1, 1 / propensity, 1 / (1 - propensity))
  arms <- t(sapply(0:1, function(arm) {
    own <- rows$d == arm
    c(sum(own), sum(w[own])^2 / sum(w[own]^2), range(propensity[own]))
  }))
  expect_equal(unname(fit$overlap), arms, tolerance = 1e-6)
  gap <- function(w) diff(c(rowsum(w * rows$x, rows$d) / rowsum(w, rows$d)))
  spread <- sqrt(mean(tapply(rows$x, rows$d, var)))
  expect_equal(unname(fit$balance["x", ]), c(gap(rows$one), gap(w)) / spread, tolerance = 2e-3)
  expect_output(print(summary(fit)), "Overlap.*Balance")
  withr::local_pdf(NULL)
  expect_invisible(plot(fit))
  expect_invisible(plot(fit, "intervals"))
})

test_that("poor overlap is warned of, and good overlap is not", {
  expect_no_warning(blb_treatment(y ~ x + f, d ~ x + f, rows, seed = 1))
  data <- transform(rows, d = withr::with_seed(1, rbinom(nrow(rows), 1, plogis(3 * x))))
  for (estimator in c("aipw", "ipw", "gformula")) {
    fit <- with_warnings(blb_treatment(y ~ x, d ~ x, data, estimator = estimator, seed = 1))
    expect_match(conditionMessage(attr(fit, "warned")$overlap), "overlap")
  }
  # These weights leave about 0.4 of the untreated, which is too little only in a small sample.
  warns <- function(n) {
    data <- withr::with_seed(1, transform(data.frame(x = rnorm(n)), y = rnorm(n), u = rlogis(n)))
    data$d <- data$u < 1.1 * data$x
    fit <- blb_treatment(y ~ 1, d ~ x, data, estimand = "ATT", s = 2, r = 20, seed = 1)
    "overlap" %in% vapply(fit$notices, `[[`, "", "kind")
  }
  expect_identical(quietly(c(warns(250), warns(4000))), c(TRUE, FALSE))
})

test_that("a source gives the effect of its rows", {
  data <- transform(source_rows(), d = study_rows(3000)$d)
  effect <- function(source, ...) {
    resampled(few(event ~ d * x + f, d ~ log(z) + f + x, source, family = binomial, b = 600, ...))
  }
  expected <- effect(data, strata = ~g, threads = 1)
  expect_identical(vcov(effect(data, strata = ~g, threads = 2)), vcov(expected))
  sources <- list(threads = in_chunks(data), future = blb_csv(write_rows(data)))
  for (backend in names(sources)) {
    found <- effect(sources[[backend]], strata = ~g, backend = backend)
    expect_equal(coef(found), coef(expected), tolerance = 1e-6)
    expect_equal(vcov(found), vcov(expected), tolerance = 1e-3)
    reports <- c("overlap", "balance")
    expect_equal(found[reports], expected[reports], tolerance = 1e-6)
  }
})

test_that("a dot is the other columns, and never the outcome", {
  fit <- expect_no_warning(few(y ~ ., d ~ . - y, rows[c("y", "x", "z", "d")]))
  expect_equal(coef(fit), coef(few(y ~ x + z + d, d ~ x + z)))
})

test_that("a row that either model lacks is dropped from both", {
  data <- transform(rows, z = replace(z, 1:20, NA), x = replace(x, 21:30, NA))
  fit <- few(y ~ z, d ~ x, data)
  expect_identical(nobs(fit), nrow(rows) - 30L)
  expect_equal(coef(fit), coef(few(y ~ z, d ~ x, rows[-(1:30), ])))
})

test_that("a treatment that can have no effect is refused, with the cause", {
  with_d <- function(value, ...) few(data = replace(rows, "d", list(value)), ...)
  expect_data_error(with_d(1), "only one value")
  expect_data_error(with_d("a"), "only one value")
  expect_data_error(with_d(rows$f), "3 values")
  expect_data_error(with_d(rows$d + 1), "0 or 1")
  expect_data_error(with_d(1 * (rows$x > 0)), "do not overlap")
  expect_data_error(with_d(rows$d * (rows$f != "c"), treatment = d ~ x), "only one arm")
  expect_error(few(treatment = d ~ x + y), "outcome `y` must not")
  expect_error(few(y ~ x | firm), "absorb nothing")
  expect_error(blb_treatment(y ~ x, data = rows), "must be a formula")
})
