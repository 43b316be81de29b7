blb <- function(formula, data, b = NULL, s = NULL, r = NULL, family = gaussian(),
                weights, subset, na.action, offset, contrasts = NULL, # nolint: object_name_linter.
                cluster = NULL, strata = NULL, lambda = 0,
                sampling = c("influence", "uniform", "disjoint"),
                method = c("blb", "bootstrap", "bofn", "subsampling"),
                seed = NULL, threads = NULL, backend = c("threads", "future"),
                control = blb_control(), freq = NULL, ridge = lambda, by = NULL) {
  call <- match.call()
  if (!missing(lambda) && !missing(ridge)) stop_two_names("ridge", "lambda")
  env <- parent.frame()
  backend <- check_choice(backend)
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  sides <- instrument_sides(formula, env)
  # `weights`, `subset` and `offset` stay expressions, to be evaluated in the data.
  model <- list(
    formula = check_formula(sides$regressors %||% formula, env),
    family = resolve_family(family, env),
    weights = if (!missing(weights)) without_tilde(substitute(weights)),
    subset = if (!missing(subset)) substitute(subset),
    offset = if (!missing(offset)) substitute(offset),
    na.action = if (!missing(na.action)) na.action %||% na.pass,
    contrasts = contrasts, cluster = check_group(cluster), strata = check_group(strata),
    by = check_group(by), lambda = check_number(ridge, "ridge")
  )
  data <- if (missing(data)) environment(model$formula) else as_data(data, model$by)
  check_argument_order(data, b)
  model$formula <- without_by(model$formula, model$by)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  model <- split_absorbed(model, data)
  run <- run_formula(with_instruments(model, sides), data, settings, backend)
  if (is.null(sides)) {
    return(new_glm_fit(run, model, call, settings))
  }
  new_iv_fit(run, model, sides$whole, call, settings)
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
