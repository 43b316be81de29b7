# Looks at unevaluated calls.

is_call_to <- function(expr, names) {
  is.call(expr) && is.name(expr[[1L]]) && as.character(expr[[1L]]) %in% names
}

head_name <- function(expr) if (is.call(expr)) utils::tail(all.names(expr[[1L]]), 1L) else ""

# Without the package's name.
called_name <- function(call) sub(".*:", "", deparse1(call[[1L]]))

is_formula <- function(x) inherits(x, "formula") || is_call_to(x, "~")

bare_formula <- function(formula) as.call(as.list(`attributes<-`(formula, NULL)))
