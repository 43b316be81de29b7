# Fits a family or link that the library lacks, by glm.fit().

tight_control <- function() glm.control(epsilon = 1e-12, maxit = 100L)

fit_in_r <- function(design, frame, family) {
  terms <- attr(frame, "terms")
  intercept <- attr(terms, "intercept") == 1L
  fit_columns <- function(x, ...) {
    tryCatch(
      glm.fit(x, .subset2(frame, 1L), frame[["(weights)"]],
        offset = design$offset, family = family, intercept = intercept, ...
      ),
      error = function(error) {
        stop_blb("data", "glm.fit() cannot fit `", names(frame)[[1L]], "`: ", error$message)
      }
    )
  }
  x <- model.matrix(terms, with_dense(frame), design$contrasts)
  # The default tolerance decides aliasing as glm() does; the tight one then polishes the estimate.
  estimate <- fit_columns(x)$coefficients
  kept <- !is.na(estimate)
  fit <- fit_columns(x[, kept, drop = FALSE], start = estimate[kept], control = tight_control())
  if (!fit$converged) stop_blb("numeric", "glm.fit() did not converge on the full data.")
  if (intercept && !is.null(design$offset)) {
    fit$null.deviance <- fit_columns(x[, 1L, drop = FALSE], mustart = fit$fitted.values)$deviance
  }
  list(
    estimate = replace(estimate, kept, fit$coefficients),
    facts = c(fit[c("deviance", "null.deviance", "aic", "rank")], list(
      loglik = fit$rank + has_dispersion(family) - fit$aic / 2,
      pearson = sum(fit$weights * fit$residuals^2),
      observations = sum(fit$prior.weights > 0)
    ))
  )
}

# glm.fit()'s own start diverges under large weights, so a subset starts from the full-data estimate
# and its resamples from the subset's, which the library asks for first.
glm_fit_estimator <- function(family, estimate) {
  family$aic <- function(...) NA_real_
  kept <- !is.na(estimate)
  prepare <- function(subset) {
    x <- subset$x[, kept, drop = FALSE]
    own <- NULL
    function(w) {
      if (!is.null(subset$weights)) w <- w * subset$weights
      values <- refit_in_r(x, subset, w, family, own %||% estimate[kept])
      if (is.null(own)) own <<- ifelse(is.na(values), estimate[kept], values)
      replace(estimate, kept, values)
    }
  }
  list(prepare = prepare, size = length(estimate), names = names(estimate))
}

# NA for the coefficients that these weights do not determine.
refit_in_r <- function(x, subset, w, family, start) {
  fit <- tryCatch(
    suppressWarnings(glm.fit(x, subset$response, w, start,
      offset = subset$offset, family = family, control = glm.control(1e-10, 50L)
    )),
    error = function(error) NULL
  )
  if (is.null(fit) || !fit$converged || fit$boundary) {
    return(rep(NA_real_, ncol(x)))
  }
  if (fit$rank == ncol(x)) {
    return(fit$coefficients)
  }
  # glm.fit() drops columns, which changes what the coefficients of those they are made of mean.
  design <- list(rows = nrow(x), terms = list(list(x)), weights = fit$weights)
  replace(fit$coefficients, !.Call(C_estimable_columns, design, ncol(x)), NA)
}
