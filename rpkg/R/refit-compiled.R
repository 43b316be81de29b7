# The compiled path, for the models of lm() and glm().

# Functions that give a row its value from that row alone, or that make a basis or levels.
plain_functions <- c(
  "~", "+", "-", "*", "/", "^", ":", "(", "%in%", "$", "::", "<", "<=", ">", ">=", "==", "!=", "&",
  "|", "!", "I", "c", "cbind", "offset", "log", "log1p", "log2", "log10", "exp", "sqrt", "abs",
  "factor", "as.factor", "relevel", "cut", "poly", "splines", "ns", "bs"
)

# The compiled code takes the model matrix as given, which is wrong for a term such as scale(x).
can_compile <- function(model, request, settings) {
  exprs <- c(term_variables(terms(model)), as.list(model$call)[c("weights", "offset", "subset")])
  doubtful <- Filter(function(expr) {
    is.call(expr) && !all(all.names(expr) %in% c(all.vars(expr), plain_functions))
  }, unname(exprs))
  if (length(doubtful) == 0L) {
    return(TRUE)
  }
  found <- tryCatch(read_model(model, request), blb_error_data = function(error) {
    if (is.null(error$not_found)) stop(error)
  })
  if (is.null(found)) {
    signal_notices(frozen_notices(doubtful, "The model's data cannot be found", "Give `data`"))
    return(TRUE)
  }
  asked <- length(subset_arguments(settings)) > 0L
  if (asked) signal_notices(frozen_notices(refitted_calls(found)))
  asked || length(refitted_calls(found)) == 0L
}

compiled_fit <- function(model, request, settings) {
  backend <- request$backend
  if (!is.null(request$data)) model$data <- model$call$data <- request$data
  frame <- settle_levels(columns_by_value(model.frame(model)), NULL)
  groups <- c(cluster_ways(request[["cluster"]]), list(strata = request[["strata"]]))
  for (name in names(groups)) {
    labels <- labels_of_fitted_rows(model, frame, groups[[name]], name, request$locals)
    if (is.null(labels)) next
    frame[[length(frame) + 1L]] <- labels
    names(frame)[[length(frame)]] <- paste0("(", name, ")")
  }
  spec <- list(
    family = family(model), contrasts = model$contrasts, lambda = 0, offset = model$call$offset
  )
  run <- run_model_frame(frame, spec, settings, backend)
  aliased <- is.na(coef(model, complete = TRUE))
  if (length(aliased) != length(run$design$names)) {
    stop_blb("data", "The model's data have changed since it was fitted.")
  }
  # lm() drops nearly collinear columns that glm() keeps, which changes what the others mean.
  if (any(aliased & !is.na(.Call(C_result_facts, run$result)$estimate))) {
    design <- zero_columns(run$design, frame, aliased)
    run <- run_model_frame(frame, spec, settings, backend, design)
  }
  fit <- new_glm_fit(run, spec, as_blb_call(model, request), settings)
  check_same_estimate(fit, model)
  fit
}

# A prediction does not depend on the units that scale() gives a column, so it needs the covariance
# in which they are `fixed`. All else comes from the refits.
with_glm_methods <- function(refitted, model, request, settings) {
  fit <- suppressMessages(suppressWarnings(compiled_fit(model, request, settings)))
  fit$fixed <- fit$result
  own <- setdiff(names(refitted), c("call", "dropped", "fingerprint"))
  fit[own] <- refitted[own]
  fit$fingerprint <- held_fingerprint(fit)
  structure(fit, class = c("blb_model", class(fit)))
}

# update(), drop1() and emmeans read the call, so it is the one by which blb() would make this fit.
as_blb_call <- function(model, request) {
  shared <- c("formula", "family", "data", "weights", "subset", "na.action", "offset", "contrasts")
  arguments <- as.list(model$call)[intersect(shared, names(model$call))]
  settings <- as.list(request$call)[-1L]
  settings[c("model", "statistic")] <- NULL
  arguments[names(settings)] <- settings
  as.call(c(quote(blb::blb), arguments))
}

zero_columns <- function(design, frame, columns) {
  x <- model.matrix(attr(frame, "terms"), frame, design$contrasts)
  x[, columns] <- 0
  `[[<-`(design, "terms", list(list(x)))
}

check_same_estimate <- function(fit, model) {
  theirs <- coef(model, complete = TRUE)
  # glm() stops short of the optimum, but by far less than a standard error.
  allowed <- fit_array(fit, "se") + 1e-6 * max(abs(theirs), na.rm = TRUE)
  differs <- which(abs(coef(fit) - theirs) > allowed | is_aliased(fit) & !is.na(theirs))
  if (length(differs) > 0L) {
    warn_blb(
      "different_fit", "Fitting the model again gives other values for ",
      quoted(names(theirs)[differs], "`"), ", and the covariance is that of the new fit. ",
      "The model did not converge, or its data have changed."
    )
  }
}

# `group` labels either the rows that were fitted or all rows of the model's data.
labels_of_fitted_rows <- function(model, frame, group, name, locals) {
  if (is.null(group)) {
    return(NULL)
  }
  labels <- if (!inherits(group, "formula") && NROW(group) == nrow(frame)) {
    group_labels(group, frame, name)
  } else {
    terms <- terms(model)
    data <- model[["data"]] %||% tryCatch(
      eval(model$call$data, locals, environment(terms)) %||% environment(terms),
      error = function(error) stop_blb("data", "For `", name, "`: ", conditionMessage(error))
    )
    again <- list(formula = terms, subset = model$call$subset)
    everything <- model_variables(c(again, setNames(list(group), name)), data)
    rows <- match(attr(frame, "row.names"), attr(everything, "row.names"))
    response <- function(frame) as.vector(.subset2(frame, 1L))
    if (anyNA(rows) || !identical(response(take_rows(everything, rows)), response(frame))) {
      stop_blb("data", "The model's data have changed, so give `", name, "` as a vector.")
    }
    added_column(everything, name)[rows]
  }
  if (anyNA(labels)) stop_blb("data", "`", name, "` is missing in rows that the model used.")
  labels
}
