# Absorbed effects in models that are not linear, and the methods of any such fit.

rows <- firm_rows()

test_that("every family gives glm()'s fit with indicators, under weights and offsets", {
  families <- list(
    count = list(poisson(), quasipoisson(), MASS::negative.binomial(2)),
    event = list(binomial(), binomial("probit"), binomial("cloglog"), binomial("cauchit")),
    size = list(Gamma("log"), inverse.gaussian("log"), gaussian("log")),
    "I(count + 4)" = list(poisson("identity"), poisson("sqrt"), Gamma())
  )
  rows$o <- rows$z / 100
  for (response in names(families)) {
    for (family in families[[response]]) {
      formula <- function(side) as.formula(paste(response, "~", side))
      fit <- quietly(blb(formula("x + f | firm + year"), rows,
        family = family, weights = w, offset = o, s = 1, r = 20, seed = 1
      ))
      indicators <- function(side) {
        side <- paste(side, "+ factor(firm) + factor(year)")
        with_indicators(fit, rows, formula(side), weights = "w", offset = "o")
      }
      reference <- indicators("x + f")
      expect_equal(coef(fit), coef(reference)[2:4], tolerance = 1e-6)
      for (part in list(fitted, residuals, deviance, df.residual, AIC)) {
        expect_equal(part(fit), part(reference), tolerance = 1e-6)
      }
      expect_equal(fit$null.deviance, deviance(indicators("1")), tolerance = 1e-6)
    }
  }
})

test_that("singletons and levels that are fitted perfectly are dropped in turn, and counted", {
  # Firm 201 has no counts. Without it, year 1 is a singleton; and without that, so is firm 202.
  extra <- transform(
    rows[1:5, ], firm = c(201, 201, 202, 202, 203), year = c(1, 2001, 1, 2001, 2002)
  )
  extra$count <- c(0, 0, 1, 2, 3)
  extra$x[[5L]] <- NA
  both <- `row.names<-`(rbind(extra, rows), NULL)
  expect_message(
    fit <- blb(count ~ x | firm + year, both, family = poisson(), na.action = na.exclude, seed = 1),
    "4 rows were dropped.*2 singletons, and 2 in levels", class = "blb_message_singletons"
  )
  clean <- blb(count ~ x | firm + year, rows, family = poisson(), seed = 1)
  expect_equal(c(coef(fit), vcov(fit), nobs(fit), fit$n), c(coef(clean), vcov(clean), 2400, 120))
  expect_equal(unname(residuals(fit)), c(rep(NA, 5), unname(residuals(clean))))
  expect_identical(unname(is.na(predict(fit, both[c(1, 6), ]))), c(TRUE, FALSE))
  expect_data_error(
    blb(I(firm > 60) ~ x | firm, rows, family = binomial(), seed = 1), "every row perfectly"
  )
})

test_that("separation by a regressor is named, also where it takes the effects to show it", {
  rows$apart <- (rows$count == 0 & rows$z < 0.1) + rows$firm %% 7 + rows$year / 10
  fit <- with_warnings(blb(count ~ x + apart | firm + year, rows, family = poisson(), seed = 1))
  expect_identical(attr(fit, "warned")$separation$terms, "apart")
  rest <- blb(
    count ~ x | firm + year, subset(rows, count > 0 | z >= 0.1), family = poisson(), seed = 1
  )
  expect_equal(coef(fit)[["x"]], coef(rest)[["x"]], tolerance = 1e-6)
  expect_near(standard_errors(fit)[["x"]], standard_errors(rest)[["x"]], 0.03)
})

test_that("a binomial model with few rows for each effect is warned of, and no other", {
  warned <- function(...) names(attr(with_warnings(blb(..., s = 2, seed = 1)), "warned"))
  short <- firm_rows(firms = 500)
  expect_true("biased" %in% warned(event ~ x | firm, short, family = binomial()))
  expect_null(warned(count ~ x | firm, short, family = poisson()))
  expect_null(warned(event ~ x | year, short, family = binomial(), cluster = ~firm))
})

test_that("the ordinary bootstrap's replicates are refits of all the effects", {
  few <- firm_rows(900, 30)
  fit <- quietly(blb(count ~ x + z | firm + year, few,
    family = poisson(), method = "bootstrap", s = 1, r = 10, seed = 1
  ))
  effects <- quietly(blb_effects(fit, "x"))
  x <- model.matrix(~ x + z + factor(firm) + factor(year), few)
  refits <- quietly(blb_stat(cbind(few$count, x), function(d, w) {
    model <- glm.fit(d[w > 0, -1], d[w > 0, 1], w[w > 0], family = poisson())
    slope <- model$coefficients[[2L]] * weighted.mean(model$fitted.values, w[w > 0])
    c(model$coefficients[2:3], slope = slope)
  }, cluster = match(few$firm, unique(few$firm)), method = "bootstrap", s = 1, r = 10, seed = 1))
  gaps <- finite(cbind(blb_replicates(fit), blb_replicates(effects)) - blb_replicates(refits))
  expect_lt(max(abs(t(gaps)) / standard_errors(refits)), 0.02)
})

test_that("the default has the ordinary bootstrap's errors, whether or not it refits", {
  cases <- list(held = firm_rows(12000, 400), refitted = firm_rows(12000, 12, 20))
  for (name in names(cases)) {
    fit <- function(...) {
      quietly(blb(count ~ x + f | firm + year, cases[[name]], family = poisson(), seed = 1, ...))
    }
    default <- fit()
    ordinary <- fit(method = "bootstrap", s = 10)
    expect_identical(refits_of(default) > 0, name == "refitted")
    # A thousand resamples leave an error of 2.2%.
    expect_near(standard_errors(default), standard_errors(ordinary), 0.08)
  }
  expect_intervals_agree(
    quietly(blb(count ~ x | firm + year, cases$held, family = poisson(), seed = 1))
  )
})

test_that("average effects are those of the indicators, with the errors of refits", {
  fit <- blb(count ~ x * f + I(z^2) | firm + year, rows, family = poisson(), seed = 1)
  wide <- quietly(blb(count ~ x * f + I(z^2) + factor(firm) + factor(year), rows,
    family = poisson(), s = 1, r = 2, seed = 1
  ))
  for (type in c("difference", "ratio")) {
    effects <- function(fit) coef(quietly(blb_effects(fit, c("x", "f"), by = ~f, type = type)))
    expect_equal(effects(fit), effects(wide), tolerance = 1e-6)
  }
  ordinary <- blb_effects(update(fit, method = "bootstrap"))
  expect_near(standard_errors(blb_effects(fit)), standard_errors(ordinary), 0.06)

  rows$of_firm <- sin(rows$firm)
  fit <- quietly(blb(count ~ x + of_firm | firm, rows, family = poisson(), seed = 1))
  effects <- with_warnings(blb_effects(fit))
  expect_identical(unname(is.na(coef(effects))), c(FALSE, TRUE))
  expect_identical(flagged_terms(effects), "of_firm dY/dX")
})

test_that("a prediction's error includes that of its effects", {
  # Nested effects: no resample varies them, so the reference is the model's own.
  even <- withr::with_seed(1, transform(rows, count = rpois(2400, exp(1 + 0.3 * x))))
  fit <- blb(count ~ x | firm + year, even, family = poisson(), seed = 1)
  reference <- with_indicators(fit, even, count ~ x + factor(firm) + factor(year))
  ratios <- predict(fit, se.fit = TRUE)$se.fit / predict(reference, se.fit = TRUE)$se.fit
  expect_near(median(finite(ratios)), 1, 0.05)
  # Crossed ones: the clustered sandwich.
  fit <- blb(count ~ x | year, rows, family = poisson(), cluster = ~firm, seed = 1)
  reference <- with_indicators(fit, rows, count ~ x + factor(year))
  x <- model.matrix(reference)[1:200, ]
  expected <- sqrt(rowSums(x %*% sandwich::vcovCL(reference, rows$firm) * x))
  expect_near(median(predict(fit, rows[1:200, ], se.fit = TRUE)$se.fit / expected), 1, 0.1)
})

test_that("the effects add up to the fitted values, and are named by their levels", {
  skip_if_not_installed("nlme")
  fit <- blb(count ~ x | firm + f^year, rows, family = poisson(), seed = 1)
  effects <- nlme::fixef(fit)
  expect_named(effects, c("firm", "f:year"))
  expect_named(effects$firm, as.character(1:120))
  total <- effects$firm[rows$firm] + effects$`f:year`[paste(rows$f, rows$year, sep = "_")]
  expect_equal(unname(total + coef(fit) * rows$x), unname(predict(fit)))
})

test_that("marginal means average the effects over the rows", {
  skip_if_not_installed("emmeans")
  fit <- blb(y ~ f + x | firm + year, rows, seed = 1)
  means <- summary(emmeans::emmeans(fit, ~f))
  reference <- with_indicators(fit, rows, y ~ f + x + factor(firm) + factor(year))
  at <- function(level) mean(predict(reference, transform(rows, f = level)))
  expect_equal(means$emmean, unname(vapply(c("a", "b", "c"), at, 0)))
  # The mean outcome, had all rows the first level, by an ordinary bootstrap of the firms.
  x <- model.matrix(reference)
  refits <- quietly(blb_stat(cbind(rows$y, x), function(d, w) {
    slopes <- lm.wfit(d[, -1], d[, 1], w)$coefficients[2:4]
    weighted.mean(d[, 1] - d[, 3:5] %*% slopes, w) + slopes[[3L]] * mean(rows$x)
  }, cluster = rows$firm, method = "bootstrap", s = 1, r = 200, seed = 1))
  expect_near(means$SE[[1L]], unname(standard_errors(refits)), 0.15)
  gaps <- summary(pairs(emmeans::emmeans(fit, ~f)))
  expect_equal(gaps$SE[1:2], unname(standard_errors(fit)[1:2]))
})

test_that("sources give the fit in memory, also when the rows go to a file", {
  many <- transform(firm_rows(40000, 3000), firm = paste0("f", firm), region = firm %% 80)
  fit <- function(data, ...) {
    quietly(blb(count ~ x + z | firm + f^year, data,
      family = poisson(), weights = w, cluster = ~region, seed = 1, ...
    ))
  }
  expected <- fit(many)
  database <- blb_dbi(local_database(many), "SELECT * FROM rows")
  for (data in list(in_chunks(many, 7001), blb_csv(write_rows(many)), database)) {
    found <- fit(data, control = blb_control(memory_limit = 2e7))
    expect_equal(c(coef(found), vcov(found)), c(coef(expected), vcov(expected)))
    expect_equal(
      predict(found, many[1:9, ], se.fit = TRUE), predict(expected, many[1:9, ], se.fit = TRUE)
    )
  }
  expect_equal(vcov(blb_effects(found, data = database)), vcov(blb_effects(expected, data = many)))
  instrumented <- function(data) quietly(blb(y ~ . | firm | x ~ size, data, seed = 1))
  used <- many[c("y", "z", "firm", "x", "size")]
  expect_equal(vcov(instrumented(in_chunks(used, 9000))), vcov(instrumented(used)))
})

test_that("a source's bar between two binary variables is still a logical OR", {
  flags <- transform(rows, a = x > 0, b = z > 0.5)
  expect_equal(coef(blb(y ~ a | b, in_chunks(flags), seed = 1)), coef(lm(y ~ a | b, flags)))
  by_firm <- transform(flags, firm = firm - 1)[order(flags$firm), ]
  expect_named(coef(blb(y ~ a | firm, in_chunks(by_firm, 10), seed = 1)), "aTRUE")
})

test_that("columns that are nearly or wholly collinear are fitted as by lm()", {
  rows$t <- 1000 + 100 * rows$z
  fit <- quietly(blb(y ~ t + I(t^2) + I(t^3) + x + I(x - t + year) | firm + year, rows, seed = 1))
  reference <- lm(y ~ factor(firm) + factor(year) + poly(t, 3) + x, rows)
  expect_identical(unname(is.na(coef(fit))), c(FALSE, FALSE, FALSE, FALSE, TRUE))
  expect_equal(fitted(fit), fitted(reference), tolerance = 1e-7)
  plain <- blb(y ~ poly(t, 3) + x | firm + year, rows, seed = 1)
  expect_near(standard_errors(fit)[["x"]], standard_errors(plain)[["x"]], 0.01)
})
