blb_stat <- function(data, statistic, b = NULL, s = NULL, r = NULL, ..., estimate = TRUE,
                     cluster = NULL, strata = NULL, inclusion = NULL, na.rm = FALSE, # nolint
                     sampling = c("influence", "uniform", "disjoint"),
                     method = c("blb", "bootstrap", "bofn", "subsampling"),
                     seed = NULL, threads = NULL, backend = c("threads", "future"),
                     control = blb_control(), weights = NULL, freq = NULL, by = NULL,
                     takes = c("weights", "rows")) {
  call <- match.call()
  backend <- check_choice(backend)
  method <- check_choice(method)
  # A wrapper may pass on the choices of version 1.1, which meant the first.
  if (identical(sampling, c("uniform", "disjoint"))) sampling <- "uniform"
  sampling <- if (missing(sampling)) "default" else check_choice(sampling)
  statistic <- check_statistic(statistic, substitute(statistic), if (!missing(takes)) takes)
  # A statistic that has arguments of these names gets them, as it does any other.
  given <- c(
    weights = !missing(weights), freq = !missing(freq), by = !missing(by), takes = !missing(takes)
  )
  says <- given[["takes"]] && !"takes" %in% own_arguments(statistic)
  kind <- statistic_takes(statistic, if (says) check_choice(takes))
  if (all(!says, is.null(kind), is.function(statistic))) warn_of_replaced_default(statistic)
  theirs <- intersect(names(given), own_arguments(statistic, kind))
  task <- list(
    statistic = statistic, arguments = c(list(...), mget(theirs[given[theirs]], environment())),
    cluster = check_group(cluster), strata = check_group(strata),
    inclusion = check_group(inclusion), na.rm = check_flag(na.rm, "na.rm")
  )
  if (!"weights" %in% theirs) task$weights <- check_group(weights)
  if (!"by" %in% theirs) task$by <- check_group(by)
  if ("freq" %in% theirs) freq <- NULL
  task$takes <- kind
  task <- with_other_names(task)
  check_statistic_arguments(task)
  data <- as_data(data, task[["by"]])
  settings <- new_settings(b, s, r, sampling, method, seed, threads, control, freq)
  settings <- with_estimate(settings, estimate)
  # Whoever gives the estimate may have a function that is too slow on many rows.
  if (is.numeric(estimate)) task$twin <- FALSE
  run <- if (inherits(data, "blb_source")) {
    run_statistic_source(task, data, settings, backend)
  } else {
    run_statistic(task, data, settings, backend)
  }
  fit <- new_fit(run$result, call, settings, if (is.null(task[["by"]])) run$names)
  several <- is.character(statistic) && length(statistic) > 1L
  fit$keys <- entry_keys(fit, run$by, run$names %||% only_metric(task, run, data), several)
  run$names <- term_names(fit)
  fit$notices <- statistic_notices(fit, task, run, data)
  fit <- c(fit, list(
    task = task, data = if (!inherits(data, "blb_source")) own_column_list(data),
    dropped = run$dropped, clustered = !is.null(cluster)
  ))
  finish_fit(with_fingerprint(fit, settings), "blb_stat")
}

only_metric <- function(task, run, data) {
  if (task$statistic[[1L]] %in% pair_statistics) {
    return(task$statistic[[1L]])
  }
  shape <- if (inherits(data, "blb_source")) as_frame(run$columns) else data
  utils::tail(colnames(without_roles(shape, task)) %||% "x", 1L)
}

statistic_notices <- function(fit, task, run, data) {
  notices <- lapply(fit$notices, advise_na_rm, task)
  notices <- with_weight_notices(notices, task, run, if (is.data.frame(data)) names(data))
  if (is.function(task$statistic)) {
    return(notices)
  }
  shape <- if (inherits(data, "blb_source")) as_frame(run$columns) else data
  c(notices, column_notices(shape, task, run$dropped, fit$rows))
}

# Python has had these names. A statistic that has an argument of the first still gets it.
with_other_names <- function(task) {
  given <- names(task$arguments)
  if ("probabilities" %in% setdiff(given, own_arguments(task$statistic, task$takes))) {
    if (!is.null(task$inclusion)) stop_two_names("inclusion", "probabilities")
    probabilities <- task$arguments[["probabilities"]]
    task["inclusion"] <- list(check_group(probabilities))
    task$arguments[["probabilities"]] <- NULL
  }
  if (has_quantiles(task) && "q" %in% given) {
    if ("probs" %in% given) stop_two_names("probs", "q")
    names(task$arguments)[names(task$arguments) == "q"] <- "probs"
  }
  task
}

# BLB_CAUSE_NOT_FINITE and BLB_CAUSE_MISSING_ESTIMATE.
missing_estimate_causes <- c(301L, 302L)

advise_na_rm <- function(notice, task) {
  if (is.function(task$statistic) && !task$na.rm && notice$cause %in% missing_estimate_causes) {
    notice$text <- paste(notice$text, "`na.rm = TRUE` drops rows with missing values.")
  }
  notice
}

with_estimate <- function(settings, estimate) {
  if (isFALSE(estimate)) {
    settings$one_pass <- TRUE
  } else if (!isTRUE(estimate)) {
    if (!is.numeric(estimate) || length(estimate) == 0L || settings$one_pass) {
      stop_argument("estimate", estimate, "TRUE, FALSE or, without `one_pass`, a numeric vector")
    }
    settings$estimate <- setNames(as.double(estimate), names(estimate))
  }
  settings
}
