# `by`: the groups of rows that each get an estimate.

# The extra column of a design that numbers the groups.
group_extra <- "(by)"

# Groups are told apart by value. The factor `keyed` has levels that do so in every chunk, and
# `labels` are those to show. One variable keeps its unused levels, as in tapply().
by_groups <- function(by, data) {
  if (is.null(by)) {
    return(NULL)
  }
  variables <- lapply(by_variables(by, data), function(x) {
    # As text, numbers would be out of order.
    if (inherits(x, "integer64") && fits_double(x)) x <- by_value(x)
    check_labels(x, data, "by")
  })
  if (length(variables) == 1L && is.factor(x <- variables[[1L]])) {
    variables[[1L]] <- structure(seq_along(levels(x)), levels = levels(x), class = oldClass(x))
    return(keyed_groups(as.integer(x), variables))
  }
  codes <- combined_codes(variables)
  values <- lapply(variables, `[`, a_row_of_each(codes))
  kept <- do.call(order, c(unname(values), na.last = NA))
  keyed_groups(match(seq_along(values[[1L]]), kept)[codes], lapply(values, `[`, kept))
}

by_variables <- function(by, data) {
  if (inherits(by, "formula")) {
    return(setNames(group_variables(by, data, "by"), variable_texts(terms(by))))
  }
  if (!is.list(by) || inherits(by, "POSIXlt")) {
    return(list(group = by))
  }
  if (length(unique(lengths(by))) != 1L) stop_argument("by", by, "vectors of one length")
  setNames(as.list(by), default_names(setNames(seq_along(by), names(by)), "group"))
}

# `values` has each variable's value in each group, and stays with the labels.
keyed_groups <- function(codes, values) {
  keyed <- structure(codes, levels = value_keys(unname(values)), class = "factor")
  list(keyed = keyed, labels = structure(joined_labels(values), values = values))
}

joined_labels <- function(values) {
  parts <- lapply(unname(values), value_labels)
  joined <- function(parts) do.call(paste, c(parts, sep = ", "))
  labels <- joined(parts)
  distinct <- labels[!duplicated(combined_codes(values))]
  alike <- labels %in% distinct[duplicated(distinct)]
  labels[alike] <- joined(lapply(parts, function(part) encodeString(part[alike], quote = "\"")))
  labels
}

# Values that print alike get more digits, or their zone.
value_labels <- function(x) {
  labels <- if (is.numeric(x)) number_labels(x) else as.character(x)
  distinct <- labels[!duplicated(unclass(x))]
  alike <- labels %in% distinct[duplicated(distinct)]
  if (any(alike) && inherits(x, "POSIXct")) {
    labels[alike] <- format(x[alike], usetz = TRUE, digits = 6L)
    distinct <- labels[!duplicated(unclass(x))]
    alike <- labels %in% distinct[duplicated(distinct)]
  }
  if (any(alike)) {
    exact <- sprintf("%.17g", as.double(x[alike]))
    labels[alike] <- if (is.numeric(x)) exact else paste0(labels[alike], " (", exact, ")")
  }
  labels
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
  c(estimator, list(groups = levels, group_extra = group_extra))
}

# The variables of `by` are constant in a group, so a dot leaves them out.
without_by <- function(formula, by) {
  for (name in if ("." %in% all.vars(formula) && is_formula(by)) all.vars(by)) {
    formula[[3L]] <- call("-", formula[[3L]], as.name(name))
  }
  formula
}
