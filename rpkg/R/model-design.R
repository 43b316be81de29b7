# A design is the list that src/glue/table.h turns into the library's table:
#   rows      their number
#   terms     for each term, a list of parts, whose columns are multiplied; none is an intercept.
#             A part is a double vector or matrix, an integer vector, or
#             list(codes = a factor or logical, levels = their number, contrasts = matrix or NULL),
#             or what sparse_part() gives
#   names     of the model matrix's columns
#   response, weights, offset, trials, inclusion   doubles, or absent
#   labels    a list of the user's names for those five, for error messages
#   cluster, crossed, strata                       labels, or absent
#   extras    a named list of doubles that the estimator refers to by name; or absent
#   absorbed  for each such factor, list(codes, count and labels of its levels, name); or absent

short_label <- function(expr, otherwise) if (is.language(expr)) deparse1(expr) else otherwise

predictor_design <- function(frame, contrasts = NULL) {
  terms <- attr(frame, "terms")
  predictors <- unclass(frame)[predictor_columns(frame)]
  xlevels <- lapply(Filter(is.factor, predictors), levels)
  single <- names(xlevels)[lengths(xlevels) < 2L]
  if (length(single) > 0L) {
    stop_blb("data", "A factor needs two levels in the rows used: ", quoted(single, "`"), ".")
  }
  check_model_size(frame)
  # model.matrix() on one row settles the names and contrasts.
  probe <- tryCatch(
    model.matrix(terms, with_dense(take_rows(frame, seq_len(min(1L, nrow(frame))))), contrasts),
    error = function(error) stop_blb("data", conditionMessage(error))
  )
  if (ncol(probe) == 0L) stop_blb("argument", "`formula` has no coefficient to estimate.")
  parts <- terms_in_place(frame, probe) %||% terms_expanded(frame, probe)
  list(
    rows = nrow(frame),
    terms = c(if (attr(terms, "intercept") == 1L) list(list()), parts),
    names = colnames(probe),
    assign = attr(probe, "assign"),
    contrasts = attr(probe, "contrasts"),
    xlevels = xlevels,
    kinds = measured_kinds(predictors)
  )
}

# R builds a factor's contrasts as a square matrix, and a name for every column, before the library
# can refuse them. An identifier taken for a factor would use up the memory.
check_model_size <- function(frame, most_levels = 1e4, most_columns = 1e6) {
  coding <- factor_coding(frame)
  variables <- unclass(frame)[seq_len(nrow(coding))]
  levels <- vapply(variables, nlevels, 0L) * (rowSums(coding) > 0)
  if (any(levels > most_levels)) {
    stop_blb(
      "limit", "`", names(which.max(levels)), "` has ", format_count(max(levels)),
      " levels; the limit is ", format_count(most_levels), ". If it identifies rows or groups, ",
      "leave it out of the formula or give it as `cluster`. ",
      absorbing_advice(names(which.max(levels)))
    )
  }
  widths <- ifelse(levels > 0L, levels - 1, vapply(variables, NCOL, 0L))
  columns <- vapply(seq_len(ncol(coding)), function(term) prod(widths[coding[, term] > 0L]), 0)
  if (sum(columns) > most_columns) {
    stop_blb(
      "limit", "`", colnames(coding)[[which.max(columns)]], "` brings the model to at least ",
      format_count(sum(columns)), " columns; the limit is ", format_count(most_columns), "."
    )
  }
}

absorbing_advice <- function(name) {
  if (is.null(tryCatch(str2lang(name), error = function(error) NULL))) name <- quoted(name, "`")
  paste0("A model can absorb it, as in y ~ x | ", name, ", in a fraction of the time.")
}

# Said before the run, whose time grows with the cube of the columns.
inform_of_many_levels <- function(design, many = 500L) {
  levels <- lengths(design$xlevels)
  if (any(levels >= many) && length(design$names) >= many) {
    name <- names(which.max(levels))
    inform_blb(
      "many_levels", "`", name, "` has ", format_count(max(levels)), " levels, and a coefficient ",
      "for each may take long. ", absorbing_advice(name)
    )
  }
}

is_categorical <- function(x) is.factor(x) || is.logical(x)

# NULL if the library cannot build some term from the frame's own columns.
terms_in_place <- function(frame, probe) {
  coding <- factor_coding(frame)
  parts <- lapply(seq_len(ncol(coding)), function(term) {
    lapply(which(coding[, term] > 0L), function(i) {
      contrast <- if (coding[i, term] == 1L) attr(probe, "contrasts")[[names(frame)[[i]]]]
      variable_part(.subset2(frame, i), contrast)
    })
  })
  widths <- vapply(parts, term_width, 0)
  if (all(widths > 0 & widths == tabulate(attr(probe, "assign"), length(parts)))) parts
}

terms_expanded <- function(frame, probe) {
  x <- model.matrix(attr(frame, "terms"), with_dense(frame), attr(probe, "contrasts"))
  columns <- attr(x, "assign") > 0L
  if (any(columns)) list(list(x[, columns, drop = FALSE]))
}

# Variables by terms: 1 where a factor is coded by contrasts, 2 where by an indicator a level.
factor_coding <- function(frame) {
  terms <- attr(frame, "terms")
  coding <- attr(terms, "factors")
  if (length(coding) == 0L) {
    return(matrix(0L, 0L, 0L))
  }
  if (attr(terms, "intercept") == 0L) {
    # The first factor stands in for the intercept.
    categorical <- vapply(unclass(frame)[seq_len(nrow(coding))], is_categorical, NA)
    coding[utils::head(which(coding > 0L & categorical), 1L)] <- 2L
  }
  coding
}

variable_part <- function(x, contrast) {
  if (is_sparse(x)) {
    sparse_part(x)
  } else if (is_categorical(x) && is.null(dim(x))) {
    levels <- if (is.logical(x)) c("FALSE", "TRUE") else levels(x)
    list(codes = x, levels = length(levels), contrasts = contrast_matrix(levels, contrast))
  } else if (typeof(x) == "integer" && NCOL(x) > 1L) {
    x + 0
  } else if (typeof(x) %in% c("double", "integer") && length(dim(x)) <= 2L) {
    x
  }
}

# `contrast` is a matrix or a function's name.
contrast_matrix <- function(levels, contrast) {
  if (is.null(contrast)) {
    return(NULL)
  }
  empty <- structure(integer(), levels = levels, class = "factor", contrasts = contrast)
  as.matrix(contrasts(empty)) + 0
}

term_width <- function(parts) prod(vapply(parts, part_width, 0))

part_width <- function(part) {
  if (!is.list(part)) {
    return(if (is.null(part)) 0 else NCOL(part))
  }
  part$columns %||% ncol(part$contrasts) %||% part$levels
}
