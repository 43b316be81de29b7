# Methods for emmeans, registered when it is loaded.

# From version 1.8.6 emmeans takes the prior weights from `pwts` alone.
recover_data_blb <- function(object, data = NULL, ...) {
  # emmeans shows a string as the reason for failure.
  frame <- tryCatch(held_rows(object), blb_error = conditionMessage)
  if (is.character(frame)) {
    return(frame)
  }
  if (!is.null(frame)) frame <- without_perfect_fits(object, frame)
  recover <- function(...) emmeans::recover_data(object$call, delete.response(object$terms), ...)
  if (!is.null(frame)) {
    weights <- response_design(frame, object$family)$weights
    dropped <- attr(frame, "na.action")
    return(recover(dropped, data = data, frame = frame, pwts = as.vector(weights), ...))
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
  frame <- model.frame(trms, grid, na.action = na.pass, xlev = object$xlevels)
  # A function may take some of the arguments that emmeans() was given, such as sandwich's `type`.
  own <- identical(vcov., vcov) || !is.function(vcov.)
  given <- if (own) vcov. else emmeans::.my.vcov(object, vcov., ...)
  kept <- !is_aliased(object)
  basis <- list(
    X = model.matrix(trms, frame, object$contrasts),
    bhat = unname(object$coefficients),
    nbasis = nonestimable_basis(object),
    V = given_covariance(object, given)[kept, kept, drop = FALSE],
    dffun = function(k, dfargs) Inf,
    dfargs = list(),
    misc = emmeans::.std.link.labels(object$family, list())
  )
  if (is_absorbing(object)) with_mean_effect(basis, object) else basis
}

# The mean of the rows' absorbed effects is the intercept.
with_mean_effect <- function(basis, fit) {
  report <- fit_report(fit_result(fit), "mean_effect") %||% stop_blb(
    "unavailable", "This fit was saved without the errors of its absorbed effects. Fit it again."
  )
  across <- report[c(TRUE, !is_aliased(fit)), "Covariance"]
  basis$bhat <- unname(report[, "Estimate"])
  basis$V <- cbind(across, rbind(across[-1L], basis$V), deparse.level = 0L)
  basis
}

nonestimable_basis <- function(fit) {
  if (!any(is_aliased(fit))) {
    return(estimability::all.estble)
  }
  weights <- response_design(model.frame(fit), fit$family)$weights %||% 1
  x <- model.matrix(fit)
  if (is_absorbing(fit)) {
    # Of a column that the effects make up, only the mean has an estimate.
    x <- cbind(1, x)
    aliased <- c(FALSE, is_aliased(fit))
    if (qr(x)$rank > sum(!aliased)) {
      x[, aliased] <- rep(colMeans(x[, aliased, drop = FALSE]), each = nrow(x))
    }
  }
  estimability::nonest.basis(x * as.vector(weights > 0))
}

recover_data_rq <- function(object, ...) recover_data_blb(as_linear_fit(object), ...)

emm_basis_rq <- function(object, ...) emm_basis_blb(only_plane(object, "A marginal mean"), ...)
