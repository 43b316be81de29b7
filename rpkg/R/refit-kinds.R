# What blb knows of each class of model. A kind has:
#   fitter      the package and name of its function; else the call's is used
#   settings    arguments that the model records, or that every refit needs. NULL removes one.
#   tuning      more of them, for a warm start and a tolerance far below a standard error
#   entries     the estimate, named as in vcov()
#   covariance  the model's own, which shows what a resample does not determine
#   influence   how far the entries move for one more copy of each row, prior weight and all
#   converged, variables

model_kind <- function(model) {
  check_refittable(model)
  known <- switch(class(model)[[1L]],
    lm = , aov = list(fitter = c("stats", class(model)[[1L]]), settings = function(model) {
      list(model = TRUE)
    }),
    glm = glm_kind(), negbin = negbin_kind(), coxph = coxph_kind(), survreg = survreg_kind(),
    polr = polr_kind(), multinom = multinom_kind(), rlm = rlm_kind(), nls = nls_kind(),
    hurdle = , zeroinfl = two_part_kind(class(model)[[1L]]),
    ivreg = ivreg_kind(model)
  )
  utils::modifyList(any_kind(), as.list(known))
}

any_kind <- function() {
  list(
    settings = function(model) list(), tuning = function(model) list(), entries = flat_coefficients,
    covariance = function(model) as.matrix(vcov(model)), influence = sandwich_influence,
    converged = function(model) !model$blb_stalled && reports_convergence(model),
    variables = function(model, data) as.list(attr(all_terms(model), "variables"))[-1L]
  )
}

reports_convergence <- function(model) {
  code <- model[["convergence"]]
  !isFALSE(model[["converged"]]) && !(is_number(code) && code != 0)
}

flat_coefficients <- function(model, values = coef(model)) {
  if (!is.numeric(values) || length(values) == 0L) {
    stop_blb("argument", "The model has no coefficients: coef() must give one or more numbers.")
  }
  if (is.matrix(values)) {
    names(values) <- paste(colnames(values)[col(values)], rownames(values)[row(values)], sep = ":")
  }
  setNames(as.double(values), default_names(values, "t"))
}

start_of <- function(values) replace(values, is.na(values), 0)

# A direction that is flat, or by rounding worse, gets a vast variance and leaves the others theirs.
inverse_information <- function(information) {
  scale <- sqrt(abs(diag(information))) + 1e-100
  axes <- eigen(information / outer(scale, scale), symmetric = TRUE)
  crossprod(t(axes$vectors / scale) / sqrt(abs(axes$values) + 1e-15))
}

without <- function(...) sapply(c(...), function(name) NULL, simplify = FALSE)

# A tighter tolerance would also change which columns glm.fit() finds aliased.
glm_tuning <- function(model) {
  epsilon <- if (anyNA(coef(model))) model$control$epsilon else 1e-10
  list(start = start_of(coef(model)), control = glm.control(epsilon, 50L))
}

glm_settings <- function(model) {
  c(without("etastart", "mustart", names(formals(glm.control))), list(
    model = TRUE, y = TRUE, contrasts = model$contrasts,
    control = replace(model$control, "trace", FALSE)
  ))
}

# sandwich has the expected information, which is the observed only under a canonical link.
glm_influence <- function(model) {
  family <- family(model)
  score <- function(eta) {
    mu <- family$linkinv(eta)
    model$prior.weights * (model$y - mu) * family$mu.eta(eta) / family$variance(mu)
  }
  eta <- model$linear.predictors
  step <- 1e-5 * (abs(eta) + 0.01 * mean(abs(eta)))
  curvature <- (score(eta - step) - score(eta + step)) / (2 * step)
  x <- model.matrix(model)[, !is.na(coef(model)), drop = FALSE]
  (score(eta) * x) %*% chol2inv(chol(crossprod(x, curvature * x)))
}

glm_kind <- function() {
  list(
    fitter = c("stats", "glm"), tuning = glm_tuning, influence = glm_influence,
    settings = function(model) c(glm_settings(model), list(family = family(model)))
  )
}

negbin_kind <- function() {
  list(
    fitter = c("MASS", "glm.nb"), influence = glm_influence,
    settings = function(model) c(glm_settings(model), list(link = family(model)$link)),
    tuning = function(model) list(start = start_of(coef(model)), control = glm.control(1e-8, 50L)),
    # Without overdispersion the shape runs off, but the coefficients settle at Poisson's.
    converged = function(model) {
      model$converged && (is.null(model$th.warn) || model$theta > 10 * mean(model$fitted.values))
    }
  )
}

# With the model frame, neither sandwich nor a statistic evaluates the call again.
survival_settings <- list(robust = FALSE, model = TRUE, y = TRUE)
survival_iterations <- 50L

coxph_kind <- function() {
  list(
    fitter = c("survival", "coxph"),
    settings = function(model) c(survival_settings, list(ties = model$method, method = NULL)),
    tuning = function(model) {
      control <- list(eps = 1e-11, iter.max = survival_iterations, timefix = !isFALSE(model$timefix))
      list(init = start_of(coef(model)), control = do.call(survival::coxph.control, control))
    },
    converged = function(model) isTRUE(model$iter < survival_iterations),
    influence = function(model) residuals(model, "dfbeta", weighted = TRUE)
  )
}

survreg_entries <- function(model) {
  scales <- if (nrow(model$var) > length(coef(model))) log(model$scale)
  labels <- if (length(scales) > 1L) paste0("Log(scale[", names(scales), "])") else "Log(scale)"
  c(coef(model), setNames(as.double(scales), labels[seq_along(scales)]))
}

survreg_kind <- function() {
  list(
    fitter = c("survival", "survreg"), entries = survreg_entries,
    settings = function(model) c(survival_settings, list(dist = model$dist)),
    tuning = function(model) {
      control <- list(rel.tolerance = 1e-11, maxiter = survival_iterations)
      list(init = start_of(survreg_entries(model)), control = control)
    },
    covariance = function(model) model$var,
    converged = function(model) isTRUE(model$iter < survival_iterations),
    # sandwich leaves the weights out of the scale's score, and knows of one scale only.
    influence = function(model) residuals(model, "dfbeta", weighted = TRUE)
  )
}

polr_kind <- function() {
  list(
    fitter = c("MASS", "polr"), entries = function(model) c(coef(model), model$zeta),
    settings = function(model) list(method = model$method, Hess = TRUE, model = TRUE),
    tuning = polr_tuning, covariance = polr_covariance,
    influence = function(model) sandwich::estfun(model) %*% polr_covariance(model)
  )
}

# BFGS needs parameters on the scale of their standard errors.
polr_tuning <- function(model) {
  x <- tryCatch(model.matrix(model)[, -1L, drop = FALSE], error = function(error) NULL)
  control <- list(reltol = 1e-13, maxit = 1000L)
  # Only its own start makes polr() drop an aliased column.
  if (!identical(colnames(x), names(coef(model)))) {
    return(list(control = control))
  }
  control$parscale <- 3 / sqrt(model$n * c(colMeans(x^2), rep(1, length(model$zeta))))
  list(start = c(coef(model), model$zeta), control = control)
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

multinom_kind <- function() {
  list(
    fitter = c("nnet", "multinom"),
    settings = function(model) list(trace = FALSE, Hess = FALSE, model = TRUE, summ = NULL),
    tuning = function(model) {
      # With an offset, multinom() makes the start itself.
      start <- if (is.null(attr(model$terms, "offset"))) model$wts
      list(Wts = start, reltol = 1e-13, abstol = 0, maxit = 2000L)
    },
    entries = function(model) {
      flat_coefficients(model, if (is.matrix(coef(model))) t(coef(model)) else coef(model))
    },
    covariance = multinom_covariance,
    influence = function(model) {
      x <- drop(model$weights) * model.matrix(model)
      scores <- apply(beyond_first(model$residuals), 2L, `*`, x, simplify = FALSE)
      do.call(cbind, scores) %*% multinom_covariance(model)
    }
  )
}

beyond_first <- function(classes) if (ncol(classes) > 1L) classes[, -1L, drop = FALSE] else classes

# nnet's own loops over the rows in R.
multinom_covariance <- function(model) {
  x <- sqrt(drop(model$weights)) * model.matrix(model)
  chances <- beyond_first(model$fitted.values)
  information <- -crossprod(do.call(cbind, apply(chances, 2L, `*`, x, simplify = FALSE)))
  for (class in seq_len(ncol(chances))) {
    at <- (class - 1L) * ncol(x) + seq_len(ncol(x))
    information[at, at] <- information[at, at] + crossprod(x * sqrt(chances[, class]))
  }
  inverse_information(information + diag(2 * model$decay[[1L]], nrow(information)))
}

two_part_kind <- function(name) {
  list(
    fitter = c("pscl", name), settings = function(model) list(model = TRUE, y = TRUE),
    tuning = function(model) {
      start <- c(model$coefficients, list(theta = model$theta))
      control <- getExportedValue("pscl", paste0(class(model)[[1L]], ".control"))
      list(control = control(start = start, reltol = 1e-13))
    }
  )
}

# The ivreg package has a function and a class of the same name, with robust methods too.
ivreg_kind <- function(model) {
  if (is.null(model[["method"]])) {
    list(fitter = c("AER", "ivreg"), settings = function(model) list(model = TRUE, y = TRUE))
  }
}

rlm_kind <- function() {
  list(
    fitter = c("MASS", "rlm"), settings = function(model) list(wt.method = "case", model = TRUE),
    tuning = function(model) list(init = coef(model), acc = 1e-7, maxit = 200L),
    covariance = function(model) chol2inv(qr.R(model$qr)) * model$s^2,
    influence = rlm_influence
  )
}

# sandwich takes the scale as known, but with skewed errors the coefficients move with it.
rlm_influence <- function(model) {
  x <- model.matrix(model)
  w <- model$weights
  u <- model$wresid / model$s
  slope <- w * model$psi(u, deriv = 1)
  # The scale is the median of the absolute residuals, whose density is taken from a band about it.
  half <- qnorm(0.75)
  band <- quantile(abs(abs(u) - half), min(0.5, 2 * length(u)^(-1 / 3)))
  density <- w * (abs(abs(u) - half) <= band) / (2 * band)
  derivatives <- rbind(
    crossprod(x, slope * cbind(x, u)), c(colSums(density * sign(u) * x), half * sum(density))
  )
  scores <- w * cbind(model$psi(u) * u * x, (abs(u) > half) - 0.5)
  (model$s * scores %*% t(solve(derivatives)))[, seq_len(ncol(x)), drop = FALSE]
}

nls_kind <- function() {
  list(
    fitter = c("stats", "nls"), variables = nls_variables, influence = nls_influence,
    settings = function(model) list(trace = FALSE, start = nls_start(model)),
    tuning = function(model) {
      list(control = utils::modifyList(as.list(model$control), list(maxiter = 200L)))
    },
    converged = function(model) model$convInfo$isConv
  )
}

# sandwich leaves out the residuals' part of the Hessian, which is large where the curve fits badly.
nls_influence <- function(model) {
  estimate <- coef(model)
  on.exit(model$m$setPars(estimate))
  scores_at <- function(shift) {
    model$m$setPars(estimate + shift)
    as.vector(model$m$resid()) * as.matrix(model$m$gradient())
  }
  steps <- 0.1 * sqrt(diag(vcov(model)))
  hessian <- apply(diag(steps, length(steps)), 2L, function(shift) {
    colSums(scores_at(-shift) - scores_at(shift)) / 2
  })
  scores_at(0) %*% t(steps * solve(hessian))
}

# The elements of a parameter that is a vector are numbered in coef().
nls_start <- function(model) {
  names <- names(coef(model))
  used <- all.vars(formula(model))
  parameters <- ifelse(names %in% used, names, sub("[0-9]+$", "", names))
  mget(intersect(parameters, used), model$m$getEnv())
}

nls_variables <- function(model, data) {
  names <- setdiff(all.vars(formula(model)), names(nls_start(model)))
  rows <- vapply(mget(names, model$m$getEnv(), ifnotfound = list(NULL)), NROW, 0)
  lapply(names[rows == max(rows)], as.name)
}
