# Labels of any type, as codes.

combine_labels <- function(labels) {
  # Text is slow to make, so each combination gets it once.
  codes <- combined_codes(labels)
  keys <- value_keys(lapply(labels, `[`, a_row_of_each(codes)))
  replace(keys[codes], Reduce(`|`, lapply(labels, is.na)), NA)
}

combined_codes <- function(labels) {
  Reduce(function(one, other) {
    group_codes(one + as.double(length(one)) * other)
  }, lapply(labels, group_codes))
}

# Text that is the same just where all of these vectors' values are. The lengths keep ("a b", "c")
# apart from ("a", "b c").
value_keys <- function(values) {
  do.call(paste, lapply(values, function(x) {
    # as.character() keeps 15 digits, and drops the fractions of a second.
    exact <- typeof(x) %in% c("double", "integer") && !is.factor(x)
    text <- if (exact) sprintf("%.17g", stored_values(x) + 0) else enc2utf8(as.character(x))
    paste(nchar(text, "bytes"), text)
  }))
}

# Numbered in order of appearance, so that the labels' type has no bearing on the result.
group_codes <- function(labels) {
  if (is.null(labels)) {
    return(NULL)
  }
  labels <- unclass(labels)
  codes <- if (is.integer(labels)) .Call(C_number_groups, labels)
  codes %||% match(labels, unique(labels))
}

codes_among <- function(labels, known) {
  if (is.factor(labels)) match(levels(labels), known)[labels] else match(unclass(labels), known)
}

# The values in keys from value_keys(), with `between` them.
key_values <- function(keys, between) {
  Encoding(keys) <- "bytes"
  parts <- list()
  while (any(nzchar(keys))) {
    space <- regexpr(" ", keys, fixed = TRUE, useBytes = TRUE)
    end <- space + as.integer(substr(keys, 1L, space - 1L))
    parts <- c(parts, list(substr(keys, space + 1L, end)))
    keys <- substring(keys, end + 2L)
  }
  `Encoding<-`(do.call(paste, c(parts, sep = between)), "UTF-8")
}

a_row_of_each <- function(codes) replace(integer(max(0L, codes)), codes, seq_along(codes))

is_nested <- function(inner, outer) all(outer == outer[a_row_of_each(inner)][inner])
