# Asks whether whole weights or trials count observations, as the library does for its own models.

often_counted <- c("polr", "multinom", "negbin", "hurdle", "zeroinfl", "coxph", "survreg")
largest_counted_ratio <- 1.5

counted_weight_notices <- function(model, full, rows) {
  trials <- counts_trials(model, rows$frame[[1L]])
  if (!is.null(rows$cluster) || !(trials || may_count(model, full$weights))) {
    return(NULL)
  }
  terms <- names(full$estimate)[differs_if_counted(full, trials)]
  remedy <- if (trials) "Give each outcome a row of its own and set" else "Set"
  text <- paste0(
    "Each row was resampled as one observation, but the weights or trials are counts. As ",
    "independent observations they would give a much different standard error for ",
    quoted(terms, "`"), ". ", remedy, " freq = TRUE if that is what they are, or set ",
    "freq = FALSE if the rows are the independent units."
  )
  if (length(terms) > 0L) list(list(kind = "counted_weights", warning = TRUE, text = text))
}

may_count <- function(model, weights) {
  discrete <- inherits(model, often_counted) ||
    (inherits(model, "glm") && family(model)$family %in% c("binomial", "poisson"))
  discrete && all(weights %% 1 == 0) && any(weights > 1)
}

differs_if_counted <- function(full, trials) {
  influence <- influence_matrix(full)
  if (NCOL(influence) != length(full$estimate) || is.null(influence)) {
    return(rep(mean(full$weights) > largest_counted_ratio^2, length(full$estimate)))
  }
  # A row's influence does not show how its trials differ, but the model's variance does.
  counted <- if (trials) full$recipe$variances else colSums(influence^2 / full$weights)
  which(abs(log(colSums(influence^2) / counted)) > 2 * log(largest_counted_ratio))
}
