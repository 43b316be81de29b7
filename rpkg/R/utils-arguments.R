# Checks that an argument has a form the library can take. The library checks its value.

stop_argument <- function(name, value, rule) {
  stop_blb("argument", "`", name, "` is ", describe_value(value), "; it must be ", rule, ".")
}

describe_value <- function(value) {
  plain <- is.null(value) || (is.atomic(value) && !is.object(value))
  if (plain && length(value) <= 5L) {
    return(deparse1(value, control = NULL))
  }
  paste0("of class ", class(value)[[1L]], if (is.atomic(value)) paste(" and length", length(value)))
}

is_number <- function(value) is.numeric(value) && length(value) == 1L && is.finite(value)

is_whole <- function(value, most = 2^53) {
  is_number(value) && value >= 0 && value <= most && value == round(value)
}

check_number <- function(value, name) {
  if (!is_number(value)) stop_argument(name, value, "one finite number")
  as.double(value)
}

check_whole <- function(value, name, most = 2^53) {
  if (!is_whole(value, most)) {
    stop_argument(name, value, paste("a whole number from 0 to", format(most, scientific = FALSE)))
  }
  as.double(value)
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) stop_argument(name, value, "TRUE or FALSE")
  value
}

check_function <- function(value, name) {
  if (!is.function(value)) stop_argument(name, value, "a function")
  value
}

quoted <- function(texts, mark = "\"") paste0(mark, texts, mark, collapse = ", ")

# As match.arg(), but the error is classed and names the argument.
check_choice <- function(value, choices = NULL, name = deparse1(substitute(value))) {
  if (is.null(choices)) choices <- eval(formals(sys.function(sys.parent()))[[name]])
  if (identical(value, choices)) {
    return(choices[[1L]])
  }
  at <- if (is.character(value) && length(value) == 1L) pmatch(value, choices) else NA
  if (is.na(at)) stop_argument(name, value, paste("one of", quoted(choices)))
  choices[[at]]
}

check_no_dots <- function(...) {
  if (...length() > 0L) stop_blb("argument", "Unknown argument: ", argument_list(...names()), ".")
}

argument_list <- function(names) {
  if (any(nzchar(names))) quoted(names[nzchar(names)], "`") else "one without a name"
}

default_names <- function(value, prefix) {
  names <- names(value) %||% character(length(value))
  blank <- is.na(names) | !nzchar(names)
  make.unique(replace(names, blank, paste0(prefix, which(blank))))
}

stop_two_names <- function(name, other) {
  stop_blb("argument", "`", name, "` and `", other, "` mean the same; give only `", name, "`.")
}

`%||%` <- function(value, default) if (is.null(value)) default else value

check_text <- function(value, name) {
  if (!is.character(value) || length(value) != 1L || is.na(value) || !nzchar(value)) {
    stop_argument(name, value, "one string")
  }
  value
}

check_texts <- function(value, name, empty = FALSE) {
  if (!is.null(value) && (!is.character(value) || anyNA(value) || length(value) + empty == 0L)) {
    stop_argument(name, value, "a character vector")
  }
  value
}

check_chunk_size <- function(value, name) {
  if (!is_whole(value, 2^30) || value < 1) stop_argument(name, value, "a count from 1 to 2^30")
  value
}
