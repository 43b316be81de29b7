# Checks that a function of weights is one, and treats them as copies of its rows.

# The same statistic as a function of rows, which the library checks it against.
twin_on_batch <- function(task, rows, trial, size) {
  if (isFALSE(task[["twin"]])) {
    return(NULL)
  }
  weights <- rows$design$weights
  value_of <- if (is.null(task[["twin"]])) {
    function(data, at) bind_statistic(task, data)(weights[at] %||% rep(1, length(at)))
  } else {
    bind_rows(task$twin, task$arguments)
  }
  like <- setNames(numeric(size), names(trial$value))
  batch_evaluator(row_statistic(value_of, task, rows, like), size * max(1L, nlevels(rows[["by"]])))
}

is_unlike_copies <- function(notice) notice$kind == "unlike_copies"

# A function for boot() gives on rows i what it gives on all of a table of those rows. With weights
# it would run, and give numbers that mean nothing.
refuse_row_numbers <- function(task, data, most = 1000L, tries = 24L) {
  n <- min(NROW(data), most)
  some <- subset_rows(data, round(seq(1, NROW(data), length.out = n)))
  value <- function(rows, i) {
    with_own_seed(1, attempt(bind_statistic(task, rows)(as.double(i))))
  }
  seen <- list()
  for (k in seq_len(tries)) {
    i <- with_own_seed(k, sample.int(n, replace = TRUE))
    seen[[k]] <- value(some, i)
    if (length(seen) < k || !identical(seen[[k]], value(subset_rows(some, i), seq_len(n)))) {
      return(invisible())
    }
  }
  if (length(unique(seen)) > 1L) {
    stop_blb(
      "argument", "`statistic` takes row numbers, as a function for boot() does, but here its ",
      "second argument gets weights. Give it to blb_boot()."
    )
  }
}

# Mistakes that only R can see.
with_weight_notices <- function(notices, task, run, columns) {
  if (!is.function(task$statistic) || takes_rows(task)) {
    return(notices)
  }
  if (length(run$unlike) > 0L) notices <- c(run$unlike, Filter(Negate(is_unlike_copies), notices))
  unlike <- vapply(notices, is_unlike_copies, NA)
  text <- weight_mistake(names(formals(task$statistic))[2L], run, any(unlike), columns)
  if (is.null(text)) {
    return(notices)
  }
  text <- paste(text, "In statistic(data, w), row i must count w[i] times.")
  c(
    list(list(kind = "weights_ignored", warning = TRUE, text = text, terms = run$names)),
    notices[!unlike]
  )
}

# Weights that are never read, or whose argument, `second`, is named as boot()'s row numbers.
weight_mistake <- function(second, run, unlike, columns) {
  constant <- isTRUE(all(.Call(C_result_arrays, run$result, "deviations")[[1L]] == 0))
  if (constant || isTRUE(run$ignores_weights)) {
    paste0(
      "`statistic` seems to ignore its weights, so its standard errors ",
      if (constant || !unlike) "mean nothing." else "were found from its rows alone.",
      if (second %in% columns) paste0(" The column `", second, "` may hide that argument."),
      " If it needs none, set `takes = \"rows\"`."
    )
  } else if (second %in% c("i", "idx", "ind", "inds", "index", "indices")) {
    paste0(
      "The second argument of `statistic`, `", second, "`, gets weights, not row numbers as in ",
      "blb_boot()."
    )
  }
}

# In function(x, k = 2), the weights would silently take the place of the 2.
warn_of_replaced_default <- function(statistic) {
  formals <- formals(statistic)
  fixed <- !any(all.vars(as.call(c(quote(list), formals[2L]))) %in% names(formals))
  default <- if (fixed) attempt(eval(formals[[2L]], environment(statistic)))
  if (is.atomic(default) && any(default != 1, na.rm = TRUE)) {
    warn_blb(
      "weights_ignored", "The second argument of `statistic`, `", names(formals)[2L], "`, gets ",
      "weights in place of its default, which may change the estimate. For a function of rows ",
      "alone, set `takes = \"rows\"`. If it does take weights there, set `takes = \"weights\"`."
    )
  }
}
