rows <- example_rows(3000)
rows$x[c(2, 40)] <- NA
fit <- resampled(blb(count ~ x + f * g, rows,
  family = poisson, offset = log(z), na.action = na.exclude, seed = 1
))
reference <- as_glm(fit$call)
new_rows <- data.frame(x = c(0, NA, 2), f = c("c", "a", "c"), g = "v", z = 1:3)

test_that("the accessors give what they give for glm()", {
  accessors <- c(
    formula, terms, nobs, deviance, logLik, AIC, BIC, df.residual, fitted, residuals, weights,
    model.matrix, na.action
  )
  for (accessor in accessors) expect_equal(accessor(fit), accessor(reference), tolerance = 1e-7)
  expect_identical(family(fit)[c("family", "link")], list(family = "poisson", link = "log"))
  expect_equal(model.frame(fit), model.frame(reference), ignore_attr = "missing")
})

test_that("update() changes the formula or an argument", {
  expect_as_glm(update(fit, . ~ . - f:g))
  expect_identical(update(fit, r = 30)$r, 30)
})

test_that("summary() has glm()'s columns, and then the interval", {
  table <- coef(summary(fit, level = 0.9, type = "basic"))
  expect_identical(dimnames(table[, 1:4]), dimnames(coef(summary(reference))))
  expect_equal(table[, "z value"], coef(fit) / standard_errors(fit))
  expect_equal(table[, "Pr(>|z|)"], pchisq(table[, "z value"]^2, 1, lower.tail = FALSE))
  expect_identical(table[, 5:6], confint(fit, level = 0.9, type = "basic"))
})

test_that("printing shows the table, the model and the settings", {
  withr::local_options(width = 200)
  shown <- paste(capture.output(summary(fit)), collapse = "\n")
  parts <- c(
    "95% percentile", "fc:gv", "poisson, with log link", "on 2,991 degrees of freedom",
    paste("AIC:", round(AIC(reference))), "n = 2,998, b = 700, s = 20, r = 100, seed = 1",
    "2 rows dropped for missing values (`x` lacks 2)", "Monte Carlo error"
  )
  for (part in parts) expect_match(shown, part, fixed = TRUE)
  expect_output(expect_invisible(print(fit)), "Std. Error")
  expect_lt(length(capture.output(do.call(blb, list(y ~ x, rows, seed = 1)))), 25L)
})

test_that("predict() gives glm()'s values, with the bootstrap's standard errors", {
  for (type in c("link", "response")) {
    expect_equal(predict(fit, type = type), predict(reference, type = type), tolerance = 1e-7)
    predicted <- predict(fit, new_rows, type, se.fit = TRUE)
    expected <- predict(reference, new_rows, type, se.fit = TRUE)
    expect_equal(predicted[-2L], expected[-2L], tolerance = 1e-7)
    x <- c(1, 2, 0, 1, 1, 0, 1)
    slope <- if (type == "link") 1 else predicted$fit[[3L]]
    expect_equal(predicted$se.fit[[3L]], slope * sqrt(drop(x %*% vcov(fit) %*% x)))
    expect_identical(is.na(predicted$se.fit), is.na(expected$se.fit))
  }
  expect_named(predict(fit, new_rows, na.action = na.omit), c("1", "3"))
  expect_length(predict(fit, new_rows[0, ], "response"), 0L)
})

test_that("confidence limits are normal on the link scale, and ordered under any link", {
  link <- predict(fit, new_rows, se.fit = TRUE)
  limits <- predict(fit, new_rows, "response", interval = "confidence", level = 0.8)
  expected <- exp(link$fit + outer(link$se.fit, c(fit = 0, lwr = -1, upr = 1) * qnorm(0.9)))
  expect_equal(limits, expected)
  expect_identical(dim(predict(fit, interval = "confidence")), c(3000L, 3L))
  falling <- blb(z ~ w, rows, s = 2, family = Gamma, seed = 1)
  limits <- finite(predict(falling, type = "response", interval = "confidence"))
  expect_true(all(limits[, "lwr"] < limits[, "fit"] & limits[, "fit"] < limits[, "upr"]))
})

test_that("predict() refuses rows that the model cannot take", {
  expect_error(predict(fit, transform(new_rows, f = "d")), "new levels", class = "blb_error_data")
  expect_error(predict(fit, transform(new_rows, x = "1")), "'x'", class = "blb_error_data")
  expect_error(predict(fit, new_rows, interval = "prediction"), class = "blb_error_argument")
  aliased <- blb(y ~ z + I(2 * z), rows, s = 2, seed = 1)
  expect_warning(predict(aliased, new_rows), class = "blb_warning_rank_deficient")
})

test_that("anova() of one fit gives car's type II Wald tests", {
  expected <- car::Anova(reference, test.statistic = "Wald", vcov. = vcov(fit))
  expect_equal(as.matrix(anova(fit)), as.matrix(expected), tolerance = 1e-6)
  expect_identical(anova(fit, test = "Chisq"), anova(fit))
  expect_identical(nrow(anova(update(fit, . ~ 1))), 0L)
})

test_that("anova() of nested fits tests the extra coefficients", {
  smaller <- update(fit, . ~ x + g)
  extra <- c("fb", "fc", "fb:gv", "fc:gv")
  expected <- mahalanobis(coef(fit)[extra], FALSE, vcov(fit)[extra, extra])
  expect_equal(unlist(anova(smaller, fit)[2L, 1:2]), c(Df = 4, Chisq = expected))
  expect_identical(anova(fit, smaller)$Chisq, anova(smaller, fit)$Chisq)
  expect_error(anova(update(fit, . ~ x + w), fit), "not nested", class = "blb_error_argument")
  expect_error(anova(update(fit, . ~ g), fit), "share their rows", class = "blb_error_argument")
})

test_that("anova() says when a test is missing or unsound", {
  rows$h <- replace(as.character(rows$g), 5, "zonly")
  rare <- quietly(blb(y ~ x + h, rows, seed = 1))
  expect_warning(table <- anova(rare), "`h`", class = "blb_warning_unassessable")
  expect_identical(is.na(table$Chisq), c(FALSE, TRUE))
  wide <- quietly(blb(y ~ cut(z, 20), rows, s = 2, r = 30, seed = 1))
  expect_warning(anova(wide), class = "blb_warning_few_resamples")
})

test_that("a model fitted in one pass has widths, and pretends to nothing more", {
  light <- suppressMessages(update(fit, control = blb_control(one_pass = TRUE)))
  expect_near(standard_errors(light), standard_errors(fit), 0.12)
  expect_output(print(summary(light)), "Width")
  for (method in c(confint, predict, residuals, deviance, logLik, anova)) {
    expect_error(method(light), "full-data estimate", class = "blb_error_unavailable")
  }
})
