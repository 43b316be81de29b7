rows <- example_rows(3000)
rows$x[c(2, 40)] <- NA
fit <- resampled(blb(event ~ x + f * g, rows, family = binomial, seed = 1))
reference <- as_glm(fit$call)
rare <- quietly(blb(y ~ x + h, transform(rows, h = replace(as.character(g), 5, "z")), seed = 1))

test_that("broom::tidy() has broom's columns and summary()'s numbers", {
  withr::local_seed(1)
  tidied <- broom::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_s3_class(tidied, "tbl_df")
  expect_named(tidied, c(names(broom::tidy(reference)), "conf.low", "conf.high"))
  expect_identical(tidied$term, names(coef(fit)))
  expect_equal(as.matrix(tidied[-1L]), coef(summary(fit, level = 0.9)), ignore_attr = TRUE)
  odds <- broom::tidy(fit, conf.int = TRUE, conf.type = "bca", exponentiate = TRUE)
  expect_equal(odds$conf.low, unname(exp(confint(fit, type = "bca")[, 1L])))
  expect_identical(odds$std.error, tidied$std.error)
  expect_identical(broom::tidy(blb_stat(rows["y"], "mean"))$term, "y")
})

test_that("broom::glance() has glm()'s figures and the settings", {
  withr::local_seed(1)
  expected <- broom::glance(reference)
  expect_equal(broom::glance(fit)[names(expected)], expected)
  expect_identical(broom::glance(blb_stat(rows$y, "mean", s = 4))$s, 4)
})

test_that("broom::augment() lines its columns up with the rows", {
  columns <- c("event", "x", ".fitted", ".resid")
  expect_equal(broom::augment(fit)[columns], broom::augment(reference)[columns],
    tolerance = 1e-6, ignore_attr = TRUE
  )
  expected <- unname(predict(fit, rows, "response"))
  for (model in list(fit, update(fit, na.action = na.exclude))) {
    expect_equal(broom::augment(model, rows, type.predict = "response")$.fitted, expected)
    expect_identical(nrow(broom::augment(model)), 2998L)
  }
  augmented <- broom::augment(fit, newdata = rows[1:3, ], se_fit = TRUE)
  expect_equal(augmented$.se.fit, unname(predict(fit, rows[1:3, ], se.fit = TRUE)$se.fit))
  expect_error(broom::augment(fit, rows[1:3, ]), "newdata", class = "blb_error_argument")
})

test_that("lmtest gives summary()'s z tests, and anova()'s Wald tests", {
  expect_equal(lmtest::coeftest(fit)[, ], coef(summary(fit))[, 1:4])
  expect_equal(lmtest::coefci(fit), confint(fit, type = "normal"))
  smaller <- update(fit, . ~ x + g)
  expect_equal(lmtest::waldtest(smaller, fit)$Chisq, anova(smaller, fit)$Chisq)
})

test_that("car tests hypotheses on the bootstrap covariance", {
  hypothesis <- c("fb = fc", "x = 0.5")
  expected <- car::linearHypothesis(reference, hypothesis, vcov. = vcov(fit))
  expect_equal(car::linearHypothesis(fit, hypothesis)$Chisq, expected$Chisq, tolerance = 1e-6)
  expect_equal(car::Anova(fit)$Chisq, anova(fit)$Chisq)
  means <- resampled(blb_stat(rows[c("z", "w")], "mean", seed = 1))
  difference <- blb_transform(means, function(mean) mean[["z"]] - mean[["w"]])
  expect_equal(
    car::linearHypothesis(means, "z = w")$Chisq[[2L]], coef(summary(difference))[, "z value"]^2
  )
})

test_that("a coefficient without a standard error blocks only its own hypotheses", {
  z <- finite(coef(summary(rare))["x", "z value"])
  expect_equal(car::linearHypothesis(rare, "x = 0")$Chisq[[2L]], z^2)
  expect_error(car::linearHypothesis(rare, "hz = hv"), "`hz`", class = "blb_error_unavailable")
  expect_error(car::linearHypothesis(rare, c(0, 0, 0, 1)), "`hz`", class = "blb_error_unavailable")
  expect_identical(is.na(summary(emmeans::emmeans(rare, "h"))$SE), c(FALSE, FALSE, TRUE))
})

test_that("emmeans gives glm()'s means with the bootstrap covariance", {
  rows <- rows[!(rows$f == "b" & rows$g == "v"), ]
  fits <- list(
    fit, blb(count ~ f * g + log(w) + offset(log(z)), rows, family = poisson, seed = 1)
  )
  data <- list(fit$model, rows)
  for (i in 1:2) {
    means <- function(model, ...) {
      as.data.frame(emmeans::emmeans(model, ~ f | g, type = "response", ...))
    }
    call <- fits[[i]]$call
    call$data <- data[[i]]
    expected <- means(as_glm(call), vcov. = finite(vcov(fits[[i]], complete = FALSE)))
    expect_equal(means(fits[[i]]), expected, tolerance = 1e-6)
  }
  expect_identical(sum(is.na(expected$rate)), 1L)
})

test_that("vcovBLB() is blb()'s covariance for an existing model", {
  expect_identical(vcovBLB(reference, seed = 1), vcov(fit))
  rows$text <- as.character(rows$f)
  contrasts <- list(text = "contr.sum")
  model <- lm(y ~ text + x + I(2 * x), rows, z > 1.2, w, offset = z, contrasts = contrasts)
  same <- blb(y ~ text + x + I(2 * x), rows,
    subset = z > 1.2, weights = w, offset = z, contrasts = contrasts, seed = 1
  )
  expect_identical(vcovBLB(model, seed = 1), finite(vcov(same, complete = FALSE)))
  expect_identical(vcovBLB(model, seed = 1, complete = TRUE), vcov(same))
  tests <- lmtest::coeftest(model, vcov. = vcovBLB, seed = 1)
  expect_equal(tests[, "Std. Error"], na.omit(standard_errors(same)), ignore_attr = TRUE)
})

test_that("vcovBLB() finds clusters for the rows that the model used", {
  withr::local_seed(1)
  rows$id <- rep(1:500, 6)
  model <- lm(y ~ x, rows, subset = f != "a")
  expected <- finite(vcov(blb(y ~ x, rows, subset = f != "a", cluster = ~id, seed = 1)))
  used <- rows$id[rows$f != "a" & !is.na(rows$x)]
  for (cluster in list(~id, rows$id, used)) {
    expect_identical(vcovBLB(model, cluster = cluster, seed = 1), expected)
  }
  expect_error(vcovBLB(model, cluster = replace(used, 1, NA)), "missing", class = "blb_error_data")
  rows$y <- rev(rows$y)
  expect_error(vcovBLB(model, cluster = ~id), "have changed", class = "blb_error_data")
})

test_that("vcovBLB() drops the nearly collinear column that lm() dropped", {
  model <- lm(y ~ x + I(x + 1e-9 * z) + w, rows)
  covariance <- expect_silent(vcovBLB(model, seed = 1, complete = TRUE))
  expect_identical(is.na(covariance), is.na(vcov(model)))
  expect_near(na.omit(sqrt(diag(covariance))), hc0_se(model), 0.08)
})

test_that("vcovBLB() says when it does not find the model's coefficients", {
  withr::local_seed(1)
  unconverged <- suppressWarnings(glm(count ~ x, poisson, rows, maxit = 1))
  expect_warning(vcovBLB(unconverged, s = 2), class = "blb_warning_different_fit")
  frameless <- lm(y ~ x, rows, model = FALSE)
  rows$y <- -rows$y
  expect_warning(vcovBLB(frameless, s = 2), "`x`", class = "blb_warning_different_fit")
})

test_that("mice pools fits by Rubin's rules", {
  withr::local_seed(1)
  imputed <- mice::mice(rows[c("y", "x", "z")], m = 3, printFlag = FALSE, seed = 1)
  fits <- with(imputed, blb(y ~ x, seed = 1))
  pooled <- summary(mice::pool(fits))
  estimates <- sapply(fits$analyses, coef)
  within <- finite(rowMeans(sapply(fits$analyses, standard_errors)^2))
  expect_equal(pooled$estimate, summary(mice::pool(with(imputed, glm(y ~ x))))$estimate)
  expect_equal(pooled$std.error, unname(sqrt(within + 4 / 3 * apply(estimates, 1, var))))
})

test_that("survey tests terms and contrasts on the bootstrap covariance", {
  expect_equal(c(survey::regTermTest(fit, ~ f:g, df = Inf)$chisq), anova(fit)["f:g", "Chisq"])
  expect_equal(c(survey::SE(survey::svycontrast(fit, c(x = 2)))), 2 * standard_errors(fit)[["x"]],
    ignore_attr = TRUE
  )
})

test_that("a package may pass any argument but a misspelt one, and a user only known ones", {
  passing <- function(fit, ...) lapply(list(fit), broom::tidy, ...)[[1L]]
  environment(passing) <- asNamespace("broom")
  expect_identical(passing(fit, by_class = TRUE), broom::tidy(fit))
  expect_identical(broom::tidy(fit, effects = "fixed", parametric = TRUE), broom::tidy(fit))
  expect_warning(passing(fit, conf.levl = 0.9), "`conf.levl`", class = "blb_warning_argument")
  expect_warning(tidied <- broom::tidy(fit, quick = FALSE), "`quick`")
  expect_identical(tidied, broom::tidy(fit))
  expect_warning(lapply(list(fit), confint, conf.level = 0.9), "`conf.level`",
                 class = "blb_warning_argument")
})

test_that("parameters gives summary()'s table with normal intervals", {
  aliased <- blb(y ~ x + I(2 * x) + f, rows, seed = 1)
  for (model in list(fit, aliased, blb_stat(rows[c("y", "z")], "mean", seed = 1))) {
    table <- suppressWarnings(parameters::model_parameters(model, ci = 0.9, verbose = FALSE))
    expected <- na.omit(coef(summary(resampled(model), level = 0.9, type = "normal")))
    expect_identical(table$Parameter, rownames(expected))
    expect_equal(as.matrix(table[c("Coefficient", "SE", "z", "p", "CI_low", "CI_high")]), expected,
      ignore_attr = TRUE
    )
    expect_output(suppressMessages(print(table)), "90% CI")
  }
  odds <- parameters::model_parameters(fit, exponentiate = TRUE, verbose = FALSE)
  expect_equal(odds$CI_low, unname(exp(confint(fit, type = "normal")[, 1L])))
})

test_that("ggeffects gives glm()'s predictions with the bootstrap covariance", {
  for (level in c(0.95, 0.8)) {
    predictions <- function(model) {
      ggeffects::ggpredict(model, c("x [-1, 0, 1]", "f"), level)
    }
    table <- predictions(fit)
    expect_equal(table$predicted, predictions(reference)$predicted, tolerance = 1e-6)
    grid <- data.frame(x = table$x, f = table$group, g = rows$g[rows$g == "u"][1])
    x <- model.matrix(~ x + f * g, grid)
    margin <- qnorm((1 + level) / 2) * unname(sqrt(rowSums(x %*% vcov(fit) * x)))
    expect_equal(table$conf.low, plogis(qlogis(table$predicted) - margin))
    expect_equal(table$conf.high, plogis(qlogis(table$predicted) + margin))
  }
})

test_that("emmeans takes a covariance that is given", {
  errors <- function(model, ...) suppressMessages(summary(emmeans::emmeans(model, "f", ...))$SE)
  expect_equal(errors(fit, vcov. = 4 * vcov(fit)), 2 * errors(fit))
  expect_equal(
    errors(fit, vcov. = sandwich::vcovHC), errors(reference, vcov. = sandwich::vcovHC),
    tolerance = 1e-6
  )
  expect_error(errors(fit, vcov. = diag(2)), "vcov.", class = "blb_error_argument")
})

test_that("emmeans is given the prior weights as `pwts`", {
  # Versions before 1.8.6 ignore them, so a method on the fit's call takes their place.
  spy <- function(object, ..., pwts) pwts
  registerS3method("recover_data", "blb_spy", spy, asNamespace("emmeans"))
  given <- function(fit, ...) {
    class(fit$call) <- "blb_spy"
    emmeans::recover_data(fit, ...)
  }
  used <- rows$w[!is.na(rows$x)]
  expect_identical(given(small_fit(y ~ x + f, rows, weights = w, na.action = na.exclude)), used)
  expect_identical(given(small_fit(y ~ x + f, in_chunks(rows), weights = w), data = rows), used)
  counted <- small_fit(cbind(count, 3) ~ f, rows, family = binomial)
  expect_equal(given(counted), rows$count + 3)
})

test_that("car::Anova() gives glm()'s Wald tests, also without the rows or a standard error", {
  from_source <- blb(formula(fit), in_chunks(rows), family = binomial, seed = 1)
  for (type in list(2, "III")) {
    expected <- car::Anova(reference, type, "Wald", vcov. = vcov(fit))
    expect_equal(as.matrix(car::Anova(fit, type)), as.matrix(expected), tolerance = 1e-6)
    expect_equal(as.matrix(car::Anova(from_source, type)), as.matrix(expected), tolerance = 1e-3)
    doubled <- car::Anova(fit, type, vcov. = 2 * vcov(fit))
    expect_equal(doubled$Chisq, expected$Chisq / 2, tolerance = 1e-6)
  }
  linear <- resampled(blb(y ~ x + f, rows, seed = 1))
  expected <- suppressMessages(car::Anova(lm(y ~ x + f, rows), vcov. = vcov(linear)))
  expect_equal(as.matrix(car::Anova(linear, test.statistic = "F")), as.matrix(expected))
  expect_warning(table <- car::Anova(rare), "`h`", class = "blb_warning_unassessable")
  expect_equal(table$Chisq, c(finite(coef(summary(rare))["x", "z value"])^2, NA))
})
