# A term evaluated chunk by chunk is right only if each row's value depends on that row alone. Any
# function may appear in a formula, so this is found by trial: telling rows must get the same values
# in their chunk, alone, and among the rows of another chunk.
#
# A variable is a one-sided formula: an expression, and where to evaluate it.

new_variable <- function(expr, env) as.formula(call("~", expr), env)

evaluate_variable <- function(variable, chunk) {
  suppressWarnings(eval(variable[[2L]], chunk, environment(variable)))
}

is_column <- function(variable, columns) {
  is.name(variable[[2L]]) && as.character(variable[[2L]]) %in% columns
}

# Gives a probe: the telling `rows`, and each variable's `values` there.
probe_chunk <- function(variables, chunk) {
  inputs <- intersect(names(chunk), unlist(lapply(variables, all.vars)))
  chunk <- as_frame(.subset(chunk, union(names(chunk)[[1L]], inputs)))
  telling <- lapply(chunk, telling_rows)
  rows <- sort(unique(unlist(telling)))
  values <- lapply(variables, function(variable) {
    whole <- evaluate_on_chunk(variable, chunk)
    for (row in unique(unlist(telling[c(1L, which(names(chunk) %in% all.vars(variable)))]))) {
      # Twice, because some functions read an argument of length one as a setting.
      check_same_values(variable, take_rows(chunk, c(row, row)), comparable(whole, c(row, row)))
    }
    comparable(whole, rows)
  })
  list(rows = decode_text(take_rows(chunk, rows)), values = values)
}

check_probes_agree <- function(variables, one, other) {
  rows <- bind_chunks(list(one$rows, other$rows))
  for (i in seq_along(variables)) {
    check_same_values(variables[[i]], rows, rbind(one$values[[i]], other$values[[i]]))
  }
}

evaluate_on_chunk <- function(variable, chunk) {
  value <- tryCatch(evaluate_variable(variable, chunk), error = function(error) {
    stop_blb(
      "data", "`", deparse1(variable[[2L]]), "` fails on a chunk of the source: ",
      conditionMessage(error)
    )
  })
  if (NROW(value) != nrow(chunk) || !any(all.vars(variable) %in% names(chunk))) {
    stop_blb(
      "data", "`", deparse1(variable[[2L]]), "` is not computed from the columns of the source, ",
      "one value for each row. A vector from outside cannot be matched to the rows of a chunk."
    )
  }
  value
}

check_same_values <- function(variable, rows, expected) {
  same <- tryCatch(
    {
      value <- comparable(evaluate_variable(variable, rows))
      known <- !is.na(expected)
      identical(!is.na(value), known) && all(
        value[known] == expected[known] |
          if (is.numeric(value)) abs(value[known] / expected[known] - 1) < 1e-10 else FALSE
      )
    },
    error = function(error) FALSE
  )
  if (!isTRUE(same)) refuse_data_dependent(deparse1(variable[[2L]]))
}

refuse_data_dependent <- function(term) {
  stop_blb(
    "data", "`", term, "` depends on other rows than its own, so it cannot be computed from a ",
    "source chunk by chunk. Give it its constants, as in poly(x, 2, raw = TRUE), scale(x, 10, 2), ",
    "ns(x, knots = 5, Boundary.knots = c(0, 9)), cut(x, c(0, 5, 9)) or factor(x, levels = 1:3)."
  )
}
