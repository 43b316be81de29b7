blb_effects <- function(fit, variables = NULL, by = NULL, type = c("difference", "ratio"),
                        data = NULL, cluster = NULL, strata = NULL, seed = NULL, threads = NULL,
                        backend = c("threads", "future"), control = NULL) {
  call <- match.call()
  check_effects_fit(fit)
  if (is.character(by) && length(by) < fit$rows) {
    by <- reformulate(sprintf("`%s`", by), env = parent.frame())
  }
  model <- list(
    formula = formula(fit$terms), family = fit$family, lambda = fit$lambda,
    absorbed = fit[["absorbed"]],
    contrasts = fit$contrasts, weights = weights_expression(fit), offset = fit$given_offset,
    cluster = check_group(cluster), strata = check_group(strata), by = check_group(by),
    effects = list(wanted = check_texts(variables, "variables"), type = check_choice(type))
  )
  settings <- effects_settings(fit, seed, threads, control)
  # They are looked for only if they are needed.
  fitted_data <- function() {
    suppressWarnings(as_data(data %||% data_of_call(fit)), classes = "blb_warning_groups")
  }
  backend <- check_choice(backend)
  run <- if (is.null(fit[["model"]])) {
    run_effects_source(fit, model, fitted_data(), settings, backend)
  } else {
    if (!is.null(data)) check_given_data(held_rows(fit), fitted_data())
    frame <- effects_frame(fit, model, fitted_data)
    run_model_frame(frame, with_variables(model, frame), settings, backend)
  }
  check_same_model(fit, run$result)
  new_effects_fit(run, model, call, settings)
}

check_effects_fit <- function(fit) {
  fit_result(fit)
  if (!inherits(fit, "blb_glm")) {
    stop_blb(
      "argument", "`fit` must be one generalised linear model from blb(), without `by` or ",
      "instruments. For effects in groups, put the groups in the formula and give them as ",
      "`by` here."
    )
  }
  need_estimate(fit, "An average effect")
}

# The fit's own, apart from those that are given.
effects_settings <- function(fit, seed, threads, control) {
  own <- fit$settings
  control <- control %||% own[intersect(names(own), names(formals(blb_control)))]
  sampling <- if (drew_uniformly(fit) && fit$b < fit$n) "uniform" else own$sampling
  new_settings(own[["b"]] %||% own$gamma, own[["s"]], own[["r"]], sampling, own$method,
               seed %||% own$seed, threads, control, own$freq)
}

# As update() would find it.
argument_of_call <- function(fit, name) {
  tryCatch(eval(fit$call[[name]], environment(fit$terms)), error = function(error) {
    stop_blb(
      "data", "The fit's `", name, "` cannot be found again (", conditionMessage(error), "). Give ",
      "it to blb_effects() as `", name, "`."
    )
  })
}

data_of_call <- function(fit) argument_of_call(fit, "data") %||% environment(fit$terms)

run_effects_source <- function(fit, model, data, settings, backend) {
  if (!inherits(data, "blb_source")) stop_argument("data", data, "the source of the fit")
  for (name in grouping_arguments) {
    given <- model[[name]] %||% argument_of_call(fit, name)
    model[name] <- list(if (!is.null(given)) argument_formula(given, name))
  }
  model$subset <- fit$call[["subset"]]
  model$na.action <- na.omit
  run_model_source(model, data, settings, backend)
}

# The fit's frame, with its inputs and any new groups.
effects_frame <- function(fit, model, fitted_data) {
  frame <- with_dense(held_rows(fit))
  inputs <- fit[["inputs"]]
  # Fits saved by version 1.2 or earlier have none.
  if (is.null(inputs) && !all(computed_from(frame) %in% names(frame))) {
    inputs <- other_inputs(frame, checked_data(frame, fitted_data()))
  }
  frame <- with_inputs(frame, inputs)
  if (!is.null(model$cluster)) frame[["(second cluster)"]] <- NULL
  groups <- c(cluster_ways(model$cluster), model[c("strata", "by")])
  for (name in names(Filter(Negate(is.null), groups))) {
    labels <- labels_in_frame(groups[[name]], name, frame, fitted_data)
    frame <- with_columns(frame, setNames(list(labels$keyed), paste0("(", name, ")")))
    if (name == "by") attr(frame, "groups") <- labels$labels
  }
  frame
}

has_variable <- function(at, frame, data) {
  values <- term_value(frame_expressions(frame)[[at]], attr(frame, "terms"), data)
  rows <- rows_in(frame, data, NROW(values)) %||% seq_len(nrow(frame))
  !is.null(values) && !anyNA(rows) && max(rows) <= NROW(values) &&
    identical(comparable(by_value(values), rows), comparable(.subset2(frame, at)))
}

checked_data <- function(frame, data) {
  if (!has_variable(1L, frame, data)) {
    stop_blb("data", "The data are no longer those of the fit. Give those as `data`, or fit again.")
  }
  data
}

# The frame's own rows are averaged over, so other data would be ignored.
check_given_data <- function(frame, data) {
  plain <- which(vapply(frame_expressions(frame), is.name, NA))
  numeric <- plain[vapply(.subset(frame, plain), is.numeric, NA)]
  if (!all(vapply(union(1L, numeric), has_variable, NA, frame, data))) {
    stop_blb(
      "data", "The data are no longer those of the fit. Give those as `data`, or fit again. For ",
      "the effect in a subgroup, give `by`."
    )
  }
}

# As by_groups() gives them, from the frame's own inputs where those will do.
labels_in_frame <- function(group, name, frame, fitted_data) {
  labels_in <- function(data) {
    if (name == "by") by_groups(group, data) else list(keyed = group_labels(group, data, name))
  }
  inputs <- as_frame(frame_inputs(frame), nrow(frame))
  is_own <- NROW(group) == nrow(frame)
  if (is_formula(group)) is_own <- all(all.vars(group) %in% names(inputs))
  data <- if (is_own) inputs else checked_data(frame, fitted_data())
  labels <- labels_in(data)
  rows <- if (!is_own) rows_in(frame, data, length(labels$keyed))
  if (!is.null(rows)) labels$keyed <- labels$keyed[rows]
  if (anyNA(labels$keyed) || length(labels$keyed) != nrow(frame)) {
    stop_blb(
      "data", "`", name, "` is missing in some rows of the fit. Give those a value, as addNA() ",
      "does for a factor, or fit again without them."
    )
  }
  labels
}

check_same_model <- function(fit, result) {
  refitted <- fit_report(result, "coefficients")
  if (is.null(refitted)) {
    return(invisible())
  }
  allowed <- pmax(fit_array(fit, "se") / 100, 1e-8 * abs(fit$coefficients))
  if (length(refitted) != length(allowed) || .Call(C_result_facts, result)$rows != fit$rows ||
        any(abs(refitted - fit$coefficients) > allowed, na.rm = TRUE)) {
    stop_blb(
      "data", "The data no longer give the fit's coefficients. Give the fit's own as `data`, ",
      "or fit again."
    )
  }
}

new_effects_fit <- function(run, model, call, settings) {
  effects <- run$design$estimator$effects
  contrasts <- lapply(effects, `[[`, "contrasts")
  fit <- new_fit(run$result, call, settings)
  rows <- data.frame(
    term = rep(vapply(effects, `[[`, "", "term"), lengths(contrasts)), contrast = unlist(contrasts)
  )
  if (!is.null(fit[["groups"]])) rows <- cbind(rows, group = rep(fit$groups, each = nrow(rows)))
  own <- list(effects = rows, effect_type = model$effects$type)
  own$keys <- entry_keys(fit, run$by, rows$term[[1L]])
  finish_fit(c(fit, run[c("dropped", "clustered")], own), "blb_effects")
}
