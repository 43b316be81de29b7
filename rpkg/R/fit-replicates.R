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

blb_quality <- function(fit, fun, center = c("full", "subsets"), level = 0.95,
                        type = c("percentile", "basic", "normal", "bca", "studentized")) {
  center <- check_choice(center)
  if (identical(fun, "width")) {
    return(interval_widths(fit, level, check_choice(type, interval_types)))
  }
  if (!is.function(fun)) stop_argument("fun", fun, "a function of the replicates, or \"width\"")
  if (!missing(level) || !missing(type)) {
    stop_blb("argument", "`level` and `type` apply only to `fun = \"width\"`.")
  }
  measure <- bind_measure(fun, term_names(fit))
  # A first call tells the shape of the answer.
  replicates <- blb_replicates(fit, center)
  first <- replicates[attr(replicates, "subset") == 1L, , drop = FALSE]
  quality <- measure(first, subset_centers(fit, center)[1L, ])
  as_numbers <- function(...) as_estimate(measure(...), "fun")
  size <- length(as_estimate(quality, "fun"))
  `attributes<-`(
    .Call(C_result_quality, fit_result(fit), center, as_numbers, size), attributes(quality)
  )
}

# Only a second argument without a default gets the centre, so that cov() and its like work.
bind_measure <- function(fun, names) {
  second <- formals(args(fun))[2L]
  wants_center <- is.name(second[[1L]]) && !nzchar(second[[1L]]) && names(second) != "..."
  function(replicates, center) {
    colnames(replicates) <- names(center) <- names
    call_user(if (wants_center) fun(replicates, center) else fun(replicates))
  }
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
