# The generics that users of glm() reach for next.

rows <- example_rows(3000)
rows$x[c(2, 40)] <- NA
complete <- na.omit(rows)
fit <- resampled(blb(event ~ x + z + f * g, rows, family = binomial, seed = 1))
reference <- as_glm(fit$call)

wald <- function(fit, names) {
  drop(coef(fit)[names] %*% solve(vcov(fit)[names, names], coef(fit)[names]))
}
deviances <- function(table) as.matrix(table[c("Df", "Deviance", "AIC")])

test_that("drop1() has glm()'s deviances, and tests on the bootstrap covariance", {
  expect_equal(deviances(drop1(fit)), deviances(drop1(reference)))
  expect_equal(deviances(drop1(fit, ~ f + x, k = 5)), deviances(drop1(reference, ~ f + x, k = 5)))
  table <- drop1(fit, test = "Chisq")
  expect_equal(table$Chisq, c(NA, wald(fit, "x"), wald(fit, "z"), wald(fit, c("fb:gv", "fc:gv"))))
  expect_equal(table$`Pr(>Chi)`, pchisq(table$Chisq, table$Df, lower.tail = FALSE))
  expect_message(expect_identical(drop1(fit, test = "LRT"), table), class = "blb_message_wald_test")
  sorted <- MASS::dropterm(fit, test = "Chisq", sorted = TRUE)
  expect_identical(sorted$Chisq, table$Chisq[order(table$AIC)])
  expect_error(drop1(fit, "w"), "scope", class = "blb_error_argument")
  others <- list(
    blb(y ~ f + offset(z), rows, weights = w, seed = 1), blb(y ~ x, in_chunks(complete), seed = 1),
    blb(count ~ x + g, rows, family = quasi("log", "mu"), s = 2, r = 20, seed = 1)
  )
  expected <- list(
    glm(y ~ f + offset(z), data = rows, weights = w), glm(y ~ x, data = complete),
    glm(count ~ x + g, quasi("log", "mu"), rows)
  )
  for (i in 1:3) {
    expect_equal(drop1(others[[i]])[, -1], drop1(expected[[i]])[, -1], ignore_attr = TRUE)
  }
})

test_that("add1() has glm()'s deviances, and the larger model's tests", {
  small <- blb(event ~ z, complete, family = binomial, seed = 1)
  table <- add1(small, ~ . + x + f, test = "Chisq")
  expect_equal(deviances(table), deviances(add1(as_glm(small$call), ~ . + x + f)))
  expect_equal(table["f", "Chisq"], wald(resampled(update(small, . ~ . + f)), c("fb", "fc")))
  expect_data_error(add1(update(small, data = rows), "x"), "3,000 rows.*2,998")
})

test_that("other models are not compared on data that have changed since the fit", {
  withr::local_seed(1)
  data <- complete
  fits <- list(blb(y ~ z, data, s = 2), blb(y ~ z, in_chunks(data), s = 2))
  data$y <- data$y / 3
  expect_data_error(add1(fits[[1]], "x"), "have changed")
  expect_data_error(drop1(fits[[2]]), "have changed")
})

test_that("step() takes glm()'s path, and ends with a whole bootstrap", {
  full <- blb(event ~ x + z + w + f * g, complete, family = binomial, seed = 1)
  chosen <- step(full, trace = 0)
  expected <- step(glm(formula(full), binomial, complete), trace = 0)
  expect_equal(chosen$anova, expected$anova, tolerance = 1e-6)
  expect_identical(finite(vcov(chosen)), vcov(update(full, formula(expected))))
  forward <- step(update(full, . ~ 1), formula(full), trace = 0)
  expect_setequal(labels(terms(forward)), labels(terms(expected)))
  expect_identical(formula(MASS::stepAIC(full, trace = 0)), formula(chosen))
})

test_that("terms are predicted as by glm(), with bootstrap errors", {
  new <- rows[1:5, ]
  expect_equal(predict(fit, type = "terms"), predict(reference, type = "terms"), tolerance = 1e-6)
  predicted <- predict(fit, new, "terms", terms = "z", se.fit = TRUE)
  expect_equal(predicted$fit, predict(reference, new, "terms", terms = "z"), tolerance = 1e-6)
  expect_equal(c(predicted$se.fit), abs(new$z - mean(complete$z)) * standard_errors(fit)[["z"]])
  expect_equal(residuals(fit, "partial"), residuals(reference, "partial"), tolerance = 1e-6)
})

test_that("measures of single rows, and frames of other rows, are glm()'s", {
  methods <- c(
    hatvalues, cooks.distance, rstandard, rstudent, dfbeta, sandwich::vcovHC,
    variable.names, case.names, function(model) unlist(dummy.coef(model)),
    function(model) weights(model, "working"), function(model) simulate(model, 2, seed = 1),
    function(model) model.matrix(model, data = rows[1:90, ]),
    function(model) row.names(model.frame(model, na.action = na.pass))
  )
  for (method in methods) expect_equal(method(fit), method(reference), tolerance = 1e-5)
  twice <- y ~ x + I(2 * x)
  expect_identical(labels(small_fit(twice, rows)), labels(lm(twice, rows)))
  expect_equal(alias(small_fit(twice, rows))$Complete, alias(lm(twice, rows))$Complete)
  expect_error(hatvalues(small_fit(y ~ x, rows, lambda = 1)), class = "blb_error_unavailable")
})
