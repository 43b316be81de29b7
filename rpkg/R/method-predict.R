# Predictions, with standard errors from the bootstrap covariance.

predict.blb_glm <- function(object, newdata = NULL, type = c("link", "response", "terms"),
                            se.fit = FALSE, # nolint: object_name_linter.
                            interval = c("none", "confidence"), level = 0.95,
                            na.action = na.pass, terms = NULL, ...) { # nolint: object_name_linter.
  check_method_dots(...)
  type <- check_choice(type)
  interval <- check_choice(interval)
  check_flag(se.fit, "se.fit")
  if (!is_number(level) || level <= 0 || level >= 1) {
    stop_argument("level", level, "between 0 and 1")
  }
  frame <- if (is.null(newdata)) model.frame(object) else new_frame(object, newdata, na.action)
  pad <- function(values) napredict(attr(frame, "na.action"), values)
  if (type == "terms") {
    check_choice(interval, "none")
    return(term_contributions(object, frame, terms, se.fit, pad))
  }
  link <- linear_predictor(object, frame, level[any(se.fit, interval == "confidence")])
  scale <- if (type == "link") make.link("identity") else object$family
  fit <- on_scale(link$fit, scale$linkinv)
  if (interval == "confidence") fit <- cbind(fit = fit, prediction_limits(link, scale))
  if (!se.fit) {
    return(pad(fit))
  }
  list(
    fit = pad(fit), se.fit = pad(link$se * abs(on_scale(link$fit, scale$mu.eta))),
    residual.scale = sqrt(dispersion(object))
  )
}

# Some links turn NA into a number, and some refuse an empty vector.
on_scale <- function(eta, change) {
  known <- !is.na(eta)
  if (any(known)) eta[known] <- change(eta[known])
  eta
}

# Normal on the link scale, where that approximation is best, so a probability stays within 0 and 1.
prediction_limits <- function(link, scale) {
  one <- on_scale(link$lower, scale$linkinv)
  other <- on_scale(link$upper, scale$linkinv)
  middle <- on_scale(link$fit, scale$linkinv)
  ends <- cbind(lwr = pmin(one, other), upr = pmax(one, other))
  # Across a pole or a fold of the link, the ends no longer bound the values between them.
  ends[which(middle < ends[, "lwr"] | middle > ends[, "upr"]), ] <- NA
  ends
}

new_frame <- function(fit, newdata, action) {
  terms <- delete.response(fit$terms)
  model <- list(formula = terms, offset = fit$given_offset, absorbed = fit[["absorbed"]])
  frame <- model_variables(model, newdata)
  frame <- settle_levels(blank_unused(match.fun(action)(frame)), fit$xlevels)
  classes <- attr(terms, "dataClasses")
  classes <- classes[!names(classes) %in% names(frame)[unused_predictors(frame)]]
  empty <- with_dense(take_rows(frame, integer()))
  tryCatch(.checkMFClasses(classes, empty), error = function(error) {
    stop_blb("data", "In `newdata`: ", conditionMessage(error))
  })
  check_same_units(fit[["kinds"]], measured_kinds(bare_columns(frame)))
  if (any(is_aliased(fit))) {
    warn_blb("rank_deficient", "Predictions from a rank-deficient fit may be misleading.")
  }
  frame
}

check_same_units <- function(fitted, given) {
  for (name in intersect(names(fitted), names(given))) {
    if (fitted[[name]] != given[[name]]) {
      stop_blb(
        "data", "In `newdata`, `", name, "` holds ", given[[name]], ", but the model was ",
        "fitted to ", fitted[[name]], "."
      )
    }
  }
}

# Gives `fit` and, for a `level`, its `se`, `lower` and `upper`. The model matrix exists only
# `values` numbers at a time.
linear_predictor <- function(fit, frame, level = NULL, values = 2^22) {
  need_estimate(fit, "A fitted value")
  n <- nrow(frame)
  offset <- rep_len(as.double(model.offset(frame) %||% 0), n)
  factors <- if (is_absorbing(fit)) absorbed_design(fit, frame)
  # The library adds the effects where it gives their errors.
  if (is_absorbing(fit)) offset <- offset + absorbed_effects(fit, factors) * (length(level) == 0L)
  size <- ceiling(values / length(fit$coefficients))
  found <- matrix(NA_real_, n, 1L + 3L * length(level))
  for (first in seq(1, by = size, length.out = ceiling(n / size))) {
    rows <- first:min(n, first + size - 1)
    x <- frame_matrix(fit, take_rows(frame, rows))
    absorbed <- lapply(factors, function(factor) {
      replace(factor, "codes", list(pmax(factor$codes[rows], 1L, na.rm = TRUE)))
    })
    found[rows, ] <- predict_rows(fit, x, level, offset[rows], absorbed)
  }
  columns <- lapply(seq_len(ncol(found)), function(j) setNames(found[, j], row.names(frame)))
  setNames(columns, c("fit", "se", "lower", "upper")[seq_along(columns)])
}

# Those columns, for each row of `x` times the coefficients.
predict_rows <- function(fit, x, level = NULL, offset = NULL, absorbed = NULL) {
  aliased <- is_aliased(fit)
  if (any(aliased)) x[, aliased] <- 0
  if (length(level) == 0L) {
    return(x %*% replace(fit$coefficients, aliased, 0) + offset %||% 0)
  }
  design <- list(rows = nrow(x), terms = list(list(x)), offset = offset, absorbed = absorbed)
  .Call(C_result_predict, predicting_result(fit), design, level)
}

frame_matrix <- function(fit, frame) {
  contrasts <- Filter(Negate(is.null), fit$contrasts[names(Filter(is_categorical, frame))])
  x <- model.matrix(attr(frame, "terms"), with_dense(frame), if (length(contrasts) > 0L) contrasts)
  if (is_absorbing(fit)) x[, -1L, drop = FALSE] else x
}

# A column for each term, centred on the fitted rows as glm() does.
term_contributions <- function(fit, frame, terms, se, pad) {
  need_estimate(fit, "A fitted value")
  labels <- setNames(nm = labels(fit$terms))
  if (anyNA(labels[terms])) stop_argument("terms", terms, "terms of the model")
  means <- colMeans(model.matrix(fit)) * attr(fit$terms, "intercept")
  x <- sweep(frame_matrix(fit, frame), 2L, means)
  by_term <- function(measure) {
    columns <- lapply(labels[terms %||% seq_along(labels)], function(label) {
      x[, fit$assign != match(label, labels)] <- 0
      measure(x)
    })
    pad(matrix(as.double(unlist(columns)), nrow(x), dimnames = list(rownames(x), names(columns))))
  }
  parts <- by_term(function(x) predict_rows(fit, x))
  mean_effect <- fit_report(fit_result(fit), "mean_effect")[1L] %||% 0
  attr(parts, "constant") <- c(predict_rows(fit, t(means))) + mean_effect
  if (!se) {
    return(parts)
  }
  errors <- by_term(function(x) predict_rows(fit, x, 0.95)[, 2L])
  list(fit = parts, se.fit = errors, residual.scale = sqrt(dispersion(fit)))
}

dispersion <- function(fit) {
  if (fit$family$family %in% c("binomial", "poisson")) 1 else fit$pearson / fit$df.residual
}

fitted.blb_glm <- function(object, ...) {
  check_method_dots(...)
  predict(object, type = "response")
}

predict.blb_by <- function(object, ...) {
  stop_blb("unavailable", "To predict, fit a group's rows, or an interaction, without `by`.")
}
