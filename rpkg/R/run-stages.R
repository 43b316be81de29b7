# Runs the library in stages, so that scans and subsets can be carried out anywhere: see blb.h.

run_design_future <- function(design, estimator, settings) {
  run_stages(scan_here(design, settings), estimator, settings, "future")
}

run_statistic_future <- function(task, data, design, estimator, settings) {
  estimator$task <- task[c("statistic", "arguments")]
  rows_of <- function(numbers) lapply(numbers, subset_rows, x = data)
  run_stages(scan_here(design, settings), estimator, settings, "future", rows_of)
}

# `shard` is a design, or a stream of them.
scan_here <- function(shard, settings) {
  function(plan) list(.Call(C_scan_shard, plan, shard, 0, settings["threads"]))
}

# `scan(plan)` gives a list of shards' scans. An R statistic has its `task` in the estimator, and
# `rows_of(numbers)` gives its data for each vector of row numbers.
run_stages <- function(scan, estimator, settings, backend, rows_of = NULL) {
  here <- estimator
  untried <- backend == "future" && !is.null(estimator$task)
  if (backend == "future") {
    need_future()
    estimator <- portable(estimator)
  }
  workers <- list(backend = backend, threads = settings$threads)
  dispatch <- function(plan) {
    scans <- scan(plan)
    count <- .Call(C_plan_subsets, plan)
    if (count == 0) {
      return(do.call(c, scans))
    }
    subsets <- lapply(seq_len(count), function(k) list(k = k, parts = lapply(scans, `[[`, k)))
    if (!is.null(rows_of)) subsets <- with_rows(subsets, rows_of)
    arguments <- list(
      plan = plan, estimator = estimator, packages = class_packages(subsets[[1L]]$data),
      trying = untried
    )
    batches <- map_batches(subsets, run_subsets, arguments, workers)
    for (batch in if (untried) batches) {
      check_same_statistic(batch$moves, here, subsets[[batch$tried]]$data)
    }
    untried <<- FALSE
    do.call(c, lapply(batches, `[[`, "answers"))
  }
  run <- function(estimator, settings) .Call(C_run_dispatch, dispatch, estimator, settings)
  run_routine(run, on_rows(estimator, NULL), settings)
}

with_rows <- function(subsets, rows_of) {
  numbers <- lapply(subsets, function(subset) .Call(C_subset_row_numbers, subset$parts))
  Map(function(subset, numbers, data) {
    c(subset, list(numbers = numbers, data = data))
  }, subsets, numbers, rows_of(numbers))
}

run_subsets <- function(subsets, plan, estimator, packages, trying, threads) {
  for (package in packages) loadNamespace(package)
  answers <- lapply(subsets, function(subset) {
    .Call(C_run_subset, plan, subset$parts, on_rows(estimator, subset), list(threads = threads))
  })
  first <- subsets[[1L]]
  list(answers = answers, tried = first$k, moves = if (trying) trial_moves(estimator, first$data))
}

on_rows <- function(estimator, shipped) {
  task <- estimator$task
  if (!is.null(task)) {
    estimator$prepare <- function(subset) {
      data <- subset_rows(shipped$data, match(subset$rows, shipped$numbers))
      bind_subset(task, data, subset, estimator$size)
    }
  }
  estimator
}

check_absorbing_backend <- function(absorbed, backend) {
  if (backend == "future" && !is.null(absorbed)) {
    stop_argument("backend", backend, "\"threads\" for a model with absorbed effects")
  }
}

run_design <- function(design, estimator, settings, backend = "threads") {
  check_absorbing_backend(design$absorbed, backend)
  if (backend == "future") {
    return(run_design_future(design, estimator, settings))
  }
  run_routine(
    function(estimator, settings) .Call(C_run_table, design, estimator, settings),
    estimator, settings
  )
}
