# Checks a model's formula. Other packages give meanings to terms that model.frame() would take for
# plain covariates, so those are refused with blb's spelling.

check_formula <- function(formula, env) {
  if (is.character(formula) && length(formula) == 1L) formula <- as.formula(formula, env)
  if (!inherits(formula, "formula")) stop_argument("formula", formula, "a formula, as in y ~ x")
  if (length(formula) != 3L) stop_blb("argument", "`formula` needs a response, as in y ~ x.")
  if (is_call_to(formula[[2L]], "~")) {
    stop_blb("argument", "`formula` has two `~`, as for instruments, which only blb() takes.")
  }
  if (is_call_to(formula[[2L]], "|") && is_call_to(formula[[2L]][[3L]], c("trials", "weights"))) {
    refuse_term(
      formula[[2L]], "is brms's spelling. Write the response as cbind(successes, failures), or ",
      "give `weights`."
    )
  }
  for (term in Filter(is.call, formula_terms(formula))) {
    if (is_foreign_bar(term) && !is_absorbing_bar(term, formula)) refuse_bar(term)
    check_special_term(term, environment(formula) %||% env)
  }
  check_lost_terms(formula)
  formula
}

# In the advice, {} stands for the term's first argument.
special_terms <- list(
  list(
    names = c("cluster", "Error", "frailty", "frailty.gamma", "frailty.gaussian", "frailty.t"),
    advice = "To resample these groups whole, leave it out and give `cluster = ~{}`."
  ),
  list(
    names = c("strata", "strat"),
    advice = paste(
      "For an intercept in each stratum write factor({}). To resample within strata, give",
      "`strata = ~{}`."
    )
  ),
  list(
    names = c("s", "te", "ti", "t2", "lo", "pspline"),
    advice = "For a curve without a penalty, write splines::ns({}, df = 4)."
  ),
  list(names = "ridge", advice = "Write the variables alone, and give the penalty as `ridge`."),
  list(names = "i", advice = "Write factor({}), and `:` for an interaction."),
  list(names = "absorb", advice = "Write y ~ x | {}."),
  list(names = c("l", "f", "d", "L", "tt"), advice = "Add a column with its values to the data."),
  list(names = c("sw", "sw0", "csw", "csw0", "mvsw"), advice = "Fit each model in its own call."),
  list(names = "Surv", advice = "For a constant hazard, fit a Poisson model with an offset()."),
  list(names = "offset", advice = "Write offset({}), without the package's name.")
)

# future has a cluster() too, which masks survival's.
special_term_packages <- c("fixest", "future", "gam", "mgcv", "rms", "stats", "survival")

check_special_term <- function(term, env) {
  name <- called_name(term)
  special <- Find(function(special) name %in% special$names, special_terms)
  if (is.null(special) || length(term) < 2L || is_call_to(term, "offset")) {
    return(invisible())
  }
  # The user's own function may have such a name.
  fun <- called_function(term, env)
  if (is.null(fun) || environmentName(environment(fun) %||% baseenv()) %in% special_term_packages) {
    advice <- strsplit(special$advice, "{}", fixed = TRUE)[[1L]]
    crossed <- name == "strata" && length(term) > 2L && is.null(names(term))
    subject <- if (crossed) `[[<-`(term, 1L, quote(interaction)) else term[[2L]]
    refuse_term(
      term, "has a meaning in another package's formulas that it lacks in blb(). ",
      paste(advice, collapse = deparse1(subject))
    )
  }
}

called_function <- function(call, env) {
  if (is.name(call[[1L]])) {
    return(get0(as.character(call[[1L]]), env, mode = "function"))
  }
  tryCatch(eval(call[[1L]], env), error = function(error) NULL)
}

# Other bars may be a logical OR, which only their values can tell.
is_foreign_bar <- function(term) {
  left <- if (is_call_to(term, "|")) term[[2L]]
  is_call_to(term, "||") || is.numeric(left) || identical(left, quote(.)) || is_call_to(left, "+")
}

# lme4 has y ~ 1 | group for a random intercept, and fixest a second bar for instruments.
is_absorbing_bar <- function(term, formula) {
  length(formula) == 3L && has_bar(formula) && identical(term, formula[[3L]]) &&
    !is.numeric(term[[2L]]) && !is_call_to(term[[2L]], "|")
}

refuse_bar <- function(term) {
  group <- deparse1(term[[3L]])
  # Of nested groups, the outermost hold all the dependence.
  outermost <- attr(terms_of(carets_as_colons(term[[3L]])), "term.labels")[1L] %||% group
  refuse_term(
    term, "is written as a random effect, which blb() does not fit, or as ivreg() writes ",
    "instruments, which blb() takes as y ~ x | d ~ z. For ",
    "standard errors that allow for groups of rows, give `cluster = ~", outermost, "`. For an ",
    "intercept in each group, add ", as_factors(term[[3L]]), ", or absorb it, if there is a ",
    "covariate, as in y ~ x | ", group, ". For a logical OR, write I(", deparse1(term[[2L]]), " | ",
    group, ")."
  )
}

# NULL for what cannot be evaluated, which is reported later.
term_value <- function(expr, formula, data) {
  columns <- if (is.list(data) || is.environment(data)) data
  tryCatch(
    suppressWarnings(eval(expr, columns, environment(formula))),
    error = function(error) NULL
  )
}

is_logical_or <- function(bar, formula, data) {
  is_operand <- function(side) is_binary(term_value(side, formula, data))
  joins_terms <- function(side) is_call_to(side, c("+", "-", "*", ":", "/", "^"))
  !is_foreign_bar(bar) && !joins_terms(bar[[2L]]) && !joins_terms(bar[[3L]]) &&
    is_operand(bar[[2L]]) && is_operand(bar[[3L]])
}

# The checks that depend on the variables' values. An absorbing bar is gone by now.
check_term_values <- function(formula, data) {
  terms <- formula_terms(formula)
  for (bar in Filter(function(term) is_call_to(term, "|"), terms)) {
    if (!is_logical_or(bar, formula, data)) refuse_bar(bar)
  }
  for (call in do.call(c, lapply(terms, calls_within, "lag"))) {
    if (identical(called_function(call, environment(formula)), stats::lag)) {
      check_lag(call, term_value(call[[2L]], formula, data))
    }
  }
}

check_lag <- function(call, lagged) {
  if (!is.object(lagged) || !has_own_method(lagged, "lag")) {
    refuse_term(
      call, "does not move the values in a model frame, as it does in plm or dynlm. Add a ",
      "lagged column to the data, as data.table::shift() makes."
    )
  }
}

is_binary <- function(x) {
  zero_or_one <- function(x) all(x == 0 | x == 1, na.rm = TRUE)
  is.null(x) || is.logical(x) || (is.numeric(x) && zero_or_one(utils::head(x)) && zero_or_one(x))
}

calls_within <- function(expr, name) {
  if (!is.call(expr) || !name %in% all.names(expr)) {
    return(list())
  }
  found <- length(expr) > 1L && called_name(expr) == name
  c(if (found) list(expr), do.call(c, lapply(as.list(expr)[-1L], calls_within, name)))
}

without_absorbing <- function(bar) {
  paste0(
    "For an intercept in each group, add ", as_factors(bar[[3L]]), " in place of the bar. For ",
    "standard errors that allow for groups of rows, give `cluster`."
  )
}

# factor(firm + year) would add the codes up.
as_factors <- function(groups) {
  uses <- attr(terms_of(carets_as_colons(groups)), "factors")
  if (length(uses) == 0L) {
    return("factor()")
  }
  paste(apply(uses > 0L, 2L, function(used) as_factor(rownames(uses)[used])), collapse = " + ")
}

as_factor <- function(variables) {
  paste0(if (length(variables) > 1L) "interaction(" else "factor(", toString(variables), ")")
}
