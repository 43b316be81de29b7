# A formula's inputs: the columns of the data that its variables are computed from. An effect moves
# an input, and with it every variable that uses it.

input_prefix <- "(input)"

# With the constants that poly() and its like have learnt.
frame_expressions <- function(frame) {
  terms <- attr(frame, "terms")
  as.list(attr(terms, "predvars") %||% attr(terms, "variables"))[-1L]
}

# As all.vars(), but the x of d$x is no variable.
names_read <- function(expr) {
  if (!is.call(expr)) {
    return(all.vars(expr))
  }
  arguments <- if (is_call_to(expr, c("$", "@"))) list(expr[[2L]]) else as.list(expr)[-1L]
  unique(unlist(lapply(arguments, names_read)))
}

used_predictors <- function(frame) setdiff(predictor_columns(frame), unused_predictors(frame))

# Those that calls read, whether or not they are variables too.
computed_from <- function(frame) {
  used <- frame_expressions(frame)[used_predictors(frame)]
  unique(unlist(lapply(Filter(is.call, used), names_read)))
}

# The positions in `data` of a frame's rows, or NULL if those are all. NA for any that it lacks.
rows_in <- function(frame, data, count) {
  if (.row_names_info(frame) < 0L && nrow(frame) == count) {
    return(NULL)
  }
  own <- attr(frame, "row.names")
  if (is.data.frame(data) && .row_names_info(data) > 0L) {
    return(match(own, attr(data, "row.names")))
  }
  if (is.integer(own)) own else if (nrow(frame) < count) NA
}

# The inputs that are not variables of the frame themselves, in its rows.
other_inputs <- function(frame, data) {
  names <- setdiff(computed_from(frame), names(frame))
  if (length(names) == 0L) {
    return(NULL)
  }
  value_of <- function(expr) term_value(expr, attr(frame, "terms"), data)
  count <- if (is.data.frame(data)) nrow(data) else NROW(value_of(frame_expressions(frame)[[1L]]))
  rows <- rows_in(frame, data, count)
  is_input <- function(x) is.atomic(x) && is.null(dim(x)) && length(x) == count && !anyNA(rows)
  inputs <- Filter(is_input, lapply(setNames(nm = names), function(name) value_of(as.name(name))))
  lapply(inputs, function(x) by_value(if (is.null(rows)) x else x[rows]))
}

with_inputs <- function(frame, inputs) {
  with_columns(frame, setNames(as.list(inputs), sprintf("%s%s", input_prefix, names(inputs))))
}

# Of a frame from with_inputs().
frame_inputs <- function(frame) {
  plain <- which(vapply(frame_expressions(frame), is.name, NA))
  others <- unclass(frame)[startsWith(names(frame), input_prefix)]
  names(others) <- substring(names(others), nchar(input_prefix) + 1L)
  c(unclass(frame)[intersect(plain, predictor_columns(frame))], lapply(others, plain_text))
}

# For each column of each input that holds numbers: whether any value is neither 0 nor 1, and if
# calls read it, minus the least and the greatest. Those of several chunks merge by pmax().
input_extents <- function(frame) {
  inputs <- Filter(function(x) !is_categorical(x) && !is.character(x), frame_inputs(frame))
  Map(function(x, is_read) {
    vapply(seq_len(NCOL(x)), FUN.VALUE = numeric(3L), function(j) {
      values <- unclass(if (is.matrix(x)) x[, j] else x)
      ends <- if (is_read) range(values, na.rm = TRUE) else 0
      c(is.object(x) || !is_binary(values), c(-1, 1) * ends)
    })
  }, inputs, names(inputs) %in% computed_from(frame))
}

# Variable number i of the frame, with these inputs.
evaluate_anew <- function(frame, i, inputs) {
  name <- names(frame)[[i]]
  env <- environment(attr(frame, "terms"))
  value <- tryCatch(
    suppressWarnings(eval(frame_expressions(frame)[[i]], inputs, env)),
    error = function(error) {
      stop_blb("data", "`", name, "` cannot be evaluated anew: ", conditionMessage(error))
    }
  )
  like <- .subset2(frame, i)
  if (!is.factor(like)) {
    return(value)
  }
  settle_factor(`attr<-`(value, "contrasts", NULL), levels(like), name)
}

check_row_wise <- function(frame, i, inputs) {
  for (row in unique(unlist(lapply(inputs, telling_rows)))) {
    # Twice, because some functions read an argument of length one as a setting.
    rows <- c(row, row)
    found <- comparable(evaluate_anew(frame, i, lapply(inputs, take_rows, rows)))
    if (!isTRUE(all.equal(found, comparable(.subset2(frame, i), rows)))) {
      refuse_term(
        frame_expressions(frame)[[i]], "depends on other rows than its own, or on something that ",
        "has changed, so one row cannot be moved alone. Give it its constants, or use scale()."
      )
    }
  }
}
