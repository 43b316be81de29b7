# Data and references shared by the tests of in-memory fits.

# For tests whose subject is not the warnings.
quietly <- function(expr) suppressMessages(suppressWarnings(expr, classes = "blb_warning"))

# The value of `expr`, with blb's warnings by kind in `attr(, "warned")`.
with_warnings <- function(expr) {
  warned <- list()
  value <- withCallingHandlers(expr, blb_warning = function(warning) {
    warned[[sub("blb_warning_", "", class(warning)[[1L]])]] <<- warning
    invokeRestart("muffleWarning")
  })
  structure(value, warned = warned)
}

flagged_terms <- function(fit) unique(unlist(lapply(attr(fit, "warned"), `[[`, "terms")))

# For one side of a comparison, since NA equals NA, and max() and all() of nothing pass any test.
finite <- function(x) {
  if (length(x) == 0L || !all(is.finite(x))) stop("Values to compare are absent or not finite.")
  x
}

# Two fits would also agree if every resample of both had failed.
resampled <- function(fit) {
  finite(vcov(fit, complete = FALSE))
  fit
}

standard_errors <- function(fit) sqrt(diag(vcov(fit)))

# Two numeric predictors, two factors, and a response of each kind.
example_rows <- function(n = 2000, seed = 1) {
  withr::local_seed(seed)
  rows <- data.frame(
    x = rnorm(n), z = runif(n, 1, 3), f = factor(sample(c("a", "b", "c"), n, TRUE)),
    g = factor(sample(c("u", "v"), n, TRUE)), w = runif(n, 0.5, 2)
  )
  eta <- 0.5 * rows$x - 0.3 * rows$z + 0.4 * (rows$f == "b")
  cbind(rows, y = eta + rnorm(n), event = rbinom(n, 1, plogis(eta)), count = rpois(n, exp(1 + eta)))
}

# The call, made to glm() and converged tightly. A tight tolerance would also change glm()'s test of
# aliasing, so a model with aliased columns keeps the default.
as_glm <- function(call, env = parent.frame(), start = NULL) {
  call <- call[c(TRUE, names(call)[-1L] %in% names(formals(glm)))]
  call[[1L]] <- quote(glm)
  call$start <- start
  reference <- suppressWarnings(eval(call, env))
  if (anyNA(coef(reference))) {
    return(reference)
  }
  call$start <- coef(reference)
  call$control <- glm.control(1e-14, 200L)
  suppressWarnings(eval(call, env))
}

# The largest error as a share of what is allowed: 1e-6 relative, or 1e-4 standard errors.
coefficient_error <- function(fit, reference) {
  se <- suppressWarnings(standard_errors(reference))
  allowed <- pmax(1e-6 * abs(coef(reference)), 1e-4 * se)
  max(finite((abs(coef(fit) - coef(reference)) / allowed)[!is.na(coef(reference))]))
}

expect_as_glm <- function(fit, reference = as_glm(fit$call, parent.frame())) {
  fit <- quietly(fit)
  testthat::expect_true(any(is.finite(blb_replicates(fit, "zero"))))
  testthat::expect_identical(is.na(coef(fit)), is.na(coef(reference)))
  testthat::expect_lt(coefficient_error(fit, reference), 1)
  testthat::expect_identical(fit$na.action, reference$na.action)
  testthat::expect_identical(nobs(fit), nobs(reference))
  facts <- c("deviance", "null.deviance", "df.residual", "df.null", "rank")
  testthat::expect_equal(unclass(fit)[facts], unclass(reference)[facts], tolerance = 1e-7)
  testthat::expect_equal(fitted(fit), fitted(reference), tolerance = 1e-5)
  invisible(fit)
}

# The ordinary bootstrap of a linear model, which shares no code with the package.
bootstrap_lm_se <- function(formula, data, resamples = 1000) {
  x <- model.matrix(formula, data)
  y <- model.response(model.frame(formula, data))
  estimates <- replicate(resamples, {
    rows <- sample.int(nrow(x), replace = TRUE)
    fit <- .lm.fit(x[rows, , drop = FALSE], y[rows])
    if (fit$rank == ncol(x)) fit$coefficients else rep(NA, ncol(x))
  })
  setNames(apply(estimates, 1L, sd, na.rm = TRUE), colnames(x))
}

# A resample's k-th smallest value is the data's at a position that follows a Beta law.
order_statistic_se <- function(x, k) {
  n <- length(x)
  chances <- diff(pbeta(0:n / n, k, n + 1 - k))
  x <- sort(x)
  sqrt(sum(chances * (x - sum(chances * x))^2))
}

hc0_se <- function(model) sqrt(diag(sandwich::vcovHC(model, type = "HC0")))

# Every ratio is within `tolerance` of one.
expect_near <- function(actual, expected, tolerance) {
  testthat::expect_lt(max(finite(abs(actual / expected - 1))), tolerance)
}

weighted_mean <- function(data, w) sum(w * data) / sum(w)

reference_data <- function(file, ...) {
  folder <- Sys.getenv("BLB_DATA")
  testthat::skip_if(!nzchar(folder), "BLB_DATA does not name a folder of reference data")
  utils::read.csv(file.path(folder, file), ...)
}
