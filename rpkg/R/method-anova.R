# Wald tests on the bootstrap covariance.

anova.blb_glm <- function(object, ..., test = c("Chisq", "Wald")) {
  check_wald_test(test)
  others <- list(...)
  strays <- others[!vapply(others, inherits, NA, "blb_glm")]
  if (length(strays) > 0L && !any(nzchar(names(strays)))) {
    stop_argument("...", strays[[1L]], "models from blb()")
  }
  do.call(check_method_dots, strays, quote = TRUE)
  fits <- c(list(object), Filter(function(other) inherits(other, "blb_glm"), others))
  for (fit in fits) need_estimate(fit, "A Wald test")
  if (length(fits) == 1L) test_terms(object) else test_nested(fits)
}

# glm()'s other tests assume the family's variance.
check_wald_test <- function(test, name = "test") {
  wald <- c("Chisq", "Wald")
  if (!identical(test, wald)) test <- check_choice(test, c(wald, "LRT", "Rao", "F"), name)
  if (!all(test %in% wald)) {
    inform_blb(
      "wald_test", "`", name, " = \"", test, "\"` would not use the bootstrap, so Wald tests on ",
      "its covariance are given."
    )
  }
}

# A test is its degrees of freedom, and what blb_result_wald() gives. It is of whether the
# coefficients at `columns` are zero, or equal those `against`, if those `given` are zero.
test_columns <- function(fit, covariance, columns, given = NULL, against = NULL) {
  if (length(columns) == 0L) {
    return(c(0, NA, NA, 0))
  }
  picking <- function(at) outer(at, seq_along(fit$coefficients), "==") + 0
  contrasts <- picking(c(given, columns)) - if (is.null(against)) 0 else picking(against)
  c(length(columns), .Call(C_result_wald, fit_result(fit), contrasts, length(given), covariance))
}

# `terms` are positions among the model's, with 0 for the intercept.
term_columns <- function(terms, fit) which(fit$assign %in% terms & !is_aliased(fit))

test_whole_term <- function(terms, fit, covariance, given = NULL) {
  test_columns(fit, covariance, term_columns(terms, fit), term_columns(given, fit))
}

test_extra_columns <- function(smaller, larger) {
  test_columns(larger, vcov(larger), extra_columns(smaller, larger))
}

# Type II tests each term as if the interactions that contain it were absent.
test_terms <- function(fit, covariance = vcov(fit), type = "II") {
  labels <- attr(fit$terms, "term.labels")
  uses <- attr(fit$terms, "factors") > 0L
  tests <- vapply(seq_along(labels), function(term) {
    within <- colSums(uses[uses[, term], , drop = FALSE]) == sum(uses[, term])
    test_whole_term(term, fit, covariance, if (type == "II") setdiff(which(within), term))
  }, numeric(4L))
  if (type == "III" && 0L %in% fit$assign) {
    tests <- cbind(test_whole_term(0L, fit, covariance), tests)
    labels <- c("(Intercept)", labels)
  }
  wald_table(tests, labels, c(
    paste0("Wald tests on the ", if (missing(covariance)) "bootstrap" else "given",
           " covariance (type ", type, ")\n"),
    paste0("Response: ", deparse1(formula(fit)[[2L]]))
  ))
}

test_nested <- function(fits) {
  tests <- vapply(seq_along(fits)[-1L], function(i) {
    pair <- fits[c(i - 1L, i)]
    pair <- pair[order(vapply(pair, `[[`, 0, "rank"))]
    test_extra_columns(pair[[1L]], pair[[2L]])
  }, numeric(4L))
  formulas <- vapply(fits, function(fit) deparse1(formula(fit)), "")
  wald_table(cbind(NA, tests), seq_along(fits), c(
    "Wald tests on the bootstrap covariance of the larger model\n",
    paste0("Model ", seq_along(fits), ": ", formulas, collapse = "\n")
  ))
}

# The positions in `larger` of the coefficients that `smaller` holds at zero.
extra_columns <- function(smaller, larger) {
  setting <- function(fit) {
    variables <- as.list(attr(fit$terms, "variables"))[-1L]
    list(
      variables[c(1L, attr(fit$terms, "offset"))], fit$given_offset, fit$call$weights,
      fit$family[c("family", "link")], fit$rows, fit$observations, names(fit[["absorbed_levels"]])
    )
  }
  if (!identical(setting(smaller), setting(larger))) {
    stop_blb(
      "argument", "The models must share their rows, response, family, weights and offset, and ",
      "any absorbed effects."
    )
  }
  kept <- names(coef(smaller, complete = FALSE))
  absent <- setdiff(kept, names(coef(larger, complete = FALSE)))
  if (length(absent) > 0L) {
    stop_blb("argument", "The models are not nested: the larger lacks ", quoted(absent, "`"), ".")
  }
  which(!term_names(larger) %in% kept & !is_aliased(larger))
}

# `tests` has a column for each test.
wald_table <- function(tests, labels, heading) {
  table <- data.frame(t(unname(tests)[1:3, , drop = FALSE]), row.names = labels)
  names(table) <- c("Df", "Chisq", "Pr(>Chisq)")
  unknown <- which(table$Df > 0 & is.na(table$Chisq))
  if (length(unknown) > 0L) {
    warn_blb(
      "unassessable", "No test of ", quoted(labels[unknown], "`"),
      ": the covariance of its coefficients is unknown or singular. See blb_diagnostics()."
    )
  }
  inflated <- which(tests[4L, ] == 1)
  if (length(inflated) > 0L) {
    warn_blb(
      "few_resamples", "The test of ", quoted(labels[inflated], "`"), " has too many coefficients ",
      "for so few resamples, and its p-value is too small. Raise `s` or `r`."
    )
  }
  structure(table, heading = heading, class = c("anova", "data.frame"))
}
