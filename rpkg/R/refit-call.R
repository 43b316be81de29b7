# Evaluates a model's call again on some rows, by a recipe that is plain data.

# A recipe has:
#   call, values   the call, as a formula so that it keeps its environment, and what it names
#   visible, bound the columns that are its data, and those that it may also name from outside
#   fixed, kept    the calls whose values are hidden columns, and the attributes of those values
#   designs        see R/refit-design.R
#   entries, keys  the model's estimate, and the names that a refit gives it
# R/refit-full.R adds what resamples are compared with, and R/refit-statistic.R a statistic.
new_recipe <- function(model, found, rows, weighted) {
  own <- standalone_call(model, found, rows)
  call <- own$call
  outside <- setdiff(names(found$columns), if (!is.null(call[["data"]])) names(found$source))
  entries <- model_entries(model)
  designs <- Filter(length, lapply(rows$designs, with_spare_rows, rows$data))
  ranges <- unlist(lapply(designs, `[[`, "ranges"))
  list(
    version = recipe_version, call = as.formula(call("~", call), found$env), values = own$values,
    weighted = if (weighted) as.list(weighted_call(call, model))[-1L],
    formula = if (!is.null(found$formula)) formula_argument(call), data_name = data_name(found),
    visible = found$visible, subset = if (rows$afresh) found$by_row$subset,
    bound = union(outside, intersect(unlist(lapply(found$by_row, all.vars)), names(found$columns))),
    fixed = lapply(rows$fixed, `[[`, "call"), kept = lapply(rows$fixed, kept_attributes),
    designs = designs, columns = entry_columns(names(entries), as.character(names(ranges))),
    entries = entries, keys = names(entries), size = nrow(rows$data)
  )
}

# The `call`, changed to need nothing but the rows and its `values`.
standalone_call <- function(model, found, rows) {
  call <- found$call
  values <- found$constants[names(found$constants) %in% all.vars(call)]
  # Another data frame is not needed once its columns are fixed.
  values <- Filter(function(value) !is_by_row(value, found$total), values)
  call[[1L]] <- found$head %||% quote(blb_fitter)
  if (is.null(found$head)) values$blb_fitter <- found$fitter
  for (name in intersect(names(found$values), names(Filter(is.language, as.list(call))))) {
    value <- found$values[[name]]
    # A family such as mgcv's nb() keeps its state from one fit to the next, so it is made anew.
    if (is.call(call[[name]]) && inherits(value, "extended.family")) next
    # Some functions read the argument's name, as glm.nb() does of `link = log`.
    if (!is.name(call[[name]])) call[[name]] <- as.name(paste0("blb_", name))
    values[[as.character(call[[name]])]] <- value
  }
  list(call = call_on_rows(call, model, found, rows), values = values)
}

call_on_rows <- function(call, model, found, rows) {
  if (!is.null(call[["data"]])) call$data <- quote(blb_rows)
  if (!is.null(call[["subset"]]) && !rows$afresh) call$subset <- if (rows$unused) quote(blb_used)
  # A statistic gets the fitted rows alone, so fitted() must not be padded.
  if (identical(found$values$na.action, na.exclude)) call$na.action <- quote(stats::na.omit)
  # vcov() would otherwise fit it again.
  if (inherits(model, "polr")) call$Hess <- TRUE
  call
}

# predict() needs the knots of a spline, which `[` drops.
kept_attributes <- function(piece) {
  kept <- attributes(piece$value)
  kept[setdiff(names(kept), c("dim", "dimnames", "names", "tsp"))]
}

refit_scope <- function(recipe, rows, w) {
  columns <- unclass(rows)
  values <- Map(function(value, kept) {
    `attributes<-`(value, replace(as.list(attributes(value)), names(kept), kept))
  }, columns[hidden_names(length(recipe$fixed))], recipe$kept)
  data <- columns[recipe$visible]
  scope <- list2env(c(recipe$values, columns[recipe$bound]), parent = environment(recipe$call))
  if (isTRUE(recipe$renamed)) {
    # survival's makepredictcall() fails on a spline that is a column.
    data[term_column_names(recipe)] <- lapply(values, function(value) {
      `oldClass<-`(value, setdiff(oldClass(value), "pspline"))
    })
    list2env(data[term_column_names(recipe)], scope)
  } else if (length(values) > 0L) {
    mask_calls(recipe$fixed, values, scope, columns)
  }
  for (name in c("blb_rows", recipe$data_name)) scope[[name]] <- as_frame(data, nrow(rows))
  list2env(list(blb_weights = w, blb_used = columns[["(blb used)"]]), scope)
}

term_column_names <- function(recipe) sprintf("blb_term%d_", seq_along(recipe$fixed))

# The `model`, the `scope` that it was fitted in, and whether it said that it `stalled`.
refit <- function(recipe, rows, w = NULL) {
  scope <- refit_scope(recipe, rows, w)
  call <- recipe$call[[2L]]
  if (!is.null(w)) call <- as.call(c(call[[1L]], recipe$weighted))
  if (isTRUE(recipe$renamed)) {
    call <- replace_calls(call, recipe$fixed, lapply(term_column_names(recipe), as.name))
  }
  if (!is.null(recipe$formula)) call[[recipe$formula]] <- eval(call[[recipe$formula]], scope)
  fitted <- fit_silently({
    if (!is.null(recipe$smooths)) call <- with_full_smooths(call, scope, recipe$smooths, rows)
    eval(call, scope)
  })
  c(fitted, list(scope = scope))
}

# update() evaluates a model's call where the names of the refit's `scope` are unknown.
with_findable_call <- function(model, scope) {
  call <- if (isS4(model)) attempt(model@call) else if (is.list(model)) model[["call"]]
  if (!is.call(call)) {
    return(model)
  }
  for (i in seq_along(call)) {
    if (is.name(call[[i]]) && as.character(call[[i]]) %in% names(scope)) {
      call[[i]] <- call("$", scope, call[[i]])
    }
  }
  if (isS4(model)) model@call <- call else model[["call"]] <- call
  model
}

# Thousands of fits would repeat their traces and warnings.
fit_silently <- function(fitting) {
  stalled <- FALSE
  sink(nullfile())
  on.exit(sink())
  model <- withCallingHandlers(fitting, warning = function(warning) {
    text <- conditionMessage(warning)
    stalled <<- stalled || grepl("(not|failed to) converge($|[^ ]| in| after)", text)
    tryInvokeRestart("muffleWarning")
  }, message = function(message) tryInvokeRestart("muffleMessage"))
  list(model = model, stalled = stalled)
}

# In the order and under the names of the original's. NULL if there are others.
entries_of <- function(model, recipe) {
  entries <- model_entries(model)
  if (all(names(entries)[!is.na(entries)] %in% recipe$keys)) {
    setNames(entries[recipe$keys], names(recipe$entries))
  }
}

covariance_of <- function(model, recipe) {
  entries <- model_entries(model)
  covariance <- attempt(as.matrix(model_covariance(model)))
  if (NROW(covariance) != length(entries)) entries <- entries[!is.na(entries)]
  at <- match(recipe$keys, names(entries))
  if (NROW(covariance) == length(entries)) unname(covariance[at, at, drop = FALSE])
}

recipe_version <- 3L

# What a class needs in order to take large weights for copies. glm() and polr() find no start.
weighted_call <- function(call, model) {
  call$weights <- quote(blb_weights)
  if (inherits(model, "rlm")) call$wt.method <- "case"
  if (inherits(model, c("coxph", "survreg"))) call$robust <- FALSE
  if (inherits(model, c("glm", "polr"))) {
    call$start <- unname(replace(model_entries(model), is.na(model_entries(model)), 0))
  }
  call
}
