# Takes a formula apart.

formula_operators <- c("~", "+", "-", "*", ":", "/", "^", "%in%", "(", "|", "||")

# Every use of an operator, and all that they join. Thousands of terms would overflow the stack in a
# recursion.
formula_parts <- function(expr) {
  found <- list()
  pending <- list(expr)
  while (length(pending) > 0L) {
    found[length(found) + seq_along(pending)] <- pending
    joining <- Filter(function(part) is_call_to(part, formula_operators), pending)
    pending <- do.call(c, lapply(joining, function(part) as.list(part)[-1L]))
  }
  found
}

# What the operators join, with each bar and its sides.
formula_terms <- function(formula) {
  joins <- setdiff(formula_operators, c("|", "||"))
  Filter(function(part) !is_call_to(part, joins), formula_parts(unclass(formula)))
}

refuse_term <- function(term, ...) stop_blb("argument", "`", deparse1(term), "` ", ...)

has_bar <- function(formula) is_call_to(formula[[length(formula)]], "|")

# NULL where terms() fails, which is reported later, or needs the data.
terms_of <- function(expr) {
  tryCatch(terms(as.formula(call("~", expr), emptyenv())), error = function(error) NULL)
}

# fixest writes firm^year for the combinations of two variables.
carets_as_colons <- function(expr) {
  if (!is_call_to(expr, c("^", "+")) || is.numeric(expr[[length(expr)]])) {
    return(expr)
  }
  operator <- if (is_call_to(expr, "^")) quote(`:`) else expr[[1L]]
  as.call(c(operator, lapply(as.list(expr)[-1L], carets_as_colons)))
}

variable_texts <- function(terms) vapply(as.list(attr(terms, "variables"))[-1L], deparse1, "")
