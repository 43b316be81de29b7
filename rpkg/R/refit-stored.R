# A fit of blb_model() keeps its recipe as plain data. A stored function would call others by names
# that a later version of blb may lack.

stored_task <- function(task) {
  task$statistic <- task$twin <- task$arguments$recipe$warned <- NULL
  task
}

runnable_task <- function(task) {
  version <- task$arguments$recipe[["version"]] %||% 1L
  if (version > recipe_version) {
    stop_blb("format", "This fit is from a later version of blb, or is damaged.")
  }
  task$arguments$recipe$warned <- task$arguments$recipe$warned %||% new.env(parent = emptyenv())
  functions <- if (version < 3L) {
    list(statistic = old_estimate, twin = FALSE)
  } else if (identical(task$takes, "rows")) {
    list(statistic = refitted_estimate)
  } else {
    list(statistic = weighted_estimate, twin = refitted_estimate)
  }
  replace(task, names(functions), functions)
}
