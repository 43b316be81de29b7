blb <- function(formula, data, b = NULL, s = NULL, r = NULL, family = gaussian(),
                weights, subset, na.action, offset, contrasts = NULL, # nolint: object_name_linter.
                cluster = NULL, strata = NULL, lambda = 0,
                sampling = c("influence", "uniform", "disjoint"),
                method = c("blb", "bootstrap", "bofn", "subsampling"),
                seed = NULL, threads = NULL, backend = c("threads", "future"),
                control = blb_control(), freq = NULL, ridge = lambda) {
  call <- match.call()
  if (!missing(lambda) && !missing(ridge)) stop_two_names("ridge", "lambda")
  env <- parent.frame()
  backend <- check_choice(backend)
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  # `weights`, `subset` and `offset` stay expressions, to be evaluated in the data.
  model <- list(
    formula = check_formula(formula, env),
    family = resolve_family(family, env),
    weights = if (!missing(weights)) without_tilde(substitute(weights)),
    subset = if (!missing(subset)) substitute(subset),
    offset = if (!missing(offset)) substitute(offset),
    na.action = if (!missing(na.action)) na.action %||% na.pass,
    contrasts = contrasts, cluster = check_group(cluster), strata = check_group(strata),
    lambda = check_number(ridge, "ridge")
  )
  if (missing(data)) data <- environment(model$formula)
  check_argument_order(data, b)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  if (!inherits(data, "blb_source")) model <- split_absorbed(model, data)
  run <- run_formula(model, data, settings, backend)
  new_glm_fit(run, model, call, settings)
}

# `weights = ~k` is how blb_stat() takes them.
without_tilde <- function(expr) {
  if (is_call_to(expr, "~") && length(expr) == 2L) expr[[2L]] else expr
}

run_formula <- function(model, data, settings, backend) {
  if (inherits(data, "blb_source")) {
    return(run_model_source(model, data, settings, backend))
  }
  run_model_frame(model_frame(model, data, threads = settings$threads), model, settings, backend)
}

check_argument_order <- function(data, b) {
  is_family <- function(x) is.function(x) || inherits(x, "family")
  if (is_family(b) || (is_family(data) && is.list(b))) {
    stop_blb(
      "argument", "blb() takes `formula`, `data` and `b` first, so give `family` by name, as in ",
      "blb(y ~ x, data, family = binomial)."
    )
  }
}

# A model's run also has `terms`, `design` (its names, assign, contrasts, xlevels and kinds),
# `dropped`, `clustered` and, where the data are in memory, `frame`.
run_model_frame <- function(frame, model, settings, backend = "threads",
                            design = model_design(frame, model)) {
  check_rows_left(frame, settings$freq)
  inform_of_many_levels(design)
  c(run_model(design, frame, model, settings, backend), list(
    terms = attr(frame, "terms"), design = design, dropped = dropped_rows(frame),
    clustered = !is.null(design$cluster %||% design$absorbed), frame = frame
  ))
}

# Gives the run, with `facts` of the full-data fit where the library did not make it.
run_model <- function(design, frame, model, settings, backend = "threads") {
  estimator <- built_in_model(model, settings)
  if (!is.null(estimator)) {
    return(run_design(design, estimator, settings, backend))
  }
  if (model$lambda != 0) {
    stop_argument("ridge", model$lambda, "0 for a family or link that is not built in")
  }
  if (isTRUE(settings$freq) && is_proportion(model$family) && !all(design$response %in% 0:1)) {
    stop_blb(
      "argument", "With a link that is not built in, `freq = TRUE` needs a response of 0 or 1. ",
      "Give the successes and the failures rows of their own, with their numbers as `weights`."
    )
  }
  full <- fit_in_r(design, frame, model$family)
  if (!settings$one_pass) settings$estimate <- full$estimate
  estimator <- glm_fit_estimator(model$family, full$estimate)
  c(run_design(design, estimator, settings, backend), list(facts = full$facts))
}

# With too few rows every factor has one level, and that error would hide the cause.
check_rows_left <- function(frame, freq = NULL) {
  if (nrow(frame) >= 2L - isTRUE(freq)) {
    return(invisible())
  }
  missing <- attr(frame, "missing")
  stop_blb(
    "data", if (nrow(frame) == 0L) "There are no rows" else "There is only one row", " of `",
    names(frame)[[1L]], "`",
    if (length(missing) > 0L) paste0(" left without missing values (", count_missing(missing), ")"),
    "; resampling needs at least two."
  )
}

count_missing <- function(missing) {
  columns <- plain_column_names(names(missing))
  paste0("`", columns, "` lacks ", format_count(missing), collapse = ", ")
}

format_count <- function(count) formatC(count, format = "f", digits = 0L, big.mark = ",")

# Absorbed effects take the intercept's place in the null model.
null_rank <- function(run, fit, model) {
  if (is.null(model$absorbed)) {
    return(attr(run$terms, "intercept"))
  }
  fit$full_fit$rank - sum(!is.na(fit$coefficients))
}

# What a fit keeps of its formula and rows.
model_parts <- function(run, model) {
  c(run$design[c("assign", "contrasts", "xlevels", "kinds")], list(
    given_offset = model$offset, given_weights = model$weights, terms = run$terms,
    model = run$frame, na.action = attr(run$frame, "na.action"), dropped = run$dropped,
    clustered = isTRUE(run$clustered)
  ))
}

new_glm_fit <- function(run, model, call, settings) {
  fit <- new_fit(run$result, call, settings, run$design$names, run$facts)
  full <- fit$full_fit
  # Where glm.fit() made the estimate, the library takes an aliased column's NA for a failure.
  fit$notices <- Filter(function(notice) {
    !notice$warning || !concerns_missing_estimates(notice, fit)
  }, fit$notices)
  fit <- c(fit, full, model_parts(run, model), list(
    df.residual = full$observations - full$rank,
    df.null = full$observations - null_rank(run, fit, model),
    family = model$family, lambda = model$lambda
  ))
  if (!is.null(model$absorbed)) {
    fit$absorbed <- model$absorbed
    fit$absorbed_levels <- lapply(run$design$absorbed, `[[`, "levels")
  }
  finish_fit(with_fingerprint(fit), "blb_glm")
}
