# Instruments, as in y ~ x | d ~ z, which R reads as (y ~ x | d) ~ z.

has_instruments <- function(formula) length(formula) == 3L && is_call_to(formula[[2L]], "~")

# NULL for a formula that has none, or anything else.
instrument_sides <- function(formula, env) {
  if (is.character(formula) && length(formula) == 1L) formula <- as.formula(formula, env)
  if (!inherits(formula, "formula") || !has_instruments(formula)) {
    return(NULL)
  }
  check_instrument_spelling(formula)
  c(split_instruments(formula), whole = formula)
}

check_instrument_spelling <- function(formula) {
  inner <- formula[[2L]]
  if (length(inner) != 3L || !has_bar(inner) || is_call_to(inner[[2L]], "~") || has_bar(formula)) {
    stop_blb(
      "argument", "`formula` has two `~`, as for instruments. Write y ~ x | d ~ z, where z is an ",
      "instrument for d. With no x, write y ~ 1 | d ~ z, and to absorb effects ",
      "y ~ x | firm | d ~ z."
    )
  }
}

# Gives the formulas of the `regressors`, with any bar of absorbed effects, and of the
# `instruments`, the `endogenous` terms and the `excluded` ones.
split_instruments <- function(formula) {
  inner <- formula[[2L]]
  before <- inner[[3L]][[2L]]
  absorbs <- is_call_to(before, "|")
  exogenous <- if (absorbs) before[[2L]] else before
  as_formula <- function(...) as.formula(as.call(c(quote(`~`), list(...))), environment(formula))
  # A dot leaves out the variables that follow the bar.
  later <- c(all.vars(inner[[3L]][[3L]]), all.vars(formula[[3L]]))
  for (name in if ("." %in% all.vars(exogenous)) later) {
    exogenous <- call("-", exogenous, as.name(name))
  }
  with_exogenous <- function(terms) call("+", terms, call("(", exogenous))
  regressors <- with_exogenous(inner[[3L]][[3L]])
  list(
    regressors = as_formula(
      inner[[2L]], if (absorbs) call("|", regressors, before[[3L]]) else regressors
    ),
    instruments = as_formula(inner[[2L]], with_exogenous(formula[[3L]])),
    exogenous = as_formula(exogenous), endogenous = as_formula(inner[[3L]][[3L]]),
    excluded = as_formula(formula[[3L]])
  )
}

# A term is its variables in any order.
term_sets <- function(formula) {
  uses <- attr(terms(formula, allowDotAsName = TRUE), "factors")
  vapply(colnames(uses), function(term) toString(sort(rownames(uses)[uses[, term] > 0L])), "")
}

check_instruments <- function(sides) {
  for (side in c("endogenous", "excluded")) {
    terms <- terms(sides[[side]], allowDotAsName = TRUE)
    has_more <- c("." %in% all.vars(terms), !attr(terms, "intercept"), attr(terms, "offset") > 0L)
    if (length(labels(terms)) == 0L || any(has_more)) {
      refuse_term(
        sides[[side]][[2L]], "must name the ", sub("excluded", "instruments'", side), " terms, ",
        "and no more. Write an offset, or 0 for no intercept, before the first bar."
      )
    }
  }
  sets <- unlist(lapply(unname(sides[c("exogenous", "endogenous", "excluded")]), term_sets))
  if (anyDuplicated(sets)) {
    stop_blb(
      "argument", "`", names(sets)[anyDuplicated(sets)], "` is in two parts of `formula`. ",
      "A term is exogenous, endogenous or an instrument. The exogenous ones are their own ",
      "instruments."
    )
  }
}

# `model$formula` is that of the regressors, without any bar.
with_instruments <- function(model, sides) {
  if (is.null(sides)) {
    return(model)
  }
  check_instruments(sides)
  check_formula(sides$instruments, environment(model$formula))
  if (!identical(unname(model$family[c("family", "link")]), list("gaussian", "identity")) ||
        model$lambda != 0 || !is.null(model[["by"]])) {
    stop_blb("argument", "Instruments are for one linear model, with no `family`, `ridge` or `by`.")
  }
  if (has_bar(model$formula)) refuse_bar(model$formula[[3L]])
  model$unsplit <- NULL
  if (!is.null(model$absorbed)) sides$instruments[[3L]] <- call("+", sides$instruments[[3L]], 1)
  model$parts <- list(model$formula, sides$instruments)
  model$sides <- lapply(sides[c("endogenous", "excluded")], term_sets)
  model$formula <- joined_formula(model$parts)
  model
}

instrument_design <- function(frame, model) {
  second <- part_frame(frame, model$parts[[1L]])
  design <- keyed_design(second, model$contrasts)
  first <- keyed_design(part_frame(frame, model$parts[[2L]]), model$contrasts)
  # The intercept has the number 0.
  endogenous <- design$assign %in% match(model$sides$endogenous, term_sets(model$parts[[1L]]))
  excluded <- unique(first$assign) %in% match(model$sides$excluded, term_sets(model$parts[[2L]]))
  design$terms <- c(design$terms, first$terms[excluded])
  design$entries <- design$names
  design$names <- c(design$names, first$names[unlist(first$positions[excluded])])
  design$estimator <- list(
    endogenous = which(endogenous) - !is.null(model$absorbed),
    instruments = length(design$names) - length(design$entries)
  )
  with_levels_of(design, first)
}
