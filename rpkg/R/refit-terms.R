# Sorts the calls in a model that do not depend on each row alone. Such a piece is `fixed` at its
# `value` in the full data if it says what the coefficients mean, as poly() and cut() do, or if a
# part could not compute it. Any other, such as scale(), is part of the estimator and is refitted.

call_pieces <- function(found) {
  parts <- found$parts
  sides <- if (length(parts$terms) == 0L) as.list(found$formula)[-1L] else parts$response
  exprs <- unique(c(sides, parts$variables, unlist(parts$absorbed), found$by_row))
  exprs <- Filter(is.call, exprs)
  if (length(exprs) == 0L) {
    return(list())
  }
  found$trial <- trial_rows(found)
  pieces <- unlist(lapply(exprs, pieces_of, found, top = TRUE), recursive = FALSE)
  pieces[!duplicated(lapply(pieces, `[[`, "call"))]
}

is_fixed <- function(pieces) vapply(pieces, `[[`, NA, "fixed")

refitted_calls <- function(found) lapply(found$pieces[!is_fixed(found$pieces)], `[[`, "call")

# Sets of rows to try a call on: a `spread`, a few `telling` ones, and some whole `clusters`.
trial_rows <- function(found) {
  every <- function(count) seq(1L, count, by = max(3L, count %/% 1000L))
  units <- group_codes(found$clusters$labels)
  named <- intersect(names(found$columns), all.vars(found$call))
  list(
    spread = every(found$total),
    clusters = if (!is.null(units)) which(units %in% every(max(units))),
    telling = sort(unique(unlist(lapply(found$columns[named], telling_rows))))
  )
}

is_basis <- function(value, expr) {
  remade <- !identical(attempt(makepredictcall(value, expr)) %||% expr, expr)
  (remade && inherits(value, c("poly", "basis", "pspline"))) ||
    any(c("knots", "parms") %in% names(attributes(value)))
}

computes <- function(expr) is.call(expr) && !is_call_to(expr, c("function", "~", "::", ":::"))

# Surv() and fixest's i() make their columns from all rows, but the rows keep their meaning.
keeps_meaning <- function(expr, value) inherits(value, "Surv") || head_name(expr) == "i"

pieces_of <- function(expr, found, top = FALSE) {
  if (!computes(expr)) {
    return(NULL)
  }
  value <- on_rows_of(found, expr)
  piece <- function(fixed) list(list(call = expr, value = value, fixed = fixed))
  by_row <- is_by_row(value, found$total) & !is.data.frame(value)
  if (by_row && is_basis(value, expr)) {
    return(piece(TRUE))
  }
  inner <- unlist(lapply(as.list(expr)[-1L], pieces_of, found), recursive = FALSE)
  if (!by_row || keeps_meaning(expr, value)) {
    # What only its package can evaluate, such as a lag, may need the rows that are not fitted.
    return(c(inner, if (all(top, is.null(value))) piece(FALSE)))
  }
  switch(piece_kind(expr, value, inner, found, top),
    own = inner, fixed = piece(TRUE), refitted = c(inner[is_fixed(inner)], piece(FALSE))
  )
}

piece_kind <- function(expr, value, inner, found, top) {
  fixed <- inner[is_fixed(inner)]
  on <- function(at) {
    values <- lapply(fixed, function(piece) subset_rows(piece$value, at))
    on_rows_of(found, replace_calls(expr, lapply(fixed, `[[`, "call"), values), at)
  }
  tried <- on(found$trial$spread)
  if (NROW(tried) != length(found$trial$spread)) {
    "fixed"
  } else if (is.factor(value) && !all(is_fixed(inner))) {
    if (identical(levels(tried), levels(value))) "refitted" else "fixed"
  } else if (reads_own_row(on, value, found$trial)) {
    # Within another call, a factor's codes may be read.
    if (is.factor(value) && !top) "fixed" else "own"
  } else {
    if (needs_all_rows(on, tried, expr, value, found)) "fixed" else "refitted"
  }
}

# `on(at)` gives what a call makes of the rows `at` alone, and `value` what it makes of all.
same_on <- function(at, on, value) same_values(on(at), subset_rows(value, at))

reads_own_row <- function(on, value, trial) {
  # Twice, because some functions read an argument of length one as a setting.
  alone <- function(row) {
    same_on(c(row, row), on, value) || (!is.factor(value) && is.null(on(c(row, row))))
  }
  same_on(trial$spread, on, value) && all(vapply(trial$telling, alone, NA))
}

needs_all_rows <- function(on, tried, expr, value, found) {
  at <- found$trial$spread
  clusters <- found$trial$clusters
  by_place <- !same_values(on(rev(at)), subset_rows(tried, rev(seq_along(at))))
  by_cluster <- !is.null(clusters) && same_on(clusters, on, value) && !same_on(at, on, value)
  rescaled <- identical(expr, found$by_row$weights) &&
    same_values(tried / sum(tried, na.rm = TRUE), value[at] / sum(value[at], na.rm = TRUE))
  any(is.factor(value), by_place, by_cluster, rescaled)
}

same_values <- function(one, other) {
  plain <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))
  isTRUE(all.equal(plain(one), plain(other), tolerance = 1e-10))
}

replace_calls <- function(expr, calls, replacements) {
  at <- Position(function(call) identical(call, expr), calls)
  if (!is.na(at)) {
    return(replacements[[at]])
  }
  for (i in if (is.call(expr)) seq_along(expr)[-1L]) {
    if (is.call(expr[[i]])) expr[[i]] <- replace_calls(expr[[i]], calls, replacements)
  }
  expr
}

# Fixed calls must keep their names, and still work on new data. So in `scope` their functions are
# masked by one that gives the known `values` for the `rows`. It notes in `blb_seen` which it gave.
mask_calls <- function(calls, values, scope, rows = NULL) {
  heads <- lapply(calls, `[[`, 1L)
  scope$blb_seen <- logical(length(calls))
  known_value <- function(...) {
    call <- sys.call()
    frame <- parent.frame()
    at <- Position(function(known) identical(known, call), calls)
    unchanged <- function(name) identical(get0(name, frame), rows[[name]])
    if (!is.na(at) && all(vapply(intersect(all.vars(call), names(rows)), unchanged, NA))) {
      scope$blb_seen[[at]] <- TRUE
      return(values[[at]])
    }
    # The `::` of splines::ns(x, 3) is masked in its place.
    if (any(vapply(heads, identical, NA, call))) {
      return(known_value)
    }
    call[[1L]] <- eval(call[[1L]], parent.env(scope))
    eval(call, frame)
  }
  masks <- unique(vapply(heads, function(head) all.names(head)[[1L]], ""))
  for (name in masks) scope[[name]] <- known_value
  masks
}
