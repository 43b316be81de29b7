# Finds, drops and counts the rows that lack a value.

default_na_action <- function(data) {
  own <- attr(data, "na.action")
  if (!is.null(own) && mode(own) != "numeric") own else getOption("na.action") %||% na.fail
}

columns_with_na <- function(columns, threads = 1) {
  found <- .Call(C_have_missing, columns, threads)
  unsure <- is.na(found)
  found[unsure] <- vapply(unclass(columns)[unsure], anyNA, NA)
  found
}

apply_na_action <- function(frame, action, threads) {
  action <- match.fun(action)
  is_one_of <- function(...) any(vapply(list(...), identical, NA, action))
  if (!is_one_of(na.omit, na.exclude, na.fail, na.pass)) {
    frame <- structure(action(frame), terms = attr(frame, "terms"), groups = attr(frame, "groups"))
  }
  incomplete <- columns_with_na(frame, threads)
  if (!any(incomplete)) {
    return(frame)
  }
  if (!is_one_of(na.omit, na.exclude)) {
    stop_blb(
      "data", "There are missing values in ",
      quoted(plain_column_names(names(frame)[incomplete]), "`"),
      ", and `na.action` does not drop them."
    )
  }
  drop_incomplete(frame, incomplete, if (is_one_of(na.omit)) "omit" else "exclude")
}

# The attribute "missing" counts the missing values of each variable that has any.
drop_incomplete <- function(frame, incomplete, class) {
  absent <- lapply(unclass(frame)[incomplete], function(column) {
    which(if (is.matrix(column)) rowSums(is.na(column)) > 0 else is.na(column), useNames = FALSE)
  })
  keep <- rep(TRUE, nrow(frame))
  for (rows in absent) keep[rows] <- FALSE
  dropped <- which(!keep)
  names(dropped) <- attr(frame, "row.names")[dropped]
  frame <- take_rows(frame, which(keep))
  attr(frame, "missing") <- lengths(absent)
  `attr<-`(frame, "na.action", structure(dropped, class = class))
}

# What a fit keeps of the rows that were dropped.
dropped_rows <- function(frame) {
  list(rows = length(attr(frame, "na.action")), missing = attr(frame, "missing"))
}

# With too few rows every factor has one level, and that error would hide the cause.
check_rows_left <- function(frame, freq = NULL) {
  if (nrow(frame) >= 2L - isTRUE(freq)) {
    return(invisible())
  }
  missing <- attr(frame, "missing")
  stop_blb(
    "data", if (nrow(frame) == 0L) "There are no rows" else "There is only one row", " of `",
    names(frame)[[1L]], "`",
    if (length(missing) > 0L) paste0(" left without missing values (", count_missing(missing), ")"),
    "; resampling needs at least two."
  )
}

count_missing <- function(missing) {
  columns <- plain_column_names(names(missing))
  paste0("`", columns, "` lacks ", format_count(missing), collapse = ", ")
}

absorbed_prefix <- "(absorbed "

plain_column_names <- function(names) {
  absorbed <- startsWith(names, absorbed_prefix)
  ifelse(absorbed, substring(names, nchar(absorbed_prefix) + 1L, nchar(names) - 1L), names)
}
