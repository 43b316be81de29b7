# What the methods of a model need where it absorbs effects.

is_absorbing <- function(fit) !is.null(fit[["absorbed"]])

refuse_absorbing <- function(fit, what) {
  if (is_absorbing(fit)) {
    stop_blb(
      "unavailable", what, " is not available with absorbed effects, which have no columns. ",
      "Fit them with factor() in place of the bar."
    )
  }
}

# The absorbed factors of `frame` as a design has them, with the fit's levels.
absorbed_design <- function(fit, frame) {
  columns <- absorbed_columns(frame)
  Map(function(labels, levels, name) {
    codes <- codes_among(labels, if (is.factor(levels)) levels else unclass(levels))
    unknown <- unique(labels[is.na(codes) & !is.na(labels)])
    if (length(unknown) > 0L) {
      stop_blb(
        "data", "`", name, "` has new levels: ", quoted(level_names(utils::head(unknown), name)),
        if (length(unknown) > 6L) " and more", "."
      )
    }
    list(codes = codes, count = length(levels), name = name)
  }, columns, fit$absorbed_levels, names(columns))
}

# The combinations of several variables are named as fixest names them.
level_names <- function(levels, term) {
  if (is_call_to(str2lang(term), ":")) key_values(levels, "_") else value_labels(levels)
}

# A column of each level's effect, and one of its link to the levels of other factors.
level_effects <- function(fit, k) {
  .Call(C_result_effects, fit_result(fit), k - 1L, length(fit$absorbed_levels[[k]]))
}

# The sum of the effects in each row of such `factors`.
absorbed_effects <- function(fit, factors) {
  total <- 0
  for (k in seq_along(factors)) {
    total <- total + level_effects(fit, k)[factors[[k]]$codes, , drop = FALSE]
  }
  apart <- which(total[, 2L] != 0 & !is.na(total[, 1L]))
  if (length(apart) > 0L) {
    warn_blb(
      "rank_deficient", "No fitted rows connect the absorbed levels of ",
      format_count(length(apart)), " of these rows, so their predictions are NA."
    )
  }
  replace(total[, 1L], apart, NA)
}

# BLB_CAUSE_DROPPED_ROWS.
dropped_rows_cause <- 10302L

# The rows of a fit's own frame that its effects did not drop, as if `na.action` had done that.
without_perfect_fits <- function(fit, frame) {
  if (!dropped_rows_cause %in% unlist(lapply(fit$notices, `[[`, "cause"))) {
    return(frame)
  }
  dropped <- is.na(absorbed_effects(fit, absorbed_design(fit, frame)))
  missing <- attr(frame, "na.action")
  places <- setdiff(seq_len(nrow(frame) + length(missing)), missing)[dropped]
  left_out <- sort(c(unclass(missing), setNames(places, row.names(frame)[dropped])))
  class(left_out) <- oldClass(missing) %||% if (excludes_rows(fit)) "exclude" else "omit"
  structure(take_rows(frame, which(!dropped)), na.action = left_out)
}

excludes_rows <- function(fit) {
  action <- fit$call[["na.action"]] %||% getOption("na.action")
  grepl("na.exclude", deparse1(action), fixed = TRUE)
}

fixef_blb <- function(object, ...) {
  check_method_dots(...)
  if (!is_absorbing(object)) stop_blb("unavailable", "This fit absorbs no effects.")
  need_estimate(object, "An absorbed effect")
  Map(function(levels, term, k) {
    effects <- setNames(level_effects(object, k)[, 1L], level_names(levels, term))[order(levels)]
    effects[!is.na(effects)]
  }, object$absorbed_levels, names(object$absorbed_levels), seq_along(object$absorbed_levels))
}

# The null model's deviance, rank and AIC. It has no coefficient, so it cannot be run.
effects_alone <- function(fit) {
  lost <- fit$df.null - fit$df.residual
  fit$aic <- fit$aic - 2 * lost + if (has_dispersion(fit$family)) {
    fit$observations * log(fit$null.deviance / fit$deviance)
  } else {
    fit$null.deviance - fit$deviance
  }
  fit$deviance <- fit$null.deviance
  fit$rank <- fit$rank - lost
  fit
}

join_absorbed <- function(formula, right_side) {
  formula[[3L]] <- call("|", formula[[3L]], right_side)
  structure(formula, class = c("blb_formula", "formula"))
}

# Each side of the bar is updated apart.
update.blb_formula <- function(object, new, ...) {
  sides <- as.list(object[[3L]])[-1L]
  new <- as.formula(new)
  if (has_bar(new)) {
    bar <- new[[length(new)]]
    effects <- lapply(c(sides[[2L]], bar[[3L]]), function(side) call("~", carets_as_colons(side)))
    sides[[2L]] <- update.formula(effects[[1L]], effects[[2L]])[[2L]]
    new[[length(new)]] <- bar[[2L]]
  }
  object[[3L]] <- sides[[1L]]
  updated <- update.formula(object, new)
  if (length(all.vars(sides[[2L]])) == 0L) updated else join_absorbed(updated, sides[[2L]])
}

# update.formula() would put a new bar in brackets, as in a random effect.
update.blb_glm <- function(object, formula., ...) { # nolint: object_name_linter.
  if (!missing(formula.) && !is_absorbing(object) && has_bar(as.formula(formula.))) {
    object$absorbed <- ~1
  }
  NextMethod()
}
