# A variable's effect as the library takes it: which columns each coefficient multiplies once the
# variable is moved. See blb_estimator_add_effect() in blb.h.
#
# A moved part of a term is a sum of pieces. Each is a `part` with its `key`, or else a constant,
# times a factor for each of its columns.

own_piece <- function(parts, at, factors = rep(1, part_width(parts[[at]]))) {
  list(part = parts[[at]], key = names(parts)[[at]], factors = factors)
}

# The columns and factors of a product of pieces, the first varying fastest.
piece_product <- function(pieces, store) {
  varying <- Filter(function(piece) !is.null(piece$part), pieces)
  columns <- store$add(setNames(lapply(varying, `[[`, "part"), vapply(varying, `[[`, "", "key")))
  at <- factors <- stride <- 1
  for (piece in pieces) {
    steps <- if (is.null(piece$part)) 0 * piece$factors else seq_along(piece$factors) - 1
    at <- outer(c(at), stride * steps, `+`)
    factors <- outer(c(factors), piece$factors)
    stride <- stride * (max(steps) + 1)
  }
  cbind(columns[at], c(factors))
}

# Rows of coefficient, column and factor. `move(i, parts, at)` moves the part at that place in
# a term, whose variable is number i. A derivative moves one part at a time.
moved_terms <- function(design, frame, uses, store, move, derivative = FALSE) {
  do.call(rbind, Map(function(parts, variables, positions) {
    moving <- which(variables %in% uses)
    if (!derivative) moving <- list(moving)[length(moving) > 0L]
    do.call(rbind, lapply(moving, function(moved) {
      sums <- lapply(seq_along(parts), function(at) {
        if (at %in% moved) move(variables[[at]], parts, at) else list(own_piece(parts, at))
      })
      choices <- as.matrix(expand.grid(lapply(sums, seq_along)))
      do.call(rbind, lapply(seq_len(nrow(choices)), function(k) {
        cbind(positions, piece_product(Map(`[[`, sums, choices[k, ]), store))
      }))
    }))
  }, design$terms, part_variables(frame), design$positions))
}

# `value` in the place of a part, which is coded as that was.
new_piece <- function(value, parts, at, change) {
  part <- parts[[at]]
  if (is.list(part)) part$codes <- value else part <- unclass(value) + 0
  list(part = part, key = paste(names(parts)[[at]], change), factors = rep(1, part_width(part)))
}

# A part's columns at the k-th of these values.
constant_piece <- function(values, k, part) {
  if (!is.list(part)) {
    return(list(factors = as.double(unclass(take_rows(values, k)))))
  }
  level <- as.integer(values[[k]]) + is.logical(values)
  list(factors = part$contrasts[level, ] %||% (1 * (seq_len(part$levels) == level)))
}

moved_input <- function(frame, variable, i, x) {
  evaluate_anew(frame, i, replace(frame_inputs(frame), variable$input, list(x)))
}

is_moved_itself <- function(frame, variable, i) {
  is.null(variable[["input"]]) || is.name(frame_expressions(frame)[[i]])
}

# Of variable number i, by central differences that stay within the input's range.
variable_slopes <- function(frame, variable, i) {
  inputs <- frame_inputs(frame)
  inputs <- inputs[intersect(names(inputs), names_read(frame_expressions(frame)[[i]]))]
  ends <- variable$range
  width <- diff(ends)
  # Of a positive input, which may be under a logarithm, the step shrinks with each value.
  least <- if (ends[[1L]] > 0) 1e-7 * width else max(min(width / 100, 1), 1e-5 * width)
  slopes <- function(inputs, share) {
    x <- inputs[[variable$input]]
    step <- share * pmax(pmin(abs(unclass(x)), width), least)
    sides <- list(pmax(unclass(x) - step, ends[[1L]]), pmin(unclass(x) + step, ends[[2L]]))
    values <- lapply(sides, function(side) {
      inputs[[variable$input]] <- `attributes<-`(side, attributes(x))
      unclass(evaluate_anew(frame, i, inputs))
    })
    run <- pmax(sides[[2L]] - sides[[1L]], .Machine$double.xmin)
    matrix((values[[2L]] - values[[1L]]) / run, length(x))
  }
  found <- slopes(inputs, 1e-6)
  # At a jump the slope falls as the step grows.
  steepest <- rep(apply(abs(found), 2L, which.max), 2L)
  wider <- if (all(is.finite(found))) slopes(lapply(inputs, take_rows, steepest), 1e-5)
  if (is.null(wider) || !isTRUE(max(abs(found)) <= 2 * max(abs(wider)))) {
    refuse_term(
      attr(attr(frame, "terms"), "variables")[[i + 1L]], "has no slope at some value of `",
      variable$input, "`, where it jumps, is vertical or is missing. Make it a column of the ",
      "data, or name the others as `variables`."
    )
  }
  found
}

# `move` for each setting of a variable; for a slope, only that of the derivative.
variable_settings <- function(variable, frame, type) {
  # By position in the frame, so that a variable in several terms is evaluated once.
  evaluated <- function(is_known, value_of) {
    at <- Filter(Negate(is_known), variable$uses)
    replace(vector("list", length(frame)), at, lapply(at, value_of))
  }
  if (!is.null(variable[["values"]])) {
    fixed <- function(i) variable$fixed[[as.character(i)]]
    return(lapply(seq_along(variable$values), function(k) {
      values <- evaluated(function(i) !is.null(fixed(i)), function(i) {
        moved_input(frame, variable, i, rep(variable$values[k], nrow(frame)))
      })
      function(i, parts, at) {
        if (is.null(values[[i]])) {
          return(list(constant_piece(fixed(i), k, parts[[at]])))
        }
        list(new_piece(values[[i]], parts, at, paste(variable$name, "=", variable$labels[[k]])))
      }
    }))
  }
  unit <- function(parts, at) 1 * (seq_len(part_width(parts[[at]])) == variable$column)
  is_itself <- function(i) is_moved_itself(frame, variable, i)
  if (type == "slope") {
    slopes <- evaluated(is_itself, function(i) variable_slopes(frame, variable, i))
    return(list(function(i, parts, at) {
      if (is_itself(i)) {
        return(list(list(factors = unit(parts, at))))
      }
      list(new_piece(slopes[[i]], parts, at, paste("by", variable$name)))
    }))
  }
  stepped <- evaluated(is_itself, function(i) {
    moved_input(frame, variable, i, frame_inputs(frame)[[variable$input]] + 1)
  })
  lapply(0:1, function(step) {
    function(i, parts, at) {
      if (is_itself(i)) {
        kept <- 1 - variable$binary * unit(parts, at)
        return(list(own_piece(parts, at, kept), list(factors = step * unit(parts, at))))
      }
      if (step == 0L) {
        return(list(own_piece(parts, at)))
      }
      list(new_piece(stepped[[i]], parts, at, paste("at", variable$name, "+ 1")))
    }
  })
}

# As marginaleffects names them.
contrast_names <- function(labels, type) {
  if (is.null(labels)) {
    return(if (type == "slope") "dY/dX" else "mean(+1)")
  }
  sprintf(if (type == "ratio") "mean(%s) / mean(%s)" else "%s - %s", labels[-1L], labels[[1L]])
}

variable_effect <- function(variable, type, design, frame, store) {
  labels <- variable[["labels"]] %||% if (variable$binary) c("0", "1")
  if (type == "ratio" && length(variable[["jumps"]]) > 0L) {
    stop_blb(
      "argument", "`", names(frame)[[variable$jumps[[1L]]]], "` jumps with `", variable$name,
      "`, so that has no ratio. Name the others as `variables`."
    )
  }
  if (is.null(labels) && type == "difference") type <- "slope"
  maps <- lapply(variable_settings(variable, frame, type), function(move) {
    moved_terms(design, frame, variable$uses, store, move, type == "slope")
  })
  # The other columns of a matrix have no slope in this one.
  kept <- if (type == "slope") maps[[1L]][, 3L] != 0 else TRUE
  column <- function(j) do.call(cbind, lapply(maps, function(map) map[kept, j]))
  contrasts <- contrast_names(labels, type)
  list(
    type = type, term = variable$name, contrasts = contrasts,
    names = paste(variable$name, contrasts), coefficients = maps[[1L]][kept, 1L],
    columns = column(2L), factors = column(3L)
  )
}

effects_design <- function(frame, model) {
  design <- keyed_design(frame, model$contrasts)
  store <- column_store(design)
  effects <- lapply(model$variables, variable_effect, model$effects$type, design, frame, store)
  c(store$design(), list(estimator = list(columns = length(design$names), effects = effects)))
}
