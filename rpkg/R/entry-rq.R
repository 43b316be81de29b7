blb_rq <- function(formula, data, tau = 0.5, b = NULL, s = NULL, r = NULL, weights, subset,
                   na.action, offset, contrasts = NULL, # nolint: object_name_linter.
                   cluster = NULL, strata = NULL,
                   sampling = c("influence", "uniform", "disjoint"),
                   method = c("blb", "bootstrap", "bofn", "subsampling"),
                   seed = NULL, threads = NULL, backend = c("threads", "future"),
                   control = blb_control(), freq = NULL) {
  call <- match.call()
  backend <- check_choice(backend)
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  model <- list(
    formula = check_formula(formula, parent.frame()), tau = check_tau(tau), family = gaussian(),
    weights = if (!missing(weights)) without_tilde(substitute(weights)),
    subset = if (!missing(subset)) substitute(subset),
    offset = if (!missing(offset)) substitute(offset),
    na.action = if (!missing(na.action)) na.action %||% na.pass,
    contrasts = contrasts, cluster = check_group(cluster), strata = check_group(strata), lambda = 0
  )
  data <- if (missing(data)) environment(model$formula) else as_data(data)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  model <- split_absorbed(model, data)
  run <- run_formula(model, data, settings, backend)
  fit <- new_fit(run$result, call, settings, if (length(tau) == 1L) run$design$names)
  fit <- c(fit, fit$full_fit[c("rank", "observations")], model["tau"], model_parts(run, model))
  finish_fit(with_fingerprint(fit, settings), "blb_rq")
}

check_tau <- function(tau) {
  if (!is.numeric(tau) || length(tau) == 0L) stop_argument("tau", tau, "one or more numbers")
  outside <- is.na(tau) | tau <= 0 | tau >= 1
  if (any(outside)) stop_argument("tau", tau[outside], "above 0 and below 1")
  as.double(tau)
}
