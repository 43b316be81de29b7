# The wild cluster bootstrap, against refits of every draw.

rows <- withr::with_seed(1, within(firm_rows(300, 8, 5), {
  x <- x + rnorm(8)[firm]
  y <- y + rnorm(40)[5 * firm + year - 2005]
  tool <- x + rnorm(300)
}))

# The p-value for the first column, over all signs. `tools` are the instruments' fitted values.
by_refits <- function(x, y, null, tools = x, id = rows$firm) {
  solver <- solve(crossprod(tools, x), t(tools))
  t_value <- function(y) {
    scores <- rowsum(solver[1L, ] * (y - x %*% (solver %*% y)), id)
    (sum(solver[1L, ] * y) - null) / sqrt(sum(scores^2))
  }
  rest <- solve(crossprod(tools[, -1L], x[, -1L]), crossprod(tools[, -1L], y - null * x[, 1L]))
  fitted <- x %*% c(null, rest)
  signs <- expand.grid(rep(list(c(-1, 1)), max(id)))
  draws <- apply(signs, 1L, function(v) t_value(fitted + v[id] * (y - fitted)))
  mean(abs(draws) > abs(t_value(y)) * (1 + 1e-6))
}

enumerated <- function(fit, ...) quietly(blb_wild(fit, ..., weights = "rademacher"))
columns <- function(formula) cbind(rows$x, model.matrix(formula, rows))
fit_to <- function(formula, data = rows, ...) {
  suppressMessages(
    suppressWarnings(blb(formula, data, cluster = ~firm, seed = 1, ...), classes = "blb_warning")
  )
}

test_that("enumerated p-values are those of refits, with any absorbed effects", {
  cases <- list(
    list(y ~ x + z, ~z), list(y ~ x + z | firm, ~ z + factor(firm)),
    list(y ~ x + z | firm + year, ~ z + factor(firm) + factor(year)),
    list(y ~ x + z | f^year + w, ~ z + paste(f, year) + factor(w)),
    list(y ~ x | I(round(60 * z)), ~ factor(round(60 * z)))
  )
  for (case in cases) {
    for (null in c(0, 0.2, 0.45)) {
      found <- enumerated(fit_to(case[[1L]]), "x", null)$p.value
      expect_identical(found, by_refits(columns(case[[2L]]), rows$y, null))
    }
  }
  root <- sqrt(rows$w)
  weighted <- quietly(blb(y ~ x | firm + year, in_chunks(rows, 70), weights = w, seed = 1))
  expected <- by_refits(root * columns(~ factor(firm) + factor(year)), root * rows$y, 0.2)
  expect_identical(enumerated(weighted, "x", 0.2)$p.value, expected)
})

test_that("instruments hold their first stage, and a GLM its working response", {
  for (absorbs in c(FALSE, TRUE)) {
    x <- columns(if (absorbs) ~ z + factor(firm) + factor(year) else ~z)
    tools <- qr.fitted(qr(cbind(rows$tool, rows$size, x[, -1L])), x)
    fit <- fit_to(if (absorbs) y ~ z | firm + year | x ~ tool + size else y ~ z | x ~ tool + size)
    expect_identical(enumerated(fit, "x", 0.3)$p.value, by_refits(x, rows$y, 0.3, tools))

    model <- glm.fit(x, rows$count, family = poisson(), control = list(epsilon = 1e-13))
    root <- sqrt(model$fitted.values)
    working <- root * (model$linear.predictors + model$residuals)
    fit <- fit_to(if (absorbs) count ~ x + z | firm + year else count ~ x + z, family = poisson())
    expect_identical(enumerated(fit, "x", 0.05)$p.value, by_refits(root * x, working, 0.05))
  }
})

test_that("Webb's weights take each cluster's residuals from a restricted fit to the others", {
  x <- columns(~z)
  y <- rows$y - 0.5 * rows$x
  left_out <- unsplit(lapply(1:8, function(g) {
    own <- rows$firm == g
    y[own] - x[own, -1L] %*% .lm.fit(x[!own, -1L], y[!own])$coefficients
  }), rows$firm)
  solver <- solve(crossprod(x), t(x))
  t_values <- function(y) {
    scores <- rowsum(solver[1L, ] * (y - x %*% (solver %*% y)), rows$firm)
    abs(c(solver[1L, ] %*% y)) / sqrt(colSums(scores^2))
  }
  webb <- withr::with_seed(1, matrix(sample(c(-1, 1) %o% sqrt(1:3 / 2), 8 * 40000, TRUE), 8))
  expected <- mean(t_values(webb[rows$firm, ] * left_out) > t_values(y))
  found <- blb_wild(fit_to(y ~ x + z), "x", 0.5, draws = 1e6)$p.value
  expect_lt(abs(found - expected), 4 * sqrt(expected * (1 - expected) / 40000))
})

test_that("the interval holds the nulls that are not rejected", {
  fit <- fit_to(y ~ x + z | firm + year)
  found <- blb_wild(fit, "x", level = 0.9)
  expect_named(found, c("term", "estimate", "p.value", "conf.low", "conf.high"))
  nulls <- rep(c(found$conf.low, found$conf.high), each = 2L) + c(-1e-5, 1e-5)
  expect_identical(blb_wild(fit, rep("x", 4L), nulls)$p.value > 0.1, c(FALSE, TRUE, TRUE, FALSE))
  expect_identical(blb_wild(fit, "x", level = 0.9, weights = "webb"), found)
  expect_identical(blb_wild(unserialize(serialize(fit, NULL)), 1, level = 0.9), found)
})

test_that("a contrast is tested as the coefficient that it becomes", {
  fit <- fit_to(y ~ x + z)
  expected <- enumerated(fit_to(y ~ x + I(z + 2 * x)), "x", 0.5)[-1L]
  numbers <- list(c(x = 1, z = -2), c(0, 1, -2), rbind(c(0, 1, -2)))
  for (parm in c("x - 2 * z", "(2 * x - z * 4) / 2", numbers)) {
    expect_equal(enumerated(fit, parm, 0.5)[-1L], expected, tolerance = 1e-6)
  }
  expect_equal(enumerated(fit, "x = 2 * z + 0.5")[-1L], expected, tolerance = 1e-6)
  expect_identical(enumerated(fit, c(x = 1, z = -2))$term, "x - 2 * z")
  expect_identical(enumerated(fit)$term, names(coef(fit)))
  for (parm in list("x * z", "log(x)", "q", c(q = 1), c(1, -1), c(x = NA_real_), "x - x")) {
    expect_error(blb_wild(fit, parm), class = "blb_error_argument")
  }
})

test_that("warnings of few clusters name it where it helps, and it says where it fails too", {
  advice <- function(...) {
    conditionMessage(attr(with_warnings(blb(..., seed = 1)), "warned")$few_clusters)
  }
  many <- transform(firm_rows(), few = firm <= 6 & year > 2003, one = firm == 1 & year > 2003)
  expect_match(advice(y ~ x, rows, cluster = ~firm), "blb_wild")
  expect_match(advice(y ~ few | firm + year, many), "few clusters carry.*blb_wild")
  expect_false(grepl("blb_wild", advice(y ~ x, rows, cluster = ~f)))
  expect_false(grepl("blb_wild", advice(y ~ x, rows, cluster = ~firm, ridge = 1)))
  expect_silent(blb_wild(fit_to(y ~ few | firm + year, many), "fewTRUE"))
  for (formula in c(y ~ one | firm + year, y ~ I(firm == 1))) {
    fit <- fit_to(formula, many)
    expect_warning(blb_wild(fit, length(coef(fit))), "only one or two", class = "blb_warning_wild")
  }
  two_way <- quietly(blb(y ~ x, many, cluster = ~ firm + year, seed = 1))
  for (fit in list(blb(y ~ x, many, seed = 1), two_way)) {
    expect_error(blb_wild(fit, "x"), "clusters in one way", class = "blb_error_unavailable")
  }
})

test_that("clusters without weight are as if they were left out", {
  many <- transform(firm_rows(), kept = as.numeric(firm <= 6))
  for (formula in c(y ~ x, y ~ x | firm, y ~ x | firm + year)) {
    weighted <- quietly(blb(formula, many, weights = kept, cluster = ~firm, seed = 1))
    for (weights in list(NULL, "rademacher")) {
      wild <- function(fit) quietly(blb_wild(fit, "x", level = 0.8, weights = weights))
      # Webb's weights are drawn, for clusters that may be in another order.
      expected <- wild(fit_to(formula, many[many$kept > 0, ]))
      expect_equal(wild(weighted), expected, tolerance = if (is.null(weights)) 0.03 else 1e-6)
    }
  }
})
