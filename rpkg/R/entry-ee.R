blb_ee <- function(data, equations, start, ..., jacobian = NULL, weights = NULL, cluster = NULL,
                   strata = NULL, na.rm = FALSE, # nolint: object_name_linter.
                   b = NULL, s = NULL, r = NULL, sampling = c("influence", "uniform", "disjoint"),
                   method = c("blb", "bootstrap", "bofn", "subsampling"),
                   seed = NULL, threads = NULL, control = blb_control(), freq = NULL) {
  call <- match.call()
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  data <- as_data(data)
  if (inherits(data, "blb_source")) {
    stop_argument("data", data, "in memory, since the equations are solved on all rows at once")
  }
  if (missing(start) || !is.numeric(start) || length(start) == 0L || !all(is.finite(start))) {
    stop_argument("start", if (!missing(start)) start, "a finite number for each parameter")
  }
  task <- list(
    statistic = check_function(equations, "equations"), arguments = list(...),
    weights = check_group(weights), cluster = check_group(cluster), strata = check_group(strata),
    na.rm = check_flag(na.rm, "na.rm")
  )
  check_equation_arguments(task, jacobian)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  rows <- statistic_rows(task, data, settings$threads)
  check_rows_left(rows$frame, settings$freq)
  names <- paste0("t", seq_along(start))
  named <- nzchar(names(start) %||% "", keepNA = TRUE) %in% TRUE
  names[named] <- names(start)[named]
  estimator <- list(
    start = as.double(start), names = names, jacobian = !is.null(jacobian),
    prepare = equations_on(task, jacobian, rows$data, names(start))
  )
  run <- run_design(rows$design, estimator, settings)
  fit <- new_fit(run$result, call, settings, names)
  fit <- c(fit, list(dropped = dropped_rows(rows$frame), clustered = !is.null(cluster)))
  finish_fit(fit, "blb_ee")
}

check_equation_arguments <- function(task, jacobian) {
  own <- names(formals(args(task$statistic)))
  given <- names(task$arguments)
  unknown <- task$arguments[!given %in% c("", own)]
  if (!"..." %in% own) do.call(check_no_dots, unknown, quote = TRUE)
  if (!is.null(jacobian) && !is.null(task$weights) &&
        !"w" %in% names(formals(check_function(jacobian, "jacobian")))) {
    stop_blb("argument", "With `weights`, `jacobian` must be function(theta, d, w), and sum by w.")
  }
}

subset_advice <- paste(
  " It also gets subsets, so it must take all that it uses from its data, and text must be a",
  "factor if its levels make columns."
)

# Gives the estimator's `prepare`. Its function gives the equations or their Jacobian.
equations_on <- function(task, jacobian, data, names) {
  called <- FALSE
  function(subset) {
    whole <- length(subset$rows) == NROW(data) && !is.unsorted(subset$rows)
    rows <- lent(if (whole) data else subset_rows(data, subset$rows))
    function(theta, of_jacobian) {
      names(theta) <- names
      on_rows <- function(fun, more = NULL) {
        arguments <- c(more, task$arguments)
        call_user(withCallingHandlers(
          do.call(function(...) fun(theta, rows, ...), arguments, quote = TRUE),
          error = function(error) {
            if (!whole) inform_blb("subset", "The function failed.", subset_advice)
          }
        ))
      }
      if (of_jacobian) {
        weights <- list(w = subset$weights %||% rep(1, NROW(rows)))
        value <- on_rows(jacobian, if ("w" %in% names(formals(jacobian))) weights)
        return(equation_matrix(value, "jacobian", length(theta), length(theta)))
      }
      # A search tries values that are out of range, so only the start's warnings are news.
      value <- if (called) suppressWarnings(on_rows(task$statistic)) else on_rows(task$statistic)
      called <<- TRUE
      equation_matrix(value, "equations", NROW(rows), length(theta), !whole)
    }
  }
}

equation_matrix <- function(value, name, rows, columns, on_some = FALSE) {
  if (is.data.frame(value)) value <- as.matrix(value)
  if (!(is.numeric(value) || is.logical(value)) || NROW(value) != rows || NCOL(value) != columns) {
    size <- paste(NROW(value), "x", NCOL(value), "numbers")
    stop_blb(
      "callback", "`", name, "` gave ", if (is.numeric(value)) size else describe_value(value),
      "; it must give ", rows, " x ", columns, ": a row for each ",
      if (name == "jacobian") "equation" else "row of its data",
      ", and a column for each parameter.",
      if (on_some) subset_advice
    )
  }
  value
}
