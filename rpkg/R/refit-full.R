# Fits the model again to all its rows, which shows that they are its rows. That completes the
# recipe with what resamples are compared with.

# Gives the `recipe`, the `rows`, the `fitted` model, and the values of its `infinite` entries.
full_refit <- function(model, recipe, rows, in_order) {
  full <- list(recipe = recipe, rows = rows$data)
  if (inherits(model, "gam") && length(model$smooth) > 0L) full <- with_smooths(full)
  # In reverse, a vector that is not resampled with the rows meets other rows, and shows.
  reversed <- order(-(group_codes(rows$cluster) %||% seq_len(nrow(full$rows))))
  full <- first_refit(full, pick_rows(full$rows, reversed))
  recipe <- full$recipe
  covariance <- covariance_of(full$fitted$model, recipe)
  variances <- if (!is.null(covariance)) ifelse(diag(covariance) > 0, diag(covariance), NA)
  backward <- entries_of(full$fitted$model, recipe)
  if (in_order || length(differing(backward, recipe, variances, 0.01)) > 0L) {
    full$fitted <- NULL
    full$fitted <- sure_refit(recipe, full$rows)
    check_reproduced(differing(entries_of(full$fitted$model, recipe), recipe, variances, 0.01))
    if (!is.null(variances)) check_any_order(differing(backward, recipe, variances, 0.25))
  }
  # A penalised coefficient stays finite, and its variance moves with the penalty.
  penalised <- inherits(model, c("gam", "coxph.penal", "survreg.penal")) & is.na(recipe$columns)
  if (can_diverge(model) && !is.null(variances)) {
    full$recipe$variances <- replace(variances, penalised, NA)
  }
  full$recipe$converges <- has_converged(full$fitted)
  full <- with_infinite(full, group_codes(rows$cluster))
  if (length(full$infinite) == 0L && !full$recipe$converges) {
    stop_blb(
      "numeric", "The model does not converge on its full data. Fit it again with more ",
      "iterations, or with its columns rescaled."
    )
  }
  full
}

sure_refit <- function(recipe, rows) {
  tryCatch(refit(recipe, rows), error = function(error) {
    stop_blb(
      "data", "The model cannot be fitted again: ", conditionMessage(error), ". Call blb from ",
      "where the model was fitted, so that it finds all that the model's call names."
    )
  })
}

# A package such as fixest evaluates its formula where masks do not reach. Its fixed calls are then
# `renamed` to columns, and its entries are known by their order.
first_refit <- function(full, rows) {
  calls <- vapply(full$recipe$fixed, deparse1, "")
  if (length(calls) == 0L || !is.null(full$recipe$smooths)) {
    return(c(full, list(fitted = sure_refit(full$recipe, rows))))
  }
  full$fitted <- attempt(refit(full$recipe, rows))
  inside <- vapply(calls, function(call) sum(grepl(call, calls, fixed = TRUE)) > 1L, NA)
  called <- vapply(calls, grepl, NA, deparse1(full$recipe$call), fixed = TRUE)
  if (is.null(full$fitted) || !all(full$fitted$scope$blb_seen | inside | !called)) {
    full$recipe$renamed <- TRUE
    full$fitted <- sure_refit(full$recipe, rows)
    full$recipe$keys <- names(model_entries(full$fitted$model))[seq_along(full$recipe$keys)]
  }
  full
}

# The entries that are over `most` standard errors from the model's. Some classes have none.
differing <- function(entries, recipe, variances, most) {
  own <- recipe$entries
  if (is.null(entries)) {
    return(names(own))
  }
  scale <- pmax(sqrt(variances %||% 0), 1e-4 * abs(own) + 1e-10, na.rm = TRUE)
  names(own)[xor(is.na(entries), is.na(own)) | (abs(entries - own) > most * scale) %in% TRUE]
}

check_reproduced <- function(different) {
  if (length(different) > 0L) {
    stop_blb(
      "data", "Fitting the model again gives other values for ", quoted(different, "`"), ". Its ",
      "data or arguments have changed, or its fit is random. Fit it again, or give `data`."
    )
  }
}

check_any_order <- function(different) {
  if (length(different) > 0L) {
    stop_blb(
      "data", "With its rows in reverse, the model gives other values for ", quoted(different, "`"),
      ". It depends on their order, reads rows from outside its data, or stops far short of its ",
      "optimum. Make all that it reads columns of the data, and centre columns such as a year."
    )
  }
}

# An infinite coefficient is large, and yet small beside its own standard error. That alone could
# be a collinear column's, but halves of the data would then move it by as much as that error.
with_infinite <- function(full, units) {
  recipe <- full$recipe
  errors <- sqrt(recipe$variances %||% NA)
  ranges <- c(unlist(lapply(recipe$designs, `[[`, "ranges")), numeric())[recipe$columns]
  ranges[is.na(ranges) | ranges == 0] <- 1
  infinite <- suspect <- (abs(recipe$entries) < errors / 2 & errors * ranges > 10) %in% TRUE
  units <- units %||% seq_len(nrow(full$rows))
  for (k in 1:6) {
    if (!any(infinite)) break
    # Halves that look random, and leave the user's random numbers alone.
    half <- pick_rows(full$rows, which(sin(k * units^1.5) > 0))
    lacks <- lacking(recipe, half)
    if (!is.null(lacks)) half <- stack_rows(half, lacks$spare)
    moves <- attempt(entries_of(refit(recipe, half)$model, recipe)) - recipe$entries
    if (length(moves) > 0L) infinite <- infinite & !(abs(moves) > 0.2 * errors) %in% TRUE
  }
  # Under complete separation, what does move is no better.
  if (any(infinite) && !recipe$converges) infinite <- suspect
  full$recipe$infinite <- infinite
  c(full, list(infinite = recipe$entries[infinite]))
}

# Adds the set-up without its rows to the recipe, and the smooths' columns to the rows.
with_smooths <- function(full) {
  recipe <- full$recipe
  recipe$call[[2L]]$fit <- FALSE
  setup <- refit(recipe, full$rows)$model
  smooth <- seq_len(ncol(setup$X)) > setup$nsdf
  at <- match(seq_len(nrow(full$rows)), row.names(setup$mf))
  full$rows[["(blb smooths)"]] <- setup$X[at, smooth, drop = FALSE]
  full$recipe$designs <- lapply(recipe$designs, with_spare_rows_again, full$rows)
  setup[c("X", setdiff(gam_row_fields, "terms"))] <- NULL
  for (name in c("formula", "pred.formula", "terms")) environment(setup[[name]]) <- globalenv()
  full$recipe$smooths <- setup
  full
}

with_spare_rows_again <- function(design, rows) with_spare_rows(design[c("terms", "sources")], rows)
