# The user's function with its arguments, and the entries that it gives.

# The statistic on fixed rows, as a function of their weights.
bind_statistic <- function(task, data) {
  force(data)
  statistic <- task$statistic
  bind <- function(...) {
    function(w) as_estimate(call_user(statistic(lent(data), w, ...)), "statistic")
  }
  do.call(bind, task$arguments, quote = TRUE)
}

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

named_value <- function(value) {
  value <- as_estimate(value, "statistic")
  list(value = value, names = default_names(value, "t"))
}

are_some_of <- function(given, keys) {
  !is.null(given) && !anyDuplicated(given) && !anyDuplicated(keys) && all(given %in% keys)
}

# Entries go by name where that tells them apart, since a part may lack a level.
entries_like <- function(value, like, reorders = TRUE) {
  if (!is.double(value) || is.object(value)) value <- as_estimate(value, "statistic")
  given <- names(value)
  keys <- names(like)
  whole <- length(value) == length(like)
  if (whole && (!reorders || identical(given, keys))) {
    return(value)
  }
  if (are_some_of(given, keys)) {
    return(value[match(keys, given)])
  }
  if (!whole) {
    stop_blb(
      "callback", "`statistic` returned ", length(value), " values, after first returning ",
      length(like), ". Name them, so that one which is absent can be told."
    )
  }
  value
}

# Without `at`, the data are the user's own.
bind_rows <- function(statistic, arguments) {
  bind <- function(...) {
    function(data, at = NULL) {
      if (is.null(at)) data <- lent(data)
      statistic(data, ...)
    }
  }
  do.call(bind, arguments, quote = TRUE)
}
