# Picks rows for a function of rows, and tells the copies of a cluster apart.

# A function(at, copies, trial), of a set as blb.h describes it. `ids` name columns of the data.
row_picker <- function(data, ids) {
  pick <- plain_picker(data)
  column <- function(data, name) if (is.matrix(data)) data[, name] else data[[name]]
  steps <- lapply(setNames(nm = ids), function(name) {
    x <- column(data, name)
    if (!is.factor(x) && !is.character(x)) diff(as.double(range(x, na.rm = TRUE))) + 1
  })
  function(at, copies, trial) {
    picked <- pick(at)
    # Without copies, a resample's identifiers must stay just as they are.
    for (name in if (trial || !is.null(copies)) ids) {
      fresh <- fresh_identifiers(column(picked, name), copies %||% 0L, steps[[name]])
      if (is.matrix(picked)) picked[, name] <- fresh else picked[[name]] <- fresh
    }
    picked
  }
}

# A frame's own method spends most of its time on making repeated row numbers unique.
plain_picker <- function(data) {
  plain <- identical(class(data), "data.frame") && .row_names_info(data) < 0L
  function(at) {
    if (plain) take_rows(data, at, is.unsorted(at, strictly = TRUE)) else subset_rows(data, at)
  }
}

# The column of the clusters' labels, and any text or factor whose values each lie in one cluster.
identifier_columns <- function(task, rows) {
  data <- rows$data
  cluster <- task$cluster
  if (is.null(cluster) || is.null(colnames(data)) || !is.null(task[["ids"]])) {
    return(task[["ids"]] %||% character())
  }
  columns <- if (is.matrix(data)) as.data.frame(data) else data
  named <- if (inherits(cluster, "formula")) all.vars(cluster)
  names(columns)[vapply(seq_along(columns), function(j) {
    x <- columns[[j]]
    labels <- any(names(columns)[[j]] %in% named, identical(as.vector(x), as.vector(cluster)))
    may_identify(x, labels) && is_nested(group_codes(x), rows$design$cluster)
  }, NA)]
}

may_identify <- function(x, labels) {
  is.atomic(x) && is.null(dim(x)) && any(labels, is.factor(x), is.character(x))
}

# Numbers move by `step` for each copy. A factor loses its unused levels, which tapply() would
# count.
fresh_identifiers <- function(x, copies, step) {
  marked <- function(text, copies) {
    later <- which(copies > 0L & !is.na(text))
    replace(text, later, paste0(text[later], " (copy ", copies[later], ")"))
  }
  if (is.character(x)) {
    return(marked(x, copies))
  }
  if (!is.factor(x)) {
    fits <- is.integer(x) && max(abs(x), na.rm = TRUE) + step * max(copies) < .Machine$integer.max
    return(x + if (fits) as.integer(step * copies) else step * copies)
  }
  keys <- as.integer(x) - 1 + as.double(nlevels(x)) * copies
  # Reversed, so that the library's check finds a function that reads the codes.
  used <- sort(unique(keys), decreasing = any(copies > 0L))
  labels <- marked(levels(x)[used %% nlevels(x) + 1], used %/% nlevels(x))
  structure(match(keys, used), levels = labels, class = class(x))
}
