# Fits a model again to some rows with other weights, by a recipe that holds none of its data.

# `entries` are the model's own, whose names those of every refit get. full_refit() adds their
# `variances` and the `spare` rows. A `statistic` comes with its `value` on the full data.
new_recipe <- function(model, kind, rows, request) {
  settings <- kind$settings(model)
  tuning <- kind$tuning(model)
  settings[names(tuning)] <- tuning
  list(
    kind = kind, fitter = model_fitter(model, kind, request$caller),
    formula = expanded_formula(model, kind), terms = model[["terms"]], calls = rows$calls,
    offset = getCall(model)$offset, arguments = call_arguments(model, settings, request$caller),
    entries = kind$entries(model), size = nrow(rows$data), warned = new.env(parent = emptyenv())
  )
}

model_fitter <- function(model, kind, caller) {
  if (!is.null(kind$fitter)) {
    return(exported_fitter(kind$fitter))
  }
  name <- getCall(model)[[1L]]
  fitter <- value_in_call(name, model, caller, is.function) %||% stop_blb(
    "argument", "The function that fitted the model, `", deparse(name, nlines = 1L),
    "`, cannot be found. Attach its package."
  )
  if (!any(c("weights", "...") %in% names(formals(fitter)))) {
    stop_blb("argument", "`", deparse(name, nlines = 1L), "` takes no `weights`, which blb needs.")
  }
  fitter
}

exported_fitter <- function(name) {
  if (!requireNamespace(name[[1L]], quietly = TRUE)) {
    stop_blb("unavailable", "Fitting this model again needs the ", name[[1L]], " package.")
  }
  getExportedValue(name[[1L]], name[[2L]])
}

# The values of the call's other arguments. `settings` replace some, and remove those that are NULL.
call_arguments <- function(model, settings, caller) {
  given <- as.list(getCall(model))[-1L]
  given <- given[!names(given) %in% c(row_wise_arguments, choosing_arguments, names(settings))]
  values <- Map(function(expr, name) {
    if (!is.null(expr)) value_in_call(expr, model, caller) %||% stop_blb(
      "argument", "The model's argument `", name, " = ", deparse(expr, nlines = 1L), "` has no ",
      "value here. Call blb from where the model was fitted."
    )
  }, given, names(given))
  Filter(Negate(is.null), c(values, settings))
}

expanded_formula <- function(model, kind) {
  formula <- formula(model)
  # A function such as AER::tobit() records another formula than it takes.
  if (is.null(kind$fitter) && is_call_to(model$call$formula, "~")) {
    formula <- as.formula(as.call(as.list(model$call$formula)), environment(formula))
  }
  terms <- model[["terms"]]
  # A dot would take in columns that the model did not have.
  if ("." %in% all.vars(formula) && !is.null(terms)) {
    parts <- Filter(length, if (is.list(terms)) terms[names(terms) != "full"] else list(terms))
    sides <- lapply(parts, function(part) formula(part)[[length(part)]])
    formula[[3L]] <- Reduce(function(left, right) call("|", left, right), sides)
  }
  formula
}

visible_columns <- function(rows) {
  as_rows(unclass(rows)[!startsWith(names(rows), "(blb ")], nrow(rows))
}

refit <- function(recipe, rows, w) {
  if (is.null(recipe$basis)) call_fitter(recipe, rows, w) else fit_in_basis(recipe$basis, rows, w)
}

call_fitter <- function(recipe, rows, w) {
  scope <- list2env(parent = environment(recipe$formula), list(
    blb_fitter = recipe$fitter, blb_rows = visible_columns(rows), blb_weights = w,
    blb_offset = rows[["(blb offset)"]]
  ))
  rescope <- function(terms) if (!is.null(terms)) structure(terms, .Environment = scope)
  call <- as.call(c(
    quote(blb_fitter), formula = rescope(recipe$formula), data = quote(blb_rows),
    weights = quote(blb_weights), offset = if (!is.null(recipe$offset)) quote(blb_offset),
    recipe$arguments
  ))
  masks <- mask_calls(recipe$calls, unclass(rows)[hidden_names(length(recipe$calls))], scope)
  stalled <- FALSE
  model <- withCallingHandlers(eval(call, scope), warning = function(warning) {
    stalled <<- stalled || grepl("converge", conditionMessage(warning))
    invokeRestart("muffleWarning")
  }, message = function(message) invokeRestart("muffleMessage"))
  # From here on the model predicts as the original does.
  rm(list = masks, envir = scope)
  terms <- recipe$terms %||% model[["terms"]]
  model$terms <- if (is.list(terms)) lapply(terms, rescope) else rescope(terms)
  model$call$offset <- recipe$offset
  model$blb_stalled <- stalled
  model
}

# poly(x, 2), cut(x, 3) and factor(x) must mean what they do in the full data, and keep their names.
# So in `scope` their functions are masked by one that gives each call's known `values`.
mask_calls <- function(calls, values, scope) {
  keys <- vapply(calls, deparse1, "")
  heads <- lapply(calls, `[[`, 1L)
  qualified <- vapply(Filter(is.call, heads), deparse1, "")
  known_value <- function(...) {
    call <- sys.call()
    key <- deparse1(call)
    if (key %in% keys) {
      return(values[[match(key, keys)]])
    }
    # The `::` of splines::ns(x, 3) is masked in its place.
    if (key %in% qualified) {
      return(known_value)
    }
    call[[1L]] <- eval(call[[1L]], parent.env(scope))
    eval.parent(call)
  }
  masks <- unique(vapply(heads, function(head) all.names(head)[[1L]], ""))
  for (name in masks) scope[[name]] <- known_value
  masks
}

entries_of <- function(model, recipe) {
  names <- names(recipe$entries)
  entries <- recipe$kind$entries(model)
  setNames(if (is.null(model$blb_map)) entries[names] else drop(model$blb_map %*% entries), names)
}

# The model's own, in the order of its entries; NULL if it has none.
covariance_of <- function(model, recipe) {
  covariance <- tryCatch(suppressWarnings(recipe$kind$covariance(model)), error = function(e) NULL)
  names <- names(recipe$kind$entries(model))
  if (!is.matrix(covariance) || nrow(covariance) != length(names)) {
    NULL
  } else if (!is.null(model$blb_map)) {
    model$blb_map %*% covariance %*% t(model$blb_map)
  } else {
    at <- match(names(recipe$entries), names)
    unname(covariance[at, at, drop = FALSE])
  }
}
