# The kinds of model that are fitted in an orthonormal basis: see R/refit-basis.R.

polr_kind <- function() {
  list(
    fitter = c("MASS", "polr"), entries = function(model) c(coef(model), model$zeta),
    settings = function(model) list(method = model$method, Hess = TRUE, model = TRUE),
    tuning = function(model) polr_start(model, c(coef(model), model$zeta), most_bfgs_iterations),
    covariance = polr_covariance,
    influence = function(model) polr_scores(model) %*% polr_covariance(model),
    parts = function(model, frame) {
      x <- model.matrix(model$terms, frame, model$contrasts)[, names(coef(model)), drop = FALSE]
      if (ncol(x) > 0L) list(list(x = cbind(1, x), offset = model.offset(frame)))
    },
    map = function(model, inverses) {
      slopes <- seq_along(coef(model))
      cuts <- length(model$zeta)
      map <- block_diagonal(list(inverses[[1L]][-1L, -1L, drop = FALSE], diag(cuts)))
      map[-slopes, slopes] <- rep(-inverses[[1L]][1L, -1L], each = cuts)
      map
    },
    start = polr_start
  )
}

polr_start <- function(model, values, iterations) {
  slopes <- length(coef(model))
  list(start = values, control = list(
    reltol = bfgs_tolerance, maxit = iterations,
    parscale = 2 * c(rep(1, slopes), rep(1 / sqrt(model$n), length(model$zeta)))
  ))
}

# vcov() takes a generalized inverse, which gives an undetermined coefficient no variance. The
# Hessian is that of the first cut-point and the logarithms of the gaps.
polr_covariance <- function(model) {
  cuts <- length(coef(model)) + seq_along(model$zeta)
  jacobian <- diag(max(cuts))
  gaps <- c(1, diff(model$zeta))
  jacobian[cuts, cuts] <- outer(cuts, cuts, `>=`) * rep(gaps, each = length(cuts))
  jacobian %*% inverse_information(model$Hessian) %*% t(jacobian)
}

# sandwich leaves out offsets, and lacks a link.
polr_scores <- function(model) {
  density <- switch(model$method,
    logistic = dlogis, probit = dnorm, cauchit = dcauchy,
    loglog = function(z) exp(-z - exp(-z)), cloglog = function(z) exp(z - exp(z))
  )
  y <- as.integer(model.response(model$model))
  cuts <- seq_along(model$zeta)
  sides <- outer(y, cuts, `==`) - outer(y - 1L, cuts, `==`)
  scores <- sides * density(outer(-model$lp, model$zeta, `+`))
  scores <- scores * model.weights(model$model) / model$fitted.values[cbind(seq_along(y), y)]
  cbind(-rowSums(scores) * model.matrix(model)[, -1L, drop = FALSE], scores)
}

multinom_kind <- function() {
  list(
    fitter = c("nnet", "multinom"), entries = multinom_entries,
    settings = function(model) list(trace = FALSE, Hess = FALSE, model = TRUE, summ = NULL),
    tuning = function(model) multinom_start(model, multinom_entries(model), most_bfgs_iterations),
    covariance = multinom_covariance,
    influence = function(model) {
      x <- drop(model$weights) * model.matrix(model)
      for_each_class(model$residuals, x) %*% multinom_covariance(model)
    },
    parts = function(model, frame) {
      # A penalty depends on the basis.
      if (all(model$decay == 0) && is.null(attr(model$terms, "offset"))) {
        list(list(x = model.matrix(model$terms, frame, model$contrasts)))
      }
    },
    map = function(model, inverses) {
      block_diagonal(rep(inverses, length(coef(model)) / length(model$vcoefnames)))
    },
    start = multinom_start
  )
}

multinom_entries <- function(model) {
  flat_coefficients(model, if (is.matrix(coef(model))) t(coef(model)) else coef(model))
}

# The network has a bias for each class, and weights for the first, which all stay at zero.
multinom_start <- function(model, values, iterations) {
  weights <- rbind(0, matrix(values, length(model$vcoefnames)))
  if (is.matrix(coef(model))) weights <- cbind(0, weights)
  list(
    # With an offset, multinom() makes the start itself.
    Wts = if (is.null(attr(model$terms, "offset"))) as.vector(weights),
    reltol = bfgs_tolerance, abstol = 0, maxit = iterations
  )
}

beyond_first <- function(classes) if (ncol(classes) > 1L) classes[, -1L, drop = FALSE] else classes

for_each_class <- function(classes, x) {
  do.call(cbind, apply(beyond_first(classes), 2L, `*`, x, simplify = FALSE))
}

# nnet's own loops over the rows in R.
multinom_covariance <- function(model) {
  x <- sqrt(drop(model$weights)) * model.matrix(model)
  blocks <- apply(beyond_first(model$fitted.values), 2L, simplify = FALSE, function(chance) {
    crossprod(sqrt(chance) * x) + diag(2 * model$decay[[1L]], ncol(x))
  })
  inverse_information(block_diagonal(blocks) - crossprod(for_each_class(model$fitted.values, x)))
}

two_part_kind <- function(name) {
  list(
    fitter = c("pscl", name), settings = function(model) list(model = TRUE, y = TRUE),
    tuning = function(model) two_part_start(model, coef(model), most_bfgs_iterations),
    parts = function(model, frame) {
      frame <- settle_levels(frame, NULL)
      lapply(c("count", "zero"), function(part) {
        x <- model.matrix(model$terms[[part]], frame, model$contrasts[[part]])
        list(x = x, offset = two_part_offset(model, part, frame))
      })
    },
    map = function(model, inverses) block_diagonal(inverses), start = two_part_start,
    influence = two_part_influence
  )
}

# sandwich takes the negative binomial's shape as known, but truncated counts tie it to the mean.
two_part_influence <- function(model) {
  influence <- sandwich_influence(model)
  if (!inherits(model, "hurdle") || model$dist$count != "negbin") {
    return(influence)
  }
  mu <- predict(model, type = "count")
  loglik <- function(factor) {
    size <- model$theta[["count"]] * factor
    dnbinom(model$y, size, mu = mu, log = TRUE) - log1p(-dnbinom(0, size, mu = mu))
  }
  score <- (model$weights %||% 1) * (model$y > 0) * (loglik(1 + 1e-4) - loglik(1 - 1e-4)) / 2e-4
  counting <- seq_along(model$coefficients$count)
  covariance <- inverse_information(-model$optim$count$hessian)
  influence[, counting] <- influence[, counting] + outer(score, covariance[-counting, counting])
  influence
}

# The argument `offset` belongs to the count part.
two_part_offset <- function(model, part, frame) {
  terms <- model$terms[[part]]
  calls <- as.list(attr(terms, "variables"))[1L + attr(terms, "offset")]
  names <- c(vapply(calls, deparse1, ""), if (part == "count") "(offset)")
  Reduce(`+`, unclass(frame)[intersect(names, names(frame))])
}

two_part_start <- function(model, values, iterations) {
  counting <- seq_along(model$coefficients$count)
  start <- list(count = values[counting], zero = values[-counting], theta = model$theta)
  control <- getExportedValue("pscl", paste0(class(model)[[1L]], ".control"))
  list(control = control(start = start, reltol = bfgs_tolerance, maxit = iterations))
}
