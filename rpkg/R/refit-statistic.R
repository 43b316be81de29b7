# A statistic of a refitted model.

check_model_statistic <- function(statistic) {
  arguments <- if (is.function(statistic)) names(formals(args(statistic)))
  if (!is.null(statistic) && (length(arguments) == 0L || identical(arguments[-1L], "w"))) {
    stop_argument("statistic", statistic, "NULL, or a function of model and perhaps data and w")
  }
}

# How many of the model, the data and the weights it takes. The further arguments of a package's
# function, such as coef(), mean something else.
statistic_arity <- function(statistic) {
  arguments <- if (!is.null(statistic)) names(formals(args(statistic)))
  theirs <- is.primitive(statistic) || (!is.null(statistic) && is_package(environment(statistic)))
  own <- if ("..." %in% arguments) 3L else min(3L, length(arguments))
  if (theirs && "..." %in% arguments && !identical(arguments[2L], "data")) 1L else own
}

# Adds the `value` on all rows, which is NA for an entry that rests on an infinite coefficient.
with_statistic <- function(full, statistic) {
  recipe <- full$recipe
  if (is.null(statistic)) {
    full$recipe$value <- replace(recipe$entries, recipe$infinite, NA)
    return(full)
  }
  if (isTRUE(recipe$renamed)) {
    stop_blb(
      "argument", "With a statistic, this model cannot keep the meaning of ",
      quoted(vapply(recipe$fixed, deparse1, ""), "`"), " from one refit to the next. Put the ",
      "values in columns of the data, and fit the model again."
    )
  }
  recipe$statistic <- statistic
  recipe$warned <- new.env(parent = emptyenv())
  inputs <- statistic_inputs(full$fitted, recipe, full$rows, NULL, 0L)
  value <- statistic_of(full$fitted$model, recipe, inputs)
  value <- setNames(value, default_names(value, "t"))
  recipe$value <- value
  known <- determined_statistic(full$fitted, recipe$infinite, recipe, inputs, value)
  full$infinite <- value[is.na(known) & !is.na(value)]
  full$recipe <- replace(recipe, "value", list(known))
  full
}

# The `data` that the model used, and their weights `w`, of which the last `spare` are zero.
statistic_inputs <- function(fitted, recipe, rows, w, spare) {
  w <- w %||% rows[["(blb weights)"]] %||% rep(1, nrow(rows))
  w[nrow(rows) + 1L - seq_len(spare)] <- 0
  data <- visible_columns(rows)
  used <- rows[["(blb used)"]]
  if (!is.null(recipe$subset)) {
    chosen <- seq_len(nrow(rows))[eval(recipe$subset, data, fitted$scope)]
    used <- rows[["(blb complete)"]] & seq_len(nrow(rows)) %in% chosen
  }
  if (!is.null(used)) data <- pick_rows(data, which(used))
  list(data = data, w = w[used %||% TRUE], scope = fitted$scope)
}

statistic_of <- function(model, recipe, inputs) {
  # Thousands of calls would repeat each warning.
  once <- function(warning) {
    text <- gsub("[0-9]+", "", paste(":", substr(conditionMessage(warning), 1L, 200L)))
    if (!is.null(recipe$warned[[text]])) tryInvokeRestart("muffleWarning")
    recipe$warned[[text]] <- TRUE
  }
  statistic <- recipe$statistic
  if (!is.null(inputs$scope)) model <- with_findable_call(model, inputs$scope)
  value <- withCallingHandlers(warning = once, call_user(switch(statistic_arity(statistic),
    statistic(model), statistic(model, inputs$data), statistic(model, inputs$data, inputs$w)
  )))
  as_estimate(value, "statistic")
}

determined_statistic <- function(fitted, loose, recipe, inputs,
                                 value = statistic_of(fitted$model, recipe, inputs)) {
  if (!any(loose)) {
    return(value)
  }
  covariance <- covariance_of(fitted$model, recipe)
  if (is.null(covariance) || all(loose | is.na(recipe$entries))) {
    return(recipe$value + NA)
  }
  # A divergent coefficient's own error would carry it back to where it matters.
  errors <- sqrt(pmin(diag(covariance), recipe$variances %||% Inf, na.rm = TRUE))
  errors[recipe$infinite] <- 0.1
  of_model <- function(model) statistic_of(model, recipe, inputs)
  replace(value, rests_on(loose, covariance, errors, value, fitted$model, recipe, of_model), NA)
}

# Which entries of the statistic move with the undetermined coefficients. An average effect does not
# need the coefficient of a level that the resample lacks, but a contrast with that level does.
rests_on <- function(loose, covariance, errors, value, model, recipe, of_model) {
  own <- attempt(model[["coefficients"]])
  at <- match(names(own), names(recipe$entries))
  if (!is.numeric(own) || length(at) == 0L || anyNA(at) || any(loose[-at])) {
    return(TRUE)
  }
  change <- function(shift) {
    model$coefficients <- own + shift[at]
    abs(of_model(model) - value)
  }
  known <- which(diag(covariance) > 0 & errors > 0)
  axes <- eigen(cov2cor(covariance[known, known, drop = FALSE]), symmetric = TRUE)
  root <- errors[known] * axes$vectors %*% (sqrt(abs(axes$values)) * t(axes$vectors))
  # Moves of about a standard error: of all coefficients together, and of the undetermined alone.
  changes <- lapply(1:3, function(k) {
    steps <- sign(sin(k * seq_along(known)^1.5)) * (1 + sin(k * seq_along(known)) / 2)
    moved <- function(steps) replace(numeric(length(loose)), known, root %*% steps)
    cbind(change(moved(steps)), change(loose * moved(steps * loose[known])))^2
  })
  changes <- Reduce(`+`, changes)
  !all(which(loose) %in% known) | !(changes[, 2L] <= 0.2^2 * changes[, 1L]) %in% TRUE
}
