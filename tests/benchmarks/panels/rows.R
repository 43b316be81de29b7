# A panel in random order. `levels` has the number of each factor's, and firms lie in 50 states.
panel_rows <- function(n, levels, columns = 2L) {
  set.seed(1)
  rows <- lapply(levels, sample.int, n, replace = TRUE)
  effects <- Reduce(`+`, lapply(rows, function(id) rnorm(max(id), sd = 0.4)[id]))
  for (j in seq_len(columns)) rows[[paste0("x", j)]] <- rnorm(n) + effects
  rows$count <- rpois(n, exp(0.2 * rows$x1 + effects))
  rows$y <- rows$x1 + effects + rnorm(n)
  rows$event <- rbinom(n, 1L, plogis(0.5 * rows$x1))
  rows$state <- rows[[1L]] %% 50L
  list2DF(rows)
}
