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
  groups <- list(
    cluster = group_labels(model$cluster, data, "cluster"),
    strata = group_labels(model$strata, data, "strata")
  )
  extras <- Filter(Negate(is.null), c(model[c("weights", "subset", "offset")], groups))
  extras <- c(extras, absorbed_labels(model$absorbed, data))
  call <- as.call(c(
    quote(stats::model.frame),
    list(formula = quote(formula), data = quote(data), na.action = NULL), extras
  ))
  inputs <- list(formula = model$formula, data = widen_integer64(data, used))
  frame <- tryCatch(eval(call, inputs), error = function(error) {
    stop_blb("data", conditionMessage(error))
  })
  check_variable_names(frame)
  check_exact(frame)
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

# Unlike `[<-.data.frame`, this touches no other column and no row name.
replace_columns <- function(frame, columns, change) {
  classes <- oldClass(frame)
  frame <- unclass(frame)
  frame[columns] <- lapply(frame[columns], change)
  oldClass(frame) <- classes
  frame
}

take_rows <- function(x, rows) {
  if (is.data.frame(x)) {
    names <- .row_names_info(x, 0L)
    automatic <- is.integer(names) && length(names) == 2L && is.na(names[[1L]])
    x <- replace_columns(x, seq_along(x), function(column) take_rows(column, rows))
    return(`attr<-`(x, "row.names", if (automatic) as.integer(rows) else names[rows]))
  }
  if (length(dim(x)) < 2L) {
    return(x[rows])
  }
  do.call(`[`, c(list(x, rows), rep(list(TRUE), length(dim(x)) - 1L), drop = FALSE))
}

default_na_action <- function(data) {
  own <- attr(data, "na.action")
  if (!is.null(own) && mode(own) != "numeric") own else getOption("na.action") %||% na.fail
}

columns_with_na <- function(columns, threads = 1) {
  # The search is bound by memory, so a default of two threads gets most of what there is to get.
  found <- .Call(C_have_missing, columns, if (threads == 0) 2 else threads)
  unsure <- is.na(found)
  found[unsure] <- vapply(unclass(columns)[unsure], anyNA, NA)
  found
}

apply_na_action <- function(frame, action, threads) {
  action <- match.fun(action)
  is_one_of <- function(...) any(vapply(list(...), identical, NA, action))
  if (!is_one_of(na.omit, na.exclude, na.fail, na.pass)) {
    frame <- structure(action(frame), terms = attr(frame, "terms"))
  }
  incomplete <- columns_with_na(frame, threads)
  if (!any(incomplete)) {
    return(frame)
  }
  if (!is_one_of(na.omit, na.exclude)) {
    stop_blb(
      "data", "There are missing values in ",
      quoted(plain_column_names(names(frame)[incomplete]), "`"),
      ", and `na.action` does not drop them."
    )
  }
  drop_incomplete(frame, incomplete, if (is_one_of(na.omit)) "omit" else "exclude")
}

# The attribute "missing" counts the missing values of each variable that has any.
drop_incomplete <- function(frame, incomplete, class) {
  absent <- lapply(unclass(frame)[incomplete], function(column) {
    which(if (is.matrix(column)) rowSums(is.na(column)) > 0 else is.na(column), useNames = FALSE)
  })
  keep <- rep(TRUE, nrow(frame))
  for (rows in absent) keep[rows] <- FALSE
  dropped <- which(!keep)
  names(dropped) <- attr(frame, "row.names")[dropped]
  frame <- take_rows(frame, which(keep))
  attr(frame, "missing") <- lengths(absent)
  `attr<-`(frame, "na.action", structure(dropped, class = class))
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

# What a fit keeps of the rows that were dropped.
dropped_rows <- function(frame) {
  list(rows = length(attr(frame, "na.action")), missing = attr(frame, "missing"))
}
