# Statistics written in R.

# A function, or the names of built-in statistics. `written` is the argument as the user wrote it.
check_statistic <- function(statistic, written = NULL, takes = NULL) {
  if (is.function(statistic)) {
    return(statistic)
  }
  if (is.list(statistic) && any(vapply(statistic, is.function, NA))) {
    return(as_one_function(statistic, written, takes))
  }
  listed <- if (length(statistic) > 1L && !is.numeric(statistic) || is.list(statistic)) statistic
  vapply(
    if (length(listed) > 0L) listed else list(statistic), check_choice, "", built_in_names,
    "statistic", USE.NAMES = FALSE
  )
}

as_one_function <- function(functions, written, takes) {
  if (!all(vapply(functions, is.function, NA))) {
    stop_argument("statistic", functions, "names of built-in statistics alone, or functions alone")
  }
  names <- names(functions) %||% character(length(functions))
  if (is_call_to(written, c("list", "c")) && length(written) == length(functions) + 1L) {
    named <- !nzchar(names) & vapply(as.list(written)[-1L], is.name, NA)
    names[named] <- as.character(written[-1L])[named]
  }
  names(functions) <- default_names(setNames(seq_along(names), names), "t")
  of_rows <- vapply(functions, function(one) !is.null(statistic_takes(one, takes)), NA)
  if (any(of_rows) && !all(of_rows)) {
    stop_argument("statistic", functions, "functions that all take rows alone, or all weights too")
  }
  together <- if (all(of_rows)) {
    function(data) unlist(lapply(functions, function(one) one(data)))
  } else {
    function(data, w) unlist(lapply(functions, function(one) one(data, w)))
  }
  # A fit holds no function of blb's.
  `environment<-`(together, list2env(list(functions = functions), parent = baseenv()))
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
  if (!is.function(task$statistic)) known <- c(if (has_quantiles(task)) "probs", "threshold")
  given <- names(task$arguments) %||% character(length(task$arguments))
  do.call(check_no_dots, task$arguments[!given %in% known], quote = TRUE)
  if (has_quantiles(task)) check_probs(task$arguments$probs)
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
  rows <- unique(round(seq(1, n, length.out = min(n, max(1000, .Call(C_default_b, n))))))
  try_statistic(task, subset_rows(data, rows), n / length(rows) * (weights[rows] %||% 1))
}

# As `try(task, data, weights)`, with the `value` of one group after another. The library gives a
# group with under two observations none.
try_on_groups <- function(task, data, weights, groups, freq, try = try_statistic, most = 20000L) {
  # The library has this limit too, but learns of the groups only after a call on each.
  if (nlevels(groups) > most) {
    stop_blb("limit", "`by` makes ", nlevels(groups), " groups; the limit is ", most, ".")
  }
  rows <- split(seq_along(groups), groups)
  observations <- if (isTRUE(freq)) weights else sign(weights %||% rep(1, length(groups)))
  used <- which(vapply(rows, function(at) sum(observations[at]) >= 2, NA))
  if (length(used) == 0L) stop_blb("data", "No group of `by` has two or more rows.")
  trials <- lapply(rows[used], function(at) {
    try(task, subset_rows(data, at), weights[at] %||% 1)
  })
  values <- lapply(trials, `[[`, "value")
  sizes <- lengths(values)
  if (any(sizes != sizes[[1L]])) {
    other <- which.max(sizes != sizes[[1L]])
    stop_blb(
      "callback", "`statistic` returned ", sizes[[1L]], " values for the group ",
      names(sizes)[[1L]], " and ", sizes[[other]], " for ", names(sizes)[[other]], "."
    )
  }
  all <- matrix(NA_real_, sizes[[1L]], length(rows))
  all[, used] <- unlist(values)
  replace(trials[[1L]], "value", list(as.vector(all)))
}
