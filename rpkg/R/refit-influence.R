# Each row's influence on a model's entries.

sandwich_influence <- function(model) {
  scores <- as.matrix(sandwich::estfun(model))
  scores %*% sandwich::bread(model) / nrow(scores)
}

# Adds the `influence`, if there is one. It is `exact` if refits bear it out. Otherwise it still
# serves to draw rows and to match resamples, neither of which needs it to be right.
with_influence <- function(full, rows) {
  influence <- influence_matrix(full)
  if (is.null(influence)) {
    return(full)
  }
  exact <- ncol(influence) == length(full$estimate)
  if (exact) {
    variances <- colSums(influence^2)
    infinite <- which(diverges(full, variances))
    # Every resample is then found not to determine them.
    if (length(infinite) > 0L) full$recipe$variances[infinite] <- variances[infinite] + 1e-300
    influence[, infinite] <- 0
    exact <- predicts_refits(influence, full)
  }
  fitted <- (rows$weights %||% 1) > 0
  columns <- apply(influence / full$weights, 2L, simplify = FALSE, function(values) {
    replace(numeric(nrow(rows$data)), fitted, values)
  })
  names(columns) <- paste("influence", seq_along(columns))
  c(full, list(influence = list(columns = columns, exact = exact)))
}

# With zeros for an aliased entry, which some classes leave out.
influence_matrix <- function(full) {
  influence <- tryCatch(
    suppressWarnings(as.matrix(full$recipe$kind$influence(full$model))),
    error = function(error) NULL
  )
  if (NROW(influence) != length(full$weights)) {
    return(NULL)
  }
  if (!is.null(full$model$blb_map)) influence <- influence %*% t(full$model$blb_map)
  known <- !is.na(full$estimate)
  if (ncol(influence) == length(known)) influence <- influence[, known, drop = FALSE]
  if (ncol(influence) == sum(known)) {
    influence <- `[<-`(matrix(0, nrow(influence), length(known)), , known, influence)
  }
  if (all(is.finite(influence))) influence
}

# A coefficient that separates the outcomes has a small sandwich, and a vast variance of its own.
# In least squares that only shows a group with little noise.
diverges <- function(full, variances) {
  squares <- class(full$model)[[1L]] %in% c("lm", "aov", "mlm", "rlm", "nls", "ivreg")
  !squares & full$recipe$variances > undetermined_variance * variances / min(1, mean(full$weights))
}

# The weights change by this share, so that an entry moves by about that of a standard error.
probe_step <- 0.1
probe_count <- 4L
probe_tolerance <- 0.1

predicts_refits <- function(influence, full) {
  entries <- function(model) entries_of(model, full$recipe)
  # Signs that look random, and leave the user's random numbers alone.
  changes <- probe_step * sign(sin(outer(seq_along(full$weights)^1.5, seq_len(probe_count))))
  moves <- apply(changes, 2L, function(change) {
    moved <- function() entries(refit(full$recipe, full$rows, full$weights * (1 + change)))
    tryCatch(moved(), error = function(error) NA) - entries(full$model)
  })
  expected <- crossprod(influence, changes)
  error <- sqrt(rowSums((moves - expected)^2) / rowSums(expected^2))
  isTRUE(all(error[colSums(influence^2) > 0] < probe_tolerance))
}
