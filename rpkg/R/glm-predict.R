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
    refuse_absorbing(object, "A prediction by terms")
    return(term_contributions(object, frame, terms, se.fit, pad))
  }
  link <- linear_predictor(object, frame, se.fit || interval == "confidence")
  scale <- if (type == "link") make.link("identity") else object$family
  fit <- on_scale(link$fit, scale$linkinv)
  if (interval == "confidence") fit <- cbind(fit = fit, prediction_limits(link, scale, level))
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
prediction_limits <- function(link, scale, level) {
  margin <- qnorm((1 + level) / 2) * link$se
  one <- on_scale(link$fit - margin, scale$linkinv)
  other <- on_scale(link$fit + margin, scale$linkinv)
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
  tryCatch(.checkMFClasses(classes, frame), error = function(error) {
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

# Gives `fit` and `se`. The model matrix exists only `values` numbers at a time.
linear_predictor <- function(fit, frame, se = FALSE, values = 2^22) {
  need_estimate(fit, "A fitted value")
  if (se) refuse_absorbing(fit, "The standard error of a prediction")
  kept <- !is_aliased(fit)
  covariance <- if (se) usable_covariance(fit)
  n <- nrow(frame)
  size <- ceiling(values / length(kept))
  blocks <- lapply(seq(1, by = size, length.out = ceiling(n / size)), function(first) {
    x <- frame_matrix(fit, take_rows(frame, first:min(n, first + size - 1)))
    dimnames(x) <- NULL
    if (!all(kept)) x <- x[, kept, drop = FALSE]
    list(fit = x %*% fit$coefficients[kept], se = if (se) combination_se(x, covariance))
  })
  gather <- function(name) as.double(unlist(lapply(blocks, `[[`, name)))
  eta <- gather("fit") + as.vector(model.offset(frame) %||% 0)
  if (is_absorbing(fit)) eta <- eta + absorbed_effects(fit, frame)
  list(fit = setNames(eta, row.names(frame)), se = if (se) setNames(gather("se"), row.names(frame)))
}

frame_matrix <- function(fit, frame) {
  contrasts <- Filter(Negate(is.null), fit$contrasts[names(Filter(is_categorical, frame))])
  x <- model.matrix(attr(frame, "terms"), frame, if (length(contrasts) > 0L) contrasts)
  if (is_absorbing(fit)) x[, -1L, drop = FALSE] else x
}

# A column for each term, centred on the fitted rows as glm() does.
term_contributions <- function(fit, frame, terms, se, pad) {
  need_estimate(fit, "A fitted value")
  labels <- setNames(nm = labels(fit$terms))
  if (anyNA(labels[terms])) stop_argument("terms", terms, "terms of the model")
  kept <- !is_aliased(fit)
  means <- colMeans(model.matrix(fit))[kept] * attr(fit$terms, "intercept")
  x <- sweep(frame_matrix(fit, frame)[, kept, drop = FALSE], 2L, means)
  by_term <- function(measure) {
    columns <- lapply(labels[terms %||% seq_along(labels)], function(label) {
      x[, fit$assign[kept] != match(label, labels)] <- 0
      measure(x)
    })
    pad(matrix(as.double(unlist(columns)), nrow(x), dimnames = list(rownames(x), names(columns))))
  }
  beta <- fit$coefficients[kept]
  parts <- structure(by_term(function(x) x %*% beta), constant = sum(means * beta))
  if (!se) {
    return(parts)
  }
  covariance <- usable_covariance(fit)
  errors <- by_term(function(x) combination_se(x, covariance))
  list(fit = parts, se.fit = errors, residual.scale = sqrt(dispersion(fit)))
}

# The standard error of each row of `x` times the coefficients.
combination_se <- function(x, covariance) {
  variance <- rowSums((x %*% covariance$matrix) * x)
  needs_unknown <- rowSums(x[, covariance$unknown, drop = FALSE] != 0) > 0
  sqrt(replace(variance, which(needs_unknown | variance < 0), NA))
}
