# What each entry of an estimate is of, as columns: those of `by`, and the `others`. These are the
# `metric`; for several statistics their `measure` and `column`; and a comparison's `reference`.

# `by` has each variable's value in each group. `metric` is for groups of one entry, which the
# library names after the group alone.
entry_keys <- function(fit, by, metric, several = FALSE) {
  if (is.null(by) && !several) {
    return(NULL)
  }
  count <- max(1L, length(fit[["groups"]]))
  each <- length(fit$coefficients) %/% count
  skipped <- if (!is.null(by)) nchar(fit$groups[[1L]]) + 1L else 0L
  others <- list(
    metric = if (each > 1L) substring(term_names(fit)[seq_len(each)], skipped + 1L) else metric
  )
  if (several && endsWith(others$metric[[1L]], ")")) {
    others$measure <- sub("\\(.*", "", others$metric)
    others$column <- substr(others$metric, nchar(others$measure) + 2L, nchar(others$metric) - 1L)
  }
  list(by = lapply(by, `[`, rep(seq_len(count), each = each)), others = lapply(others, rep, count))
}

# A fit that was saved by version 1.2 has only the labels of its groups.
fit_keys <- function(fit) {
  fit[["keys"]] %||% entry_keys(fit, if (!is.null(fit[["groups"]])) list(group = fit$groups), "")
}
