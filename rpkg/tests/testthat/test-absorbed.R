# Absorbed effects, against lm() with a column for each level.

panel <- withr::with_seed(1, within(example_rows(6000), {
  firm <- sample(300, 6000, TRUE)
  year <- sample(2001:2010, 6000, TRUE)
  region <- firm %/% 5
  size <- rnorm(300)[firm]
  x <- x + size
  y <- y + rnorm(300, 1)[firm] * x + size + year / 3
}))

expect_as_indicators <- function(fit, reference) {
  testthat::expect_equal(coef(fit), coef(reference)[names(coef(fit))], tolerance = 1e-8)
  for (part in list(fitted, deviance, df.residual, sigma, AIC)) {
    testthat::expect_equal(part(fit), part(reference), tolerance = 1e-8)
  }
}

test_that("any number of factors give the fit of their indicators, with weights and offsets", {
  fit <- blb(y ~ x + f | firm + year + g, panel, weights = w, offset = z, seed = 1)
  model <- y ~ x + f + factor(firm) + factor(year) + g
  reference <- glm(model, data = panel, weights = w, offset = z)
  expect_named(coef(fit), c("x", "fb", "fc"))
  expect_as_indicators(fit, reference)
  expect_equal(predict(fit, panel[5:1, ]), predict(reference, panel[5:1, ]))
  null <- update(reference, . ~ . - x - f)
  expect_equal(c(fit$null.deviance, fit$df.null), c(deviance(null), df.residual(null)))
  clustered <- sandwich::vcovCL(reference, ~firm, type = "HC0")
  expect_near(standard_errors(fit), sqrt(diag(clustered))[2:4], 0.02)
  expect_as_indicators(
    quietly(blb(y ~ x | g^year + region, panel, seed = 1)),
    glm(y ~ x + paste(g, year) + factor(region), data = panel)
  )
})

test_that("nested effects give the replicates of refits with new effects", {
  fit <- blb(y ~ x | firm, panel, cluster = ~region, s = 1, r = 5, seed = 1)
  refit <- function(data, w) lm.wfit(model.matrix(~ x + factor(firm), data), data$y, w)$coef[["x"]]
  refits <- quietly(blb_stat(panel[c("y", "x", "firm")], refit,
    cluster = panel$region, method = "bootstrap", s = 1, r = 5, seed = 1
  ))
  expect_equal(c(blb_replicates(fit)), c(finite(blb_replicates(refits))), tolerance = 1e-8)
})

test_that("effects that cross the clusters get the errors of refits, however few rows each has", {
  # Most workers stay in one firm, and their rows owe nothing to its effect.
  rows <- withr::with_seed(1, data.frame(
    worker = 1:1500, x = rnorm(3000), y = rnorm(3000),
    firm = sample(600, 1500, TRUE) + c(0, 1)[1 + (seq_len(3000) > 2700)] * sample(99, 3000, TRUE)
  ))
  for (moving in list(rows, transform(rows, firm = firm + (worker %% 2) * (seq_along(x) > 1500)))) {
    # Each worker's difference takes out that effect, and leaves a regression on the firms.
    change <- function(values) values[1:1500, , drop = FALSE] - values[1501:3000, , drop = FALSE]
    firms <- change(Matrix::sparse.model.matrix(~ 0 + factor(firm), moving))
    both <- change(as.matrix(moving[c("x", "y")]))
    refits <- withr::with_seed(1, replicate(1000, {
      root <- sqrt(tabulate(sample(1500, replace = TRUE), 1500))
      gram <- Matrix::crossprod(root * firms) + Matrix::Diagonal(ncol(firms), 1e-9)
      left <- root * (both - firms %*% Matrix::solve(gram, Matrix::crossprod(firms, root^2 * both)))
      sum(left[, 1] * left[, 2]) / sum(left[, 1]^2)
    }))
    # The reference has an error of 2.2%, and blb one of 1.5%.
    fit <- quietly(blb(y ~ x | worker + firm, moving, seed = 1))
    expect_near(standard_errors(fit), c(x = sd(refits)), 0.08)
  }
})

test_that("the print-out names the effects, the default clusters and what is approximated", {
  withr::local_seed(1)
  printed <- function(...) gsub("\\s+", " ", paste(capture.output(blb(...)), collapse = " "))
  crossed <- printed(y ~ x | firm + year, panel)
  expect_match(crossed, "n = 300 clusters.*The clusters are the levels of 'firm', by default")
  expect_match(crossed, "'year' are not nested in the clusters, and are approximated")
  expect_false(grepl("default|approximated", printed(y ~ x | firm, panel, cluster = ~region)))
})

test_that("singletons and absorbed columns are reported, and change nothing else", {
  withr::local_seed(1)
  lone <- rbind(panel, transform(panel[1:3, ], firm = 1001:1003))
  expect_message(fit <- blb(y ~ x | firm, lone), "3 rows are", class = "blb_message_singletons")
  expected <- coef(blb(y ~ x | firm, panel))
  expect_equal(coef(fit), expected)
  expect_message(
    fit <- blb(y ~ x + size + I(x + size + year) | firm + year, panel),
    "size and I(x + size + year)", fixed = TRUE, class = "blb_message_absorbed_columns"
  )
  expect_equal(coef(fit, complete = FALSE), coef(blb(y ~ x | firm + year, panel)))
  expect_error(blb(y ~ size | firm, panel), "absorb every column", class = "blb_error_data")
})

test_that("predictions need levels that were fitted, and connected", {
  apart <- transform(panel, year = year + 100 * (firm > 150))
  fit <- blb(y ~ x | firm + year, apart, seed = 1)
  expect_as_indicators(fit, lm(y ~ x + factor(firm) + factor(year), apart))
  new <- data.frame(x = 0, firm = c(1, 1, NA), year = c(2001, 2101, 2001))
  expect_warning(values <- predict(fit, new), "connect", class = "blb_warning_rank_deficient")
  expect_identical(unname(is.na(values)), c(FALSE, TRUE, TRUE))
  expect_data_error(predict(fit, transform(new, firm = 999)), "`firm` has new levels")
  errors <- suppressWarnings(predict(fit, new, se.fit = TRUE))$se.fit
  expect_identical(unname(is.na(errors)), c(FALSE, TRUE, TRUE))
})

test_that("update(), drop1() and step() keep the effects", {
  fit <- blb(y ~ x + g | firm + year, panel, seed = 1)
  expect_identical(deparse1(formula(update(fit, . ~ . + z | . - year))), "y ~ x + g + z | firm")
  smaller <- step(fit, trace = 0)
  expect_identical(deparse1(formula(smaller)), "y ~ x | firm + year")
  expected <- drop1(glm(y ~ x + factor(firm) + factor(year), data = panel), "x")
  expect_equal(c(drop1(smaller)), c(expected))
})

test_that("update() adds and removes effects", {
  updated <- function(fit, ...) deparse1(update(fit, ..., evaluate = FALSE)$formula)
  plain <- blb(y ~ x, panel, seed = 1)
  expect_identical(updated(plain, . ~ . + z | firm), "y ~ x + z | firm")
  expect_identical(updated(plain, . ~ . + z), "y ~ x + z")
  local({
    fewer <- panel[1:3000, ]
    expect_identical(nobs(update(plain, . ~ . | g, data = fewer, cluster = ~firm)), 3000L)
    expect_identical(nobs(update(plain, subset = x > 0)), sum(panel$x > 0))
  })
  fit <- blb(y ~ x | firm, panel, seed = 1)
  expect_identical(updated(fit, . ~ . | . + g^year), "y ~ x | firm + g:year")
  expect_identical(updated(fit, . ~ . | 0), "y ~ x")
})

test_that("a treatment of few clusters is assessed as with the years' indicators", {
  treating <- function(firms) transform(panel, treated = firm <= firms & year > 2005)
  fit <- with_warnings(blb(y ~ x + treated | firm + year, treating(1), seed = 1))
  expect_identical(attr(fit, "warned")$unassessable$terms, "treatedTRUE")
  expect_identical(unname(is.na(standard_errors(fit))), c(FALSE, TRUE))
  outlying <- transform(panel, treated = replace(z, 1L, 100))
  for (rows in list(treating(3), treating(8), outlying)) {
    absorbed <- with_warnings(blb(y ~ x + treated | firm + year, rows, seed = 1))
    exact <- quietly(blb(y ~ x + treated + factor(year) | firm, rows, seed = 1))
    expect_near(standard_errors(absorbed), standard_errors(exact)[1:2], 0.08)
    expect_match(flagged_terms(absorbed), "^treated")
  }
})

test_that("counts do not lessen the correction for crossing effects", {
  fit <- function(...) quietly(blb(y ~ x | firm, panel, cluster = seq_len(6000), seed = 1, ...))
  expect_equal(vcov(fit(weights = rep(10, 6000), freq = TRUE)), vcov(fit()))
})

test_that("effects that dwarf the rest of the response leave its coefficients", {
  fit <- function(model) coef(blb(model, panel, seed = 1))
  expect_equal(fit(I(y + 1e8 * firm) ~ x | firm), fit(y ~ x | firm), tolerance = 1e-5)
})

test_that("other estimators and back ends are refused by name", {
  withr::local_seed(1)
  refused <- function(expr, words) expect_error(expr, words, class = "blb_error_argument")
  refused(blb(abs(y) ~ x | firm, panel, family = quasi("log", "mu")), "built in")
  refused(blb_rq(y ~ x | firm, panel), "quantile regression")
  refused(blb(y ~ x | firm, panel, by = ~g), "by groups")
  refused(blb(y ~ x | firm, in_chunks(panel), backend = "future"), "absorbed effects")
  refused(blb(y ~ x | firm, panel, backend = "future"), "absorbed effects")
  refused(blb(y ~ x | firm[z], panel), "only intercepts")
})

test_that("a factor of very many levels is pointed to the bar before the run", {
  withr::local_seed(1)
  many <- transform(panel, id = factor(seq_along(y) %% 600))
  found <- tryCatch(blb(y ~ x + id, many), blb_message_many_levels = conditionMessage)
  expect_match(found, "600 levels.*y ~ x \\| id")
})
