# Clusters and strata.

# Unlike `weights`, these arguments are not looked for among the data's columns.
check_group <- function(group, name = deparse1(substitute(group))) {
  given <- eval.parent(call("substitute", as.name(name)))
  value <- tryCatch(group, error = identity)
  is_name <- is.character(value) && length(value) == 1L && nzchar(value)
  if (is_name || is.function(value) || inherits(value, "error")) {
    stop_blb(
      "argument", "`", name, "` must be a formula or a vector",
      if (inherits(value, "error")) paste0(" (", conditionMessage(value), ")"),
      ". For columns of the data, write `", name, " = ~",
      deparse1(if (is_name) as.name(value) else given, backtick = TRUE), "`."
    )
  }
  if (inherits(value, "formula")) argument_formula(value, name) else value
}

argument_formula <- function(value, name) {
  side <- value[[length(value)]]
  # These are numbers, so their operators are arithmetic, as they are in blb()'s `weights`.
  computed <- name %in% c("weights", "inclusion", "probabilities") &&
    is_call_to(side, formula_operators)
  value[[length(value)]] <- if (computed) call("I", side) else carets_as_colons(side)
  check_lost_terms(value)
  value
}

# The column that the argument `name` added to a frame, after its `own` columns. One of those may
# have the same name.
added_column <- function(frame, name, own = length(attr(attr(frame, "terms"), "variables")) - 1L) {
  at <- match(paste0("(", name, ")"), replace(names(frame), seq_len(own), NA))
  if (!is.na(at)) .subset2(frame, at)
}

grouping_arguments <- c(cluster = "cluster", strata = "strata")

# The frame's columns for those, by their names in a design.
grouping_columns <- c(grouping_arguments, crossed = "second cluster")

frame_groups <- function(frame, ...) {
  lapply(grouping_columns, function(name) group_codes(added_column(frame, name, ...)))
}

# What labels each of the clusters' columns. Two terms, or a list of two vectors, are two ways.
cluster_ways <- function(cluster) {
  ways <- if (is_formula(cluster) && length(cluster) == 2L) {
    lapply(labels(terms(cluster)), stats::reformulate, env = environment(cluster))
  } else if (is.list(cluster) && !inherits(cluster, "POSIXlt")) {
    as.list(cluster)
  }
  if (length(ways) > 2L) {
    stop_blb(
      "argument", "`cluster` has ", length(ways), " ways, but rows are clustered in at most two. ",
      "Write ~ a:b for the combinations of two variables."
    )
  }
  if (length(ways) == 0L) ways <- list(cluster)
  setNames(ways[1:2], grouping_columns[c("cluster", "crossed")])
}

# The labels that `group`, a one-sided formula or a vector, gives to the rows of `data`.
group_labels <- function(group, data, name) {
  if (is.null(group)) {
    return(NULL)
  }
  labels <- if (inherits(group, "formula")) group_variables(group, data, name) else list(group)
  labels <- lapply(unname(labels), check_labels, data, name)
  if (length(labels) == 1L) labels[[1L]] else combine_labels(labels)
}

check_labels <- function(labels, data, name) {
  if (!is.atomic(labels) || NCOL(labels) != 1L) {
    stop_argument(name, labels, "a one-sided formula or a vector")
  }
  if (is.data.frame(data) && length(labels) != nrow(data)) {
    stop_argument(name, labels, paste("a formula, or a label for each of", nrow(data), "rows"))
  }
  load_class_methods(labels)
  # Identifiers can be too long for a double.
  if (inherits(labels, "integer64")) bit64::as.character.integer64(labels) else by_value(labels)
}

group_variables <- function(group, data, name) {
  terms <- terms(group)
  count <- length(attr(terms, "term.labels"))
  if (length(group) != 2L || count == 0L) {
    stop_blb("argument", "`", name, "` is ", deparse1(group), "; it must be one-sided, as in ~ id.")
  }
  if (name == "cluster" && count > 1L) {
    stop_blb(
      "argument", "`cluster` is ", deparse1(group), "; it must have one term, as only blb()'s ",
      "own models and built-in statistics take two-way clusters. Write ~ a:b for the combinations ",
      "of two variables."
    )
  }
  if (is.matrix(data)) data <- as.data.frame(data)
  check_term_values(group, data)
  tryCatch(
    eval(attr(terms, "variables"), if (!is.atomic(data)) data, environment(group)),
    error = function(error) stop_blb("data", "In `", name, "`: ", conditionMessage(error))
  )
}

# `weights = ~k` is how blb_stat() takes them.
without_tilde <- function(expr) {
  if (is_call_to(expr, "~") && length(expr) == 2L) expr[[2L]] else expr
}
