# `by`: a statistic of each group of rows.

# The extra column of a design that numbers the groups.
group_extra <- "(by)"

# A factor with a level for each group. One variable keeps its unused levels, as in tapply().
by_labels <- function(by, data) {
  if (is.null(by)) {
    return(NULL)
  }
  variables <- if (inherits(by, "formula")) group_variables(by, data, "by") else list(by)
  factors <- lapply(unname(variables), function(x) as_groups(check_labels(x, data, "by")))
  if (length(factors) == 1L) {
    return(factors[[1L]])
  }
  interaction(factors, drop = TRUE, sep = ", ", lex.order = TRUE)
}

# factor() would make text of every row.
as_groups <- function(x) {
  if (is.factor(x)) {
    return(structure(as.integer(x), levels = levels(x), class = "factor"))
  }
  codes <- group_codes(x)
  values <- x[a_row_of_each(codes)]
  labels <- if (is.numeric(values)) number_labels(values) else as.character(values)
  labels[is.na(values)] <- NA
  levels <- unique(labels[order(values, na.last = NA)])
  structure(match(labels, levels)[codes], levels = levels, class = "factor")
}

# as.character() would write 100000 as 1e+05.
number_labels <- function(x) formatC(x + 0, width = 1L, digits = 15L, format = "fg")

# What a design needs of the groups, whose `levels` a chunk may have only some of.
group_design <- function(groups, levels = base::levels(groups)) {
  if (!is.null(groups)) {
    list(extras = setNames(list((match(base::levels(groups), levels) - 1)[groups]), group_extra))
  }
}

with_groups <- function(estimator, levels) {
  if (is.null(levels)) {
    return(estimator)
  }
  c(estimator, list(groups = replace(levels, is.na(levels), "NA"), group_extra = group_extra))
}

# As try_statistic(), with the `value` of one group after another. The library gives a group with
# under two observations none.
try_on_groups <- function(task, data, weights, groups, freq) {
  rows <- split(seq_along(groups), groups)
  observations <- if (isTRUE(freq)) weights else sign(weights %||% rep(1, length(groups)))
  used <- which(vapply(rows, function(at) sum(observations[at]) >= 2, NA))
  if (length(used) == 0L) stop_blb("data", "No group of `by` has two or more rows.")
  trials <- lapply(rows[used], function(at) {
    try_statistic(task, subset_rows(data, at), weights[at] %||% 1)
  })
  values <- lapply(trials, `[[`, "value")
  sizes <- lengths(values)
  if (any(sizes != sizes[[1L]])) {
    other <- which.max(sizes != sizes[[1L]])
    stop_blb(
      "callback", "`statistic` returned ", sizes[[1L]], " values for the group ",
      names(sizes)[[1L]], " and ", sizes[[other]], " for ", names(sizes)[[other]], "."
    )
  }
  all <- matrix(NA_real_, sizes[[1L]], length(rows))
  all[, used] <- unlist(values)
  replace(trials[[1L]], "value", list(as.vector(all)))
}
