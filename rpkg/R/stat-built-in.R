# The library's own statistics.

built_in_names <- c("mean", "variance", "median", "quantile", "correlation", "ratio")

built_in_statistic <- function(task) {
  if (task$statistic != "quantile") {
    return(list(statistic = task$statistic))
  }
  probs <- task$arguments$probs
  if (!is.numeric(probs) || length(probs) == 0L) {
    stop_argument("probs", probs, "the probabilities of the quantiles, as in probs = c(0.1, 0.9)")
  }
  list(probs = as.double(probs))
}

# The `terms` and `names` of a design that holds every column of `data` but that of the weights.
built_in_columns <- function(data, task) {
  statistic <- task$statistic
  data <- without_weights(data, task$weights)
  columns <- statistic_columns(data)
  numeric <- vapply(columns, function(x) is.numeric(x) || is.logical(x) || is_duration(x), NA)
  if (!all(numeric)) {
    stop_blb(
      "data", "The ", statistic, " needs numbers, unlike ", quoted(names(columns)[!numeric], "`"),
      ". as.numeric() turns dates into days, and times into seconds."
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

without_weights <- function(data, weights) {
  named <- inherits(weights, "formula") && is.name(weights[[2L]]) && NCOL(data) > 1L
  at <- if (named) match(as.character(weights[[2L]]), colnames(data), 0L) else 0L
  if (at == 0L) {
    return(data)
  }
  if (is.matrix(data)) data[, -at, drop = FALSE] else new_chunk(bare_columns(data)[-at])
}

is_duration <- function(x) inherits(x, "difftime")

column_names <- function(x, name) {
  if (NCOL(x) == 1L) name else paste0(name, colnames(x) %||% seq_len(ncol(x)))
}
