# The two models of a treatment's effect, in one design.

treatment_name <- function(model) deparse1(model$parts[[2L]][[2L]])

# As 0 or 1, which the library checks of numbers. Of a factor's two levels, the second is treated.
treatment_values <- function(x, name) {
  if (is.factor(x) && nlevels(x) != 2L) {
    stop_blb(
      "data", "The treatment `", name, "` has ",
      if (nlevels(x) == 1L) "only one value" else paste(nlevels(x), "values"), ", ",
      quoted(utils::head(levels(x))), ", but it must have two.",
      if (nlevels(x) > 2L) " Compare two of them at a time, by `subset`."
    )
  }
  if (NCOL(x) != 1L || !(is_categorical(x) || is.numeric(x))) {
    stop_blb("data", "The treatment `", name, "` must be 0 or 1, logical, or a two-level factor.")
  }
  as.double(unclass(x)) - is.factor(x)
}

# The treatment as a variable of the outcome model; NULL if that does not name it.
treatment_variable <- function(outcome, x, expr) {
  expressions <- frame_expressions(outcome)
  uses <- Filter(function(i) any(names_read(expressions[[i]]) %in% names_read(expr)),
                 used_predictors(outcome))
  if (length(uses) == 0L) {
    return(NULL)
  }
  values <- if (is.logical(x)) c(FALSE, TRUE) else 0:1
  if (is.factor(x)) values <- factor(levels(x), levels(x))
  variable <- list(name = deparse1(expr), uses = uses)
  if (is.name(expr)) {
    variable$input <- as.character(expr)
    return(with_values(variable, outcome, values, as.character(values)))
  }
  other <- Find(function(i) !identical(expressions[[i]], expr), uses)
  if (!is.null(other)) {
    refuse_term(
      expressions[[other]], "uses what the treatment `", deparse1(expr), "` is made of, so it ",
      "could not stay as it is when that changes. Make the treatment a column of the data, and ",
      "write only its name in `treatment`."
    )
  }
  fixed <- setNames(list(values), uses)
  c(variable, list(values = values, labels = as.character(values), fixed = fixed))
}

treatment_design <- function(frame, model) {
  name <- treatment_name(model)
  assignment <- part_frame(frame, model$parts[[2L]])
  x <- .subset2(assignment, 1L)
  treated <- treatment_values(x, name)
  outcome <- part_frame(frame, model$parts[[1L]])
  expr <- model$parts[[2L]][[2L]]
  # Its inputs are those of both models.
  inputs <- frame_inputs(frame)
  outcome <- with_inputs(outcome, inputs[setdiff(names(inputs), names(frame_inputs(outcome)))])
  design <- keyed_design(outcome, model$contrasts)
  propensity <- keyed_design(assignment, model$contrasts)
  store <- column_store(design)
  columns <- Map(function(parts, at) store$add(parts, propensity$names[at]),
                 propensity$terms, propensity$positions)
  variable <- treatment_variable(outcome, x, expr)
  effects <- if (!is.null(variable)) {
    variable <- chosen_variables(list(variable), NULL, outcome, model$offset)[[1L]]
    list(variable_effect(variable, "difference", design, outcome, store))
  }
  estimator <- c(model$treatment, list(
    columns = length(design$names), effects = effects, treatment = name,
    propensity = unlist(columns)
  ))
  c(with_levels_of(store$design(), propensity), list(
    estimator = estimator, extras = setNames(list(treated), name), arms = levels(x)
  ))
}
