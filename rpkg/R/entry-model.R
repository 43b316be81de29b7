# Bootstraps a fitted model. Unless lm() or glm() alone is concerned, that is a statistic in R which
# evaluates the model's call again: on sets of rows, or with weights for those who ask for subsets.

# The settings are named here, as `s` would otherwise be taken for `statistic`.
blb_model <- function(model, statistic = NULL, ..., b = NULL, s = NULL, r = NULL, cluster = NULL,
                      strata = NULL, sampling = c("influence", "uniform", "disjoint"),
                      method = c("blb", "bootstrap", "bofn", "subsampling"),
                      seed = NULL, threads = NULL, backend = c("threads", "future"),
                      control = blb_control(), freq = NULL, data = NULL) {
  check_no_dots(...)
  check_model_statistic(statistic)
  request <- list(
    statistic = statistic, cluster = check_group(cluster), strata = check_group(strata),
    data = data, backend = check_choice(backend), call = match.call(), caller = parent.frame(),
    sized = !is.null(s) || !is.null(r)
  )
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  with_callers_locals(model, request, function(request) {
    if (!is.null(statistic) || !is_lm_or_glm(model)) {
      refitted_fit(model, request, settings)
    } else if (can_compile(model, request, settings)) {
      compiled_fit(model, request, settings)
    } else {
      with_glm_methods(refitted_fit(model, request, settings), model, request, settings)
    }
  })
}
