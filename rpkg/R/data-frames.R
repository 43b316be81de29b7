# Data frames and their rows, without the copies and checks of their own methods.

as_frame <- function(columns, rows = if (length(columns) > 0L) NROW(columns[[1L]]) else 0L) {
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

# The columns alone, without a class, row names or other attributes.
bare_columns <- function(frame) lapply(frame, identity)

# For terms(), which needs only the names, but would make a data frame of a list.
without_rows <- function(columns) {
  if (is.list(columns)) as_frame(lapply(columns, function(x) logical()))
}

# Unlike `[<-.data.frame`, this touches no other column and no row name.
replace_columns <- function(frame, columns, change) {
  classes <- oldClass(frame)
  frame <- unclass(frame)
  frame[columns] <- lapply(frame[columns], change)
  oldClass(frame) <- classes
  frame
}

with_columns <- function(frame, columns) {
  classes <- oldClass(frame)
  frame <- unclass(frame)
  frame[names(columns)] <- columns
  `oldClass<-`(frame, classes)
}

# By the class's own method, as the user's statistic would expect.
subset_rows <- function(x, rows) {
  if (length(dim(x)) < 2L) return(x[rows])
  if (length(dim(x)) == 2L) return(x[rows, , drop = FALSE])
  do.call(`[`, c(list(x, rows), rep(list(TRUE), length(dim(x)) - 1L), drop = FALSE))
}

pick_rows <- function(x, rows) take_rows(x, rows, anew = TRUE)

# Faster for a frame, whose rows keep their names, even if those repeat, or are numbered `anew`.
take_rows <- function(x, rows, anew = FALSE) {
  if (!is.data.frame(x)) return(subset_rows(x, rows))
  names <- if (anew) {
    .set_row_names(length(rows))
  } else if (.row_names_info(x) < 0L) {
    as.integer(rows)
  } else {
    attr(x, "row.names")[rows]
  }
  x <- replace_columns(x, seq_along(x), function(column) take_rows(column, rows))
  `attr<-`(x, "row.names", names)
}

# As many missing values as `x` has rows, of the type of `like`.
missing_like <- function(like, x) take_rows(like, rep(NA_integer_, NROW(x)))

# `:=` or setorder() in one call must not change the rows of the next, or the user's own.
lent <- function(data) if (inherits(data, "data.table")) data.table::copy(data) else data

# Unlike as.double(), this does not copy a double that has attributes.
as_doubles <- function(x) if (is.null(x) || is.double(x)) x else as.double(x)

# Centring, ranking and lagging show anywhere; capping shows at the extremes, and imputing at an NA.
telling_rows <- function(x) {
  n <- NROW(x)
  ends <- c(1L, (n + 1L) %/% 2L, n)
  if (!is.atomic(x) || !is.null(dim(x))) {
    return(ends)
  }
  size <- if (is.character(x)) match(x, unique(x)) else unclass(x)
  unique(c(ends, which.min(size), which.max(size), if (anyNA(x)) which.max(is.na(x))))
}

# A matrix in which a factor is its labels, since its codes depend on the other rows.
comparable <- function(value, rows = seq_len(NROW(value))) {
  value <- take_rows(value, rows)
  matrix(if (is.factor(value)) as.character(value) else unclass(value), length(rows))
}

plain_text <- function(x) if (inherits(x, "blb_text")) levels(x)[x] else x

# Unlike attributes(), this leaves automatic row names unexpanded.
attributes_of <- function(frame) {
  replace(attributes(frame), "row.names", list(.row_names_info(frame, 0L)))
}
