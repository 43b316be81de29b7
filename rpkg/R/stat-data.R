# The rows that a statistic uses.

row_arguments <- c("cluster", "strata", "inclusion", "weights", "by")

# The rows to use: `data`, a `design` without columns, a `frame` that records dropped rows and has
# `own` columns before those of the arguments, and the factor `by`.
statistic_rows <- function(task, data, threads = 1) {
  # boot() leaves it to the statistic to pick rows, so its data may be anything.
  if (is.null(task$stype)) check_statistic_data(data)
  if (!is.function(task$statistic)) data <- as_sparse(data)
  groups <- by_groups(task[["by"]], data)
  given <- lapply(setNames(nm = row_arguments), function(name) task[[name]])
  given <- c(cluster_ways(given$cluster), given[-1L])
  extras <- lapply(setNames(nm = names(given)), function(column) {
    name <- sub("second ", "", column, fixed = TRUE)
    values <- if (name == "by") groups$keyed else group_labels(given[[column]], data, name)
    if (!is.null(values) && length(values) != NROW(data)) {
      stop_argument(name, values, paste("a formula, or a value for each of", NROW(data), "rows"))
    }
    values
  })
  # An R function may have its own use for missing values.
  checked <- task$na.rm || !is.function(task$statistic)
  columns <- if (!checked) list(data = logical(NROW(data))) else statistic_columns(data)
  extras <- Filter(Negate(is.null), setNames(extras, paste0("(", names(extras), ")")))
  frame <- as_frame(c(columns, extras), NROW(data))
  incomplete <- columns_with_na(frame, threads)
  if (any(incomplete)) {
    if (!task$na.rm) {
      # An argument's values are named only if none of the data's own columns explains them.
      own <- incomplete & seq_along(frame) <= length(columns)
      stop_blb(
        "data", "There are missing values in ",
        quoted(names(frame)[if (any(own)) own else incomplete], "`"),
        ". Set `na.rm = TRUE` to drop those rows."
      )
    }
    frame <- drop_incomplete(frame, incomplete, "omit")
    data <- subset_rows(data, attr(frame, "row.names"))
  }
  own <- length(columns)
  by <- added_column(frame, "by", own)
  if (!is.null(by)) attr(by, "levels") <- groups$labels
  design <- c(row_values(frame, own), frame_groups(frame, own), group_design(by))
  list(data = data, frame = frame, own = own, design = design, by = by)
}

row_values <- function(frame, own) {
  values <- lapply(c(inclusion = "inclusion", weights = "weights"), function(name) {
    check_row_values(added_column(frame, name, own), name)
  })
  c(list(rows = nrow(frame)), values)
}

check_statistic_data <- function(data) {
  is_array <- is.atomic(data) && !is.null(data) && length(dim(data)) <= 2L
  if (!is.data.frame(data) && !is_array && !is_s4_matrix(data)) {
    stop_argument("data", data, "a data frame, a matrix, a vector or a source such as blb_csv()")
  }
}

statistic_columns <- function(data) {
  columns_by_value(if (is.data.frame(data)) as.list(data) else list(data = as_sparse(data)))
}
