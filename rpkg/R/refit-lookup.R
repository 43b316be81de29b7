# Finds the values that a model's call names.

# A model does not record where it was fitted, but its formula or our caller is usually from there.
value_in_call <- function(expr, places, suits = Negate(is.null), data = NULL) {
  for (env in places) {
    value <- attempt(if (is.environment(data)) eval(expr, data) else eval(expr, data, env))
    if (suits(value)) {
      return(value)
    }
  }
  NULL
}

is_by_row <- function(value, total) {
  !is.function(value) && !is.language(value) && !is.environment(value) && NROW(value) == total &&
    (!is.list(value) || is.data.frame(value) || inherits(value, "POSIXlt"))
}

data_name <- function(found) if (is.name(found$call[["data"]])) as.character(found$call[["data"]])

variable_named <- function(found, name) {
  value_in_call(as.name(name), found$places, data = found$source)
}

# The value of `expr` if the data were only the rows `at`; NULL if it has none.
on_rows_of <- function(found, expr, at = NULL) {
  columns <- if (is.null(at)) found$columns else pick_rows(found$columns, at)
  whole <- setNames(list(columns[found$visible]), data_name(found) %||% "blb_rows")
  variables <- c(as.list(columns), whole, found$parameters, found$constants)
  value_in_call(expr, found$places, data = variables)
}

# `group` labels either the rows that were fitted or all rows of the data. The result labels all.
labels_of_rows <- function(group, found, name) {
  labels <- group_labels(group, if (inherits(group, "formula")) found$source %||% found$env, name)
  used <- found$used
  of_all <- inherits(group, "formula") && length(labels) == found$total
  if (length(labels) == length(used) && !of_all) {
    labels <- labels[match(seq_len(found$total), used)]
  } else if (!is.null(labels) && length(labels) != found$total) {
    stop_argument(name, labels, paste("a formula, or a label for each of", length(used), "rows"))
  }
  if (anyNA(labels[used])) stop_blb("data", "`", name, "` is missing in rows that the model used.")
  labels
}

# Its package and its name there; NULL for a function of the user's.
exported_name <- function(fun, likely = NULL) {
  home <- environment(fun)
  names <- if (isNamespace(home)) getNamespaceExports(home)
  name <- Find(function(name) identical(get0(name, home), fun), c(intersect(likely, names), names))
  if (!is.null(name)) c(unname(getNamespaceName(home)), name)
}
