# Functions and calls that were written for boot::boot().

# nolint start: object_name_linter.
blb_boot <- function(data, statistic, R = 2000, sim = "ordinary", stype = c("i", "f", "w"),
                     strata = NULL, L = NULL, m = 0, weights = NULL, ran.gen = NULL, mle = NULL,
                     simple = FALSE, ..., parallel = c("no", "multicore", "snow"), ncpus = NULL,
                     cl = NULL, cluster = NULL, seed = NULL, threads = NULL,
                     control = blb_control()) {
  # nolint end
  call <- match.call()
  check_function(statistic, "statistic")
  refuse_other_bootstraps(sim, m, weights)
  if (!is_whole(R) || R < 1) stop_argument("R", R, "one positive whole number")
  if (!is.null(cl)) inform_blb("backend", "`cl` is not used: the work stays on this machine.")
  # boot() would pass these on, so a statistic that has such an argument gets it.
  ours <- list(cluster = NULL, seed = NULL, threads = NULL, control = blb_control())
  given <- intersect(names(ours), names(call))
  theirs <- intersect(given, own_arguments(statistic))
  if ("cluster" %in% setdiff(given, theirs)) cluster <- check_group(cluster)
  ours[setdiff(given, theirs)] <- mget(setdiff(given, theirs), environment())
  serial <- !missing(parallel) && check_choice(parallel) == "no"
  task <- list(
    statistic = statistic, arguments = c(list(...), mget(theirs, environment())), takes = "rows",
    stype = check_choice(stype), strata = check_group(strata), cluster = ours$cluster, na.rm = FALSE
  )
  threads <- ours$threads %||% if (serial) 1 else ncpus
  settings <- new_settings(NULL, 1, R, "default", "blb", ours$seed, threads, ours$control)
  run <- run_statistic(task, data, settings)
  fit <- c(new_fit(run$result, call, settings, run$names), list(
    task = task, data = own_column_list(data), clustered = !is.null(task$cluster)
  ))
  fit <- finish_fit(with_fingerprint(fit, settings), c("blb_boot", "blb_stat"))
  replicates <- unname(blb_replicates(fit)[, , drop = FALSE])
  fit[c("t0", "t", "R", "sim", "stype", "statistic")] <-
    list(run$value, replicates, nrow(replicates), "ordinary", task$stype, statistic)
  structure(fit, boot_type = "boot")
}

refuse_other_bootstraps <- function(sim, m, weights) {
  refused <- c(
    if (!identical(sim, "ordinary")) paste0("`sim = ", describe_value(sim), "`"),
    if (!isTRUE(all(m == 0))) "`m`, for prediction errors",
    if (!is.null(weights)) "`weights`, for importance resampling"
  )
  if (length(refused) > 0L) {
    stop_blb(
      "argument", "blb_boot() resamples rows in the ordinary way, and does not take ",
      refused[[1L]], ". Use boot::boot() for that."
    )
  }
}
