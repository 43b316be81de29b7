rows <- study_rows()
few <- function(formula, data = rows, ...) quietly(blb(formula, data, s = 2, r = 20, seed = 1, ...))
by_refits <- function(f, ...) blb(f, rows, method = "bootstrap", s = 1, r = 4, seed = 1, ...)

test_that("effects go through interactions, polynomials, splines and other calls", {
  formulas <- c(
    event ~ x + z + f + d, event ~ x * f + z * d, event ~ poly(x, 3) * d + log(z):f,
    event ~ splines::ns(x, 3) + I(x * z^2) + z + factor(d) * f, event ~ 0 + f + f:x + scale(z) + d,
    event ~ I(d * x) + x + d + z + ordered(f) + offset(w / 5)
  )
  variables <- c("x", "z", "f", "d")
  for (formula in formulas) {
    found <- quietly(blb_effects(few(formula, family = binomial), variables))
    expect_named(coef(found), c("x dY/dX", "z dY/dX", "f b - a", "f c - a", "d 1 - 0"))
    expect_equal(unname(coef(resampled(found))), plain_effects(formula, rows, binomial, variables),
      tolerance = 1e-6, info = deparse1(formula)
    )
  }
})

test_that("slopes are on the response's scale under every link", {
  for (family in built_in_families()) {
    data <- transform(family_rows(family, 600), one = 1)
    found <- quietly(blb_effects(quietly(blb(y ~ x + f, data, 600, 1, 10, family, seed = 1))))
    model <- glm(y ~ x + f, family, data, start = attr(data, "start"), epsilon = 1e-13, maxit = 99)
    expected <- c(mean(row_effects(model, data, "x")), mean(row_effects(model, data, "f")))
    expect_equal(unname(coef(resampled(found))), expected, tolerance = 1e-5)
  }
})

test_that("a ratio is of mean predictions, and is tested against 1", {
  found <- quietly(blb_effects(few(event ~ x * g, family = binomial), type = "ratio"))
  model <- tight_glm(event ~ x * g, rows, binomial)
  at <- function(...) mean(predicted(model, rows, ...))
  expected <- c(at("x", rows$x + 1) / at("x", rows$x), at("g", "v") / at("g", "u"))
  expect_equal(coef(found), setNames(expected, c("x mean(+1)", "g mean(v) / mean(u)")))
  expect_equal(coef(summary(found))[, "z value"], (coef(found) - 1) / standard_errors(found))
})

test_that("a replicate refits the model and averages over the resample's own rows", {
  formula <- count ~ x * f + I(x^2)
  value <- function(d, w) plain_effects(formula, d, poisson, c("x", "f"), w, d$g)
  for (design in list(list(), list(cluster = ~firm), list(strata = ~f))) {
    fit <- quietly(do.call(by_refits, c(list(formula, family = poisson, weights = rows$w), design)))
    found <- quietly(blb_effects(fit, by = rows$g))
    expect_equal(unname(coef(found)), value(rows, rows$w), tolerance = 1e-6)
    do.call(expect_refits_by_counts, c(list(found, rows, value), design))
  }
  table <- generics::tidy(found)
  expect_identical(table$term, rep(c("x", "f", "f"), 2))
  expect_identical(table$contrast[1:3], c("dY/dX", "b - a", "c - a"))
  expect_identical(table$group, rep(c("u", "v"), each = 3))
})

test_that("errors on subsets are the ordinary bootstrap's, with clusters small and large", {
  data <- study_rows(12000)
  data$region <- data$firm %% 120
  effects <- function(..., by = NULL) blb_effects(blb(event ~ x * d + f, data, ...), by = by)
  expect_lt(expect_as_bootstrap(effects, family = binomial, by = "g")$b, 12000)
  expect_as_bootstrap(effects, family = binomial, cluster = ~firm)
  expect_as_bootstrap(effects, family = binomial, cluster = ~region)
  expect_as_bootstrap(effects, family = binomial, strata = ~d)
})

test_that("errors include the sampling of the covariates", {
  data <- transform(rows, y = x^2 + y / 100)
  found <- blb_effects(blb(y ~ x + I(x^2), data, seed = 1))
  expect_near(standard_errors(found), 2 * sd(data$x) / sqrt(nrow(data)), 0.05)
})

test_that("resamples that lack a row of great leverage move as far as a refit does", {
  data <- study_rows(40000)
  data$z[[777]] <- 1e6
  fit <- quietly(blb(y ~ x + z, data, seed = 1))
  gap <- coef(lm(y ~ x + z, data[-777, ]))[["z"]] - coef(fit)[["z"]]
  moves <- blb_replicates(quietly(blb_effects(fit, "z")), "zero")
  expect_lt(abs(mean(moves / gap > 0.5) - exp(-1)), 4 * sqrt(0.37 * 0.63 / 2000))
})

test_that("counted rows give the effects of repeated ones", {
  cells <- aggregate(one ~ event + f + g + d, rows, sum)
  formula <- event ~ f * d + g
  counted <- blb(formula, cells, family = binomial, weights = one, freq = TRUE, seed = 1) |>
    blb_effects()
  repeated <- blb_effects(blb(formula, rows, family = binomial, seed = 1))
  expect_equal(coef(counted), coef(repeated))
  expect_near(standard_errors(counted), standard_errors(repeated), 0.05)
})

test_that("a source gives the effects of its rows, on any threads and processes", {
  data <- source_rows()
  formula <- event ~ x * f + log(z) + I(x^2)
  effects <- function(source, ...) {
    fit <- quietly(blb(formula, source, 600, 3, 30, binomial, weights = w, seed = 1))
    resampled(quietly(blb_effects(fit, by = ~g, data = source, ...)))
  }
  expected <- effects(data, threads = 1)
  expect_identical(vcov(effects(data, threads = 2)), vcov(expected))
  path <- write_rows(data)
  for (found in list(effects(in_chunks(data)), effects(blb_csv(path), backend = "future"))) {
    expect_equal(coef(found), coef(expected), tolerance = 1e-6)
    expect_equal(vcov(found), vcov(expected), tolerance = 1e-3)
  }
})

test_that("rows that the fit left out are left out, and the data are needed only for new columns", {
  data <- transform(rows, z = replace(z, 1:50, NA))
  fit <- quietly(blb(event ~ x + log(z), data, family = binomial, subset = f != "a", seed = 1))
  kept <- na.omit(data[data$f != "a", ])
  expected <- plain_effects(event ~ x + log(z), kept, binomial, "z", by = kept$g)
  expect_equal(unname(coef(blb_effects(fit, "z", by = "g"))), expected, tolerance = 1e-6)
  saved <- data
  data <- data[1:9, ]
  expect_length(coef(blb_effects(fit)), 2L)
  expect_data_error(blb_effects(fit, by = "g"), "no longer")
  expect_equal(unname(coef(blb_effects(fit, "z", "g", data = saved))), expected, tolerance = 1e-6)
})

test_that("an effect that the data do not determine is missing, with a warning", {
  data <- transform(rows, twice = 2 * x)
  found <- with_warnings(blb_effects(few(event ~ x + twice + z, data, family = binomial)))
  expect_identical(unname(is.na(coef(found))), c(TRUE, TRUE, FALSE))
  expect_setequal(flagged_terms(found), c("x dY/dX", "twice dY/dX"))
  empty <- rows[rows$f != "c" | rows$g == "u", ]
  expect_true(is.na(coef(quietly(blb_effects(few(y ~ f * g, empty))))[["g v - u"]]))
})

test_that("a threshold has a contrast only where its number has no slope", {
  terms_of <- function(...) quietly(blb_effects(...))$effects$term
  expect_identical(terms_of(few(y ~ I(z > 2) + x)), c("I(z > 2)", "x"))
  expect_identical(terms_of(few(y ~ z * I(z > 2))), "z")
  expect_error(terms_of(few(y ~ z * I(z > 2)), type = "ratio"), "no ratio")
})

test_that("what has no effect is refused by name", {
  expect_error(blb_effects(few(y ~ x), "z"), "must be among \"x\"")
  expect_error(blb_effects(few(y ~ 1)), "no variable")
  for (other in list(rows[1:99, ], transform(rows, x = x + 5))) {
    expect_data_error(blb_effects(few(y ~ x), data = other), "in a subgroup, give `by`")
  }
  expect_error(blb_effects(lm(y ~ x, rows)), class = "blb_error_argument")
  expect_error(blb_effects(few(y ~ x | e ~ u)), "without `by` or instruments")
  expect_error(blb_effects(few(y ~ floor(count))), "no slope")
  expect_error(blb_effects(few(y ~ I(x - mean(x)))), "other rows")
  expect_error(blb_effects(few(count ~ z + offset(log(z)), family = poisson)), "offset too")
})

test_that("the usual methods work on effects", {
  fit <- blb(event ~ x + f, rows, family = binomial, seed = 1)
  found <- blb_effects(fit, control = blb_control(studentize = TRUE))
  expect_output(print(found), "f c - a")
  withr::local_pdf(NULL)
  expect_invisible(plot(found))
  expect_invisible(plot(found, "trace"))
  expect_intervals_agree(found)
})

test_that("saved effects read as they did, and a saved model has effects without its data", {
  saved <- readRDS(test_path("fixtures", "effects-1.3.0.rds"))
  expect_equal(lapply(saved$fits, function(fit) coef(summary(fit))), saved$tables)
  expect_output(print(summary(saved$fits$treatment)), "Overlap")
  expect_equal(coef(quietly(blb_effects(saved$model, by = "g"))), coef(saved$fits$effects))
})

test_that("a model that version 1.2 saved has effects", {
  model <- readRDS(test_path("fixtures", "kinds-1.2.0.rds"))$fits$model
  slope <- coef(model)[["x"]] * mean(fitted(model))
  expect_equal(coef(quietly(blb_effects(model, "x"))), c("x dY/dX" = slope), tolerance = 1e-6)
})
