blb_treatment <- function(formula, treatment, data, family = gaussian(),
                          estimator = c("aipw", "ipw", "gformula"), estimand = c("ATE", "ATT"),
                          weights, subset, na.action, offset, # nolint: object_name_linter.
                          cluster = NULL, strata = NULL, b = NULL, s = NULL, r = NULL,
                          sampling = c("influence", "uniform", "disjoint"),
                          method = c("blb", "bootstrap", "bofn", "subsampling"),
                          seed = NULL, threads = NULL, backend = c("threads", "future"),
                          control = blb_control(), freq = NULL) {
  call <- match.call()
  env <- parent.frame()
  backend <- check_choice(backend)
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  formula <- check_formula(formula, env)
  parts <- list(formula, treatment_formula(if (!missing(treatment)) treatment, formula, env))
  model <- list(
    formula = joined_formula(parts), parts = parts, family = resolve_family(family, env),
    treatment = list(adjustment = check_choice(estimator), estimand = check_choice(estimand)),
    weights = if (!missing(weights)) without_tilde(substitute(weights)),
    subset = if (!missing(subset)) substitute(subset),
    offset = if (!missing(offset)) substitute(offset),
    na.action = if (!missing(na.action)) na.action %||% na.pass,
    cluster = check_group(cluster), strata = check_group(strata), lambda = 0
  )
  data <- if (missing(data)) environment(formula) else as_data(data)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  run <- run_formula(model, data, settings, backend)
  fit <- c(new_fit(run$result, call, settings), run[c("dropped", "clustered")], list(
    treatment = c(model$treatment, name = treatment_name(model)),
    overlap = fit_report(run$result, "overlap"), balance = fit_report(run$result, "balance")
  ))
  if (!is.null(arms <- run$design$arms)) {
    text <- paste0("In ", fit$treatment$name, ", ", quoted(arms[[2L]]), " is treated, and ",
                   quoted(arms[[1L]]), " is not.")
    fit$notices <- c(fit$notices, list(list(kind = "positive_class", warning = FALSE, text = text)))
  }
  finish_fit(fit, "blb_treatment")
}

# ~d stands for d ~ 1.
treatment_formula <- function(treatment, outcome, env) {
  if (!inherits(treatment, "formula")) {
    stop_argument("treatment", treatment, "a formula, as in d ~ x + z, or ~d if it was randomised")
  }
  if (length(treatment) == 2L) {
    if (length(labels(terms(treatment))) != 1L) refuse_term(treatment, "needs the treatment first.")
    treatment <- as.formula(call("~", treatment[[2L]], 1), environment(treatment))
  }
  for (part in list(outcome, check_formula(treatment, env))) {
    if (has_bar(part)) {
      refuse_term(
        part[[3L]], "has a bar, but these models absorb nothing. ", without_absorbing(part[[3L]])
      )
    }
  }
  if (any(all.vars(outcome[[2L]]) %in% all.vars(treatment[[2L]])) ||
        deparse1(outcome[[2L]]) %in% labels(terms(treatment, allowDotAsName = TRUE))) {
    stop_blb("argument", "The outcome `", deparse1(outcome[[2L]]), "` must not be in `treatment`.")
  }
  if (!is.null(attr(terms(treatment, allowDotAsName = TRUE), "offset"))) {
    stop_blb("argument", "`treatment` takes no offset.")
  }
  treatment
}
