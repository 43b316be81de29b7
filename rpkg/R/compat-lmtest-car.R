# Methods for lmtest and car, registered when they are loaded. The argument names are theirs.
# nolint start: object_name_linter.

# Their defaults would use t with the residual degrees of freedom, and so differ from summary().
coeftest_blb <- function(x, vcov. = NULL, df = Inf, ...) {
  table <- lmtest::coeftest.default(x, vcov. = vcov., df = df, ...)
  if (is.null(vcov.) && identical(df, Inf) && inherits(x, "blb_compare")) table[] <- z_tests(x)
  table
}

coefci_blb <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = Inf, ...) {
  lmtest::coefci.default(x, parm = parm, level = level, vcov. = vcov., df = df, ...)
}

# A coefficient without a standard error must not prevent tests of the others.
linear_hypothesis_blb <- function(model, hypothesis.matrix, rhs = NULL, vcov. = NULL, ...) {
  need_estimate(model, "A Wald test")
  own <- is.null(vcov.)
  if (own) {
    covariance <- usable_covariance(model, predicting = FALSE)
    check_testable(hypothesis.matrix, rhs, covariance$unknown)
    vcov. <- covariance$matrix
  }
  car::linearHypothesis.default(model, hypothesis.matrix, rhs,
    vcov. = vcov., suppress.vcov.msg = own, ...
  )
}

# car's default needs the rows, and every standard error.
anova_car_blb <- function(mod, type = c("II", "III", 2, 3), test.statistic = "Chisq", vcov. = NULL,
                          singular.ok = TRUE, error.df = df.residual(mod), ...) {
  check_method_dots(...)
  need_estimate(mod, "A Wald test")
  type <- if (check_choice(as.character(type), name = "type") %in% c("II", "2")) "II" else "III"
  if (!identical(test.statistic, "F")) check_wald_test(test.statistic, "test.statistic")
  if (!singular.ok && any(is_aliased(mod))) stop_blb("data", "The model has aliased coefficients.")
  table <- if (is.null(vcov.)) {
    test_terms(mod, type = type)
  } else {
    test_terms(mod, given_covariance(mod, vcov.), type)
  }
  if (identical(test.statistic, "F")) as_f_tests(table, error.df) else table
}
# nolint end

as_f_tests <- function(table, error_df) {
  f <- table$Chisq / table$Df
  table[-1L] <- list(f, pf(f, table$Df, error_df, lower.tail = FALSE))
  names(table) <- c("Df", "F", "Pr(>F)")
  table["Residuals", "Df"] <- error_df
  table
}

# A matrix or a function of the fit, as a matrix with a row for each coefficient, aliased or not.
given_covariance <- function(fit, given) {
  covariance <- as.matrix(if (is.function(given)) given(fit) else given)
  kept <- !is_aliased(fit)
  if (all(dim(covariance) == length(kept))) {
    return(covariance)
  }
  if (any(dim(covariance) != sum(kept))) {
    stop_argument("vcov.", given, paste("a function, or a square matrix of order", sum(kept)))
  }
  `[<-`(vcov(fit), kept, kept, covariance)
}

check_testable <- function(hypothesis, rhs, unknown) {
  if (!any(unknown)) {
    return(invisible())
  }
  if (is.character(hypothesis)) hypothesis <- car::makeHypothesis(names(unknown), hypothesis, rhs)
  needed <- unknown & colSums(rbind(hypothesis) != 0)[seq_along(unknown)] > 0
  if (any(needed)) {
    stop_blb(
      "unavailable", "The hypothesis involves ", quoted(names(unknown)[needed], "`"),
      ", which has no standard error. See blb_diagnostics()."
    )
  }
}

anova_car_rq <- function(mod, ...) anova_car_blb(only_plane(mod, "Anova()"), ...)
