# polr(), multinom() and pscl solve by BFGS, which crawls or stalls on columns such as a year or an
# income. So they are fitted to orthonormal columns that span the same model.
#
# Such a kind has:
#   parts   for each linear predictor, list(x, offset); NULL if the model must keep its columns
#   map     the matrix that turns the fit's entries into the model's, given each part's inverse R
#   start   the arguments that start a fit like `model` at some values, for some iterations

basis_prefix <- "(blb basis) "
most_bfgs_iterations <- 1000L
# Of the log-likelihood, which grows with the rows. This leaves about 0.001 standard errors.
bfgs_tolerance <- 1e-13

# The `columns` to add to the rows, and the `recipe` that fits them; or NULL.
orthonormal_basis <- function(model, recipe, rows) {
  frame <- `attr<-`(rows$frame, "terms", all_terms(model))
  parts <- recipe$kind$parts(model, frame)
  factors <- lapply(parts, function(part) qr(sqrt(rows$weights %||% 1) * part$x, tol = 1e-11))
  if (is.null(parts) || !all(vapply(factors, function(f) f$rank == ncol(f$qr), NA))) {
    return(NULL)
  }
  inverses <- lapply(factors, function(f) backsolve(qr.R(f), diag(f$rank)))
  columns <- list(y = frame[[1L]])
  sides <- character()
  for (k in seq_along(parts)) {
    x <- unname(parts[[k]]$x %*% inverses[[k]])
    # The cut-points stand for the intercept.
    if (inherits(model, "polr")) x <- x[, -1L, drop = FALSE]
    columns[[paste0("x", k)]] <- x
    columns[[paste0("o", k)]] <- parts[[k]]$offset
    sides[[k]] <- paste0(
      as.integer(inherits(model, "polr")), " + x", k,
      if (!is.null(parts[[k]]$offset)) paste0(" + offset(o", k, ")")
    )
  }
  map <- recipe$kind$map(model, inverses)
  start <- recipe$kind$start(model, solve(map, recipe$entries, tol = 0), most_bfgs_iterations)
  arguments <- replace(recipe$arguments, names(start), start)
  arguments$contrasts <- NULL
  list(columns = setNames(columns, paste0(basis_prefix, names(columns))), recipe = list(
    fitter = recipe$fitter, arguments = arguments, map = map,
    formula = as.formula(paste("y ~", paste(sides, collapse = " | ")), asNamespace("stats"))
  ))
}

fit_in_basis <- function(basis, rows, w) {
  columns <- unclass(rows)[startsWith(names(rows), basis_prefix)]
  names(columns) <- substring(names(columns), nchar(basis_prefix) + 1L)
  model <- call_fitter(basis, as_rows(columns, nrow(rows)), w)
  `[[<-`(model, "blb_map", basis$map)
}

# The same fit in the user's terms, for a statistic; NULL if the package cannot make it.
in_own_terms <- function(model, recipe, rows, w) {
  if (is.null(model$blb_map)) {
    return(model)
  }
  start <- recipe$kind$start(model, entries_of(model, recipe), 0L)
  recipe$arguments[names(start)] <- start
  tryCatch(call_fitter(recipe, rows, w), error = function(error) NULL)
}

block_diagonal <- function(blocks) {
  block <- rep(seq_along(blocks), vapply(blocks, nrow, 0L))
  joined <- diag(length(block))
  for (k in seq_along(blocks)) joined[block == k, block == k] <- blocks[[k]]
  joined
}

# A direction that is flat, or by rounding worse, gets a vast variance and leaves the others theirs.
inverse_information <- function(information) {
  scale <- sqrt(abs(diag(information))) + 1e-100
  axes <- eigen(information / outer(scale, scale), symmetric = TRUE)
  crossprod(t(axes$vectors / scale) / sqrt(abs(axes$values) + 1e-15))
}
