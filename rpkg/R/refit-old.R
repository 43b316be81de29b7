# Runs the recipes of versions 1 and 2, for the studentized intervals of fits that hold them. Such a
# recipe has a `fitter`, a `formula` and the values of its `arguments`; `spare` rows that every fit
# gets at next to no weight; and perhaps a `basis` of orthonormal columns to fit instead.

old_estimate <- function(data, w, recipe) {
  failed <- (recipe$value %||% recipe$entries) + NA
  recipe$keys <- names(recipe$entries)
  fitter <- old_fitter(recipe)
  rows <- pick_rows(data, which(w > 0))
  w <- c(w[w > 0], recipe$spare$weights)
  if (length(w) > nrow(rows)) rows <- stack_rows(rows, recipe$spare$rows)
  fitted <- attempt(old_entries(fitter, recipe, rows, w))
  entries <- fitted$entries
  if (is.null(fitted) || !has_converged(fitted) || any(is.na(entries) != is.na(recipe$entries))) {
    return(failed)
  }
  loose <- !is.na(entries) & undetermined(fitted$covariance, recipe, length(w), 1000)
  if (is.null(recipe$statistic)) {
    replace(entries, loose, NA)
  } else {
    old_statistic(fitter, fitted, loose, recipe, rows, w) %||% failed
  }
}

old_statistic <- function(fitter, fitted, loose, recipe, rows, w) {
  model <- fitted$model
  entries <- fitted$entries
  if (!is.null(recipe$basis)) {
    start <- old_start(model, entries, recipe$basis$arguments)
    recipe$arguments[names(start)] <- start
    model <- attempt(old_refit(fitter, recipe, rows, w)$model)
  }
  if (is.null(model) || all(loose | is.na(entries))) {
    return(NULL)
  }
  of_model <- function(model) statistic_of(model, recipe, list(data = visible_columns(rows), w = w))
  value <- of_model(model)
  errors <- sqrt(recipe$variances %||% 0)
  lost <- if (any(loose)) rests_on(loose, fitted$covariance, errors, value, model, recipe, of_model)
  replace(value, lost, NA)
}

# Version 1 stored its kind's functions too, which are never called.
old_fitter <- function(recipe) {
  fitter <- (if (is.list(recipe$kind)) recipe$kind$fitter) %||% recipe$fitter
  if (is.function(fitter)) fitter <- exported_name(fitter) %||% fitter
  if (is.character(fitter) && !requireNamespace(fitter[[1L]], quietly = TRUE)) {
    stop_blb("unavailable", "Fitting this model again needs the ", fitter[[1L]], " package.")
  }
  if (is.character(fitter)) getExportedValue(fitter[[1L]], fitter[[2L]]) else fitter
}

# Adds the `entries` and their `covariance` to the fit.
old_entries <- function(fitter, recipe, rows, w) {
  basis <- recipe$basis
  if (is.null(basis)) {
    fitted <- old_refit(fitter, recipe, rows, w)
    model <- fitted$model
    # Its variances were measured in this way.
    covariance <- if (inherits(model, "rlm")) chol2inv(qr.R(model$qr)) * model$s^2
    return(c(fitted, list(
      entries = entries_of(model, recipe) %||% stop("other entries"),
      covariance = if (!is.null(recipe$variances)) covariance %||% covariance_of(model, recipe)
    )))
  }
  columns <- unclass(rows)[startsWith(names(rows), "(blb basis) ")]
  names(columns) <- sub("(blb basis) ", "", names(columns), fixed = TRUE)
  fitted <- old_refit(fitter, basis, as_frame(columns, nrow(rows)), w)
  c(fitted, list(
    entries = setNames(drop(basis$map %*% model_entries(fitted$model)), recipe$keys),
    covariance = attempt(basis$map %*% model_covariance(fitted$model) %*% t(basis$map))
  ))
}

old_refit <- function(fitter, recipe, rows, w) {
  scope <- list2env(parent = environment(recipe$formula), list(
    blb_fitter = fitter, blb_rows = visible_columns(rows), blb_weights = w,
    blb_offset = rows[["(blb offset)"]]
  ))
  rescope <- function(terms) if (!is.null(terms)) structure(terms, .Environment = scope)
  call <- as.call(c(
    quote(blb_fitter), formula = rescope(recipe$formula), data = quote(blb_rows),
    weights = quote(blb_weights), offset = if (!is.null(recipe$offset)) quote(blb_offset),
    recipe$arguments
  ))
  masks <- mask_calls(recipe$calls, unclass(rows)[hidden_names(length(recipe$calls))], scope)
  fitted <- fit_silently(eval(call, scope))
  # From here on the model predicts as the original does.
  rm(list = masks, envir = scope)
  terms <- recipe$terms %||% fitted$model[["terms"]]
  fitted$model$terms <- if (is.list(terms)) lapply(terms, rescope) else rescope(terms)
  fitted$model$call$offset <- recipe$offset
  fitted
}

# The arguments that make a fit stay at `values`, given those of the fit in the basis.
old_start <- function(model, values, arguments) {
  if (inherits(model, "multinom")) {
    # The network has a bias for each class, and weights for the first, which all stay at zero.
    weights <- rbind(0, matrix(values, length(model$vcoefnames)))
    return(list(Wts = c(if (is.matrix(coef(model))) cbind(0, weights) else weights), maxit = 0L))
  }
  control <- replace(arguments$control, "maxit", 0L)
  if (inherits(model, "polr")) {
    return(list(start = values, control = control))
  }
  counting <- seq_along(model$coefficients$count)
  control$start <- list(count = values[counting], zero = values[-counting], theta = model$theta)
  list(control = control)
}
