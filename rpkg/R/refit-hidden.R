# A refit's rows, whose hidden columns hold what is known of each.

hidden_names <- function(count) sprintf("(blb %d)", seq_len(count))

visible_columns <- function(rows) {
  as_frame(unclass(rows)[!startsWith(names(rows), "(blb ")], nrow(rows))
}

# The rows that count in a fit.
counted_rows <- function(rows) {
  which((rows[["(blb used)"]] %||% !logical(nrow(rows))) & (rows[["(blb weights)"]] %||% 1) > 0)
}

# rbind() would be slow, and would lose the contrasts of factors.
stack_rows <- function(first, second) {
  added <- nrow(first) + seq_len(nrow(second))
  stacked <- pick_rows(first, c(seq_len(nrow(first)), rep(1L, nrow(second))))
  as_frame(Map(function(column, more) {
    if (is.factor(column)) attr(column, "levels") <- union(levels(column), levels(more))
    if (length(dim(column)) == 2L) column[added, ] <- more else column[added] <- more
    column
  }, stacked, second[names(first)]), nrow(stacked))
}
