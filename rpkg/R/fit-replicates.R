# The replicates themselves, and the user's own functions of them.

blb_replicates <- function(fit, center = c("full", "subsets", "zero")) {
  center <- check_choice(center)
  arrays <- fit_arrays(fit, "deviations", "subset_resamples")
  subset <- rep(seq_along(arrays$subset_resamples), arrays$subset_resamples)
  centers <- subset_centers(fit, center)
  structure(arrays$deviations + centers[subset, , drop = FALSE], subset = subset)
}

# A row for each subset: the point that its replicates are placed around.
subset_centers <- function(fit, center) {
  centers <- fit_array(fit, "subset_estimates")
  if (center == "full") {
    need_estimate(fit, "`center = \"full\"`")
    centers[] <- rep(fit$coefficients, each = nrow(centers))
  } else if (center == "zero") {
    centers[] <- 0
  }
  centers
}

blb_transform <- function(fit, fun) {
  result <- fit_result(fit)
  check_function(fun, "fun")
  need_estimate(fit, "A function of the estimate")
  entries <- term_names(fit)
  transform <- function(estimate) as_estimate(call_user(fun(setNames(estimate, entries))), "fun")
  names <- default_names(transform(fit$coefficients), "t")
  result <- .Call(C_result_transform, result, transform, names)
  finish_fit(derived_fit(fit, result, match.call(), names), "blb_transform")
}

derived_fit <- function(fit, result, call, names = NULL) {
  inherited <- fit[intersect(c("dropped", "clustered", "observations"), names(fit))]
  c(new_fit(result, call, fit$settings, names), inherited)
}
