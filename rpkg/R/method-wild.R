# The wild cluster bootstrap. The library computes it; R reads the contrasts.

blb_wild <- function(fit, parm, null = 0, draws = 9999, level = 0.95, weights = NULL) {
  result <- fit_result(fit)
  contrasts <- wild_contrasts(fit, if (!missing(parm)) parm)
  if (!is.numeric(null) || !length(null) %in% c(1L, nrow(contrasts))) {
    stop_argument("null", null, "a number, or one for each of `parm`")
  }
  tests <- .Call(
    C_result_wild, result, contrasts, null + attr(contrasts, "nulls"), check_whole(draws, "draws"),
    check_number(level, "level"),
    if (is.null(weights)) "default" else check_choice(weights, c("rademacher", "webb"))
  )
  warnings <- vapply(tests, `[[`, "", 2L)
  for (text in setdiff(warnings, "")) {
    warn_blb("wild", "For ", quoted(rownames(contrasts)[warnings == text], "`"), ": ", text)
  }
  values <- vapply(tests, `[[`, numeric(6L), 1L)
  list2DF(list(
    term = rownames(contrasts), estimate = values[1L, ], p.value = values[3L, ],
    conf.low = values[4L, ], conf.high = values[5L, ]
  ))
}

# A named row for each test. `nulls` has the constants of any equations.
wild_contrasts <- function(fit, parm) {
  names <- term_names(fit)
  if (is.character(parm) && length(parm) > 0L) {
    forms <- t(vapply(parm, linear_form, numeric(length(names) + 1L), names))
    return(structure(forms[, -1L, drop = FALSE], nulls = -unname(forms[, 1L])))
  }
  rows <- if (is_contrast(parm, length(names))) {
    contrast_rows(if (is.matrix(parm)) parm else t(parm), fit)
  } else {
    at <- if (is.null(parm)) which(!is_aliased(fit)) else select_terms(fit, parm)
    `rownames<-`(outer(at, seq_along(names), `==`) + 0, names[at])
  }
  structure(rows, nulls = numeric(nrow(rows)))
}

# Plain numbers are positions wherever they can be, as in confint().
is_contrast <- function(parm, size) {
  is_positions <- function() all(parm %in% seq_len(size)) && !anyDuplicated(parm)
  is.numeric(parm) &&
    (is.matrix(parm) || !is.null(names(parm)) || (length(parm) == size && !is_positions()))
}

contrast_rows <- function(given, fit) {
  names <- term_names(fit)
  if (is.null(colnames(given)) && ncol(given) != length(names)) {
    stop_argument("parm", given, paste("a contrast with names, or of", length(names), "numbers"))
  }
  if (!all(is.finite(given)) || anyDuplicated(colnames(given))) {
    stop_argument("parm", given, "finite, with no coefficient twice")
  }
  rows <- matrix(0, nrow(given), length(names))
  rows[, select_terms(fit, colnames(given))] <- given
  `rownames<-`(rows, rownames(given) %||% apply(rows, 1L, function(row) {
    factors <- ifelse(abs(row) == 1, "", paste(signif(abs(row), 7L), "* "))
    words <- paste0(ifelse(row < 0, "- ", "+ "), factors, names)[row != 0]
    sub("^[+] ", "", paste(words, collapse = " "))
  }))
}

# The constant and the weights of the coefficients in text such as "x", "x - 2 * z" or "x = z".
linear_form <- function(text, names) {
  refuse <- function(...) {
    stop_argument("parm", text, "names in coef(), or sums of their multiples such as \"x - 2 * z\"")
  }
  is_constant <- function(form) all(form[-1L] == 0)
  form_of <- function(expr) {
    at <- match(if (is.name(expr)) as.character(expr) else deparse1(expr), names)
    if (!is.na(at) || is_number(expr)) {
      return(c(if (is.na(at)) expr else 0, seq_along(names) %in% at))
    }
    if (!is_call_to(expr, c("(", "+", "-", "=", "==", "*", "/"))) refuse()
    sides <- lapply(as.list(expr)[-1L], form_of)
    right <- sides[[length(sides)]]
    left <- if (length(sides) == 2L) sides[[1L]] else 0
    switch(as.character(expr[[1L]]),
      "(" = ,
      "+" = left + right,
      "*" = if (is_constant(left)) left[[1L]] * right else left * constant_of(right),
      "/" = left / constant_of(right),
      left - right
    )
  }
  constant_of <- function(form) if (is_constant(form)) form[[1L]] else refuse()
  form_of(if (text %in% names) as.name(text) else tryCatch(str2lang(text), error = refuse))
}
