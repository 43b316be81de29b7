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
  statistic <- check_statistic(statistic)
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
  run$names <- term_names(fit)
  fit$notices <- statistic_notices(fit, task, run, data)
  fit <- c(fit, list(
    task = task, data = if (!inherits(data, "blb_source")) own_column_list(data),
    dropped = run$dropped, clustered = !is.null(cluster)
  ))
  finish_fit(with_fingerprint(fit), "blb_stat")
}

statistic_notices <- function(fit, task, run, data) {
  notices <- lapply(fit$notices, advise_na_rm, fit, task)
  notices <- with_weight_notices(notices, task, run, if (is.data.frame(data)) names(data))
  if (is.function(task$statistic)) {
    return(notices)
  }
  shape <- if (inherits(data, "blb_source")) new_chunk(run$columns) else data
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
  if (identical(task$statistic, "quantile") && "q" %in% given) {
    if ("probs" %in% given) stop_two_names("probs", "q")
    names(task$arguments)[names(task$arguments) == "q"] <- "probs"
  }
  task
}

advise_na_rm <- function(notice, fit, task) {
  of_missing <- concerns_missing_estimates(notice, fit) && !startsWith(notice$text, "The group")
  if (is.function(task$statistic) && !task$na.rm && of_missing) {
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

# A statistic's run may also have `names`, `dropped`, `ignores_weights` and `unlike`.
run_statistic <- function(task, data, settings, backend = "threads") {
  rows <- statistic_rows(task, data, settings$threads)
  check_rows_left(rows$frame, settings$freq)
  run <- if (takes_rows(task)) {
    run_row_statistic(task, rows, settings, backend)
  } else if (is.function(task$statistic)) {
    c(
      run_r_statistic(task, rows, settings, backend),
      if (backend == "future") list(unlike = unlike_clusters(task, data, settings))
    )
  } else {
    design <- c(rows$design, built_in_columns(rows$data, task))
    run_design(design, with_groups(built_in_statistic(task), levels(rows$by)), settings, backend)
  }
  c(run, list(dropped = dropped_rows(rows$frame)))
}

row_arguments <- c("cluster", "strata", "inclusion", "weights", "by")

# The rows to use: `data`, a `design` without columns, a `frame` that records dropped rows and has
# `own` columns before those of the arguments, and the factor `by`.
statistic_rows <- function(task, data, threads = 1) {
  # boot() leaves it to the statistic to pick rows, so its data may be anything.
  if (is.null(task$stype)) check_statistic_data(data)
  groups <- by_groups(task[["by"]], data)
  extras <- lapply(setNames(nm = row_arguments), function(name) {
    values <- if (name == "by") groups$keyed else group_labels(task[[name]], data, name)
    if (!is.null(values) && length(values) != NROW(data)) {
      stop_argument(name, values, paste("a formula, or a value for each of", NROW(data), "rows"))
    }
    values
  })
  # An R function may have its own use for missing values.
  checked <- task$na.rm || !is.function(task$statistic)
  columns <- if (!checked) list(data = logical(NROW(data))) else statistic_columns(data)
  extras <- Filter(Negate(is.null), setNames(extras, paste0("(", names(extras), ")")))
  frame <- structure(c(columns, extras), class = "data.frame", row.names = c(NA, -NROW(data)))
  incomplete <- columns_with_na(frame, threads)
  if (any(incomplete)) {
    if (!task$na.rm) {
      stop_blb(
        "data", "There are missing values in ", quoted(names(frame)[incomplete], "`"),
        ". Set `na.rm = TRUE` to drop those rows."
      )
    }
    frame <- drop_incomplete(frame, incomplete, "omit")
    data <- subset_rows(data, attr(frame, "row.names"))
  }
  own <- length(columns)
  by <- added_column(frame, "by", own)
  if (!is.null(by)) attr(by, "levels") <- groups$labels
  design <- c(row_values(frame, own), frame_groups(frame, own), group_design(by))
  list(data = data, frame = frame, own = own, design = design, by = by)
}

row_values <- function(frame, own) {
  values <- lapply(c(inclusion = "inclusion", weights = "weights"), function(name) {
    check_row_values(added_column(frame, name, own), name)
  })
  c(list(rows = nrow(frame)), values)
}

check_statistic_data <- function(data) {
  if (!is.data.frame(data) && (!is.atomic(data) || is.null(data) || length(dim(data)) > 2L)) {
    stop_argument("data", data, "a data frame, a matrix, a vector or a source such as blb_csv()")
  }
}

statistic_columns <- function(data) {
  columns_by_value(if (is.data.frame(data)) as.list(data) else list(data = data))
}

# Unlike take_rows(), this uses the class's own method, as the user's statistic would expect.
subset_rows <- function(data, rows) {
  if (length(dim(data)) == 2L) data[rows, , drop = FALSE] else data[rows]
}
