# A chunk is a plain data frame of some consecutive rows of a source.

# Text as codes, which the cache can map. Row i has text[codes[i]].
coded_text <- function(text, codes = NULL) {
  levels <- unique(text)
  levels <- levels[!is.na(levels)]
  coded <- match(text, levels)
  if (!is.null(codes)) coded <- coded[codes]
  structure(coded, levels = levels, class = c("blb_text", "factor"))
}

encode_text <- function(chunk) {
  text <- vapply(chunk, function(x) is.character(x) && is.null(dim(x)), NA)
  replace_columns(chunk, which(text), function(x) coded_text(by_value(x)))
}

decode_text <- function(chunk, columns = names(chunk)) {
  replace_columns(chunk, which(names(chunk) %in% columns), plain_text)
}

is_blank <- function(x) is.logical(x) && all(is.na(x))

bind_chunks <- function(chunks) {
  names <- names(chunks[[1L]])
  columns <- Map(function(name, j) bind_values(lapply(chunks, .subset2, j), name), names,
                 seq_along(names))
  as_frame(columns)
}

# As in rbind(), the first part that has values decides between text and a factor.
bind_values <- function(parts, name) {
  parts <- lapply(unname(parts), plain_text)
  blank <- vapply(parts, is_blank, NA)
  like <- parts[[which.min(blank)]]
  parts[blank] <- lapply(parts[blank], missing_like, like = like)
  factors <- vapply(parts, is.factor, NA)
  if (!any(factors)) {
    return(do.call(if (length(dim(like)) == 2L) rbind else c, parts))
  }
  labels <- unlist(lapply(parts, as.character))
  if (!is.factor(like)) {
    return(labels)
  }
  orders <- lapply(parts, function(part) levels(as.factor(part)))
  levels <- Reduce(merge_levels, orders)
  if (is.ordered(like)) check_one_order(orders[factors], levels, name)
  structure(match(labels, levels),
    levels = levels, class = oldClass(like),
    contrasts = if (identical(levels, levels(like))) attr(like, "contrasts")
  )
}

# Levels that each chunk sorted for itself are sorted together, so that chunk size changes nothing.
merge_levels <- function(one, other) {
  both <- union(one, other)
  if (length(both) == length(one)) {
    return(one)
  }
  if (length(both) == length(other)) {
    return(other)
  }
  if (is_ascending(one, as.numeric) && is_ascending(other, as.numeric)) {
    return(both[order(as.numeric(both))])
  }
  if (is_ascending(one, identity) && is_ascending(other, identity)) sort(both) else both
}

# The coefficients of an ordered factor do not show which order was taken, so it is never guessed.
check_one_order <- function(orders, levels, name) {
  follows <- function(order) !is.unsorted(match(order, levels))
  known <- length(levels) %in% lengths(orders) || is_ascending(levels, as.numeric)
  if (!known || !all(vapply(orders, follows, NA))) {
    stop_blb(
      "data", "The chunks do not agree on the order of the levels of `", name, "`. Give this ",
      "ordered factor all of its levels in every chunk."
    )
  }
}

is_ascending <- function(levels, key) {
  keys <- suppressWarnings(key(levels))
  !anyNA(keys) && !is.unsorted(keys)
}

choose_columns <- function(offered, wanted, refuse) {
  absent <- setdiff(wanted$required, offered)
  columns <- if (wanted$all) offered else offered[offered %in% wanted$names]
  if (length(absent) > 0L || length(columns) == 0L) {
    refuse(absent_column(c(absent, wanted$names)[1L], offered))
  }
  if (anyDuplicated(columns)) {
    refuse("more than one column is named `", columns[duplicated(columns)][[1L]], "`.")
  }
  columns
}

absent_column <- function(name, offered, most = 12L) {
  nearest <- offered[order(utils::adist(name, offered, ignore.case = TRUE))]
  shown <- offered[offered %in% utils::head(nearest, most)]
  paste0(
    "there is no column `", name, "` among ", quoted(strtrim(shown, 60L), "`"),
    if (length(offered) > most) paste(" and", length(offered) - most, "more"), "."
  )
}
