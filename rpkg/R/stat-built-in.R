# The library's own statistics.

score_names <- c("auc", "average_precision", "precision", "recall", "f1")

built_in_names <- c("mean", "variance", "median", "quantile", "correlation", "ratio", score_names)

built_in_statistic <- function(task) {
  if (task$statistic == "quantile") {
    list(probs = as.double(task$arguments$probs))
  } else {
    task["statistic"]
  }
}

check_probs <- function(probs) {
  if (!is.numeric(probs) || length(probs) == 0L) {
    stop_argument("probs", probs, "the probabilities of the quantiles, as in probs = c(0.1, 0.9)")
  }
}

# The `terms` and `names` of a design that holds every column of `data` but those with another role.
built_in_columns <- function(data, task) {
  statistic <- task$statistic
  data <- without_roles(data, task)
  columns <- statistic_columns(data)
  if (statistic %in% score_names) columns <- as_classes(columns, task$chunked)
  numeric <- vapply(columns, function(x) is.numeric(x) || is.logical(x) || is_duration(x), NA)
  if (!all(numeric)) {
    stop_blb(
      "data", "The ", statistic, " needs numbers, unlike ", quoted(names(columns)[!numeric], "`"),
      ". Give only the columns to use. as.numeric() turns dates into days, and times into seconds."
    )
  }
  kinds <- measured_kinds(Filter(is_duration, columns))
  if (statistic == "ratio" && length(unique(kinds)) > 1L) {
    stop_blb(
      "data", "A ratio of durations needs them in one unit, but ",
      paste0("`", names(kinds), "` holds ", kinds, collapse = " and "), ". Set their units()."
    )
  }
  list(
    terms = lapply(columns, function(x) list(if (is.matrix(x) && !is.double(x)) x + 0 else x)),
    names = if (is.data.frame(data)) {
      unlist(Map(column_names, columns, names(columns)), use.names = FALSE)
    } else {
      colnames(data) %||% column_names(data, "x")
    }
  )
}

# A call that version 1.1 could take still gets the statistic of the clusters' own column too.
without_roles <- function(data, task) {
  all_roles <- !is.null(task[["by"]]) || task$statistic %in% score_names
  given <- task[if (all_roles) row_arguments else "weights"]
  variables <- lapply(Filter(function(x) inherits(x, "formula"), given), function(formula) {
    Filter(is.name, as.list(attr(terms(formula), "variables"))[-1L])
  })
  at <- which(colnames(data) %in% vapply(unlist(variables), as.character, ""))
  if (length(at) %in% c(0L, NCOL(data))) {
    return(data)
  }
  if (is.matrix(data)) data[, -at, drop = FALSE] else new_chunk(bare_columns(data)[-at])
}

# As in glm(), a factor's second level is the positive class. Chunks may differ in their levels.
as_classes <- function(columns, chunked) {
  labels <- columns[[1L]]
  if (!is.factor(labels) && !is.character(labels)) {
    return(columns)
  }
  name <- names(columns)[[1L]]
  if (isTRUE(chunked) || nlevels(labels) != 2L) {
    classes <- levels(as.factor(labels))
    stop_blb(
      "data", "The labels in `", name, "` are ", quoted(utils::head(classes, 5L)), ", but they ",
      "must be binary: 0 and 1, logical", if (!isTRUE(chunked)) ", or a factor of two levels",
      ". Compare them with the positive class first."
    )
  }
  lapply(columns, function(x) {
    same_classes <- is.factor(x) && all(levels(x) %in% levels(labels))
    if (same_classes) (levels(x) == levels(labels)[[2L]])[x] else x
  })
}

is_duration <- function(x) inherits(x, "difftime")

column_names <- function(x, name) {
  if (NCOL(x) == 1L) name else paste0(name, colnames(x) %||% seq_len(ncol(x)))
}
