# Statistics that are functions of rows alone.

run_row_statistic <- function(task, rows, settings, backend) {
  if (!is.null(rows$design$weights)) {
    stop_blb(
      "argument", "A function of rows gets no `weights`. Make them a column of the data and use ",
      "that in the function, or give a function(data, w)."
    )
  }
  if (backend == "future") {
    inform_blb("backend", "A function of rows runs on this machine, whatever the `backend`.")
  }
  route <- if (is.null(task$stype)) stat_route(task, rows) else boot_route(task, rows)
  full <- with_own_seed(settings$seed, route$full(settings$estimate))
  if (!is.null(settings$estimate) && length(settings$estimate) != length(full$value)) {
    rule <- paste("as long as the statistic:", length(full$value))
    stop_argument("estimate", settings$estimate, rule)
  }
  if (!settings$one_pass) settings$estimate <- settings$estimate %||% full$value
  like <- setNames(numeric(length(full$names)), names(full$value))
  estimator <- c(route$flags, list(
    size = length(like), names = full$names,
    on_batch = batch_evaluator(route$on_set(like), length(full$value))
  ))
  rows$design$weights <- if (!is.null(task[["counts"]])) as.double(task$counts)
  run <- run_design(rows$design, with_groups(estimator, levels(rows[["by"]])), settings)
  c(run, full)
}

# A route has `full(given)`, which gives the `value` on all rows and the `names` of one group's
# entries, and `on_set(like)`, which makes a function for batch_evaluator(). It may have `flags`.
stat_route <- function(task, rows) {
  value_of <- bind_rows(task$statistic, task$arguments)
  try <- function(task, data, ...) named_value(call_user(value_of(data)))
  list(
    full = function(given) {
      if (!is.null(rows[["by"]])) {
        try_on_groups(task, rows$data, NULL, rows$by, FALSE, try)
      } else if (is.null(names(given))) {
        try(task, rows$data)
      } else {
        named_value(given)
      }
    },
    on_set = function(like) row_statistic(value_of, task, rows, like)
  )
}

# `value_of(data, at)` gets the rows numbered `at`.
row_statistic <- function(value_of, task, rows, like) {
  pick <- row_picker(rows$data, identifier_columns(task, rows))
  on_set <- function(at, copies, trial) entries_like(value_of(pick(at, copies, trial), at), like)
  if (is.null(rows[["by"]])) {
    return(on_set)
  }
  function(at, copies, trial) {
    vapply(split(seq_along(at), rows$by[at]), function(own) {
      if (length(own) < 2L) like + NA else on_set(at[own], copies[own], trial)
    }, like)
  }
}
