# Reads a model: its call, its data, and what the call makes of each row.

# Arguments that a model's function looks up among the data first.
in_data_arguments <- c(
  "weights", "offset", "subset", "cluster", "clusters", "id", "istate", "etastart", "mustart",
  "fixed_effects"
)

# Gives the `call` with its formulas written out, and the `values` of its constant arguments; the
# `columns` that it names, of `total` rows; its formulas' `parts`; the `clusters`; and the `pieces`
# that R/refit-terms.R describes.
read_model <- function(model, request) {
  check_refittable(model)
  found <- list(call = getCall(model), formula = main_formula(model, request$caller))
  # fixest's formula does not keep its environment.
  found$env <- attempt(model[["call_env"]]) %||% environment(found$formula) %||% request$caller
  found$places <- c(list2env(as.list(request$locals), parent = found$env), request$caller)
  found$source <- model_data(model, found, request$data)
  found$total <- total_rows(found)
  found <- read_arguments(model, c(found, model_fitter(model, found)))
  found$parts <- formula_roles(model, found)
  found <- read_variables(model, found, everything = !is.null(request$statistic))
  found$trials <- trial_counts(model, on_rows_of(found, found$parts$response))
  found <- c(found, used_rows(found))
  found$clusters <- model_clusters(model, found, request)
  found$pieces <- call_pieces(found)
  found
}

# A formula that was passed to a function does not see that function's variables, but the other
# arguments of the model's call did. So `run(request)` is tried with the caller's own values of
# those, and without them if they turn out not to be the model's.
with_callers_locals <- function(model, request, run) {
  call <- attempt(getCall(model))
  home <- attempt(environment(formula(model))) %||% request$caller
  others <- as.list(call)[!names(call) %in% c(formula_argument(call), in_data_arguments)][-1L]
  names <- intersect(unlist(lapply(others, all.vars)), names(request$caller))
  locals <- if (!identical(request$caller, globalenv())) attempt(mget(names, request$caller))
  hides <- function(name) exists(name, home) && !identical(locals[[name]], get(name, home))
  hiding <- locals[Filter(hides, names(locals))]
  if (length(hiding) == 0L) {
    return(run(request))
  }
  tryCatch(run(c(request, list(locals = hiding))), blb_error_data = function(error) run(request))
}

formula_argument <- function(call) {
  intersect(c("formula", "fml", "fixed", "model", "form"), names(call))[1L]
}

main_formula <- function(model, caller) {
  name <- formula_argument(getCall(model))
  given <- if (!is.na(name)) getCall(model)[[name]]
  own <- attempt(formula(model))
  if (!inherits(own, "formula")) own <- value_in_call(given, c(caller), is_formula)
  if (is.na(name) || is.null(own)) {
    return(NULL)
  }
  # A function such as AER::tobit() records another formula than it takes. fixest has macros.
  literal <- is_formula(given) && !inherits(model, "fixest")
  formula <- bare_formula(if (literal) given else own)
  terms <- attempt(model[["terms"]]) %||% attempt(terms(own))
  # A dot would take in columns that the model did not have.
  if ("." %in% all.vars(formula) && !is.null(terms)) {
    parts <- Filter(length, if (is.list(terms)) terms[names(terms) != "full"] else list(terms))
    sides <- lapply(parts, function(part) formula(part)[[length(part)]])
    formula[[3L]] <- Reduce(function(left, right) call("|", left, right), sides)
  }
  as.formula(formula, environment(own) %||% caller)
}

# NULL if the call names none.
model_data <- function(model, found, data) {
  given <- found$call[["data"]]
  usable <- function(data) is.list(data) || is.environment(data) || is.matrix(data)
  kept <- attempt(model[["data"]])
  data <- data %||% if (inherits(model, "glm") && is.data.frame(kept)) kept
  if (is.null(data) && is.null(given)) {
    return(NULL)
  }
  data <- data %||% value_in_call(given, found$places, usable) %||% stop_not_found(
    "The model's data, `", deparse(given, nlines = 1L), "`, cannot be found. Give them ",
    "as `data`."
  )
  if (!usable(data)) stop_argument("data", data, "the data frame that the model was fitted to")
  if (is.matrix(data)) as.data.frame(data) else data
}

total_rows <- function(found) {
  given <- if (is.null(found$formula)) as.list(found$call)[-1L] else found$formula[[2L]]
  exprs <- c(given, lapply(all.vars(found$formula), as.name))
  total <- if (is.data.frame(found$source)) nrow(found$source)
  for (expr in if (is.null(total)) exprs) {
    total <- max(total, NROW(value_in_call(expr, found$places, data = found$source)))
    if (total > 1L && !is.null(found$formula)) break
  }
  if (!isTRUE(total > 1L)) {
    stop_not_found(
      "The model's call names no rows that can be found. Give them as `data`, or fit the ",
      "model in a function of rows, for blb_stat()."
    )
  }
  total
}

# Some functions record their bare name, and lapply() leaves only `FUN`.
class_fitters <- alist(
  negbin = MASS::glm.nb, polr = MASS::polr, rlm = MASS::rlm, multinom = nnet::multinom,
  coxph = survival::coxph, survreg = survival::survreg, lmerMod = lme4::lmer,
  glmerMod = lme4::glmer, lme = nlme::lme, lm = stats::lm, glm = stats::glm
)

# The `fitter`, and the `head` of a call to it, which names its package if it has one.
model_fitter <- function(model, found) {
  head <- found$call[[1L]]
  exports <- function(home) as.character(head) %in% getNamespaceExports(home)
  fitter <- value_in_call(head, found$places, is.function) %||%
    attempt(eval(class_fitters[[class(model)[[1L]]]])) %||%
    attempt(getExportedValue(Find(exports, loadedNamespaces()), head)) %||% stop_blb(
    "argument", "The function that fitted the model, `", deparse(head, nlines = 1L),
    "`, cannot be found. Attach its package."
  )
  name <- exported_name(fitter, all.names(head))
  list(fitter = fitter, head = if (!is.null(name)) as.call(lapply(c("::", name), as.name)))
}

# Adds the constant `values`, and the expressions that are `by_row`.
read_arguments <- function(model, found) {
  call <- found$call
  if (!is.null(found$formula)) call[[formula_argument(call)]] <- bare_formula(found$formula)
  found$values <- found$by_row <- list()
  for (name in setdiff(names(call), c("", "data"))) {
    expr <- call[[name]]
    value <- argument_value(name, expr, found)
    if (is_formula(value)) {
      call[[name]] <- bare_formula(value)
      # As fixest takes them.
      if (name %in% c("weights", "offset", "subset")) found$by_row[[name]] <- value[[2L]]
    } else if (varies_by_row(name, expr, value, found)) {
      found$by_row[[name]] <- expr
    } else if (!any(all.vars(expr) %in% names_of_rows(found, all.vars(expr)))) {
      found$values[[name]] <- recorded_value(model, name, value)
    }
  }
  replace(found, "call", list(call))
}

argument_value <- function(name, expr, found) {
  look <- function(data) value_in_call(expr, found$places, data = data)
  (if (!name %in% in_data_arguments) look(NULL)) %||% look(found$source)
}

varies_by_row <- function(name, expr, value, found) {
  is_by_row(value, found$total) ||
    (name %in% in_data_arguments && is.language(expr) && !is.list(value))
}

# A model that was fitted in a function may name variables that are gone, but keeps their values.
recorded_value <- function(model, name, value) {
  if (name == "family" && class(model)[[1L]] == "glm") {
    return(family(model))
  }
  value %||% if (name == "start" && inherits(model, "nls")) {
    as.list(coef(model))
  } else if (name %in% c("family", "control", "contrasts", "dist", "tau", "method", "ties")) {
    attempt(model[[sub("ties", "method", name)]])
  }
}

# Those of `names` that stand for the data, or for something else with a value for each row.
names_of_rows <- function(found, names) {
  Filter(function(name) {
    identical(name, data_name(found)) || is_by_row(variable_named(found, name), found$total)
  }, names)
}

# Adds the `columns`, and the `constants` that the call names.
read_variables <- function(model, found, everything) {
  call <- found$call[!names(found$call) %in% c("data", names(found$values))]
  parameters <- if (inherits(model, "nls")) nls_parameters(model)
  names <- setdiff(all.vars(as.call(c(quote(list), as.list(call)[-1L]))), names(parameters))
  own <- if (!is.environment(found$source)) names(found$source)
  whole <- any(c(".", setdiff(data_name(found), own)) %in% names)
  # fixest also takes the names of columns as text.
  named <- c(names, unlist(Filter(is.character, found$values)))
  own <- own[nzchar(own) & (everything | whole | own %in% named)]
  names <- union(own, setdiff(names, c(".", data_name(found))))
  variables <- lapply(setNames(nm = names), variable_named, found = found)
  by_row <- vapply(variables, function(x) NROW(x) == found$total && !is.function(x), NA)
  # Another data frame is reached through a call such as other$x, which becomes a piece.
  by_row <- by_row & (names %in% own | !vapply(variables, is.list, NA))
  found$columns <- as_frame(variables[by_row], found$total)
  found$constants <- Filter(Negate(is.null), variables[!by_row])
  found$parameters <- parameters
  # Where a dot is left, it must not take in the variables from outside.
  found$visible <- if ("." %in% named) intersect(own, names(found$columns)) else names[by_row]
  found
}

# The elements of a parameter that is a vector are numbered in coef().
nls_parameters <- function(model) {
  names <- names(coef(model))
  used <- all.vars(formula(model))
  mget(intersect(ifelse(names %in% used, names, sub("[0-9]+$", "", names)), used), model$m$getEnv())
}
