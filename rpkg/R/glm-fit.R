# What a regression's fit holds.

# Absorbed effects take the intercept's place in the null model.
null_rank <- function(run, fit) {
  if (is.null(run$design$absorbed)) {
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
  if (!is.null(model[["by"]])) {
    return(new_by_fit(run, model, call, settings))
  }
  fit <- new_fit(run$result, call, settings, run$design$names, run$facts)
  full <- fit$full_fit
  # Where glm.fit() made the estimate, the library takes an aliased column's NA for a failure.
  fit$notices <- Filter(function(notice) {
    !notice$warning || !concerns_missing_estimates(notice, fit)
  }, fit$notices)
  fit <- c(fit, full, model_parts(run, model), list(
    df.residual = full$observations - full$rank,
    df.null = full$observations - null_rank(run, fit),
    family = model$family, lambda = model$lambda
  ))
  fit$inputs <- run$inputs
  finish_fit(with_fingerprint(c(fit, absorbed_parts(run, model)), settings), "blb_glm")
}

absorbed_parts <- function(run, model) {
  if (!is.null(run$design$absorbed)) {
    list(absorbed = model$absorbed, absorbed_levels = lapply(run$design$absorbed, `[[`, "levels"))
  }
}

# Its frame and terms are those of the regressors.
new_iv_fit <- function(run, model, formula, call, settings) {
  fit <- new_fit(run$result, call, settings, run$design$entries)
  regressors <- part_frame(run$frame %||% run$example, run$parts[[1L]])
  run$terms <- attr(regressors, "terms")
  run$frame <- if (!is.null(run$frame)) regressors
  for (part in c("contrasts", "xlevels")) {
    of_both <- run$design[[part]]
    run$design[part] <- list(of_both[intersect(names(of_both), names(regressors))])
  }
  full <- fit$full_fit[c("deviance", "pearson", "rank", "observations")]
  fit <- c(fit, full, model_parts(run, model), absorbed_parts(run, model), list(
    df.residual = full$observations - full$rank, family = model$family, formula = formula,
    first_stage = fit_report(fit$result, "first_stage")
  ))
  finish_fit(with_fingerprint(fit, settings), "blb_iv")
}

# The models of groups have joint replicates, but no one likelihood or set of fitted values.
new_by_fit <- function(run, model, call, settings) {
  fit <- c(new_fit(run$result, call, settings), model[c("family", "lambda")])
  fit$keys <- entry_keys(fit, run$by, run$design$names)
  finish_fit(with_fingerprint(c(fit, model_parts(run, model)), settings), "blb_by")
}
