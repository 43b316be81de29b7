# Models that resampling their rows would get wrong.

check_refittable <- function(model) {
  reason <- why_not_refittable(model)
  if (!is.null(reason)) {
    stop_blb("argument", "A model of class ", class(model)[[1L]], " is refused: ", reason, ".")
  }
}

why_not_refittable <- function(model) {
  if (inherits(model, "blb")) {
    "it is bootstrapped already"
  } else if (inherits(model, c("svyglm", "svycoxph", "svyolr", "svysurvreg", "svy_vglm"))) {
    "its rows come from a survey's design. Use a plain model, with `cluster` and `strata`"
  } else if (!is.call(attempt(getCall(model)))) {
    "it has no call by which to fit it again. Fit it in a function of rows, for blb_stat()"
  } else if (inherits(model, c("Arima", "ar"))) {
    "its rows are a time series, and are not independent"
  } else if (inherits(model, "glmnet") && is.null(model$call$lambda)) {
    "each refit would choose another path of penalties. Give it `lambda`"
  } else if (inherits(model, "multinom") && model$rank < length(model$vcoefnames)) {
    "its columns are collinear, and multinom() then gives arbitrary coefficients. Drop some"
  } else if (inherits(model, "gam")) {
    why_not_gam(model)
  }
}

why_not_gam <- function(model) {
  if (any(vapply(model$smooth, inherits, NA, c("random.effect", "fs.interaction")))) {
    "its basis has columns for each random group, so groups cannot be resampled. Use lme4"
  } else if (is.list(model$formula) || (inherits(model, "bam") && length(model$smooth) > 0L)) {
    "blb can keep the bases of smooths only for gam() with one formula"
  }
}

# For a model that is given no clusters.
check_independent_rows <- function(model, found) {
  errors <- if (inherits(model, "fixest")) fixest_errors(model) else ""
  serial <- inherits(model, "gls") && !is.null(model$modelStruct$corStruct) &&
    length(found$parts$random) == 0L
  if (serial || grepl("Newey|Driscoll|Conley", errors) || "Error" %in% all.names(found$formula)) {
    stop_blb(
      "argument", "The model takes its rows to be correlated, so they cannot be resampled one by ",
      "one. Give as `cluster` groups of rows that are independent of each other."
    )
  }
}
