# The bootstrap covariance of a fitted model.

vcovBLB <- function(model, b = NULL, s = NULL, r = NULL, ..., # nolint: object_name_linter.
                    cluster = NULL, strata = NULL,
                    sampling = c("influence", "uniform", "disjoint"),
                    method = c("blb", "bootstrap", "bofn", "subsampling"),
                    seed = NULL, threads = NULL, backend = c("threads", "future"),
                    control = blb_control(), complete = FALSE, freq = NULL, data = NULL) {
  check_no_dots(...)
  request <- list(
    cluster = check_group(cluster), strata = check_group(strata), data = data,
    backend = check_choice(backend), caller = parent.frame(), sized = !is.null(s) || !is.null(r)
  )
  method <- check_choice(method)
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  check_flag(complete, "complete")
  with_callers_locals(model, request, function(request) {
    # Here the shape of glm.nb() is taken as known, which to first order changes nothing.
    if (is_lm_or_glm(model, also = "negbin") && can_compile(model, request, settings)) {
      return(vcov(compiled_fit(model, request, settings), complete = complete))
    }
    fit <- refitted_fit(model, request, settings)
    kept <- complete | !is.na(fit$task$arguments$recipe$entries)
    vcov(fit)[kept, kept, drop = FALSE]
  })
}
