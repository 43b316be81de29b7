# One design with the columns of several models, and with others that their estimator refers to.

# A term's parts are named by keys, which say what each holds. So no term is added twice.
part_keys <- function(parts, variables) {
  paste(variables, vapply(parts, function(part) {
    paste(part_width(part), is.list(part) && is.null(part$contrasts))
  }, ""))
}

# For each of a design's terms, the positions of its parts' variables in the frame.
part_variables <- function(frame) {
  coding <- factor_coding(frame)
  variables <- lapply(seq_len(ncol(coding)), function(term) which(coding[, term] > 0L))
  c(if (attr(attr(frame, "terms"), "intercept") == 1L) list(integer()), variables)
}

# The design of `frame`, whose parts have keys, and whose terms have their `positions`.
keyed_design <- function(frame, contrasts) {
  design <- predictor_design(frame, contrasts[intersect(names(contrasts), names(frame))])
  variables <- part_variables(frame)
  if (!identical(lengths(design$terms, FALSE), lengths(variables, FALSE)) ||
        sum(vapply(design$terms, term_width, 0)) != length(design$names)) {
    stop_blb("data", "The model's variables must be numbers, matrices, factors or logical.")
  }
  design$terms <- Map(function(parts, at) setNames(parts, part_keys(parts, names(frame)[at])),
                      design$terms, variables)
  design$positions <- unname(split(seq_along(design$assign), design$assign))
  design
}

# `add(parts, names)` gives the positions of a term's columns, and `design()` all so far.
column_store <- function(design) {
  key_of <- function(parts) paste0("(", paste(names(parts), collapse = ":"), ")")
  known <- list2env(setNames(design$positions, vapply(design$terms, key_of, "")))
  list(design = function() design, add = function(parts, names = NULL) {
    key <- key_of(parts)
    if (is.null(known[[key]])) {
      width <- term_width(parts)
      assign(key, length(design$names) + seq_len(width), known)
      design$names <<- c(design$names, rep_len(names %||% key, width))
      design$terms <<- c(design$terms, list(parts))
    }
    known[[key]]
  })
}

# One formula with the variables of all `parts`, whose first has the response. Its model frame has
# the rows that are complete in all of them.
joined_formula <- function(parts) {
  variables <- do.call(c, lapply(unname(parts), function(part) {
    as.list(attr(terms(part, allowDotAsName = TRUE), "variables"))[-1L]
  }))
  right_side <- Reduce(function(sum, variable) call("+", sum, variable), unique(variables)[-1L], 1)
  as.formula(call("~", variables[[1L]], right_side), environment(parts[[1L]]))
}

# A dot in either part leaves out the model's response.
with_dots_expanded <- function(model, data) {
  parts <- model[["parts"]]
  if (is.null(parts)) {
    return(model)
  }
  others <- c(all.vars(model$absorbed), all.vars(parts[[1L]][[2L]]))
  columns <- if (is.list(data)) unclass(data)[setdiff(names(data), others)]
  expanded <- function(part) {
    if (!"." %in% all.vars(part)) {
      return(part)
    }
    # terms() warns of its own workings if a dot is followed by a name that the columns lack.
    formula(suppressWarnings(terms(part, data = without_rows(columns), simplify = TRUE)))
  }
  model$parts <- lapply(parts, expanded)
  model$formula <- joined_formula(model$parts)
  model
}

# The columns of a frame that one of its formula's `parts` has, and those that arguments added.
part_frame <- function(frame, part) {
  whole <- attr(frame, "terms")
  terms <- terms(part)
  own <- variable_texts(whole)
  at <- match(variable_texts(terms), own)
  attr(terms, "predvars") <- attr(whole, "predvars")[c(1L, at + 1L)]
  attr(terms, "dataClasses") <- attr(whole, "dataClasses")[at] # nolint: object_name_linter.
  columns <- unclass(frame)[c(at, seq_along(frame)[-seq_along(own)])]
  kept <- attributes_of(frame)
  `attributes<-`(columns, replace(kept, c("names", "terms"), list(names(columns), terms)))
}

# What a fit keeps of the factors in both designs.
with_levels_of <- function(design, other) {
  for (part in c("contrasts", "xlevels")) {
    both <- c(design[[part]], other[[part]])
    design[[part]] <- both[!duplicated(names(both))]
  }
  design
}
