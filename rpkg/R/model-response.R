# The response, prior weights and offset, as glm() reads them.

response_design <- function(frame, family) {
  y <- .subset2(frame, 1L)
  name <- names(frame)[[1L]]
  weights <- check_row_values(frame[["(weights)"]], "weights")
  offset <- check_row_values(model.offset(frame), "offset")
  proportions <- is_proportion(family)
  if (proportions && NCOL(y) == 2L && is.numeric(y)) {
    return(c(binomial_counts(y, weights, name), list(offset = offset)))
  }
  if (proportions && is.factor(y)) y <- unclass(y) != 1L
  check_response(y, name)
  list(response = as_doubles(y), weights = weights, offset = offset)
}

is_proportion <- function(family) family$family %in% c("binomial", "quasibinomial")

check_response <- function(y, name) {
  if (NCOL(y) != 1L) {
    stop_blb(
      "data", "The response `", name, "` has ", NCOL(y), " columns; it must have one, or two ",
      "(successes and failures) for a binomial family."
    )
  }
  if (is.factor(y) || !typeof(y) %in% c("double", "integer", "logical")) {
    stop_blb(
      "data", "The response `", name, "` is of class ", class(y)[[1L]], "; it must be numbers. ",
      "Only a binomial family also takes a factor."
    )
  }
}

check_row_values <- function(values, name) {
  if (!is.null(values) && (!is.numeric(values) || NCOL(values) != 1L)) {
    stop_argument(name, values, "a numeric vector")
  }
  as_doubles(values)
}

# The library sees only shares and totals, in which a negative count could hide.
binomial_counts <- function(counts, weights, name) {
  bad <- counts[counts < 0 | !is.finite(counts)]
  if (length(bad) > 0L) {
    stop_blb(
      "data", "The response `", name, "` has the count ", bad[[1L]],
      "; counts must be finite and not negative."
    )
  }
  trials <- as.double(counts[, 1L]) + as.double(counts[, 2L])
  list(
    response = replace(as.double(counts[, 1L]) / trials, trials == 0, 0),
    weights = if (is.null(weights)) trials else weights * trials,
    trials = if (!is.null(weights) && any(trials > 1)) trials
  )
}
