# Methods for emmeans, registered when it is loaded.

# From version 1.8.6 emmeans takes the prior weights from `pwts` alone.
recover_data_blb <- function(object, data = NULL, ...) {
  # emmeans shows a string as the reason for failure.
  frame <- tryCatch(held_rows(object), blb_error = conditionMessage)
  if (is.character(frame)) {
    return(frame)
  }
  recover <- function(...) emmeans::recover_data(object$call, delete.response(object$terms), ...)
  if (!is.null(frame)) {
    weights <- response_design(frame, object$family)$weights
    return(recover(object$na.action, data = data, frame = frame, pwts = as.vector(weights), ...))
  }
  if (is.null(data)) {
    return("This fit read its rows from a source. Give rows to base the grid on as `data`.")
  }
  recover(NULL, data = data, pwts = weights_in(data, object), ...)
}

# NULL if `data` has the predictors alone.
weights_in <- function(data, fit) {
  model <- list(formula = fit$terms, weights = weights_expression(fit))
  if (all(c(all.vars(model$formula[[2L]]), all.vars(model$weights)) %in% names(data))) {
    frame <- na.omit(model_variables(model, data))
    if (is.character(frame[[1L]])) frame[[1L]] <- as.factor(frame[[1L]])
    as.vector(response_design(frame, fit$family)$weights)
  }
}

emm_basis_blb <- function(object, trms, xlev, grid,
                          vcov. = vcov, ...) { # nolint: object_name_linter.
  need_estimate(object, "A marginal mean")
  refuse_absorbing(object, "A marginal mean")
  frame <- model.frame(trms, grid, na.action = na.pass, xlev = object$xlevels)
  # A function may take some of the arguments that emmeans() was given, such as sandwich's `type`.
  own <- identical(vcov., vcov) || !is.function(vcov.)
  given <- if (own) vcov. else emmeans::.my.vcov(object, vcov., ...)
  kept <- !is_aliased(object)
  list(
    X = model.matrix(trms, frame, object$contrasts),
    bhat = unname(object$coefficients),
    nbasis = nonestimable_basis(object),
    V = given_covariance(object, given)[kept, kept, drop = FALSE],
    dffun = function(k, dfargs) Inf,
    dfargs = list(),
    misc = emmeans::.std.link.labels(object$family, list())
  )
}

nonestimable_basis <- function(fit) {
  if (!any(is_aliased(fit))) {
    return(estimability::all.estble)
  }
  weights <- response_design(model.frame(fit), fit$family)$weights %||% 1
  estimability::nonest.basis(model.matrix(fit) * as.vector(weights > 0))
}

recover_data_rq <- function(object, ...) recover_data_blb(as_linear_fit(object), ...)

emm_basis_rq <- function(object, ...) emm_basis_blb(only_plane(object, "A marginal mean"), ...)
