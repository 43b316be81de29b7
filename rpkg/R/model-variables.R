# The variables that have effects. Each is a list of:
#   name      as the effect is called
#   input     the input that it moves; absent if it is a variable of the frame that moves alone
#   uses      the positions in the frame of the variables that move with it
#   jumps     those of factors that are cut from it
#   values    for a contrast, its settings, with their `labels`; and in `fixed`, by position, the
#             values there of those variables that have no other input
#   column    otherwise, of a matrix; with the `range` of an input that calls read

factor_makers <- c("factor", "as.factor", "ordered", "as.ordered", "as.character", "relevel", "C")

# The name in factor(x) and its like; NULL for any other expression.
factored_name <- function(expr) {
  if (!is.call(expr) || !called_name(expr) %in% factor_makers || length(expr) < 2L) {
    return(NULL)
  }
  if (is.name(expr[[2L]])) as.character(expr[[2L]]) else factored_name(expr[[2L]])
}

# `frame` has a row of every level. `extents` are those of all rows.
frame_variables <- function(frame, extents) {
  inputs <- frame_inputs(frame)
  used <- used_predictors(frame)
  reads <- lapply(frame_expressions(frame), function(x) intersect(names_read(x), names(inputs)))
  variables <- do.call(c, lapply(unique(unlist(reads[used])), function(name) {
    uses <- used[vapply(reads[used], is.element, NA, el = name)]
    input_variables(frame, name, uses, extents[[name]])
  }))
  moved <- unlist(lapply(variables, `[`, c("uses", "jumps")))
  variables <- c(variables, do.call(c, lapply(setdiff(used, moved), lone_variables, frame)))
  variables[order(vapply(variables, function(variable) min(variable$uses), 0))]
}

input_variables <- function(frame, name, uses, extent) {
  x <- frame_inputs(frame)[[name]]
  variable <- list(name = name, input = name, uses = uses)
  factored <- Find(function(i) {
    is.factor(.subset2(frame, i)) && identical(factored_name(frame_expressions(frame)[[i]]), name)
  }, uses)
  if (!is.null(factored) || is.null(extent)) {
    levels <- if (is.null(factored)) droplevels(as.factor(x)) else .subset2(frame, factored)
    rows <- match(seq_len(nlevels(levels)), as.integer(levels))
    return(list(with_values(variable, frame, x[rows], levels(levels))))
  }
  if (!is.matrix(x) && extent[[1L]] == 0) {
    return(list(with_values(variable, frame, c(0, 1), c("0", "1"))))
  }
  # A factor that is cut from a number has no slope in it. It moves alone only if no other term has
  # that number, since it would otherwise contradict them.
  variable$jumps <- Filter(function(i) is_categorical(.subset2(frame, i)), uses)
  variable$uses <- setdiff(uses, variable$jumps)
  if (length(variable$uses) > 0L) number_variables(variable, x, extent)
}

number_variables <- function(variable, x, extent) {
  if (is.matrix(x) && length(variable$uses) > 1L) refuse_effect_of(as.name(variable$name))
  names <- paste0(variable$name, if (NCOL(x) > 1L) colnames(x) %||% seq_len(ncol(x)))
  lapply(seq_along(names), function(j) {
    range <- c(-1, 1) * extent[2:3, j]
    variable$name <- names[[j]]
    c(variable, list(column = j, binary = extent[[1L, j]] == 0, range = range))
  })
}

with_values <- function(variable, frame, values, labels) {
  others <- setdiff(names(frame_inputs(frame)), variable$input)
  variable$fixed <- lapply(setNames(nm = variable$uses), function(i) {
    if (!any(names_read(frame_expressions(frame)[[i]]) %in% others)) {
      evaluate_anew(frame, i, setNames(list(values), variable$input))
    }
  })
  c(variable, list(values = values, labels = labels))
}

# For a variable of the frame that no input moves, such as cut(x, 3) or d$x.
lone_variables <- function(i, frame) {
  x <- .subset2(frame, i)
  variable <- list(name = names(frame)[[i]], uses = i)
  if (is_categorical(x)) {
    values <- if (is.logical(x)) c(FALSE, TRUE) else factor(levels(x), levels(x))
    fixed <- setNames(list(values), i)
    return(list(c(variable, list(values = values, labels = as.character(values), fixed = fixed))))
  }
  expr <- frame_expressions(frame)[[i]]
  within <- grepl(variable$name, names(frame)[predictor_columns(frame)], fixed = TRUE)
  indexing <- c("$", "[", "[[")
  calls <- vapply(frame_expressions(frame)[predictor_columns(frame)], is_call_to, NA, indexing)
  if (!is_call_to(expr, indexing) || any(within & !calls)) refuse_effect_of(expr)
  number_variables(variable, x, rbind(apply(as.matrix(x), 2L, Negate(is_binary)), 0, 0))
}

refuse_effect_of <- function(expr) {
  refuse_term(
    expr, "is not computed from single columns of the data, so an effect cannot move it. Put its ",
    "variables in `data`, name them in the formula, and fit again."
  )
}

# Those named in `wanted`, or all, once they are known to move as they should.
chosen_variables <- function(variables, wanted, frame, offset) {
  names <- vapply(variables, `[[`, "", "name")
  if (length(names) == 0L) stop_blb("argument", "The model has no variable to take effects of.")
  if (!all(wanted %in% names)) {
    stop_argument("variables", setdiff(wanted, names), paste("among", quoted(names)))
  }
  variables <- variables[match(unique(wanted) %||% names, names)]
  expressions <- frame_expressions(frame)
  offsets <- c(offset, expressions[attr(attr(frame, "terms"), "offset")])
  offsets <- unlist(lapply(offsets, names_read))
  inputs <- frame_inputs(frame)
  for (variable in Filter(function(variable) !is.null(variable[["input"]]), variables)) {
    if (variable$input %in% offsets) {
      stop_blb(
        "argument", "`", variable$input, "` is in the offset too, which its effect would not ",
        "move. Name the others as `variables`, or give the offset a copy of that column."
      )
    }
    for (i in variable$uses) {
      if (is.name(expressions[[i]]) || !is.null(factored_name(expressions[[i]]))) next
      check_row_wise(frame, i, inputs[intersect(names_read(expressions[[i]]), names(inputs))])
    }
  }
  variables
}
