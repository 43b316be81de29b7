# All of a model's design, of whichever kind it is.

# Its columns alone. The design may say in `estimator` which of them play which part.
column_design <- function(frame, model) {
  design_of <- if (!is.null(model[["sides"]])) {
    instrument_design
  } else if (!is.null(model[["treatment"]])) {
    treatment_design
  } else if (!is.null(model[["effects"]])) {
    effects_design
  } else {
    function(frame, model) predictor_design(frame, model$contrasts)
  }
  design_of(frame, model)
}

# A model whose effects are wanted must have its frame from with_inputs().
moves_inputs <- function(model) !is.null(model[["effects"]] %||% model[["treatment"]])

# With the variables of its `effects`, if it has those. `frame` has a row of every level.
with_variables <- function(model, frame, extents = input_extents(frame)) {
  if (!is.null(model[["effects"]])) {
    variables <- frame_variables(frame, extents)
    model$variables <- chosen_variables(variables, model$effects$wanted, frame, model$offset)
  }
  model
}

# Also has `assign`, `contrasts` and `xlevels`, as a glm does, and measured predictors' `kinds`.
# `levels` are those of all the `groups` of `by`, and `absorbed` those of each such factor, if
# the frame has only some.
model_design <- function(frame, model, groups = frame_groups(frame), levels = NULL,
                         absorbed = NULL) {
  by <- added_column(frame, "by")
  c(
    with_absorbed(column_design(frame, model), frame, absorbed),
    response_design(frame, model$family),
    list(labels = list(
      response = names(frame)[[1L]],
      weights = if (!is.null(model$weights)) short_label(model$weights, "weights")
    )),
    groups, group_design(by, levels %||% base::levels(by)), list(groups = attr(frame, "groups"))
  )
}
