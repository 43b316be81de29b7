# Methods for insight, parameters and performance, registered when they are loaded. ggeffects and
# modelsummary go through them. Their defaults stop at a class that is not on insight's own list.

# Absorbed factors and instruments are no predictors. The parts are named as for fixest's models.
find_formula_blb <- function(x, ...) {
  if (!is_absorbing(x) && !inherits(x, "blb_iv")) {
    return(NextMethod())
  }
  parts <- list(conditional = formula(terms(x)), cluster = x[["absorbed"]])
  structure(Filter(Negate(is.null), parts), class = c("insight_formula", "list"))
}

get_statistic_blb <- function(x, ...) {
  z <- z_tests(x)[, "z value"]
  table <- data.frame(Parameter = gsub("`", "", term_names(x), fixed = TRUE), Statistic = unname(z))
  structure(table, statistic = "z-statistic")
}

get_df_blb <- function(x, type = "residual", ...) {
  if (!inherits(x, "blb_glm") || !type %in% c("residual", "analytical", "model")) {
    return(Inf)
  }
  if (type == "model") attr(logLik(x), "df") else x$df.residual
}

degrees_of_freedom_blb <- function(model, method = "wald", ...) {
  if (identical(method, "residual")) get_df_blb(model) else Inf
}

ci_blb <- function(x, ci = 0.95, method = "wald", ...) {
  check_choice(tolower(method %||% "wald"), c("wald", "normal"), "ci_method")
  # It heeds a covariance that the user gives.
  errors <- parameters::standard_error(x, ...)
  estimates <- insight::get_parameters(x)
  estimates <- estimates[!is.na(estimates$Estimate), ]
  se <- errors$SE[match(estimates$Parameter, gsub("`", "", errors$Parameter, fixed = TRUE))]
  do.call(rbind, lapply(ci, function(level) {
    margin <- qnorm((1 + level) / 2) * se
    data.frame(
      Parameter = estimates$Parameter, CI = level,
      CI_low = estimates$Estimate - margin, CI_high = estimates$Estimate + margin
    )
  }))
}

get_predicted_blb <- function(x, data = NULL, predict = "expectation", ci = NULL, ...) {
  predict <- check_choice(predict %||% list(...)$type %||% "expectation",
                          c("expectation", "response", "link"), "predict")
  # ggeffects labels the intervals with its level, but does not pass that on.
  level <- if (missing(ci)) dynGet("ci_level", dynGet("ci.lvl", NULL)) else ci
  wanted <- !is.null(level) && !anyNA(level)
  predicted <- predict.blb_glm(x, data %||% list(...)$newdata,
    type = if (predict == "link") "link" else "response", se.fit = TRUE,
    interval = "confidence", level = if (wanted) level else 0.95
  )
  values <- unname(predicted$fit)
  limits <- if (wanted) {
    data.frame(SE = unname(predicted$se.fit), CI_low = values[, 2L], CI_high = values[, 3L])
  }
  structure(values[, 1L],
    ci_data = limits, ci = level, data = data, predict = predict,
    class = c("get_predicted", "numeric")
  )
}

model_performance_blb <- function(model, ...) {
  measures <- fit_measures(model)
  as.data.frame(measures[intersect(c("nobs", "nclusters", "AIC", "BIC"), names(measures))])
}
