# Absorbed effects, as in y ~ x | firm + year. Each term after the bar is a column of labels in the
# model frame. The terms before it keep their intercept, so that factors get the usual contrasts.

# Moves what follows the bar to `absorbed`, a one-sided formula.
split_absorbed <- function(model, data) {
  formula <- model$formula
  unread <- inherits(data, "blb_source")
  if (!has_bar(formula) || (!unread && is_logical_or(formula[[3L]], formula, data))) {
    return(model)
  }
  # Only all the rows of a source can show that the bar is a logical OR.
  if (unread) model$unsplit <- formula
  model$absorbed <- absorbed_formula(formula[[3L]][[3L]], environment(formula))
  formula[[3L]] <- call("+", formula[[3L]][[2L]], 1)
  model$formula <- if (unread && "." %in% all.vars(formula)) {
    without_by(formula, model$absorbed)
  } else {
    others <- if (is.list(data) && !unread) data[setdiff(names(data), all.vars(model$absorbed))]
    formula(terms(formula, data = without_rows(others), simplify = TRUE))
  }
  if (any(labels(terms(model$absorbed)) %in% labels(terms(model$formula, allowDotAsName = TRUE)))) {
    inform_blb(
      "instruments", "A term is on both sides of the bar, as for ivreg(). Here the bar absorbs ",
      "effects. For instruments, write y ~ x | d ~ z."
    )
  }
  model
}

may_be_logical_or <- function(formula, data) {
  !is.null(formula) && is_logical_or(formula[[3L]], formula, data)
}

absorbed_formula <- function(right_side, env) {
  formula <- as.formula(call("~", carets_as_colons(right_side)), env)
  for (term in formula_terms(formula)) {
    if (is_call_to(term, c("[", "[[")) && length(term) == 3L && is.language(term[[3L]])) {
      refuse_term(term, "is written as a slope for each level, but only intercepts are absorbed.")
    }
    if (is_call_to(term, "offset")) refuse_term(term, "follows the bar; write it before the bar.")
  }
  if ("." %in% all.vars(formula) || length(labels(terms(formula))) == 0L) {
    refuse_term(right_side, "follows the bar, where the factors to absorb must be named.")
  }
  formula
}

# The frame's columns for `absorbed`, as extra arguments of model.frame().
absorbed_labels <- function(absorbed, data) {
  terms <- if (!is.null(absorbed)) labels(terms(absorbed, keep.order = TRUE))
  columns <- lapply(terms, function(term) {
    group_labels(stats::reformulate(term, env = environment(absorbed)), data, "formula")
  })
  setNames(columns, sprintf("%s%s", substring(absorbed_prefix, 2L), terms))
}

absorbed_columns <- function(frame) {
  columns <- unclass(frame)[startsWith(names(frame), absorbed_prefix)]
  setNames(columns, plain_column_names(names(columns)))
}

# Puts the absorbed factors in the place of the design's intercept. `known` has all their levels,
# if the frame has only some.
with_absorbed <- function(design, frame, known = NULL) {
  columns <- absorbed_columns(frame)
  if (length(columns) == 0L) {
    return(design)
  }
  if (length(design$assign) == 1L) {
    stop_blb("argument", "`formula` has no coefficient to estimate beside the absorbed effects.")
  }
  design <- without_intercept(design)
  design$absorbed <- Map(function(labels, name) {
    codes <- if (is.null(known)) group_codes(labels) else codes_among(labels, known[[name]])
    levels <- if (is.null(known)) unname(labels[a_row_of_each(codes)])
    list(codes = codes, count = length(levels %||% known[[name]]), levels = levels, name = name)
  }, columns, names(columns))
  design
}

without_intercept <- function(design) {
  ones <- lapply(design[c("terms", "names")], `[`, 1L)
  for (part in c("terms", "names", "entries", "assign")) design[[part]] <- design[[part]][-1L]
  effects <- design$estimator[["effects"]]
  if (is.null(effects)) {
    return(design)
  }
  # Effects use a column of ones for constants, so it goes last.
  design[names(ones)] <- Map(c, design[names(ones)], ones)
  design$estimator$columns <- design$estimator$columns - 1L
  design$estimator$effects <- lapply(effects, function(effect) {
    effect$coefficients <- effect$coefficients - 1
    effect$columns <- (effect$columns - 2) %% length(design$names) + 1
    effect
  })
  design
}
