# Strata of few units, against the survey package without finite-population corrections.

# The survey package's errors are linearised. Matched resamples have next to no noise, so 5% is for
# what the bootstrap adds to them.
expect_as_survey <- function(fit, reference, tolerance = 0.05) {
  errors <- standard_errors(quietly(fit)) # nolint: object_usage_linter.
  expect_near(errors, as.vector(survey::SE(reference)), tolerance) # nolint: object_usage_linter.
}

survey_data <- function(set, name = set) {
  get(name, local({
    utils::data(list = set, package = "survey", envir = environment())
    environment()
  }))
}

# Two units in each of the strata, with unequal weights and skewed values.
paired_design <- function(strata, size) {
  withr::local_seed(size)
  unit <- rep(seq_len(2 * strata), each = size)
  rows <- data.frame(h = (unit + 1) %/% 2, unit, w = runif(2 * strata, 1, 4)[unit])
  rows$x <- rexp(length(unit)) + rexp(2 * strata)[unit]
  rows$y <- rows$x + rnorm(strata)[rows$h] + rexp(2 * strata)[unit] + rnorm(length(unit))
  rows
}

test_that("means, ratios and models have survey's errors on its own designs and on pairs", {
  schools <- transform(survey_data("api", "apistrat"), h = stype, w = pw, y = api00, x = meals)
  people <- transform(na.omit(survey_data("nhanes")),
    h = SDMVSTRA, unit = paste(SDMVSTRA, SDMVPSU), w = WTMEC2YR, y = HI_CHOL, x = RIAGENDR
  )
  cases <- list(
    list(rows = schools, model = api00 ~ ell + meals),
    list(rows = people, model = HI_CHOL ~ factor(race) + agecat + RIAGENDR, cluster = ~unit),
    list(rows = paired_design(400, 1), model = y ~ x),
    list(rows = paired_design(60, 25), model = y ~ x, cluster = ~unit)
  )
  for (case in cases) {
    rows <- case$rows
    design <- survey::svydesign(case$cluster %||% ~1, strata = ~h, weights = ~w, data = rows)
    units <- if (!is.null(case$cluster)) rows$unit
    for (seed in 1:3) {
      statistic <- function(...) {
        blb_stat(rows[c("y", "x")], ...,
          weights = rows$w, strata = rows$h, cluster = units, seed = seed
        )
      }
      expect_as_survey(statistic("mean"), survey::svymean(~ y + x, design))
      expect_as_survey(statistic("ratio"), survey::svyratio(~y, ~x, design))
      fit <- quietly(blb(case$model, rows, weights = w, strata = ~h, cluster = units, seed = seed))
      expect_as_survey(fit, survey::svyglm(case$model, design))
    }
  }
})

test_that("where linearising falls short, the errors are those of survey's own replicates", {
  withr::local_seed(1)
  schools <- survey_data("api", "apistrat")
  design <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = schools)
  model <- api00 ~ ell + meals + mobility
  replicated <- survey::as.svrepdesign(design, "subbootstrap", replicates = 1000)
  reference <- survey::svyglm(model, replicated)
  fit <- blb(model, schools, weights = pw, strata = ~stype, seed = 1)
  expect_as_survey(fit, reference, 4 / sqrt(2 * 1000))
})

pairs_beside_many <- withr::with_seed(1, data.frame(
  h = c(rep(1:50, each = 2), rep(0, 1000)), w = rep(c(100, 1), c(100, 1000)), y = rnorm(1100)
))

test_that("small strata beside a large one are right for every estimator, method and source", {
  rows <- pairs_beside_many
  reference <- survey::svymean(~y, survey::svydesign(~1, strata = ~h, weights = ~w, data = rows))
  fit <- function(data, ...) blb_stat(data, ..., weights = ~w, strata = ~h, seed = 1)
  of_y <- function(fit) blb_transform(fit, function(means) means[["y"]])
  own <- function(data, w) c(y = weighted_mean(data$y, w))
  expect_as_survey(of_y(fit(rows, "mean")), reference, 1e-3)
  expect_as_survey(of_y(fit(in_chunks(rows, 333), "mean")), reference, 1e-3)
  noise <- 4 / sqrt(2 * 2000)
  expect_as_survey(expect_silent(fit(rows, own)), reference, noise)
  expect_as_survey(fit(rows, own, sampling = "uniform"), reference, noise)
  expect_as_survey(fit(rows, own, method = "bootstrap"), reference, noise)
  model <- lm(y ~ 1, rows, weights = w)
  expect_as_survey(blb_model(model, strata = ~h, seed = 1), reference, 1e-3)
  refitted <- blb_model(model, function(model, data, w) coef(model), strata = ~h, s = 4, seed = 1)
  expect_as_survey(refitted, reference, 0.02)
})

test_that("a function's counts stay whole, and a built-in quantile agrees with them", {
  rows <- withr::with_seed(1, data.frame(h = rep(1:300, each = 3), y = rnorm(900)))
  repeated <- function(data, w) c(mean(rep(data$y, w)), median(rep(data$y, w)))
  fit <- blb_stat(rows, repeated, strata = ~h, method = "bootstrap", seed = 1)
  expected <- sqrt(sum(3 * tapply(rows$y, rows$h, var))) / 900
  expect_near(standard_errors(fit)[[1L]], expected, 4 / sqrt(2 * 2000))
  for (median in list(
    blb_stat(rows$y, "median", strata = rows$h, seed = 1),
    blb_rq(y ~ 1, rows, strata = ~h, seed = 1)
  )) {
    expect_near(standard_errors(median), standard_errors(fit)[[2L]], 4 / sqrt(2000))
  }
})

test_that("studentized intervals allow for small strata once, and not twice", {
  rows <- paired_design(400, 1)
  fit <- blb(y ~ 1, rows, strata = ~h, seed = 1)
  widths <- sapply(c("studentized", "normal"), function(type) diff(c(confint(fit, type = type))))
  # The ends of 2,000 resamples give a width to 2%.
  expect_near(widths[[1L]], widths[[2L]], 0.08)
})

test_that("a stratum of one unit is warned of where the estimate rests on it", {
  rows <- withr::with_seed(1, data.frame(lone = 1:5000 == 1, x = rnorm(5000), y = rnorm(5000)))
  rows$y[[1L]] <- 1
  expect_lone <- function(fit, terms, unit = "row") {
    warned <- attr(with_warnings(fit), "warned")$few_clusters
    expect_match(conditionMessage(warned), paste("A stratum has only one", unit))
    expect_identical(warned$terms, terms)
  }
  fit <- function(...) blb_stat(..., strata = rows$lone, s = 4, seed = 1)
  expect_lone(fit(rows[c("lone", "x")], "auc"), "x")
  expect_lone(fit(rows["y"], "mean", weights = 1.5 + 999 * rows$lone), "y")
  needy <- function(data, w) if (w[data$lone] == 0) stop("no positive") else sum(w * data$y)
  expect_lone(fit(rows, needy), "t1")
  expect_lone(blb(y ~ x + lone, rows, strata = ~lone, seed = 1), "loneTRUE")
  large <- pmax(1:5000, 1000) %/% 10
  fit <- function(strata) blb(y ~ 1, rows, cluster = large, strata = strata, seed = 1)
  rows$y[large == 100] <- 1
  expect_lone(fit(large == 100), "(Intercept)", "cluster")
  expect_silent(blb(y ~ x, rows, strata = ~lone, seed = 1))
})

test_that("a survey's mean takes strata and clusters that are text among its columns", {
  schools <- survey_data("api", "apistrat")[c("api00", "pw", "stype")]
  design <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = schools)
  for (data in list(schools, in_chunks(schools, 70))) {
    fit <- blb_stat(data, "mean", weights = ~pw, strata = ~stype, seed = 1)
    expect_named(coef(fit), "api00")
    expect_as_survey(fit, survey::svymean(~api00, design))
  }
})

test_that("rows left out of strata get a note, whose weights give a subpopulation's error", {
  rows <- transform(paired_design(200, 5), y = y + h / 20, inside = sin(unit^2) > -0.5)
  design <- survey::svydesign(~unit, strata = ~h, weights = ~w, data = rows)
  fit <- function(data, ...) quietly(blb(y ~ 1, data, strata = ~h, cluster = ~unit, seed = 1, ...))
  gaps <- transform(rows, y = ifelse(inside, y, NA))
  expect_output(print(fit(gaps)), "subpopulation")
  expect_output(print(quietly(blb(y ~ 1, rows, subset = inside, strata = ~h, seed = 1))), "subpop")
  advised <- blb(y ~ 1, rows, weights = w * inside, strata = ~h, cluster = ~unit, seed = 1)
  expect_length(advised$notices, 0L)
  expect_as_survey(advised, survey::svymean(~y, subset(design, inside)))
})

test_that("Poisson counts, which keep no stratum's size, are warned of", {
  poisson <- blb_control(counts = "poisson")
  expect_warning(
    blb(y ~ 1, paired_design(400, 1), strata = ~h, control = poisson, seed = 1),
    "do not keep the sizes of the strata"
  )
})
