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
  fit <- finish_fit(with_fingerprint(fit), c("blb_boot", "blb_stat"))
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

# As stat_route().
boot_route <- function(task, rows) {
  n <- NROW(rows$data)
  bind <- function(...) function(data, second) task$statistic(data, second, ...)
  statistic <- do.call(bind, task$arguments, quote = TRUE)
  strata <- rows$design$strata %||% if (task$stype == "w") rep(1L, n)
  # boot()'s second argument for the rows `at`, of data whose strata these are.
  second <- function(at, size, strata) {
    if (task$stype == "i") {
      return(at)
    }
    counts <- as.double(tabulate(at, size))
    if (task$stype == "f") counts else counts / tabulate(strata[at], max(strata))[strata]
  }
  data <- lent(rows$data)
  in_place <- function(at) statistic(data, second(at, n, strata))
  ids <- identifier_columns(task, rows)
  pick <- row_picker(data, ids)
  apart <- function(at, copies = NULL) {
    statistic(pick(at, copies, TRUE), second(seq_along(at), length(at), strata[at]))
  }
  # Frequencies are as long as the data, which would make a part cost as much as the whole. But a
  # function that also uses a vector from elsewhere needs all rows in their places.
  delayedAssign("needs_places", with_own_seed(1, {
    some <- sort(sample.int(n, ceiling(n / 3)))
    same <- function(form) with_own_seed(1, quiet_trial(form(some)))
    !isTRUE(all.equal(same(apart) %||% NA, same(in_place)))
  }))
  value_of <- function(at, copies) {
    relabelled <- !is.null(copies) && length(ids) > 0L
    small <- task$stype != "i" && 3 * length(at) < n && !needs_places
    if (relabelled || small) apart(at, copies) else in_place(at)
  }
  list(
    full = function(given) named_value(call_user(in_place(seq_len(n)))),
    on_set = function(like) {
      function(at, copies, trial) entries_like(value_of(at, copies), like, reorders = FALSE)
    },
    flags = list(plain_strata = TRUE, by_place = task$stype == "i")
  )
}
