# The estimate of some rows: the refitted model's entries or a statistic of it, with NA for what the
# rows do not determine.

# A variance that rises this much belongs to a coefficient that diverges.
divergent_variance <- 100

weighted_estimate <- function(data, w, recipe) {
  # Several packages refuse a weight of zero.
  refitted_estimate(pick_rows(data, which(w > 0)), recipe, w[w > 0])
}

refitted_estimate <- function(data, recipe, w = NULL) {
  failed <- recipe$value + NA
  lacks <- if (has_every_outcome(data)) lacking(recipe, data) else return(failed)
  spare <- NROW(lacks$spare)
  if (spare > 0L && !may_borrow(spare, nrow(data), recipe, weighted = !is.null(w))) {
    return(failed)
  }
  rows <- if (spare > 0L) stack_rows(data, lacks$spare) else data
  if (!is.null(w)) w <- c(w, lacks$spare[["(blb weights)"]] %||% rep(1, spare))
  fitted <- tryCatch(refit(recipe, rows, w), error = function(error) NULL)
  judged <- if (!is.null(fitted)) judge_entries(fitted, recipe, lacks$loose %||% FALSE, nrow(rows))
  if (is.null(judged)) {
    failed
  } else if (is.null(recipe$statistic)) {
    replace(judged$entries, judged$loose, NA)
  } else {
    inputs <- statistic_inputs(fitted, recipe, rows, w, spare)
    determined_statistic(fitted, judged$loose, recipe, inputs)
  }
}

# In a small part, many spare rows would weigh on a statistic. Without coefficients, nothing shows
# what rests on them.
may_borrow <- function(spare, rows, recipe, weighted) {
  length(recipe$entries) > 0L && (weighted || spare <= 0.01 * rows || rows >= recipe$size / 4)
}

# Without one of its categories, a response has other cut-points or another reference.
has_every_outcome <- function(rows) {
  outcome <- rows[["(blb outcome)"]]
  counted <- counted_rows(rows)
  length(counted) > 0L &&
    (is.null(outcome) || all(tabulate(outcome[counted], nlevels(outcome)) > 0L))
}

# The `entries`, and which are `loose`. NULL if none can be trusted: a column that is dropped
# unforeseen changes what the other coefficients mean.
judge_entries <- function(fitted, recipe, loose, rows) {
  entries <- attempt(entries_of(fitted$model, recipe))
  loose <- loose | recipe$infinite
  aliased <- is.na(recipe$entries)
  sound <- !is.null(entries) && (!recipe$converges || has_converged(fitted)) &&
    all(loose | is.na(entries) == aliased)
  if (!sound) {
    return(NULL)
  }
  # The covariance can cost as much as the fit, so it is read only where an entry has gone far.
  far <- (entries - recipe$entries)^2 > 9 * recipe$variances * max(1, recipe$size / rows)
  if (any(far & !loose, na.rm = TRUE)) {
    covariance <- covariance_of(fitted$model, recipe)
    loose <- loose | undetermined(covariance, recipe, rows, divergent_variance)
  }
  list(entries = entries, loose = loose & !aliased)
}

undetermined <- function(covariance, recipe, rows, most) {
  if (is.null(covariance)) {
    return(!is.null(recipe$variances))
  }
  rise <- diag(covariance) / recipe$variances
  # Where a model counts rows and not weights, all its variances rise with fewer rows.
  usual <- max(1, min(rise[which(rise > 0)], recipe$size / rows))
  (recipe$variances > 0) %in% TRUE & (is.na(rise) | rise <= 0 | rise > most * usual)
}
