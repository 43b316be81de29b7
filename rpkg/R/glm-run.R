# Runs a regression on its model frame.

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
    estimator <- with_groups(c(estimator, design$estimator), design$groups)
    return(run_design(design, estimator, settings, backend))
  }
  if (!is.null(design$absorbed)) {
    stop_blb(
      "argument", "Absorbed effects need a family and link that are built in. Give the factors ",
      "as terms, with factor(), in place of the bar."
    )
  }
  if (!is.null(design$estimator)) {
    stop_blb(
      "argument", "Effects need a family and link that are built in, and the ", model$family$family,
      " family with the ", model$family$link, " link is not. Use blb_ee(), or blb_stat()."
    )
  }
  if (!is.null(design$groups)) {
    stop_blb("argument", "`by` needs a family and link that are built in. Fit each group apart.")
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
