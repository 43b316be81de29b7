# Finds the rows that a model was fitted to.

# Arguments of a model's call that are evaluated in its data, and those that only choose the rows.
row_wise_arguments <- c("weights", "offset", "cluster", "id")
choosing_arguments <- c("formula", "data", "subset", "na.action")

# `data` has the columns that the model names, or all for a statistic. It also has the value of each
# of the formula's `calls`, and of `offset`, under hidden names. The rest has a value for each row.
fitted_rows <- function(model, kind, request) {
  call <- getCall(model)
  env <- environment(formula(model))
  source <- model_data(model, request)
  variables <- kind$variables(model, source)
  frame <- frame_of_rows(variables, call, source, env)
  used <- frame[["(row)"]]
  named <- unlist(lapply(c(variables, call$offset), all.vars))
  if (!is.null(request$statistic) && !is.environment(source)) named <- c(names(source), named)
  data <- pick_rows(row_columns(unique(named), source, env, attr(frame, "total")), used)
  calls <- vapply(variables, is.call, NA)
  values <- setNames(as.list(frame)[which(calls)], hidden_names(sum(calls)))
  values[["(blb offset)"]] <- frame[["(offset)"]]
  if (!is.null(request$statistic)) check_row_wise(prediction_calls(model), data, env)
  if (inherits(model, "nls")) check_row_wise(nls_sides(model), data, model$m$getEnv())
  list(
    data = as_rows(c(data, values), length(used)), calls = variables[calls],
    weights = if (!is.null(frame[["(weights)"]])) as.double(frame[["(weights)"]]),
    cluster = labels_of_rows(request$cluster, source, frame, "cluster") %||% own_clusters(frame),
    strata = labels_of_rows(request$strata, source, frame, "strata"),
    dropped = list(rows = attr(frame, "dropped")), frame = frame
  )
}

hidden_names <- function(count) sprintf("(blb %d)", seq_len(count))

as_rows <- function(columns, n) structure(columns, class = "data.frame", row.names = c(NA, -n))

# Unlike take_rows(), this keeps the class of a matrix such as Surv().
pick_rows <- function(rows, at) as_rows(lapply(rows, subset_rows, at), length(at))

model_data <- function(model, request) {
  given <- getCall(model)$data
  usable <- function(data) is.list(data) || is.environment(data) || is.matrix(data)
  data <- request$data %||% if (is.data.frame(model[["data"]])) model[["data"]]
  if (is.null(data) && is.null(given)) {
    return(environment(formula(model)))
  }
  data <- data %||% value_in_call(given, model, request$caller, usable)
  if (is.null(data)) {
    stop_blb(
      "data", "The model's data, `", deparse(given, nlines = 1L), "`, cannot be found. Give them ",
      "as `data`."
    )
  }
  if (!usable(data)) stop_argument("data", data, "the data frame that the model was fitted to")
  if (is.matrix(data)) as.data.frame(data) else data
}

# A model does not record where it was fitted, but its formula or our caller is usually from there.
value_in_call <- function(expr, model, caller, suits = Negate(is.null)) {
  for (env in c(environment(formula(model)), caller)) {
    value <- tryCatch(eval(expr, env), error = function(error) NULL)
    if (suits(value)) {
      return(value)
    }
  }
  NULL
}

# The model frame, with each row's number among the `total` rows of the data.
frame_of_rows <- function(variables, call, source, env) {
  terms <- terms(as.formula(quote(~1), env))
  attr(terms, "variables") <- as.call(c(quote(list), variables))
  extras <- as.list(call)[intersect(c(row_wise_arguments, "subset"), names(call))]
  frame <- tryCatch(suppressWarnings({
    total <- NROW(eval(variables[[1L]], source, env))
    arguments <- list(terms, quote(source), row = seq_len(total), na.action = NULL)
    do.call(model.frame, c(arguments, extras))
  }), error = function(error) {
    stop_blb(
      "data", "The model's variables cannot be found as they were (", conditionMessage(error),
      "). Give them in `data`."
    )
  })
  complete <- which(complete.cases(frame))
  structure(pick_rows(frame, complete), total = total, dropped = nrow(frame) - length(complete))
}

# Those of `names` that have a value for each row, whether in the data or outside them.
row_columns <- function(names, source, env, total) {
  columns <- lapply(setNames(nm = names[nzchar(names)]), function(name) {
    tryCatch(eval(as.name(name), source, env), error = function(error) NULL)
  })
  by_row <- function(x) !is.null(x) && !is.function(x) && !is.data.frame(x) && NROW(x) == total
  as_rows(Filter(by_row, columns), total)
}

# `group` labels either the rows that were fitted or all rows of the data.
labels_of_rows <- function(group, source, frame, name) {
  labels <- group_labels(group, if (inherits(group, "formula")) source, name)
  if (length(labels) == attr(frame, "total") &&
    (inherits(group, "formula") || length(labels) != nrow(frame))) {
    labels <- labels[frame[["(row)"]]]
  } else if (!is.null(labels) && length(labels) != nrow(frame)) {
    stop_argument(name, labels, paste("a formula, or a label for each of", nrow(frame), "rows"))
  }
  if (anyNA(labels)) stop_blb("data", "`", name, "` is missing in rows that the model used.")
  labels
}

own_clusters <- function(frame) {
  name <- intersect(c("(cluster)", "(id)"), names(frame))[1L]
  if (!is.na(name)) {
    inform_blb("clusters", "Resampling the clusters of the model's `", gsub("[()]", "", name), "`.")
    frame[[name]]
  }
}

# The terms that have all of the model's variables. A formula in parts has a list of terms.
all_terms <- function(model) {
  terms <- model[["terms"]]
  if (is.list(terms)) terms$full else terms
}

# What predict() evaluates on new rows.
prediction_calls <- function(model) {
  terms <- all_terms(model)
  if (!is.null(terms)) terms <- delete.response(terms)
  calls <- as.list(attr(terms, "predvars") %||% attr(terms, "variables"))[-1L]
  Filter(is.call, c(calls, getCall(model)$offset))
}

nls_sides <- function(model) Filter(is.call, as.list(formula(model))[-1L])

# A call that is evaluated on a subset must give a row the value that it has among all rows.
check_row_wise <- function(calls, data, env) {
  some <- seq(2L, nrow(data), by = 3L)
  plain <- function(x) if (is.factor(x)) trimws(as.character(x)) else as.vector(unclass(x))
  for (call in calls) {
    same <- tryCatch(suppressWarnings({
      among_all <- subset_rows(eval(call, data, env), some)
      all.equal(plain(among_all), plain(eval(call, pick_rows(data, some), env)), tolerance = 1e-10)
    }), error = function(error) FALSE)
    if (!isTRUE(same)) {
      stop_blb(
        "argument", "`", deparse1(call), "` does not depend on each row alone, so it would mean ",
        "something else in a subset. Make it a column of the data, and fit the model again."
      )
    }
  }
}

# Rows that hold every level and span the model matrix. With them, at next to no weight, every fit
# has the same coefficients, and those that a resample does not determine show by their variance.
spare_rows <- function(full, entries) {
  firsts <- lapply(full$rows, function(column) {
    labelled <- is.factor(column) || is.character(column) || is.logical(column)
    first <- if (labelled && is.null(dim(column))) which(!duplicated(column))
    # More levels than this cannot each have a coefficient.
    if (length(first) <= entries + 1L) first
  })
  x <- tryCatch(model.matrix(full$model), error = function(error) NULL)
  spanning <- if (is.matrix(x) && nrow(x) == nrow(full$rows)) {
    utils::head(qr(t(cbind(1, x)), LAPACK = TRUE)$pivot, ncol(x) + 1L)
  }
  spare <- unique(c(unlist(firsts, use.names = FALSE), spanning))
  list(rows = pick_rows(full$rows, spare), weights = spare_weight * full$weights[spare])
}

spare_weight <- 1e-6
