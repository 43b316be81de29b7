# Methods for broom, registered when its generics are loaded. The argument names are broom's.
# nolint start: object_name_linter.

tidy_blb <- function(x, conf.int = FALSE, conf.level = 0.95, conf.type = "percentile",
                     exponentiate = FALSE, ...) {
  check_method_dots(...)
  table <- data.frame(term_names(x), unname(z_tests(x)))
  names(table) <- c("term", "estimate", "std.error", "statistic", "p.value")
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level, type = conf.type))
  }
  if (check_flag(exponentiate, "exponentiate")) {
    scaled <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[scaled] <- exp(table[scaled])
  }
  as_tidy(with_keys(table, x))
}

# The columns go last, so that those of any fit are in the same places.
with_keys <- function(table, fit) {
  keys <- c(fit_keys(fit)$by, fit_keys(fit)$others)
  table[make.unique(c(names(table), names(keys)))[-seq_along(table)]] <- keys
  table
}

tidy_effects <- function(x, ...) {
  table <- tidy_blb(x, ...)
  as_tidy(cbind(x$effects, table[setdiff(names(table), c(names(x$effects), "metric"))]))
}

glance_blb <- function(x, ...) {
  check_method_dots(...)
  measures <- fit_measures(x)
  last <- names(measures) == "nclusters"
  as_tidy(data.frame(c(measures[!last], x[c("b", "s", "r", "method", "sampling")], measures[last])))
}

fit_measures <- function(x) {
  model <- if (inherits(x, "blb_glm") && x$has_estimate) {
    list(
      null.deviance = x$null.deviance, df.null = as_count(x$df.null), logLik = x$loglik,
      AIC = AIC(x), BIC = BIC(x), deviance = x$deviance, df.residual = as_count(x$df.residual)
    )
  }
  c(model, list(nobs = nobs(x)), if (isTRUE(x$clustered)) list(nclusters = as_count(x$n)))
}

augment_blb <- function(x, data = model.frame(x), newdata = NULL,
                        type.predict = c("link", "response"),
                        type.residuals = c("deviance", "pearson"), se_fit = FALSE, ...) {
  check_method_dots(...)
  type.predict <- check_choice(type.predict)
  type.residuals <- check_choice(type.residuals)
  predicted <- predict(x, newdata, type.predict, se.fit = se_fit)
  added <- if (se_fit) predicted[c("fit", "se.fit")] else list(predicted)
  names(added) <- c(".fitted", ".se.fit")[seq_along(added)]
  if (is.null(newdata)) {
    added$.resid <- residuals(x, type.residuals)
    added <- lapply(added, align_with_data, x, data)
  }
  table <- as.data.frame(newdata %||% data)
  table[names(added)] <- lapply(added, unname)
  as_tidy(table)
}
# nolint end

# `data` may be the rows that were fitted, or those and the rows dropped for missing values.
align_with_data <- function(values, fit, data) {
  dropped <- fit$na.action
  if (inherits(dropped, "exclude")) values <- values[-dropped]
  if (NROW(data) == length(values)) {
    return(values)
  }
  if (NROW(data) != length(values) + length(dropped)) {
    stop_argument("data", data, "the rows that the model was given; for others use `newdata`")
  }
  naresid(structure(dropped, class = "exclude"), values)
}

as_tidy <- function(table) {
  attr(table, "terms") <- NULL
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

augment_rq <- function(x, ...) {
  table <- augment_blb(only_plane(x, "augment()"), ...)
  # A linear model's would be scaled by the weights.
  if (".resid" %in% names(table)) table$.resid <- align_with_data(unname(residuals(x)), x, table)
  table
}
