# Absorbed effects, as in y ~ x | firm + year. Each term after the bar is a column of labels in the
# model frame. The terms before it keep their intercept, so that factors get the usual contrasts.

absorbed_prefix <- "(absorbed "

has_bar <- function(formula) is_call_to(formula[[length(formula)]], "|")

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
  model
}

without_absorbing <- function(bar) {
  paste0(
    "For an intercept in each group, add ", as_factors(bar[[3L]]), " in place of the bar. For ",
    "standard errors that allow for groups of rows, give `cluster`."
  )
}

# factor(firm + year) would add the codes up.
as_factors <- function(groups) {
  uses <- attr(terms_of(carets_as_colons(groups)), "factors")
  if (length(uses) == 0L) {
    return("factor()")
  }
  paste(apply(uses > 0L, 2L, function(used) as_factor(rownames(uses)[used])), collapse = " + ")
}

as_factor <- function(variables) {
  paste0(if (length(variables) > 1L) "interaction(" else "factor(", toString(variables), ")")
}

refuse_absorbing_source <- function(bar) {
  refuse_term(
    bar, "absorbs effects, which needs the data in memory, and these come from a source. ",
    without_absorbing(bar)
  )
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

plain_column_names <- function(names) {
  absorbed <- startsWith(names, absorbed_prefix)
  ifelse(absorbed, substring(names, nchar(absorbed_prefix) + 1L, nchar(names) - 1L), names)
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
  for (part in c("terms", "names", "assign")) design[[part]] <- design[[part]][-1L]
  design$absorbed <- Map(function(labels, name) {
    codes <- group_codes(labels)
    list(codes = codes, levels = unname(labels[a_row_of_each(codes)]), name = name)
  }, columns, names(columns))
  design
}

# The sum of the effects in each row of `frame`.
absorbed_effects <- function(fit, frame) {
  comparable <- function(labels) if (is.factor(labels)) labels else unclass(labels)
  columns <- absorbed_columns(frame)
  total <- 0
  for (k in seq_along(fit[["absorbed_levels"]])) {
    levels <- fit$absorbed_levels[[k]]
    codes <- match(comparable(columns[[k]]), comparable(levels))
    unknown <- unique(columns[[k]][is.na(codes) & !is.na(columns[[k]])])
    if (length(unknown) > 0L) {
      stop_blb(
        "data", "`", names(columns)[[k]], "` has new levels: ", quoted(utils::head(unknown)),
        if (length(unknown) > 6L) " and more", "."
      )
    }
    effects <- .Call(C_result_effects, fit_result(fit), k - 1L, length(levels))
    total <- total + effects[codes, , drop = FALSE]
  }
  apart <- which(total[, 2L] != 0)
  if (length(apart) > 0L) {
    warn_blb(
      "rank_deficient", "No fitted rows connect the absorbed levels of ",
      format_count(length(apart)), " of these rows, so their predictions are NA."
    )
  }
  replace(total[, 1L], apart, NA)
}

# The null model's deviance, rank and AIC. It has no coefficient, so it cannot be run.
effects_alone <- function(fit) {
  lost <- fit$df.null - fit$df.residual
  fit$aic <- fit$aic + fit$observations * log(fit$null.deviance / fit$deviance) - 2 * lost
  fit$deviance <- fit$null.deviance
  fit$rank <- fit$rank - lost
  fit
}

is_absorbing <- function(fit) !is.null(fit[["absorbed"]])

refuse_absorbing <- function(fit, what) {
  if (is_absorbing(fit)) {
    stop_blb(
      "unavailable", what, " is not available with absorbed effects, which have no standard ",
      "errors and no columns. Fit them with factor() in place of the bar."
    )
  }
}

join_absorbed <- function(formula, right_side) {
  formula[[3L]] <- call("|", formula[[3L]], right_side)
  structure(formula, class = c("blb_formula", "formula"))
}

# Each side of the bar is updated apart.
update.blb_formula <- function(object, new, ...) {
  sides <- as.list(object[[3L]])[-1L]
  new <- as.formula(new)
  if (has_bar(new)) {
    bar <- new[[length(new)]]
    effects <- lapply(c(sides[[2L]], bar[[3L]]), function(side) call("~", carets_as_colons(side)))
    sides[[2L]] <- update.formula(effects[[1L]], effects[[2L]])[[2L]]
    new[[length(new)]] <- bar[[2L]]
  }
  object[[3L]] <- sides[[1L]]
  updated <- update.formula(object, new)
  if (length(all.vars(sides[[2L]])) == 0L) updated else join_absorbed(updated, sides[[2L]])
}

# update.formula() would put a new bar in brackets, as in a random effect.
update.blb_glm <- function(object, formula., ...) { # nolint: object_name_linter.
  if (!missing(formula.) && !is_absorbing(object) && has_bar(as.formula(formula.))) {
    object$absorbed <- ~1
  }
  NextMethod()
}
