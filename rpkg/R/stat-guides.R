# The columns by which the library finds the rows that a statistic in R may rest on.

# A row that is extreme in one of more columns says little, and converting them takes much memory.
most_guide_columns <- 256L

wants_guides <- function(task, settings) {
  is.function(task$statistic) && is.null(task$inclusion) && is.null(settings$block) &&
    settings$method == "blb" && settings$sampling %in% c("default", "influence")
}

# NULL for a column that cannot be one. The statistic itself may still use it.
as_guide <- function(x) {
  usable <- typeof(x) %in% c("double", "integer", "logical", "character") &&
    length(dim(x)) <= 2L && NCOL(x) <= if (is_label_guide(x)) 1L else most_guide_columns
  if (usable) tryCatch(by_value(x), blb_error = function(error) NULL)
}

is_label_guide <- function(x) is.character(x) || is.factor(x)

guide_columns <- function(data) {
  columns <- if (is.data.frame(data)) bare_columns(data) else list(data = data)
  Filter(Negate(is.null), lapply(columns, as_guide))
}

# All chunks must have guides of the same kinds, so a column that has changed its kind is missing.
chunk_guides <- function(frame, like) {
  Map(function(example, name) {
    guide <- as_guide(frame[[name]])
    same <- !is.null(guide) && is_label_guide(guide) == is_label_guide(example) &&
      NCOL(guide) == NCOL(example)
    if (same) guide else missing_like(example, frame)
  }, like, names(like))
}
