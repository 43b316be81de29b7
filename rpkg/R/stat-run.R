# Runs a statistic on data in memory.

# A statistic's run may also have `names`, `dropped`, `ignores_weights` and `unlike`.
run_statistic <- function(task, data, settings, backend = "threads") {
  rows <- statistic_rows(task, data, settings$threads)
  check_rows_left(rows$frame, settings$freq)
  run <- if (takes_rows(task)) {
    run_row_statistic(task, rows, settings, backend)
  } else if (is.function(task$statistic)) {
    c(
      run_r_statistic(task, rows, settings, backend),
      if (backend == "future") list(unlike = unlike_clusters(task, data, settings))
    )
  } else {
    design <- c(rows$design, built_in_columns(rows$data, task))
    run_design(design, with_groups(built_in_statistic(task), levels(rows$by)), settings, backend)
  }
  c(run, list(dropped = dropped_rows(rows$frame)))
}

run_r_statistic <- function(task, rows, settings, backend) {
  refuse_row_numbers(task, rows$data)
  given <- settings$estimate
  on_all_rows <- is.null(given) && !settings$one_pass
  weights <- rows$design$weights
  trial <- if (!on_all_rows) {
    try_on_some_rows(task, rows$data, weights)
  } else if (is.null(rows[["by"]])) {
    try_statistic(task, rows$data, weights %||% 1)
  } else {
    try_on_groups(task, rows$data, weights, rows$by, settings$freq)
  }
  size <- length(trial$names)
  entries <- size * max(1L, nlevels(rows[["by"]]))
  if (on_all_rows) settings$estimate <- trial$value
  if (!is.null(given) && length(given) != entries) {
    stop_argument("estimate", given, paste("as long as the statistic:", entries))
  }
  estimator <- with_groups(list(size = size, names = trial$names), levels(rows[["by"]]))
  if (wants_guides(task, settings)) rows$design$guides <- guide_columns(rows$data)
  # A fitted model may know its rows' influence: see R/refit-weights.R.
  rows$design$extras <- c(rows$design$extras, task$influence$columns)
  estimator$influence <- names(task$influence$columns)
  estimator$exact <- task$influence$exact
  run <- if (backend == "future") {
    run_statistic_future(task, rows$data, rows$design, estimator, settings)
  } else {
    estimator$prepare <- function(subset) {
      bind_subset(task, subset_rows(rows$data, subset$rows), subset, size)
    }
    estimator$on_batch <- twin_on_batch(task, rows, trial, size)
    run_design(rows$design, estimator, settings)
  }
  c(run, trial[c("names", "ignores_weights")])
}

# Only a run on data in memory, in this process, gives copies of a cluster fresh identifiers. For
# any other, a brief one on some `data` gives the notice of weights that are unlike such copies.
unlike_clusters <- function(task, data, settings) {
  if (is.null(task$cluster) || settings$one_pass || isFALSE(task[["twin"]])) {
    return(NULL)
  }
  brief <- new_settings(NULL, 1, 10, "uniform", "blb", settings$seed, 1, list(progress = FALSE))
  run <- attempt(run_statistic(task, data, brief))
  if (!is.null(run)) Filter(is_unlike_copies, new_fit(run$result, NULL, brief)$notices)
}
