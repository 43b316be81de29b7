# Absorbed effects, as in y ~ x | firm + year. Each term after the bar is a column of labels in the
# model frame. The terms before it keep their intercept, so that factors get the usual contrasts.

# Moves what follows the bar to `absorbed`, a one-sided formula.
split_absorbed <- function(model, data) {
  formula <- model$formula
  if (!has_bar(formula) || is_logical_or(formula[[3L]], formula, data)) {
    return(model)
  }
  if (!identical(unname(model$family[c("family", "link")]), list("gaussian", "identity"))) {
    stop_blb(
      "argument", "Only a linear model can absorb effects, and this is the ", model$family$family,
      " family with the ", model$family$link, " link. ", without_absorbing(formula[[3L]])
    )
  }
  model$absorbed <- absorbed_formula(formula[[3L]][[3L]], environment(formula))
  formula[[3L]] <- call("+", formula[[3L]][[2L]], 1)
  others <- if (is.list(data)) data[setdiff(names(data), all.vars(model$absorbed))]
  model$formula <- formula(terms(formula, data = others, simplify = TRUE))
  if (any(labels(terms(model$absorbed)) %in% labels(terms(model$formula)))) {
    inform_blb(
      "instruments", "A term is on both sides of the bar, as for ivreg(). Here the bar absorbs ",
      "effects. For instruments, write y ~ x | d ~ z."
    )
  }
  model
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

# Puts the absorbed factors in the place of the design's intercept.
with_absorbed <- function(design, frame) {
  columns <- absorbed_columns(frame)
  if (length(columns) == 0L) {
    return(design)
  }
  if (length(design$names) == 1L) {
    stop_blb("argument", "`formula` has no coefficient to estimate beside the absorbed effects.")
  }
  for (part in c("terms", "names", "entries", "assign")) design[[part]] <- design[[part]][-1L]
  design$absorbed <- Map(function(labels, name) {
    codes <- group_codes(labels)
    list(codes = codes, levels = unname(labels[a_row_of_each(codes)]), name = name)
  }, columns, names(columns))
  design
}
