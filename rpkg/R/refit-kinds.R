# What blb knows of each class of model. A kind has:
#   fitter      the package and name of its function; else the call's is used
#   settings    arguments that the model records, or that every refit needs. NULL removes one.
#   tuning      more of them, for a warm start and a tolerance far below a standard error
#   entries     the estimate, named as in vcov()
#   covariance  the model's own, which shows what a resample does not determine
#   influence   how far the entries move for one more copy of each row, prior weight and all
#   converged, variables, and for some what R/refit-basis.R describes

model_kind <- function(model) {
  check_refittable(model)
  name <- class(model)[[1L]]
  # The ivreg package has a function and a class of the same name as AER's, with robust methods too.
  kind_named(if (name == "ivreg" && !is.null(model[["method"]])) "any" else name)
}

# Fits store these names, so none may go.
kind_named <- function(name) {
  known <- switch(name,
    lm = , aov = list(fitter = c("stats", name), settings = function(model) list(model = TRUE)),
    glm = glm_kind(), negbin = negbin_kind(), coxph = coxph_kind(), survreg = survreg_kind(),
    polr = polr_kind(), multinom = multinom_kind(), rlm = rlm_kind(), nls = nls_kind(),
    hurdle = , zeroinfl = two_part_kind(name),
    ivreg = ivreg_kind(), tobit = survreg_kind()[c("entries", "covariance", "influence")]
  )
  utils::modifyList(any_kind(), c(known, list(name = if (is.null(known)) "any" else name)))
}

any_kind <- function() {
  list(
    settings = function(model) list(), tuning = function(model) list(), entries = flat_coefficients,
    covariance = function(model) as.matrix(vcov(model)), influence = sandwich_influence,
    parts = function(model, frame) NULL,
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
      list(init = start_of(coef(model)), control = survival::coxph.control(
        eps = 1e-11, iter.max = survival_iterations, timefix = !isFALSE(model$timefix)
      ))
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

ivreg_kind <- function() {
  list(fitter = c("AER", "ivreg"), settings = function(model) list(model = TRUE, y = TRUE))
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
