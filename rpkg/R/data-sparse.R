# Sparse matrices. A model frame takes no S4 object, so one stands in it as a vector of its rows'
# numbers, with NA for a row that lacks a value. The matrix is kept transposed, a column for a row.

is_sparse <- function(x) inherits(x, "blb_sparse")

is_s4_matrix <- function(x) isS4(x) && inherits(x, "Matrix")

as_sparse <- function(x) {
  if (!is_s4_matrix(x)) {
    return(x)
  }
  rows <- Reduce(methods::as, c("CsparseMatrix", "dMatrix", "generalMatrix"), Matrix::t(x))
  numbers <- seq_len(nrow(x))
  if (anyNA(rows@x)) numbers[findInterval(which(is.na(rows@x)) - 1L, rows@p)] <- NA
  structure(numbers, rows = rows, class = "blb_sparse")
}

dim.blb_sparse <- function(x) c(length(x), nrow(attr(x, "rows")))

dimnames.blb_sparse <- function(x) list(NULL, rownames(attr(x, "rows")))

`[.blb_sparse` <- function(x, i, ...) `attributes<-`(as.vector(unclass(x))[i], attributes(x))

as.matrix.blb_sparse <- function(x, ...) {
  numbers <- as.vector(unclass(x))
  dense <- t(as.matrix(attr(x, "rows")[, pmax(numbers, 1L, na.rm = TRUE), drop = FALSE]))
  dense[is.na(numbers), ] <- NA
  dense
}

format.blb_sparse <- function(x, ...) format(as.matrix(x), ...)

with_dense <- function(frame) replace_columns(frame, which(vapply(frame, is_sparse, NA)), as.matrix)

sparse_part <- function(x) {
  rows <- attr(x, "rows")
  taken <- as.vector(unclass(x))
  if (!identical(taken, seq_len(ncol(rows)))) rows <- rows[, taken, drop = FALSE]
  list(
    starts = rows@p, indices = rows@i, values = rows@x, columns = nrow(rows),
    most = max(1L, diff(rows@p))
  )
}

# `data`, with the stand-in of each such matrix that is a variable of the formula.
with_sparse_variables <- function(data, formula) {
  variables <- as.list(attr(terms(formula, allowDotAsName = TRUE), "variables"))[-1L]
  names <- as.character(Filter(is.name, variables))
  if ("." %in% names && is.list(data)) names <- union(names, names(data))
  names <- setdiff(names, unlist(lapply(Filter(is.call, variables), all.vars)))
  home <- if (is.environment(data)) data else environment(formula) %||% emptyenv()
  values <- lapply(setNames(nm = names), function(name) {
    (if (is.list(data)) .subset2(data, name)) %||% get0(name, home)
  })
  sparse <- lapply(Filter(is_s4_matrix, values), as_sparse)
  if (length(sparse) == 0L) {
    return(data)
  }
  if (is.list(data)) with_columns(data, sparse) else list2env(sparse, parent = home)
}
