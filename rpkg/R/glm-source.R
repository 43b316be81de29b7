# blb() on a source.

run_model_source <- function(model, data, settings, backend) {
  given <- model
  check_absorbing_backend(model$absorbed, backend)
  estimator <- built_in_model(model, settings)
  if (is.null(estimator)) {
    stop_blb(
      "argument", "The ", model$family$family, " family with the ", model$family$link, " link is ",
      "fitted by glm.fit(), which needs the data in memory. A source takes built-in families only."
    )
  }
  model$na.action <- row_wise_na_action(model$na.action %||% default_na_action(NULL))
  extras <- c(
    lapply(
      Filter(Negate(is.null), unname(model[c("weights", "subset", "offset")])),
      new_variable, environment(model$formula)
    ),
    group_arguments(model[intersect(c(grouping_arguments, "by", "absorbed"), names(model))])
  )
  every_column <- "." %in% all.vars(model$formula)
  wanted <- wanted_columns(
    c(formula_variables(model$formula), extras), every_column,
    model[c(grouping_arguments, "absorbed")]
  )
  run <- with_source(data, wanted, settings, backend, function(chunks, session) {
    empty <- as_frame(lapply(setNames(nm = chunks$columns), function(name) logical()))
    model <- with_dots_expanded(model, empty)
    model$formula <- terms(model$formula, data = empty)
    job <- model_job(model, extras, chunks$columns, session)
    frames <- survey_source(chunks, job, session, settings$one_pass)
    if (frames$survey()$is_or) {
      return(NULL)
    }
    example <- example_frame(model, frames$survey())
    model <- with_variables(model, example, frames$survey()$extents)
    job$model$variables <- model[["variables"]]
    design <- source_design(example, model, frames$survey()$absorbed)
    inform_of_many_levels(design)
    job$xlev <- lapply(Filter(is.factor, bare_columns(example)), levels)
    job$model["contrasts"] <- list(design$contrasts)
    groups <- by_groups(model[["by"]], frames$survey()$examples)
    job$levels <- levels(groups$keyed)
    designs <- source_designs(frames, job, session)
    estimator <- with_groups(c(estimator, design$estimator), groups$labels)
    run <- run_designs(designs, estimator, settings, backend, session)
    warn_of_fitted_codes(frames$survey()$coded)
    c(run, list(
      terms = attr(example, "terms"), design = design, dropped = survey_dropped(frames$survey()),
      clustered = !is.null(model$cluster %||% model$absorbed), parts = model[["parts"]],
      example = example
    ))
  })
  run %||% run_model_source(with_logical_or(given), data, settings, backend)
}

with_logical_or <- function(model) {
  model$formula <- model$unsplit
  model[setdiff(names(model), c("unsplit", "absorbed"))]
}

# That of the columns, with the `known` levels of any absorbed factors.
source_design <- function(example, model, known) {
  design <- with_absorbed(column_design(example, model), example, known)
  for (name in names(design$absorbed)) {
    like <- absorbed_columns(example)[[name]]
    levels <- known[[name]]
    if (!is.factor(like)) attributes(levels) <- attributes(unname(like))
    design$absorbed[[name]]$levels <- levels
  }
  design
}

row_wise_na_action <- function(action) {
  action <- match.fun(action)
  if (!any(vapply(list(na.omit, na.exclude, na.fail, na.pass), identical, NA, action))) {
    stop_blb("argument", "With a source, `na.action` must be na.omit, na.exclude or na.fail.")
  }
  action
}

model_job <- function(model, extras, columns, session) {
  expressions <- lapply(as.list(attr(model$formula, "variables"))[-1L], without_releveling)
  attr(model$formula, "predvars") <- as.call(c(quote(list), expressions))
  model$contrasts <- NULL
  variables <- c(lapply(expressions, new_variable, environment(model$formula)), extras)
  new_job(variables, columns, session,
    model = model, frame = model_chunk_frame, own = length(expressions),
    design = model_chunk_design, needs_survey = !is.null(model[["by"]] %||% model[["effects"]])
  )
}

# relevel() and C() fail on a chunk that lacks a level, and matter only once all levels are known.
without_releveling <- function(expr) {
  wrapper <- if (is.call(expr)) sub("^stats::", "", deparse1(expr[[1L]])) else ""
  if (!wrapper %in% c("relevel", "C")) {
    return(expr)
  }
  without_releveling(match.call(getExportedValue("stats", wrapper), expr)[[2L]])
}

model_chunk_frame <- function(chunk, job) {
  frame <- apply_na_action(model_variables(job$model, chunk), job$model$na.action, 1)
  if (moves_inputs(job$model)) frame <- with_inputs(frame, other_inputs(frame, chunk))
  encode_text(blank_unused(frame))
}

model_chunk_design <- function(frame, job) {
  attr(frame, "terms") <- job$model$formula
  frame <- suppressWarnings(settle_levels(frame, job$xlev), classes = "blb_warning_contrasts")
  design <- model_design(frame, job$model, chunk_groups(frame, job), job$levels, job$absorbed)
  # All chunks must have trials or none, whatever their own counts.
  counts <- .subset2(frame, 1L)
  if (NCOL(counts) == 2L && !is.null(job$model$weights)) design$trials <- rowSums(counts)
  design
}

# The model frame of the survey's examples has the levels, in their order, that all rows would give.
example_frame <- function(model, survey) {
  frame <- blank_unused(suppressWarnings(model_variables(model, survey$examples)))
  # Neither a file nor a database has factors, so text stands for a factor response.
  if (is.character(frame[[1L]])) frame <- replace_columns(frame, 1L, as.factor)
  frame <- settle_levels(frame, NULL)
  if (moves_inputs(model)) frame <- with_inputs(frame, other_inputs(frame, survey$examples))
  for (expr in as.list(attr(model$formula, "variables"))[-1L]) {
    if (is.call(expr) && identical(expr, without_releveling(expr))) {
      check_level_order(deparse1(expr), frame, survey)
    }
  }
  frame
}

# reorder() keeps each row's label, but orders the levels by the other rows.
check_level_order <- function(name, frame, survey) {
  for (order in survey$orders[[name]]) {
    if (!isFALSE(is.unsorted(match(order, levels(frame[[name]]))))) refuse_data_dependent(name)
  }
}

run_formula <- function(model, data, settings, backend) {
  if (inherits(data, "blb_source")) {
    return(run_model_source(model, data, settings, backend))
  }
  model <- with_dots_expanded(model, data)
  frame <- model_frame(model, data, threads = settings$threads)
  inputs <- other_inputs(frame, data)
  if (moves_inputs(model)) frame <- with_inputs(frame, inputs)
  run <- run_model_frame(frame, model, settings, backend)
  c(run, list(parts = model[["parts"]], inputs = inputs))
}
