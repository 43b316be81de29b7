# Dropping and adding single terms, as step() does. Deviances are glm()'s, and tests are Wald tests.

extractAIC.blb_glm <- function(fit, scale = 0, k = 2, ...) {
  need_estimate(fit, "The AIC")
  c(fit$rank, fit$aic + (k - 2) * fit$rank)
}

drop1.blb_glm <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE,
                          sorted = FALSE, ...) {
  check_method_dots(...)
  check_single_terms(object, scale)
  labels <- attr(object$terms, "term.labels")
  scope <- if (missing(scope)) drop.scope(object) else scope
  if (!is.character(scope)) scope <- labels(terms(update.formula(object$terms, scope)))
  if (!all(scope %in% labels)) stop_argument("scope", setdiff(scope, labels), "terms of the model")
  tests <- if (wants_wald_test(test)) {
    covariance <- vcov(object)
    vapply(match(scope, labels), test_whole_term, numeric(4L), object, covariance)
  }
  frame <- held_rows(object)
  smaller <- if (is.null(frame)) {
    check_same_data(object)
    lapply(scope, function(term) call_again(object, call("-", quote(.), str2lang(term))))
  } else {
    lapply(scope, without_term, object, frame)
  }
  single_term_table(object, smaller, scope, tests, k, sorted, "Single term deletions")
}

add1.blb_glm <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE,
                         sorted = FALSE, ...) {
  check_method_dots(...)
  check_single_terms(object, scale)
  if (missing(scope)) scope <- NULL
  if (inherits(scope, "formula")) scope <- add.scope(object, update.formula(object$terms, scope))
  if (!is.character(scope) || length(scope) == 0L) stop_argument("scope", scope, "terms to add")
  tested <- wants_wald_test(test)
  check_same_data(object)
  larger <- lapply(scope, function(term) {
    call_again(object, call("+", quote(.), str2lang(term)), tested)
  })
  tests <- if (tested) vapply(larger, test_extra_columns, numeric(4L), smaller = object)
  single_term_table(object, larger, scope, tests, k, sorted, "Single term additions")
}

check_single_terms <- function(fit, scale) {
  need_estimate(fit, "The deviance")
  if (!identical(as.double(scale), 0)) stop_argument("scale", scale, "0, as no variance is assumed")
}

wants_wald_test <- function(test) {
  wanted <- !identical(test, "none")
  if (wanted) check_wald_test(test)
  wanted
}

# Only the full-data fit is wanted of these runs, so what they say of their resamples is noise.
quiet_resamples <- function(expr) {
  withCallingHandlers(expr, blb_warning = function(warning) {
    if (!inherits(warning, "blb_warning_unconverged")) invokeRestart("muffleWarning")
  })
}

# As in glm(), the rows stay the same, and so does the coding of the other terms.
without_term <- function(term, fit, frame) {
  terms <- attr(frame, "terms")
  kept <- labels(terms) != term
  if (is_absorbing(fit) && !any(kept)) {
    return(effects_alone(fit))
  }
  attr(frame, "terms") <- structure(terms,
    term.labels = labels(terms)[kept], order = attr(terms, "order")[kept],
    factors = if (any(kept)) attr(terms, "factors")[, kept, drop = FALSE] else integer()
  )
  control <- blb_control(solver = fit$settings$solver, progress = FALSE)
  settings <- new_settings(NULL, 1, 2, "default", "blb", fit$settings$seed, NULL, control, FALSE)
  model <- fit[c("family", "lambda", "contrasts")]
  quiet_resamples(new_glm_fit(run_model_frame(frame, model, settings), model, NULL, settings))
}

# The fit's call names its data, which may by now be others.
check_same_data <- function(fit) {
  # The tolerance allows for convergence.
  if (abs(call_again(fit, quote(.))$deviance - fit$deviance) > 1e-7 * fit$null.deviance) {
    stop_blb("data", "The data have changed since this fit was made. Fit the model again.")
  }
}

call_again <- function(fit, right_side, resampled = FALSE) {
  call <- update(fit, call("~", quote(.), right_side), evaluate = FALSE)
  call$seed <- fit$settings$seed
  env <- environment(fit$terms)
  other <- if (resampled) {
    eval(call, env)
  } else {
    call[c("s", "r")] <- list(1, 2)
    quiet_resamples(eval(call, env))
  }
  if (other$rows != fit$rows) {
    stop_blb(
      "data", "The model has ", format_count(fit$rows), " rows, but `. ~ ", deparse1(right_side),
      "` has ", format_count(other$rows), ". Remove rows with missing values first, and fit again ",
      "if the data have changed."
    )
  }
  other
}

single_term_table <- function(fit, others, labels, tests, k, sorted, title) {
  fits <- c(list(fit), others)
  sizes <- vapply(fits, extractAIC, numeric(2L), k = k)
  table <- data.frame(
    Df = c(NA, abs(sizes[1L, -1L] - fit$rank)), Deviance = vapply(fits, deviance, 0),
    AIC = sizes[2L, ], row.names = c("<none>", labels)
  )
  if (all(is.na(table$AIC))) table$AIC <- NULL
  if (!is.null(tests)) {
    wald <- wald_table(tests, labels, NULL)
    table[c("Chisq", "Pr(>Chi)")] <- list(c(NA, wald$Chisq), c(NA, wald$`Pr(>Chisq)`))
    title <- paste0(title, ", with Wald tests on the bootstrap covariance")
  }
  if (check_flag(sorted, "sorted")) table <- table[order(sizes[2L, ]), ]
  heading <- c(title, "\nModel:", deparse(formula(fit)))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}
