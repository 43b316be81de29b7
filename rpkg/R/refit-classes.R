# Reads a fit of any class: its entries, their covariance, and whether it converged.

# The estimate, named as in vcov().
model_entries <- function(model) {
  values <- if (inherits(model, c("merMod", "lme", "glmmTMB"))) {
    unlist(nlme::fixef(model))
  } else if (inherits(model, "polr")) {
    c(coef(model), model$zeta)
  } else if (inherits(model, "survreg")) {
    c(coef(model), log_scales(model))
  } else {
    attempt(if (isS4(model)) stats4::coef(model) else coef(model))
  }
  if (isS4(values)) values <- as.matrix(values)
  if (!is.numeric(values) || length(values) == 0L) {
    return(setNames(numeric(), character()))
  }
  if (is.matrix(values)) {
    if (inherits(model, "multinom")) values <- t(values)
    names(values) <- paste(colnames(values)[col(values)], rownames(values)[row(values)], sep = ":")
  }
  setNames(as.double(values), default_names(values, "t"))
}

log_scales <- function(model) {
  scales <- if (nrow(model$var) > length(coef(model))) log(model$scale)
  labels <- if (length(scales) > 1L) paste0("Log(scale[", names(scales), "])") else "Log(scale)"
  setNames(as.double(scales), labels[seq_along(scales)])
}

# The inverse of the information, which shows what diverges. A sandwich would not, and nor would the
# generalized inverse that vcov() takes for polr() and multinom().
model_covariance <- function(model) {
  if (inherits(model, c("coxph", "survreg"))) {
    model$naive.var %||% model$var
  } else if (inherits(model, "fixest")) {
    vcov(model, "iid")
  } else if (inherits(model, "polr")) {
    polr_covariance(model)
  } else if (inherits(model, "multinom")) {
    multinom_covariance(model)
  } else if (inherits(model, "merMod")) {
    vcov(model, use.hessian = FALSE)
  } else if (isS4(model)) {
    stats4::vcov(model)
  } else {
    vcov(model)
  }
}

# A direction that is flat, or by rounding worse, gets a vast variance and leaves the others theirs.
inverse_information <- function(information) {
  scale <- sqrt(abs(diag(information))) + 1e-100
  axes <- eigen(information / outer(scale, scale), symmetric = TRUE)
  crossprod(t(axes$vectors / scale) / sqrt(abs(axes$values) + 1e-15))
}

# The Hessian is that of the first cut-point and the logarithms of the gaps.
polr_covariance <- function(model) {
  cuts <- length(coef(model)) + seq_along(model$zeta)
  jacobian <- diag(max(cuts))
  gaps <- c(1, diff(model$zeta))
  jacobian[cuts, cuts] <- outer(cuts, cuts, `>=`) * rep(gaps, each = length(cuts))
  jacobian %*% inverse_information(model$Hessian) %*% t(jacobian)
}

multinom_covariance <- function(model) {
  x <- sqrt(drop(model$weights)) * model.matrix(model)
  chances <- model$fitted.values
  if (ncol(chances) > 1L) chances <- chances[, -1L, drop = FALSE]
  class <- rep(seq_len(ncol(chances)), each = ncol(x))
  information <- -crossprod(chances[, class] * x[, rep(seq_len(ncol(x)), ncol(chances))])
  for (k in seq_len(ncol(chances))) {
    own <- class == k
    information[own, own] <- information[own, own] + crossprod(sqrt(chances[, k]) * x)
  }
  inverse_information(information + diag(2 * model$decay[[1L]], length(class)))
}

has_converged <- function(fitted) {
  model <- fitted$model
  if (inherits(model, "merMod")) {
    # Its warnings about the gradient are mostly false alarms.
    return(isTRUE(model@optinfo$conv$opt == 0))
  }
  if (!is.list(model)) {
    return(!fitted$stalled)
  }
  # Without overdispersion the shape runs off, but the coefficients settle at Poisson's.
  if (inherits(model, "negbin")) {
    return(model$converged && (is.null(model$th.warn) || model$theta > 10 * mean(fitted(model))))
  }
  code <- model[["convergence"]]
  flags <- list(model[["converged"]], model[["convStatus"]], model[["convInfo"]]$isConv)
  !fitted$stalled && !any(vapply(flags, isFALSE, NA)) && !(is_number(code) && code != 0)
}

family_name <- function(model) {
  family <- attempt(family(model)) %||% attempt(model[["family"]])
  as.character(if (is.list(family)) family$family else c(family, ""))[[1L]]
}

# Least squares and its like always have a finite solution.
can_diverge <- function(model) {
  linear <- c("rlm", "nls", "ivreg", "lm_robust", "iv_robust", "rq", "rqs", "lme", "gls")
  !(inherits(model, linear) || family_name(model) == "gaussian" ||
    (inherits(model, "fixest") && model$method_type == "feols"))
}

# Many classes inherit from lm but estimate otherwise, and would get another estimator's covariance.
is_lm_or_glm <- function(model, also = NULL) {
  method <- if (inherits(model, "glm")) model$method else "glm.fit"
  standard <- identical(method, "glm.fit") || identical(method, glm.fit)
  class(model)[[1L]] %in% c("lm", "aov", "glm", also) && standard
}

# For each row whose response sums several outcomes, how many, apart from any weights.
trial_counts <- function(model, response) {
  if (family_name(model) %in% c("binomial", "quasibinomial") || inherits(model, "multinom")) {
    shares <- is.numeric(response) && !all(response %in% c(0, 1, NA))
    if (is.matrix(response)) rowSums(response) else if (shares) rep(1, length(response))
  }
}
