# Intervals. The library computes them; R labels them.

interval_types <- c("percentile", "basic", "normal", "bca", "studentized")

confint.blb <- function(object, parm = NULL, level = 0.95,
                        type = c("percentile", "basic", "normal", "bca", "studentized"),
                        center = c("full", "subsets"), ..., simultaneous = FALSE) {
  check_method_dots(...)
  type <- check_choice(type)
  center <- check_choice(center)
  at <- select_terms(object, parm)
  level <- check_number(level, "level")
  if (center == "full") need_estimate(object, "An interval")
  together <- check_flag(simultaneous, "simultaneous") & seq_along(term_names(object)) %in% at
  ends <- .Call(C_result_interval, result_for(object, type), type, center, level, together)
  check_tails(object, level, type, together)
  dimnames(ends) <- list(term_names(object), percent_labels(level))
  if (type == "studentized") check_studentized(object, ends, at)
  ends[at, , drop = FALSE]
}

# These intervals call the estimator again, so they can fail where the fit did not.
check_studentized <- function(fit, ends, at) {
  lost <- rownames(ends)[at][is.na(ends[at, 1L]) & (diag(vcov(fit))[at] > 0) %in% TRUE]
  if (length(lost) > 0L) {
    warn_blb(
      "failures", "There is no studentized interval for ", quoted(lost, "`"), ", because too ",
      "many resamples got no standard error of their own. The packages that the estimator needs ",
      "must be installed. If they are, use another type of interval."
    )
  }
}

interval_widths <- function(fit, level, type) {
  level <- check_number(level, "level")
  widths <- .Call(C_result_width, result_for(fit, type), type, level)
  check_tails(fit, level, type)
  setNames(widths, term_names(fit))
}

check_tails <- function(fit, level, type, together = logical(length(fit$coefficients))) {
  texts <- .Call(C_result_interval_warnings, fit_result(fit), type, level, together)
  if (nzchar(texts[[1L]])) warn_blb("few_resamples", texts[[1L]])
  if (nzchar(texts[[2L]])) warn_blb("simultaneous", with_remedy(texts[[2L]], texts[[3L]], fit))
}

percent_labels <- function(level) {
  tails <- 100 * (1 + c(-level, level)) / 2
  paste(format(tails, trim = TRUE, scientific = FALSE, digits = 3L), "%")
}

# The default sampling has not always been what it is. A result of format 1, whose version is its
# ninth byte, was not matched, so with b = n it is the same as a uniform one.
drew_uniformly <- function(fit) {
  unmatched <- fit$sampling == "influence" && fit$b == fit$n && fit$result[[9L]] == 1L
  unmatched || fit$method == "blb" && fit$sampling == "uniform"
}

# Studentizing is costly, so it is left until asked for. The same seed gives the same resamples.
result_for <- function(fit, type) {
  result <- fit_result(fit)
  if (type != "studentized" || fit$has_studentized) {
    return(result)
  }
  if (inherits(fit, "blb_transform")) {
    stop_blb("unavailable", "A function of a fit has percentile, basic and normal intervals only.")
  }
  settings <- utils::modifyList(
    fit$settings,
    list(studentize = TRUE, threads = thread_count(), progress = interactive())
  )
  if (drew_uniformly(fit)) settings$sampling <- "uniform"
  if (!can_run_again(fit)) {
    stop_blb(
      "unavailable", "This fit does not hold its rows. For studentized intervals, fit it with ",
      "`control = blb_control(studentize = TRUE)`."
    )
  }
  rows <- held_rows(fit)
  if (is_regression(fit) && !inherits(fit, "blb_model")) {
    model <- fit[intersect(c("family", "lambda", "contrasts", "tau"), names(fit))]
    run_model_frame(rows, c(model, list(family = gaussian())), settings)$result
  } else {
    task <- if (inherits(fit, "blb_model")) runnable_task(fit$task) else fit$task
    check_unchanged_statistic(run_statistic(task, fit[["data"]], settings)$result, fit)
  }
}

# A user's function may read a variable that has changed since the fit.
check_unchanged_statistic <- function(result, fit) {
  change <- abs(.Call(C_result_facts, result)$estimate - fit$coefficients)
  if (any(change > fit_array(fit, "se") / 100 + 1e-8 * abs(fit$coefficients), na.rm = TRUE)) {
    warn_blb(
      "different_fit", "The statistic now gives another estimate than it did in the fit. Unless ",
      "it is random, something that it uses has changed, and these intervals are wrong. Fit again."
    )
  }
  result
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
