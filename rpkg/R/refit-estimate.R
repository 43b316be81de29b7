# A resample's estimate: the refitted model's coefficients or a statistic of it, with NA for what
# the resample does not determine.

# A variance that rises this much belongs to a coefficient that rests on spare rows, or diverges.
undetermined_variance <- 1000

refitted_estimate <- function(data, w, recipe) {
  failed <- (recipe$value %||% recipe$entries) + NA
  # Several packages refuse a weight of zero.
  rows <- pick_rows(data, which(w > 0))
  w <- c(w[w > 0], recipe$spare$weights)
  if (length(w) > nrow(rows)) rows <- stack_rows(rows, recipe$spare$rows)
  model <- sound_refit(recipe, rows, w)
  if (is.null(model)) {
    return(failed)
  }
  entries <- entries_of(model, recipe)
  covariance <- if (!is.null(recipe$variances)) covariance_of(model, recipe)
  loose <- !is.na(entries) & undetermined(covariance, recipe, length(w))
  if (is.null(recipe$statistic)) {
    return(replace(entries, loose, NA))
  }
  model <- in_own_terms(model, recipe, rows, w)
  if (is.null(model) || all(loose | is.na(entries))) {
    return(failed)
  }
  value <- statistic_of(model, recipe, rows, w)
  if (any(loose)) value[rests_on(loose, covariance, value, model, recipe, rows, w)] <- NA
  value
}

# NULL if it fails, or drops a column, which changes what the other coefficients mean.
sound_refit <- function(recipe, rows, w) {
  model <- tryCatch(refit(recipe, rows, w), error = function(error) NULL)
  sound <- !is.null(model) && recipe$kind$converged(model) &&
    identical(is.na(entries_of(model, recipe)), is.na(recipe$entries))
  if (sound) model
}

# rbind() would be slow, and would lose the contrasts of factors.
stack_rows <- function(first, second) {
  added <- nrow(first) + seq_len(nrow(second))
  stacked <- pick_rows(first, c(seq_len(nrow(first)), rep(1L, nrow(second))))
  as_rows(Map(function(column, more) {
    if (length(dim(column)) == 2L) column[added, ] <- more else column[added] <- more
    column
  }, stacked, second), nrow(stacked))
}

undetermined <- function(covariance, recipe, rows) {
  if (is.null(covariance)) {
    return(!is.null(recipe$variances))
  }
  rise <- diag(covariance) / recipe$variances
  # Where a model counts rows and not weights, all its variances rise with fewer rows.
  usual <- max(1, min(rise[which(rise > 0)], recipe$size / rows))
  recipe$variances > 0 & (is.na(rise) | rise <= 0 | rise > undetermined_variance * usual)
}

statistic_of <- function(model, recipe, rows, w) {
  # Thousands of calls would repeat each warning.
  once <- function(warning) {
    text <- gsub("[0-9]+", "", paste(":", substr(conditionMessage(warning), 1L, 200L)))
    if (!is.null(recipe$warned[[text]])) tryInvokeRestart("muffleWarning")
    recipe$warned[[text]] <- TRUE
  }
  value <- withCallingHandlers(
    call_user(recipe$statistic(model, visible_columns(rows), w)),
    warning = once
  )
  as_estimate(value, "statistic")
}

# Which entries of the statistic move with the undetermined coefficients. An average effect does not
# need the coefficient of a level that the resample lacks, but a contrast with that level does.
rests_on <- function(loose, covariance, value, model, recipe, rows, w) {
  own <- model[["coefficients"]]
  at <- match(names(own), names(recipe$entries))
  if (!is.numeric(own) || length(at) == 0L || anyNA(at) || any(loose[-at])) {
    return(TRUE)
  }
  change <- function(shift) {
    model$coefficients <- own + shift[at]
    abs(statistic_of(model, recipe, rows, w) - value)
  }
  # Uneven, so that no two coefficients' moves cancel.
  steps <- sqrt(recipe$variances) * (2 + sin(seq_along(loose)))
  free <- covariance[, loose, drop = FALSE] %*% (steps / diag(covariance))[loose]
  !(change(drop(free)) <= 0.01 * change(steps)) %in% TRUE
}
