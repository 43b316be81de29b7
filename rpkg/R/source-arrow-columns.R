# Turns Arrow's columns into R's.

reading <- function(what, expr) {
  tryCatch(expr, error = function(error) {
    stop_blb("data", "Cannot read ", what, ": ", conditionMessage(error))
  })
}

# A function(column, name, type) that gives R's vector, in the cache. R does not see Arrow's
# memory, so it is made to collect each column while that is young, and cheap to collect.
arrow_converter <- function(labels, cache, most_bytes = 2^24) {
  pool <- arrow::default_memory_pool()
  held <- pool$bytes_allocated
  as_text <- logical()
  function(column, name, type = NULL) {
    if (pool$bytes_allocated > held + most_bytes) gc(full = FALSE)
    if (pool$bytes_allocated > held + 8 * most_bytes) {
      gc()
      held <<- pool$bytes_allocated
    }
    kept <- c("DictionaryType", "Timestamp")
    if (!is.null(type) && !inherits(type, kept)) column <- column$cast(type)
    if (name %in% labels && is.na(as_text[name])) as_text[name] <<- has_long_integers(column)
    stow_later(arrow_values(column, isTRUE(as_text[name])), cache)
  }
}

# As doubles, such labels would be rounded.
has_long_integers <- function(column) {
  column$type$name %in% c("int64", "uint64") &&
    any(abs(as.vector(column$cast(arrow::float64(), safe = FALSE))) >= 2^53, na.rm = TRUE)
}

arrow_values <- function(column, as_text) {
  if (!as_text && !column$type$name %in% c("utf8", "large_utf8", "string_view")) {
    return(as.vector(column))
  }
  # R then makes each distinct string once.
  coded <- arrow::call_function("dictionary_encode", column$cast(arrow::large_utf8()))
  `class<-`(as.vector(coded), c("blb_text", "factor"))
}

arrow_chunks <- function(next_frame, wanted) {
  written <- function(i) {
    frame <- next_frame(i)
    unmap_cache()
    frame
  }
  c(read_frames(written, wanted), list(once = TRUE))
}
