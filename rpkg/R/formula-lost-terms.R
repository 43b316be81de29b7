# A formula's operators look like arithmetic, and terms() passes over those that come to nothing.

check_lost_terms <- function(formula) {
  parts <- formula_parts(formula[[length(formula)]])
  for (part in Filter(function(part) is_call_to(part, c("^", ":", "*", "-")), parts)) {
    text <- lost_in(part)
    if (is.null(text)) next
    # lm() has one reading, which stands. With a bar, fixest has another.
    if (has_bar(formula) && is_call_to(part, "^")) {
      refuse_term(part, "is a power to fixest, but to lm() it ", text, " Else drop the power.")
    }
    warn_blb("lost_term", "In a formula, as in lm(), `", deparse1(part), "` ", text)
  }
}

# NULL if the operation does what it seems to.
lost_in <- function(part) {
  left <- if (length(part) == 3L) part[[2L]]
  right <- part[[length(part)]]
  if (is_call_to(part, "-")) {
    return(lost_in_removal(part, left, right))
  }
  if ("offset" %in% all.names(part) && has_offset(part)) {
    return("makes no term of the offset. Write offset() as a term of its own.")
  }
  lost_in_power(left, if (is_call_to(part, "^")) right else if (identical(left, right)) 2)
}

lost_in_power <- function(left, power) {
  if (is.numeric(power) && power > 1 && count_terms(left) %in% 1L) {
    product <- if (is_call_to(left, "(")) gsub(":", " * ", deparse1(left)) else deparse1(left)
    paste0("is only `", deparse1(left), "`. For the power, write I(", product, "^", power, ").")
  }
}

lost_in_removal <- function(part, left, right) {
  if (is.numeric(right) || !isTRUE(count_terms(part) == count_terms(left %||% 1))) {
    NULL
  } else if (has_offset(right)) {
    "adds the offset. To subtract it, put the minus inside offset()."
  } else {
    paste0("leaves out `", deparse1(right), "` and subtracts nothing. For that, write it in I().")
  }
}

count_terms <- function(expr) {
  terms <- terms_of(expr)
  if (is.null(terms)) NA else length(labels(terms))
}

has_offset <- function(expr) !is.null(attr(terms_of(expr), "offset"))
