rows <- study_rows()
logistic <- function(theta, d) {
  x <- cbind(1, d$x, d$z)
  x * drop(d$event - plogis(x %*% theta))
}
few <- function(equations, start, data = rows, ...) {
  fit <- function() blb_ee(data, equations, start, s = 2, r = 20, seed = 1, ...)
  quietly(fit()) # nolint: object_usage_linter.
}

test_that("a GLM's scores give its estimate, and its refits", {
  value <- function(d, w) unname(coef(tight_glm(event ~ x + z, d, quasibinomial, w)))
  for (design in list(list(), list(cluster = ~firm), list(strata = ~f))) {
    fit <- do.call(blb_ee, c(design, list(
      rows, logistic, c(a = 0, 0, c = 0), weights = ~w, method = "bootstrap", s = 1, r = 5, seed = 1
    )))
    expect_equal(coef(fit), setNames(value(rows, rows$w), c("a", "t2", "c")))
    do.call(expect_refits_by_counts, c(list(fit, rows, value), design))
  }
})

test_that("a stack of equations has the built-in estimator's errors, in few evaluations", {
  data <- transform(study_rows(60000), region = firm %% 200)
  evaluated <- 0
  weighting <- function(theta, d) {
    evaluated <<- evaluated + nrow(d) / nrow(data)
    p <- plogis(theta[["a"]] + theta[["b"]] * d$x)
    cbind(
      d$d - p, (d$d - p) * d$x, d$d / p * (d$y - theta[["treated"]]),
      (1 - d$d) / (1 - p) * (d$y - theta[["untreated"]])
    )
  }
  start <- c(a = 0, b = 0, treated = 0, untreated = 0)
  for (cluster in list(NULL, ~firm, ~region)) {
    evaluated <- 0
    fit <- blb_ee(data, weighting, start, cluster = cluster, seed = 1)
    own <- blb_treatment(y ~ 1, d ~ x, data, estimator = "ipw", cluster = cluster, seed = 1)
    expect_equal(coef(fit)[3:4], coef(own)[2:3], tolerance = 1e-8)
    expect_near(standard_errors(fit)[3:4], standard_errors(own)[2:3], 0.05)
    if (is.null(cluster)) expect_lt(evaluated, 50)
  }
})

test_that("a vector, extra arguments and awkward scales are taken", {
  for (scale in c(1e-9, 1, 1e9)) {
    x <- scale * rows$z
    moments <- function(t, d, power) cbind(d - t[[1L]], (d - t[[1L]])^power - t[[2L]])
    fit <- blb_ee(x, moments, c(mean = 0, variance = 0), power = 2, seed = 1)
    expect_near(coef(fit), c(mean(x), mean((x - mean(x))^2)), 1e-7)
    expect_near(standard_errors(fit), c(sd(x), sd((x - mean(x))^2)) / sqrt(length(x)), 0.05)
  }
})

test_that("every kind of interval is offered", {
  control <- blb_control(studentize = TRUE)
  expect_intervals_agree(blb_ee(rows, logistic, numeric(3), seed = 1, control = control))
})

test_that("equations with kinks have the ordinary bootstrap's errors", {
  huber <- function(theta, d) pmax(-1, pmin(1, d$e - theta))
  expect_as_bootstrap(blb_ee, rows[1:400, ], huber, 0)
})

test_that("a Jacobian that is given changes nothing, and a wrong one is refused", {
  jacobian <- function(theta, d) {
    x <- cbind(1, d$x, d$z)
    -crossprod(x, x * drop(dlogis(x %*% theta)))
  }
  expected <- resampled(few(logistic, numeric(3)))
  found <- few(logistic, numeric(3), jacobian = jacobian)
  expect_equal(vcov(found), vcov(expected), tolerance = 1e-4)
  expect_error(few(logistic, numeric(3), jacobian = function(...) 1.5 * jacobian(...)), "Jacobian")
  expect_error(few(logistic, numeric(3), jacobian = jacobian, weights = ~w), "theta, d, w")
})

test_that("equations that cannot be solved are refused, with the cause", {
  expect_error(few(function(theta, d) d$z + theta^2, 1), "no root")
  expect_error(few(function(theta, d) d$z * exp(theta), 0), "no root")
  expect_error(few(function(theta, d) (d$x <= theta) - 0.5, 1), "jump")
  expect_error(few(function(theta, d) outer(d$y - sum(theta), 1:2), 1:2), "singular")
  expect_error(few(function(theta, d) d$x - log(theta), 0), "not finite in row 1")
  expect_error(few(function(theta, d) (d$x - mean(d$x))^2 - theta, 1), "among other rows")
  expect_error(few(function(theta, d) sum(d$x - theta), 0), "a row for each row")
  expect_error(few(function(theta, d) rows$x - theta, 0), "It also gets subsets")
  expect_error(few(function(theta, d) stop("my own"), 0), "my own")
  on_all <- function(theta, d) if (nrow(d) < nrow(rows)) stop("my own") else d$x - theta
  expect_message(expect_error(blb_ee(rows, on_all, 0, seed = 1), "my own"), "must be a factor")
  expect_error(few(logistic, numeric(3), in_chunks(rows)), "in memory")
  expect_error(blb_ee(rows, logistic), "`start`")
})
