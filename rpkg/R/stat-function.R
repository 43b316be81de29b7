# Statistics written in R.

check_statistic <- function(statistic) {
  if (is.function(statistic)) statistic else check_choice(statistic, built_in_names, "statistic")
}

# "rows" for a function of rows alone, and NULL for any other statistic.
statistic_takes <- function(statistic, said) {
  if (!is.function(statistic)) {
    if (!is.null(said)) stop_argument("takes", said, "left out for a built-in statistic")
    return(NULL)
  }
  arguments <- names(formals(statistic))
  unweighted <- is_unweighted_standard(statistic) || length(arguments) < 2L && !"..." %in% arguments
  if (unweighted && identical(said, "weights")) {
    stop_blb("argument", "`takes` is \"weights\", but `statistic` is no function(data, w).")
  }
  if (unweighted || identical(said, "rows")) "rows"
}

takes_rows <- function(task) identical(task[["takes"]], "rows")

# var(data, w) and mad(data, w) would run, and give numbers that mean something else.
is_unweighted_standard <- function(statistic) {
  home <- environment(statistic) %||% .BaseNamespaceEnv
  isNamespace(home) && environmentName(home) %in% c("base", "stats") &&
    !isTRUE(names(formals(statistic))[2L] %in% c("w", "wt"))
}

own_arguments <- function(statistic, takes = NULL) {
  if (!is.function(statistic)) {
    return(character())
  }
  if (is.null(takes)) {
    return(setdiff(names(formals(statistic))[-(1:2)], "..."))
  }
  # mean() leaves `trim` to its method.
  generic <- if (!is.primitive(statistic)) names(utils::isS3stdGeneric(statistic))
  method <- if (!is.null(generic)) utils::getS3method(generic, "default", optional = TRUE)
  setdiff(c(names(formals(statistic))[-1L], names(formals(method %||% identity))[-1L]), "...")
}

# Only arguments that the statistic names are passed on, so that `...` swallows no misspelling.
check_statistic_arguments <- function(task) {
  known <- own_arguments(task$statistic, task$takes)
  if (identical(task$statistic, "quantile")) known <- "probs"
  given <- names(task$arguments) %||% character(length(task$arguments))
  do.call(check_no_dots, task$arguments[!given %in% known], quote = TRUE)
  if (identical(task$statistic, "quantile")) check_probs(task$arguments$probs)
}

# The statistic on fixed rows, as a function of their weights.
bind_statistic <- function(task, data) {
  force(data)
  statistic <- task$statistic
  bind <- function(...) {
    function(w) as_estimate(call_user(statistic(lent(data), w, ...)), "statistic")
  }
  do.call(bind, task$arguments, quote = TRUE)
}

# `:=` or setorder() in one call must not change the rows of the next, or the user's own.
lent <- function(data) if (inherits(data, "data.table")) data.table::copy(data) else data

# As bind_statistic(), on a subset of the library's, whose counts multiply its prior weights.
bind_subset <- function(task, data, subset, size) {
  bound <- bind_statistic(task, data)
  weighted <- if (is.null(subset$weights)) bound else function(w) bound(w * subset$weights)
  if (!subset$trial) {
    return(weighted)
  }
  function(w) {
    value <- tryCatch(suppressWarnings(weighted(w)), error = function(error) NULL)
    if (length(value) == size) value else rep(NA_real_, size)
  }
}

as_estimate <- function(value, name) {
  # As summarise() gives.
  if (is.data.frame(value) && nrow(value) == 1L && all(vapply(value, is.numeric, NA))) {
    value <- unlist(value)
  }
  if (!(is.numeric(value) || is.logical(value)) || length(value) == 0L) {
    stop_blb(
      "callback", "`", name, "` returned a ", class(value)[[1L]], " of length ", length(value),
      "; it must return one or more numbers."
    )
  }
  setNames(as.double(value), names(value))
}

default_names <- function(value, prefix) {
  names <- names(value) %||% character(length(value))
  blank <- is.na(names) | !nzchar(names)
  make.unique(replace(names, blank, paste0(prefix, which(blank))))
}

# One call, which tells the `names` of the estimate and whether the weights are ever read.
try_statistic <- function(task, data, weight = 1) {
  read <- FALSE
  weights <- function() {
    read <<- TRUE
    rep_len(weight, NROW(data))
  }
  value <- withCallingHandlers(bind_statistic(task, data)(weights()), error = function(error) {
    if (identical(names(formals(task$statistic))[2L], "...")) {
      inform_blb("weights", "`statistic` got weights in `...`. `takes = \"rows\"` gives it none.")
    }
  })
  list(value = value, names = default_names(value, "t"), ignores_weights = !read)
}

# Where the full data are not to be used, evenly spaced rows stand in for them.
try_on_some_rows <- function(task, data, weights) {
  n <- NROW(data)
  rows <- unique(round(seq(1, n, length.out = min(n, max(1000, n^0.7)))))
  try_statistic(task, subset_rows(data, rows), n / length(rows) * (weights[rows] %||% 1))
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
