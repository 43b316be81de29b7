# The model frame as glm() has it, but sharing the data's columns wherever no row is dropped.

# `model` is from blb(). `xlev` fixes the factors' levels; otherwise unused ones are dropped.
model_frame <- function(model, data, xlev = NULL, threads = 1) {
  check_term_values(model$formula, data)
  frame <- model_variables(model, data)
  frame <- apply_na_action(frame, model$na.action %||% default_na_action(data), threads)
  warn_of_fitted_codes(columns_with_fitted_codes(model, data, frame))
  settle_levels(frame, xlev)
}

# The frame before missing values are dealt with.
model_variables <- function(model, data) {
  used <- unlist(lapply(model[c("formula", "weights", "subset", "offset")], all.vars))
  by <- by_groups(model[["by"]], data)
  groups <- c(
    lapply(cluster_ways(model$cluster), group_labels, data, "cluster"),
    list(strata = group_labels(model$strata, data, "strata"), by = by$keyed)
  )
  extras <- Filter(Negate(is.null), c(model[c("weights", "subset", "offset")], groups))
  extras <- c(extras, absorbed_labels(model$absorbed, data))
  call <- as.call(c(
    quote(stats::model.frame),
    list(formula = quote(formula), data = quote(data), na.action = NULL), extras
  ))
  data <- with_sparse_variables(widen_integer64(data, used), model$formula)
  inputs <- list(formula = model$formula, data = data)
  if (is.list(data) && any(vapply(data, function(x) is_sparse(x) || is_s4_matrix(x), NA))) {
    inputs$formula <- terms(model$formula, data = without_rows(data))
  }
  frame <- tryCatch(eval(call, inputs), error = function(error) {
    is_s4 <- grepl("(S4)", conditionMessage(error), fixed = TRUE)
    advice <- ". A sparse matrix must be in the formula by its name alone, so compute it first."
    stop_blb("data", conditionMessage(error), if (is_s4) advice)
  })
  for (name in names(frame)[vapply(frame, is_sparse, NA)]) {
    kind <- paste0("nmatrix.", ncol(frame[[name]]))
    attr(attr(frame, "terms"), "dataClasses")[[name]] <- kind # nolint: object_name_linter.
  }
  check_variable_names(frame)
  check_exact(frame)
  attr(frame, "groups") <- by$labels
  columns_by_value(frame)
}

# model.offset() and its like would take such a predictor for the argument.
check_variable_names <- function(frame) {
  own <- names(frame)[predictor_columns(frame)]
  taken <- own[own %in% c("(weights)", "(offset)") | startsWith(own, absorbed_prefix)]
  if (length(taken) > 0L) {
    stop_blb("data", "A model frame keeps the name `", taken[[1L]], "` for itself. Rename it.")
  }
}

# The positions in the frame of the variables on the formula's right-hand side.
predictor_columns <- function(frame) {
  terms <- attr(frame, "terms")
  setdiff(seq_len(length(attr(terms, "variables")) - 1L), attr(terms, "response"))
}

# In y ~ . - id, the levels of `id` play no part, and may be as many as the rows.
unused_predictors <- function(frame) {
  coding <- attr(attr(frame, "terms"), "factors")
  setdiff(predictor_columns(frame), if (length(coding) > 0L) which(rowSums(coding) > 0))
}

blank_unused <- function(frame) {
  unused <- unused_predictors(frame)
  text <- vapply(unclass(frame)[unused], function(x) is.character(x) || is.factor(x), NA)
  replace_columns(frame, unused[text], function(x) integer(length(x)))
}

# Character predictors become factors here, once.
settle_levels <- function(frame, xlev) {
  predictors <- predictor_columns(frame)
  for (i in seq_len(length(attr(attr(frame, "terms"), "variables")) - 1L)) {
    column <- .subset2(frame, i)
    if (is.factor(column) || (is.character(column) && i %in% predictors)) {
      name <- names(frame)[[i]]
      frame <- replace_columns(frame, i, function(x) settle_factor(x, xlev[[name]], name))
    }
  }
  frame
}

settle_factor <- function(x, levels, name) {
  if (is.character(x)) x <- as.factor(x)
  used <- levels(x)[tabulate(x, nlevels(x)) > 0L]
  levels <- levels %||% used
  if (identical(levels, levels(x))) {
    return(x)
  }
  if (!all(used %in% levels)) {
    stop_blb("data", "`", name, "` has new levels: ", quoted(setdiff(used, levels)), ".")
  }
  if (!is.null(attr(x, "contrasts"))) {
    warn_blb("contrasts", "The contrasts of `", name, "` are dropped, as it has unused levels.")
  }
  structure(match(levels(x), levels)[x], levels = levels, class = oldClass(x))
}
