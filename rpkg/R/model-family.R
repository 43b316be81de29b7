# Recognises the family objects that the library has built in.

resolve_family <- function(family, env) {
  given <- family
  if (is.character(family) && length(family) == 1L) family <- get0(family, env, mode = "function")
  if (is.function(family)) family <- family()
  if (!is.list(family) || !is.character(family$family) || !is.function(family$linkinv)) {
    stop_argument("family", given, "a family, a family function or its name")
  }
  family
}

# NULL if the library lacks the family or its link.
built_in_model <- function(model, settings) {
  if (!is.null(model[["tau"]])) {
    return(model["tau"])
  }
  family <- model$family
  estimator <- list(family = family$family, link = family$link)
  if (startsWith(family$family, "Negative Binomial(")) {
    estimator$family <- "negative.binomial"
    estimator$theta <- get0(".Theta", environment(family$variance), "numeric", inherits = FALSE)
  }
  if (.Call(C_is_built_in, estimator) && is_unmodified(family, estimator)) {
    c(estimator, list(lambda = model$lambda, solver = settings$solver))
  }
}

# Users change a family's functions and leave its name, so the name alone is not to be trusted.
is_unmodified <- function(family, estimator) {
  mu <- c(0.2, 0.7)
  link <- make.link(family$link)
  variance <- if (estimator$family == "negative.binomial") {
    mu + mu^2 / estimator$theta
  } else {
    getExportedValue("stats", estimator$family)()$variance(mu)
  }
  isTRUE(all.equal(c(family$linkinv(link$linkfun(mu)), family$variance(mu)), c(mu, variance)))
}

# As logLik() of a glm counts it. Families say so themselves from R 4.3 on.
has_dispersion <- function(family) {
  if (!is.null(family$dispersion)) {
    return(is.na(family$dispersion))
  }
  family$family %in% c("gaussian", "Gamma", "inverse.gaussian")
}
