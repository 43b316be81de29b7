# What the methods of a model need where it absorbs effects.

is_absorbing <- function(fit) !is.null(fit[["absorbed"]])

refuse_absorbing <- function(fit, what) {
  if (is_absorbing(fit)) {
    stop_blb(
      "unavailable", what, " is not available with absorbed effects, which have no standard ",
      "errors and no columns. Fit them with factor() in place of the bar."
    )
  }
}

# The sum of the effects in each row of `frame`.
absorbed_effects <- function(fit, frame) {
  comparable <- function(labels) if (is.factor(labels)) labels else unclass(labels)
  columns <- absorbed_columns(frame)
  total <- 0
  for (k in seq_along(fit[["absorbed_levels"]])) {
    levels <- fit$absorbed_levels[[k]]
    codes <- match(comparable(columns[[k]]), comparable(levels))
    unknown <- unique(columns[[k]][is.na(codes) & !is.na(columns[[k]])])
    if (length(unknown) > 0L) {
      stop_blb(
        "data", "`", names(columns)[[k]], "` has new levels: ", quoted(utils::head(unknown)),
        if (length(unknown) > 6L) " and more", "."
      )
    }
    effects <- .Call(C_result_effects, fit_result(fit), k - 1L, length(levels))
    total <- total + effects[codes, , drop = FALSE]
  }
  apart <- which(total[, 2L] != 0)
  if (length(apart) > 0L) {
    warn_blb(
      "rank_deficient", "No fitted rows connect the absorbed levels of ",
      format_count(length(apart)), " of these rows, so their predictions are NA."
    )
  }
  replace(total[, 1L], apart, NA)
}

# The null model's deviance, rank and AIC. It has no coefficient, so it cannot be run.
effects_alone <- function(fit) {
  lost <- fit$df.null - fit$df.residual
  fit$aic <- fit$aic + fit$observations * log(fit$null.deviance / fit$deviance) - 2 * lost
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
