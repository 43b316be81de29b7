# Keeps the coefficients' meaning in rows that lack a level, or in which columns are collinear. Such
# rows borrow one spare row for each lost dimension of the model matrix. A coefficient of its own
# fits that row, so it moves only the coefficients that the rows do not determine, which are known.

# A design has the `terms` of a linear predictor, and the `sources` of its variables among the
# hidden `columns`. A variable without a source is zero.
design_columns <- function(model, found) {
  variables <- found$parts$variables
  contrasts <- model_contrasts(model)
  names <- vapply(variables, deparse1, "")
  values <- Map(function(expr, name) {
    design_values(on_rows_of(found, expr), found, contrasts[[name]])
  }, variables, names)
  known <- !vapply(values, is.null, NA)
  own <- vapply(seq_along(names), function(k) identical(values[[k]], found$columns[[names[k]]]), NA)
  sources <- setNames(ifelse(own, names, sprintf("(blb x%d)", seq_along(names))), names)[known]
  columns <- setNames(values[known], sources)[!own[known]]
  response <- on_rows_of(found, found$parts$response)
  # Without events, Surv() would take a status of 1 for one.
  if (inherits(response, "Surv")) {
    status <- unclass(response)[, ncol(response)]
    response <- factor(ifelse(status > 0, 1L, NA))
  }
  if (is.factor(response) || is.character(response)) {
    columns[["(blb outcome)"]] <- design_values(response, found, NULL, fewest = 1L)
  }
  list(columns = columns, designs = lapply(found$parts$terms, function(terms) {
    variables <- vapply(term_variables(terms), deparse1, "")
    list(terms = terms, sources = setNames(sources[variables], variables))
  }))
}

# With the levels and contrasts of the fitted rows.
design_values <- function(value, found, contrasts, fewest = 2L) {
  # A penalty determines what the rows do not.
  if (!is.atomic(value) || !is_by_row(value, found$total) || inherits(value, "coxph.penalty")) {
    return(NULL)
  }
  if (!is.factor(value) && !is.character(value)) {
    return(if (is.matrix(value)) unclass(value)[, , drop = FALSE] else value)
  }
  design_factor(as.factor(value), found, contrasts, fewest)
}

design_factor <- function(value, found, contrasts, fewest) {
  present <- tabulate(value[found$used], nlevels(value)) > 0L
  if (!all(present)) value <- factor(value, levels(value)[present])
  fits <- is.character(contrasts) || NROW(contrasts) == nlevels(value)
  if (fits && !identical(contrasts, getOption("contrasts")[[1L + is.ordered(value)]])) {
    attr(value, "contrasts") <- contrasts
  }
  if (nlevels(value) >= fewest) value
}

model_contrasts <- function(model) {
  contrasts <- attempt(model[["contrasts"]]) %||% attempt(attr(model@pp$X, "contrasts"))
  by_part <- Filter(is.list, contrasts)
  if (length(by_part) > 0L) do.call(c, unname(by_part)) else as.list(contrasts)
}

design_matrix <- function(design, rows, at) {
  frame <- lapply(design$sources, function(source) {
    if (is.na(source)) numeric(length(at)) else subset_rows(rows[[source]], at)
  })
  x <- model.matrix(design$terms, `attr<-`(as_frame(frame, length(at)), "terms", design$terms))
  x[!is.finite(x)] <- 0
  x
}

evenly <- function(at, most) at[seq(1L, length(at), by = max(1L, length(at) %/% most))]

# Adds the `columns` that are not aliased, a `basis` that makes them orthonormal, their `ranges`,
# and `spare` rows that span them, with their values `z` in that basis.
with_spare_rows <- function(design, rows) {
  counted <- counted_rows(rows)
  factors <- Filter(is.factor, rows[design$sources[!is.na(design$sources)]])
  firsts <- lapply(factors, function(values) counted[!duplicated(unclass(values)[counted])])
  unknown <- rbind(attr(design$terms, "factors"))[which(is.na(design$sources)), , drop = FALSE]
  blank <- c(FALSE, colSums(unknown) > 0)
  for (at in list(union(evenly(counted, 2000L), unlist(firsts)), counted)) {
    x <- design_matrix(design, rows, at)
    decomposed <- qr(x, tol = 1e-9)
    if (decomposed$rank == sum(!blank[attr(x, "assign") + 1L])) break
  }
  kept <- seq_len(decomposed$rank)
  if (length(kept) == 0L) {
    return(NULL)
  }
  design$columns <- decomposed$pivot[kept]
  design$basis <- backsolve(qr.R(decomposed)[kept, kept, drop = FALSE], diag(length(kept)))
  x <- x[, design$columns, drop = FALSE]
  # fixest names the columns of i() without it.
  colnames(x) <- sub("^i[(].*[)](.*::)", "\\1", colnames(x))
  design$ranges <- apply(x, 2L, function(values) diff(range(values)))
  z <- unname(x %*% design$basis)
  spanning <- qr(t(z), LAPACK = TRUE)$pivot[kept]
  c(design, list(spare = pick_rows(rows, at[spanning]), z = z[spanning, , drop = FALSE]))
}

# The directions, in the design's basis, in which the rows `at` do not vary.
flat_directions <- function(design, rows, at) {
  z <- design_matrix(design, rows, at)[, design$columns, drop = FALSE] %*% design$basis
  axes <- eigen(crossprod(z), symmetric = TRUE)
  axes$vectors[, axes$values <= 1e-12 * axes$values[[1L]], drop = FALSE]
}

# The `spare` rows that `rows` need, and which entries are then `loose`; NULL if none.
lacking <- function(recipe, rows) {
  counted <- counted_rows(rows)
  spare <- loose <- NULL
  for (design in recipe$designs) {
    some <- evenly(counted, 200L + 20L * length(design$columns))
    flat <- flat_directions(design, rows, some)
    if (ncol(flat) > 0L && length(some) < length(counted)) {
      flat <- flat_directions(design, rows, counted)
    }
    if (ncol(flat) == 0L) next
    spanning <- qr(t(design$z %*% flat), LAPACK = TRUE)$pivot[seq_len(ncol(flat))]
    more <- pick_rows(design$spare, spanning)
    spare <- if (is.null(spare)) more else stack_rows(spare, more)
    moved <- rowSums((design$basis %*% flat)^2) > 1e-12 * rowSums(design$basis^2)
    loose <- loose_entries(recipe, names(design$ranges)[moved]) | (loose %||% FALSE)
  }
  if (!is.null(spare)) list(spare = spare, loose = loose)
}

# The column that each entry is the coefficient of, as "x" for "count_x" and "high:x"; NA if none.
entry_columns <- function(entries, columns) {
  entries <- ifelse(entries %in% columns, entries, sub("[.][0-9]+$", "", entries))
  columns <- columns[order(-nchar(columns))]
  vapply(entries, USE.NAMES = FALSE, FUN.VALUE = "", function(entry) {
    prefixed <- endsWith(entry, paste0(":", columns)) | endsWith(entry, paste0("_", columns))
    columns[entry == columns | prefixed][1L]
  })
}

# Cut-points move with the intercept, and a smooth for each level with that level.
loose_entries <- function(recipe, columns) {
  if (!all(columns %in% c("(Intercept)", recipe$columns))) {
    return(rep(TRUE, length(recipe$entries)))
  }
  named <- Reduce(`|`, lapply(columns, grepl, names(recipe$entries), fixed = TRUE))
  recipe$columns %in% columns | (is.na(recipe$columns) & (named | "(Intercept)" %in% columns))
}
