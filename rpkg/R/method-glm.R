# The accessors that a model shares with glm().

formula.blb_glm <- function(x, ...) {
  if (is_absorbing(x)) join_absorbed(formula(x$terms), x$absorbed[[2L]]) else formula(x$terms)
}

family.blb_glm <- function(object, ...) object$family

deviance.blb_glm <- function(object, ...) {
  need_estimate(object, "The deviance")
  object$deviance
}

sigma.blb_glm <- function(object, ...) {
  if (is_absorbing(object)) sqrt(deviance(object) / object$df.residual) else NextMethod()
}

logLik.blb_glm <- function(object, ...) {
  need_estimate(object, "The likelihood")
  df <- object$rank + has_dispersion(object$family)
  structure(object$loglik, nobs = as_count(object$rows), df = df, class = "logLik")
}

model.frame.blb_glm <- function(formula, ..., data = NULL, subset = NULL,
                                na.action = NULL) { # nolint: object_name_linter.
  check_method_dots(...)
  if (!is.null(data) || !is.null(subset) || !is.null(na.action)) {
    model <- list(
      formula = formula$terms, weights = weights_expression(formula), offset = formula$given_offset,
      subset = subset %||% formula$call$subset, absorbed = formula[["absorbed"]]
    )
    frame <- model_variables(model, data %||% original_data(formula))
    action <- na.action %||% eval(formula$call$na.action, environment(formula$terms))
    return(settle_levels(match.fun(action %||% default_na_action(data))(frame), formula$xlevels))
  }
  frame <- held_rows(formula) %||% stop_blb(
    "unavailable", "This fit read its rows from a source and does not hold them. ",
    "Give the rows you want to predict() as `newdata`."
  )
  without_perfect_fits(formula, frame)
}

# The call has only ..1 where a wrapper passed its arguments on, but is all that version 1.1 kept.
weights_expression <- function(fit) fit[["given_weights"]] %||% fit$call$weights

original_data <- function(fit) {
  # It is an error if the fit holds no rows, or they have changed.
  model.frame(fit)
  eval(fit$call$data, environment(fit$terms)) %||% environment(fit$terms)
}

model.matrix.blb_glm <- function(object, ...) {
  x <- model.matrix(object$terms, with_dense(model.frame(object, ...)), object$contrasts)
  if (is_absorbing(object)) structure(x[, -1L, drop = FALSE], assign = object$assign) else x
}

weights.blb_glm <- function(object, type = c("prior", "working"), ...) {
  check_method_dots(...)
  if (check_choice(type) == "working") {
    return(weights(equivalent_glm(object), "working"))
  }
  frame <- model.frame(object)
  prior <- response_design(frame, object$family)$weights %||% rep(1, nrow(frame))
  naresid(attr(frame, "na.action"), setNames(as.vector(prior), row.names(frame)))
}

labels.blb_glm <- function(object, ...) {
  labels(object$terms)[unique(object$assign[!is_aliased(object)])]
}

variable.names.blb_glm <- function(object, full = FALSE, ...) names(coef(object, complete = full))

case.names.blb_glm <- function(object, full = FALSE, ...) {
  prior <- weights(object)
  names(prior)[full | !prior %in% 0]
}

residuals.blb_glm <- function(object,
                              type = c("deviance", "pearson", "working", "response", "partial"),
                              ...) {
  check_method_dots(...)
  type <- check_choice(type)
  if (type == "partial") {
    return(residuals(object, "working") + predict(object, type = "terms"))
  }
  family <- object$family
  frame <- model.frame(object)
  eta <- linear_predictor(object, frame)$fit
  mu <- family$linkinv(eta)
  observed <- response_design(frame, family)
  y <- as.vector(observed$response)
  weights <- as.vector(observed$weights %||% rep(1, length(y)))
  # glm() takes a share without weight to be zero.
  if (is_proportion(family) && NCOL(frame[[1L]]) == 1L) y[weights == 0] <- 0
  values <- switch(type,
    deviance = sign(y - mu) * sqrt(pmax(family$dev.resids(y, mu, weights), 0)),
    pearson = (y - mu) * sqrt(weights / family$variance(mu)),
    working = (y - mu) / family$mu.eta(eta),
    response = y - mu
  )
  naresid(attr(frame, "na.action"), setNames(values, names(eta)))
}
