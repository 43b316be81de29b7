# The standard accessors of every fit.

is_aliased <- function(fit) {
  if (is_regression(fit) && fit$has_estimate) {
    is.na(fit$coefficients)
  } else {
    logical(length(fit$coefficients))
  }
}

coef.blb <- function(object, complete = TRUE, ...) {
  check_method_dots(...)
  object$coefficients[check_flag(complete, "complete") | !is_aliased(object)]
}

vcov.blb <- function(object, complete = TRUE, ...) {
  check_method_dots(...)
  covariance <- fit_array(object, "covariance")
  rownames(covariance) <- colnames(covariance)
  kept <- check_flag(complete, "complete") | !is_aliased(object)
  covariance[kept, kept, drop = FALSE]
}

nobs.blb <- function(object, ...) as_count(object$observations %||% object$rows)

# The positions of the entries that `parm` names or numbers.
select_terms <- function(fit, parm) {
  names <- term_names(fit)
  at <- if (is.character(parm)) match(parm, names) else select_positions(seq_along(names), parm)
  if (length(at) == 0L || anyNA(at)) {
    if (is.character(parm) && anyNA(at)) parm <- parm[is.na(at)]
    stop_argument("parm", parm, paste("names in coef(), or numbers from 1 to", length(names)))
  }
  at
}

# NULL for an index that R would recycle, truncate or refuse.
select_positions <- function(positions, index) {
  sound <- if (is.numeric(index)) {
    all(index %in% positions) || all(-index %in% positions)
  } else {
    is.logical(index) && length(index) == length(positions)
  }
  if (is.null(index)) positions else if (sound) positions[index]
}

# No prediction depends on how scale() scales, so those need the result in which that is fixed.
predicting_result <- function(fit) fit[["fixed"]] %||% fit_result(fit)

# A covariance in which entries without a standard error count as constants, and which those are.
# Multiplying by the plain one would spread a rare level's NA to every result.
usable_covariance <- function(fit, predicting = TRUE) {
  if (predicting) fit$result <- predicting_result(fit)
  covariance <- vcov(fit, complete = FALSE)
  unknown <- is.na(diag(covariance))
  covariance[unknown, ] <- 0
  covariance[, unknown] <- 0
  list(matrix = covariance, unknown = unknown)
}
