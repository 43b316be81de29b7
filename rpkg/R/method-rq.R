# The methods of a quantile regression. Most are those of a linear model with its coefficients.

# Coefficients x taus: the positions in coef().
tau_positions <- function(fit) {
  names <- term_names(fit)[seq_along(fit$assign)]
  if (length(fit$tau) > 1L) names <- sub("^[^:]*:", "", names)
  matrix(seq_along(fit$coefficients), ncol = length(fit$tau),
    dimnames = list(names, paste0("tau=", fit$tau))
  )
}

# The plane at tau number `k` as such a model. It never reaches the user.
as_linear_fit <- function(fit, k = 1L) {
  if (length(fit$tau) > 1L) {
    at <- tau_positions(fit)
    pick <- function(estimate) estimate[at[, k]]
    fit$result <- .Call(C_result_transform, fit_result(fit), pick, rownames(at))
    fit$coefficients <- setNames(pick(fit$coefficients), rownames(at))
  }
  fit[c("family", "lambda", "df.residual")] <- list(gaussian(), 0, fit$observations - fit$rank)
  structure(fit, class = c("blb_glm", "blb"))
}

only_plane <- function(fit, what) {
  if (length(fit$tau) > 1L) {
    stop_blb("unavailable", what, " needs a fit at one `tau`, and this has ", length(fit$tau), ".")
  }
  as_linear_fit(fit)
}

# `combine` gets a named list, if there are several.
for_each_tau <- function(fit, measure, combine = function(values) do.call(cbind, values)) {
  need_estimate(fit, "This method")
  planes <- setNames(seq_along(fit$tau), colnames(tau_positions(fit)))
  values <- lapply(planes, function(k) measure(as_linear_fit(fit, k)))
  if (length(values) == 1L) values[[1L]] else combine(values)
}

predict.blb_rq <- function(object, newdata = NULL, type = c("link", "response", "terms"),
                           se.fit = FALSE, # nolint: object_name_linter.
                           interval = c("none", "confidence"), level = 0.95,
                           na.action = na.pass, terms = NULL, ...) { # nolint: object_name_linter.
  check_method_dots(...)
  at_tau <- function(plane) {
    found <- predict(plane, newdata, type, se.fit, interval, level, na.action, terms)
    if (se.fit) found[c("fit", "se.fit")] else found
  }
  for_each_tau(object, at_tau, function(values) {
    if (is.list(values[[1L]]) || is.matrix(values[[1L]])) values else do.call(cbind, values)
  })
}

fitted.blb_rq <- function(object, ...) {
  check_method_dots(...)
  predict(object)
}

residuals.blb_rq <- function(object, ...) {
  check_method_dots(...)
  for_each_tau(object, function(plane) residuals(plane, "response"))
}

# The check loss that was minimised.
deviance.blb_rq <- function(object, ...) {
  residuals <- as.matrix(residuals(object))
  losses <- residuals * (rep(object$tau, each = nrow(residuals)) - (residuals < 0))
  colSums(weights(object) * losses, na.rm = TRUE)
}

df.residual.blb_rq <- function(object, ...) object$observations - object$rank

weights.blb_rq <- function(object, ...) {
  check_method_dots(...)
  weights(as_linear_fit(object))
}

labels.blb_rq <- function(object, ...) labels(as_linear_fit(object))

anova.blb_rq <- function(object, ..., test = c("Chisq", "Wald")) {
  if (length(object$tau) > 1L && ...length() == 0L) {
    check_wald_test(test)
    return(test_equal_slopes(object))
  }
  planes <- lapply(list(object, ...), function(fit) {
    if (!inherits(fit, "blb_rq") || !identical(fit$tau, object$tau)) {
      stop_argument("...", fit, "models from blb_rq() at the same `tau`")
    }
    only_plane(fit, "A test of nested models")
  })
  do.call(anova, c(planes, list(test = test)))
}

test_equal_slopes <- function(fit) {
  need_estimate(fit, "A Wald test")
  at <- tau_positions(fit)
  labels <- attr(fit$terms, "term.labels")
  covariance <- vcov(fit)
  tests <- vapply(seq_along(labels), function(term) {
    own <- at[fit$assign == term & !is_aliased(fit)[at[, 1L]], , drop = FALSE]
    test_columns(fit, covariance, c(own[, -1L]), against = rep(own[, 1L], ncol(at) - 1L))
  }, numeric(4L))
  wald_table(tests, labels, paste0(
    "Wald tests, on the bootstrap covariance, that a term is the same at tau = ",
    toString(fit$tau), "\n"
  ))
}

plot.blb_rq <- function(x, which = if (length(x$tau) > 1L) "tau" else plot_kinds, parm = NULL,
                        level = 0.95, type = interval_types, ...) {
  if (!identical(which, "tau")) {
    return(plot.blb(x, which, parm, level, type, ...))
  }
  check_method_dots(...)
  at <- tau_positions(x)[, order(x$tau), drop = FALSE]
  shown <- select_terms(list(coefficients = setNames(at[, 1L], rownames(at))), parm)
  if (is.null(parm)) shown <- first_terms(shown[!is_aliased(x)[shown]], 12L)
  ends <- confint(x, level = level, type = type)
  if (length(shown) > 1L) {
    before <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    on.exit(graphics::par(before))
    graphics::par(mfrow = grDevices::n2mfrow(length(shown)))
    graphics::par(cex = 0.75, mar = c(3.5, 4, 2.5, 1), mgp = c(2.3, 0.7, 0))
  }
  for (term in shown) {
    plot_against_tau(sort(x$tau), x$coefficients[at[term, ]], ends[at[term, ], , drop = FALSE])
    draw_title(rownames(at)[[term]])
  }
  invisible(x)
}

plot_against_tau <- function(tau, estimate, ends) {
  limits <- range(ends, estimate, if (all(is.na(estimate))) 0, finite = TRUE)
  graphics::plot(tau, estimate, type = "n", ylim = limits, ylab = "Coefficient")
  known <- which(!is.na(rowSums(ends)))
  graphics::polygon(tau[c(known, rev(known))], c(ends[known, 1L], ends[rev(known), 2L]),
    col = plot_colours[["fill"]], border = plot_colours[["fill"]]
  )
  graphics::abline(h = 0, lty = 2L, col = plot_colours[["guide"]])
  graphics::lines(tau, estimate, type = "o", pch = 19L, cex = 0.7, col = plot_colours[["ink"]])
}
