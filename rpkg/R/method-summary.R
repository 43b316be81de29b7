# summary() computes; R/method-print.R displays.

summary.blb <- function(object, level = 0.95,
                        type = c("percentile", "basic", "normal", "bca", "studentized"), ...) {
  check_method_dots(...)
  type <- check_choice(type)
  diagnostics <- blb_diagnostics(object)
  width <- if (!object$has_estimate) interval_widths(object, level, type)
  ends <- if (object$has_estimate) {
    confint(object, level = level, type = type)
  } else {
    matrix(NA_real_, length(width), 2L, dimnames = list(NULL, percent_labels(level)))
  }
  kept <- c(
    "call", "rows", "n", "b", "s", "r", "resamples", "seed", "sampling", "method", "strata",
    "clustered", "dropped", "has_estimate", "notices", "family", "lambda", "deviance",
    "null.deviance", "df.residual", "df.null", "aic", "settings", "tau", "comparison",
    "first_stage", "overlap", "balance", "treatment", "effect_type"
  )
  structure(
    c(object[intersect(kept, names(object))], list(
      coefficients = cbind(z_tests(object), ends),
      aliased = setNames(is_aliased(object), term_names(object)), width = width,
      level = level, type = type, diagnostics = diagnostics
    )),
    class = "summary.blb"
  )
}
