# Models and data of the kinds that break bootstraps.

test_that("a level with 3 rows in 2,000 has the bootstrap's standard error, and a warning", {
  rows <- example_rows()
  labels <- replace(as.character(rows$g), c(10, 700, 1500), "rare")
  for (levels in list(c("u", "v", "rare"), c("rare", "u", "v"))) {
    rows$h <- factor(labels, levels)
    fit <- with_warnings(blb(y ~ x + h, rows, seed = 1))
    expect_as_glm(fit)
    expect_near(standard_errors(fit), withr::with_seed(1, bootstrap_lm_se(y ~ x + h, rows)), 0.12)
    # One resample in 20 has none of the three rows.
    lost <- if (levels[[1L]] == "rare") c("(Intercept)", "hu", "hv") else "hrare"
    expect_setequal(flagged_terms(fit), lost)
  }
})

test_that("a level with one row cannot be assessed, and the others are unharmed", {
  rows <- example_rows()
  rows$h <- replace(as.character(rows$g), 5, "zonly")
  fit <- with_warnings(blb(y ~ x + h, rows, seed = 1))
  expect_match(conditionMessage(attr(fit, "warned")$unassessable), "hzonly")
  unknown <- names(coef(fit)) == "hzonly"
  expect_equal(unname(is.na(standard_errors(fit))), unknown)
  for (type in c("percentile", "basic", "normal", "bca", "studentized")) {
    expect_equal(unname(is.na(confint(fit, type = type)[, 1L])), unknown)
  }
  # sandwich warns of that row's leverage.
  expected <- suppressWarnings(hc0_se(lm(y ~ x + h, rows)))
  expect_near(standard_errors(fit)[!unknown], expected[!unknown], 0.08)
  expect_identical(which(is.na(predict(fit, se.fit = TRUE)$se.fit)), c(`5` = 5L))
})

test_that("every type of predictor is read as glm() reads it", {
  withr::local_seed(1)
  rows <- example_rows()
  rows <- transform(rows,
    unused = factor(f, c("none", "c", "a", "b", "never")), text = as.character(g), flag = z > 2,
    rank = cut(w, 4, ordered_result = TRUE), day = as.Date("2020-01-01") + count,
    time = as.POSIXct("2020-01-01", "UTC") + 3e7 * z, whole = as.integer(10 * x),
    span = as.difftime(w, units = "days")
  )
  expect_as_glm(blb(y ~ unused + text + flag + rank + day + time + whole + span, rows, s = 2))
  expect_as_glm(blb(event ~ text * flag + rank:x, rows, s = 2, family = binomial))
})

test_that("integer64 columns are read by value", {
  rows <- example_rows()
  rows$big <- round(1e10 * rows$z)
  wide <- transform(rows, big = bit64::as.integer64(big), count = bit64::as.integer64(count))
  fit <- blb(count ~ big + log(big), wide, s = 2, family = poisson, seed = 1)
  expect_as_glm(fit, glm(count ~ big + log(big), poisson, rows))
  expect_equal(predict(fit, wide[1:3, ]), predict(fit)[1:3])
})

test_that("aliased coefficients are NA, and every table lines up with coef()", {
  rows <- transform(example_rows(), sum = x + z)
  rows <- rows[!(rows$f == "b" & rows$g == "v"), ]
  for (formula in c(y ~ x + z + sum + w, y ~ f * g + x)) {
    fit <- expect_silent(blb(formula, rows, seed = 1))
    reference <- glm(formula, data = rows)
    expect_as_glm(fit, reference)
    aliased <- is.na(coef(fit))
    expect_identical(sum(aliased), 1L)
    expect_identical(is.na(vcov(fit)), is.na(vcov(reference)))
    expect_identical(is.na(confint(fit)[, 1L]), aliased)
    expect_identical(is.na(coef(summary(fit))[, "Std. Error"]), aliased)
    expect_identical(names(coef(fit, complete = FALSE)), rownames(vcov(fit, complete = FALSE)))
    expect_near(standard_errors(fit)[!aliased], hc0_se(reference), 0.08)
    expect_output(print(summary(fit)), "1 not defined because of singularities")
  }
})

test_that("two columns equal in all but 2 rows never trade their meanings", {
  rows <- example_rows()
  rows$twin <- rows$x + (seq_len(2000) %in% c(3, 900))
  rows$y <- rows$y + 100 * rows$twin
  for (sampling in c("influence", "uniform")) {
    fit <- with_warnings(blb(y ~ x + twin + z, rows, sampling = sampling, seed = 1))
    replicates <- blb_replicates(fit, "subsets")
    # Dropping `twin` would move the coefficient of `x` by 100.
    expect_lt(max(abs(finite(na.omit(replicates[, "x"])))), 10)
    expect_identical(is.na(replicates[, "x"]), is.na(replicates[, "twin"]))
    lost <- blb_diagnostics(fit)$rank_deficient
    expect_equal(lost, unname(colSums(is.na(replicates))))
    expect_identical(lost > 0, c(FALSE, TRUE, TRUE, FALSE))
    expect_true(all(c("x", "twin") %in% flagged_terms(fit)))
  }
})

test_that("10 events in 2,000 rows give sound standard errors or a warning", {
  rows <- example_rows()
  rows$event <- seq_len(2000) %in% c(which(rows$g == "u")[1:8], which(rows$g == "v")[1:2])
  fit <- with_warnings(blb(event ~ x + g, rows, family = binomial, seed = 1))
  expect_as_glm(fit)
  # One resample in seven has no event at level v, and so no finite coefficient.
  expect_true("gv" %in% flagged_terms(fit))
  expect_near(blb_diagnostics(fit)["gv", "separated"], 2000 * exp(-2), 0.25)
  expect_lt(max(abs(finite(na.omit(c(blb_replicates(fit, "zero")))))), 6)
  expect_output(print(summary(fit)), "failed and were left out")
})

test_that("separation is named, and gives no standard error", {
  rows <- example_rows()
  fit <- with_warnings(blb(I(x > 0) ~ x + z, rows, family = binomial, seed = 1))
  expect_true("x" %in% attr(fit, "warned")$separation$terms)
  expect_true(is.na(standard_errors(fit)[["x"]]))
  expect_output(print(summary(fit)), "Warning")

  rows$event[rows$f == "c"] <- 0
  fit <- with_warnings(blb(event ~ x + f, rows, family = binomial, seed = 1))
  expect_identical(attr(fit, "warned")$separation$terms, "fc")
  expect_match(conditionMessage(attr(fit, "warned")$separation), "fc")
  rest <- glm(event ~ x + f, binomial, rows, subset = f != "c")
  expect_equal(coef(fit)[1:3], coef(rest), tolerance = 1e-5)
  expect_near(standard_errors(fit)[1:3], hc0_se(rest), 0.08)
})

test_that("badly scaled columns are fitted as glm() fits them", {
  rows <- example_rows()
  rows <- transform(rows, t = rep(1:500, 4), income = 5e4 * exp(x), rate = z / 1000)
  for (family in c("gaussian", "binomial")) {
    for (formula in c(event ~ t + I(t^2) + I(t^3), event ~ income + rate)) {
      fit <- blb(formula, rows, b = 1000, family = family, seed = 1)
      expect_as_glm(fit)
      expect_near(standard_errors(fit), hc0_se(as_glm(fit$call)), 0.08)
    }
  }
})

test_that("offsets, weights, subsets and missing rows combine as in glm()", {
  withr::local_seed(1)
  rows <- example_rows()
  rows$x[c(4, 90)] <- NA
  rows$w[c(90, 300)] <- NA
  rows$z[17] <- NA
  rows$w[500:520] <- 0
  expect_as_glm(blb(count ~ x + offset(log(z)), rows, s = 2, family = poisson, weights = w))
  expect_as_glm(blb(count ~ f + offset(x / 2), rows,
    s = 2, family = poisson, weights = w, offset = log(z), subset = f != "a", na.action = na.exclude
  ))
  row.names(rows) <- paste0("row", seq_len(2000))
  expect_as_glm(blb(y ~ x, rows, s = 2, weights = w, subset = 50:1500))
  expect_error(blb(y ~ x, rows, na.action = na.fail), "`x`", class = "blb_error_data")
})

test_that("binomial responses may be counts, shares, factors or logicals", {
  withr::local_seed(1)
  rows <- example_rows()
  rows$failures <- withr::with_seed(1, rpois(2000, 1))
  rows$trials <- rows$count + rows$failures
  rows$whole <- rep(0:3, 500)
  fits <- list(
    blb(cbind(count, failures) ~ x + f, rows, s = 2, family = binomial),
    blb(cbind(count, failures) ~ x, rows, s = 2, family = binomial, weights = whole, freq = FALSE),
    blb(I(count / trials) ~ x, rows, s = 2, family = binomial, weights = trials),
    blb(f ~ x, rows, s = 2, family = binomial),
    blb(y > 0 ~ x, rows, s = 2, family = binomial, weights = whole, freq = FALSE)
  )
  for (fit in fits) {
    reference <- as_glm(fit$call)
    expect_as_glm(fit, reference)
    expect_equal(AIC(fit), AIC(reference))
    expect_equal(weights(fit), weights(reference))
    expect_equal(residuals(fit, "response"), residuals(reference, "response"), tolerance = 1e-6)
  }
})

test_that("every kind of term is as in glm(), and a row predicts the same alone as in a batch", {
  rows <- example_rows()[c("y", "x", "z", "f", "w")]
  names(rows)[[5L]] <- "a b"
  if (l10n_info()$`UTF-8`) rows[["gr\u00f6\u00dfe"]] <- rev(rows$z)
  degree <- 3
  formulas <- c(
    y ~ poly(x, degree) + f, y ~ splines::ns(z, 4) * f, y ~ scale(x) + I(z^2), y ~ ., y ~ f + x - 1,
    y ~ `a b` * f, y ~ 1, y ~ cut(z, 1:3) + factor(x > 0)
  )
  for (formula in formulas) {
    fit <- expect_as_glm(blb(formula, rows, s = 2, seed = 1))
    expect_equal(predict(fit, rows), finite(predict(fit)))
    expect_equal(predict(fit, rows[7, ]), predict(fit)[7])
  }
})

test_that("variables may be found outside `data`, or with no `data`", {
  withr::local_seed(1)
  rows <- example_rows()
  outside <- rev(rows$z)
  response <- rows$y
  expect_as_glm(blb(y ~ x + outside, rows, s = 2))
  expect_as_glm(blb(response ~ outside, s = 2))
  expect_as_glm(blb("y ~ x", as.list(rows), s = 2))
})

test_that("rows of NA change nothing, and are counted", {
  rows <- example_rows()
  padded <- rows[c(seq_len(2000), rep(NA, 500)), ]
  fit <- blb(event ~ x + f, rows, family = binomial, seed = 1)
  again <- update(fit, data = padded)
  expect_identical(coef(summary(again)), finite(coef(summary(fit))))
  expect_output(print(summary(again)), "500 rows dropped")
})

test_that("a constant response and an exact line give zero widths and a warning", {
  rows <- transform(example_rows(), constant = 3, exact = 2 * x)
  for (formula in c(constant ~ x, exact ~ x)) {
    expect_warning(fit <- blb(formula, rows, seed = 1), class = "blb_warning_zero_width")
    for (type in c("percentile", "basic", "normal", "bca", "studentized")) {
      expect_equal(confint(fit, type = type), cbind(coef(fit), coef(fit)), ignore_attr = TRUE)
    }
    expect_output(print(fit), "Warning")
    expect_output(print(summary(fit)), "Std. Error")
  }
})

test_that("sorted rows give the standard errors of shuffled ones", {
  rows <- example_rows(20000)
  expected <- hc0_se(glm(event ~ x + z, binomial, rows))
  for (sampling in c("influence", "uniform", "disjoint")) {
    for (key in c("event", "z")) {
      sorted <- rows[order(rows[[key]]), ]
      fit <- blb(event ~ x + z, sorted, s = 19, family = binomial, sampling = sampling, seed = 1)
      expect_near(standard_errors(fit), expected, 0.08)
    }
  }
})

test_that("32 rows get the ordinary bootstrap, from any kind of data frame", {
  fit <- blb(mpg ~ wt + hp, mtcars, seed = 1)
  expect_as_glm(fit)
  expect_identical(fit$b, 32)
  expected <- withr::with_seed(1, bootstrap_lm_se(mpg ~ wt + hp, mtcars, 4000))
  expect_near(standard_errors(fit), expected, 0.08)
  for (data in list(tibble::as_tibble(mtcars), data.table::as.data.table(mtcars))) {
    expect_identical(confint(blb(mpg ~ wt + hp, data, seed = 1)), confint(fit))
  }
})
