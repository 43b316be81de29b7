# The library's own statistics.

class_scores <- c("accuracy", "precision", "recall", "f1")
score_names <- c("auc", "average_precision", "log_loss", "brier", class_scores)
column_statistics <- c("mean", "sum", "variance", "sd", "median", "quantile")
pair_statistics <- c("correlation", "ratio")
built_in_names <- c(column_statistics, pair_statistics, score_names)

has_quantiles <- function(task) is.character(task$statistic) && "quantile" %in% task$statistic

takes_each_column <- function(task) all(task$statistic %in% column_statistics)

is_score <- function(task) all(task$statistic %in% score_names)

built_in_statistic <- function(task) {
  threshold <- task$arguments$threshold
  list(
    statistic = task$statistic, probs = as.double(task$arguments$probs),
    threshold = if (is.null(threshold)) NaN else check_number(threshold, "threshold")
  )
}

check_probs <- function(probs) {
  if (!is.numeric(probs) || length(probs) == 0L) {
    stop_argument("probs", probs, "the probabilities of the quantiles, as in probs = c(0.1, 0.9)")
  }
}

# The `terms` and `names` of a design that holds every column of `data` but those with another role.
built_in_columns <- function(data, task) {
  statistic <- task$statistic
  data <- without_roles(data, task)
  columns <- statistic_columns(data)
  check_exact(if (is.data.frame(data)) data else list(data = data))
  if (is_score(task)) columns <- as_classes(columns, task)
  numeric <- vapply(columns, is_measure, NA)
  if (!all(numeric)) {
    stop_blb(
      "data", "The ", statistic[[1L]], " needs numbers, unlike ",
      quoted(names(columns)[!numeric], "`"),
      ". Give only the columns to use. as.numeric() turns dates into days, and times into seconds."
    )
  }
  kinds <- measured_kinds(Filter(is_duration, columns))
  if ("ratio" %in% statistic && length(unique(kinds)) > 1L) {
    stop_blb(
      "data", "A ratio of durations needs them in one unit, but ",
      paste0("`", names(kinds), "` holds ", kinds, collapse = " and "), ". Set their units()."
    )
  }
  list(
    terms = lapply(columns, function(x) {
      list(if (is_sparse(x)) sparse_part(x) else if (is.matrix(x) && !is.double(x)) x + 0 else x)
    }),
    names = if (is.data.frame(data)) {
      unlist(Map(column_names, columns, names(columns)), use.names = FALSE)
    } else {
      colnames(data) %||% column_names(data, "x")
    }
  )
}

# The positions of the columns that arguments name. In a call that version 1.1 could take, a
# statistic of each column is still also that of the clusters' own, if those are numbers.
role_columns <- function(data, task) {
  at <- named_columns(data, task[row_arguments])
  if (!takes_each_column(task)) {
    return(at)
  }
  if (is.null(task[["by"]])) {
    labels <- Filter(function(j) is.data.frame(data) && !is_measure(.subset2(data, j)), at)
    at <- union(labels, named_columns(data, task["weights"]))
  }
  if (length(at) < NCOL(data)) at else integer()
}

is_measure <- function(x) is.numeric(x) || is.logical(x) || is_duration(x)

named_columns <- function(data, given) {
  variables <- do.call(c, lapply(Filter(function(x) inherits(x, "formula"), given), function(x) {
    as.list(attr(terms(x), "variables"))[-1L]
  }))
  labelling <- c("factor", "as.factor", "as.character", "interaction", "paste", "paste0")
  inner <- lapply(variables, function(x) if (is_call_to(x, labelling)) as.list(x)[-1L] else list(x))
  which(colnames(data) %in% vapply(Filter(is.name, do.call(c, inner)), as.character, ""))
}

without_roles <- function(data, task) {
  at <- role_columns(data, task)
  if (length(at) == 0L) {
    return(data)
  }
  kept <- if (is.matrix(data)) data[, -at, drop = FALSE] else as_frame(bare_columns(data)[-at])
  width <- sum(vapply(statistic_columns(kept), NCOL, 0))
  if (width < 2L && !takes_each_column(task)) {
    stop_blb(
      "data", "The ", setdiff(task$statistic, column_statistics)[[1L]],
      " needs two columns besides ",
      quoted(colnames(data)[at], "`"), ", which another argument names. To use a column in both ",
      "ways, give that argument a copy of it under another name."
    )
  }
  kept
}

# What a reader of a built-in statistic's table could not tell of its columns.
column_notices <- function(data, task, dropped, rows) {
  if (is.matrix(data)) {
    names <- colnames(data) %||% column_names(data, "x")
    if (dropped$rows > 0) dropped$missing <- setNames(colSums(is.na(data)), names)
    data <- setNames(as.data.frame(take_rows(data, 0L)), names)
  }
  at <- role_columns(data, task)
  columns <- if (is.data.frame(data)) bare_columns(data)[setdiff(seq_along(data), at)]
  if (takes_each_column(task)) {
    shared_loss_notices(dropped, rows, names(columns))
  } else if (is_score(task) && (is.factor(columns[[1L]]) || 1L %in% at)) {
    positive <- if (is.factor(columns[[1L]])) quoted(positive_class(columns, task)) else 1
    text <- paste0("The labels are `", names(columns)[[1L]], "`, and ", positive, " is positive.")
    list(list(kind = "positive_class", warning = FALSE, text = text))
  }
}

# An incomplete row is dropped from every column, which may leave a select part of those that had a
# value. `most` is the share of the rows that a column may so lose.
shared_loss_notices <- function(dropped, rows, columns, most = 0.05) {
  missing <- dropped$missing[names(dropped$missing) %in% columns]
  if (length(missing) == 0L) {
    return(NULL)
  }
  least <- if (length(missing) < length(columns)) 0 else min(missing)
  if (min(sum(missing), dropped$rows) - least > most * (rows + dropped$rows)) {
    list(list(kind = "dropped_rows", warning = TRUE, text = paste0(
      "`na.rm` drops a row from every column, so ", count_missing(missing[which.max(missing)]),
      " values and costs the others those rows too. To drop by column, call blb_stat() on one ",
      "column at a time; for a file, `select` it."
    )))
  }
}

# Labels that read 0 and 1, or FALSE and TRUE, mean that. So do no and yes beside classes that are
# predicted as numbers. Otherwise the second level is positive, as in glm().
positive_class <- function(columns, task) {
  classes <- levels(columns[[1L]])
  numbered <- any(task$statistic %in% class_scores) && !all(vapply(columns, is.factor, NA))
  reversed <- c("1 0", "true false", if (numbered) c("yes no", "y n", "t f"))
  classes[[if (tolower(paste(classes, collapse = " ")) %in% reversed) 1L else 2L]]
}

# Chunks may differ in their levels.
as_classes <- function(columns, task) {
  labels <- columns[[1L]]
  if (!is.factor(labels) && !is.character(labels)) {
    return(columns)
  }
  chunked <- isTRUE(task$chunked)
  if (chunked || nlevels(labels) != 2L) {
    classes <- levels(as.factor(labels))
    stop_blb(
      "data", "The labels in `", names(columns)[[1L]], "` are ", quoted(utils::head(classes, 5L)),
      ", but they must be binary: 0 and 1, logical", if (!chunked) ", or a factor of two levels",
      ". Compare them with the positive class first."
    )
  }
  positive <- positive_class(columns, task)
  lapply(columns, function(x) {
    same_classes <- is.factor(x) && all(levels(x) %in% levels(labels))
    if (same_classes) (levels(x) == positive)[x] else x
  })
}

is_duration <- function(x) inherits(x, "difftime")

column_names <- function(x, name) {
  if (NCOL(x) == 1L) name else paste0(name, colnames(x) %||% seq_len(ncol(x)))
}
