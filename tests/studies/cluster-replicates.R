# How far replicates from clusters' sums are from exact refits with the same counts.

command <- import("../../examples/paper/command.R")
clusters <- import("cluster-data.R")

designs <- list(
  "12, equal" = clusters$equal(12), "50, equal" = clusters$equal(50),
  "50, as 1 / rank" = clusters$by_rank(50), "2,000, equal" = clusters$equal(2000),
  "2,000, as 1 / rank" = clusters$by_rank(2000), "100,000, as 1 / rank" = clusters$by_rank(1e5)
)

# The root mean square of the worst entry, in standard errors. A subset of all the clusters gets the
# ordinary bootstrap's counts, and five resamples are too few to be matched.
replicate_error <- function(estimate, rows, seeds) {
  fit <- function(...) clusters$quietly(estimate$fit(rows, ...))
  gaps <- do.call(rbind, lapply(seeds, function(seed) {
    replicates <- function(...) blb::blb_replicates(fit(s = 1, r = 5, seed = seed, ...))
    replicates(b = max(rows$id)) - replicates(method = "bootstrap")
  }))
  max(sqrt(colMeans(gaps^2, na.rm = TRUE) / diag(vcov(fit(seed = 1)))))
}

study <- function(cached, n = 1e6, data_sets = 1:3) {
  command$stack_rows(names(designs), function(name) {
    errors <- cached(list("blb", "cluster-replicates", name), sapply(data_sets, function(seed) {
      set.seed(seed)
      rows <- clusters$clustered_rows(designs[[name]], n)
      vapply(clusters$estimates, replicate_error, 0, rows, 1:8)
    }))
    worst <- lapply(apply(errors, 1, max), sprintf, fmt = "%.3f")
    data.frame(clusters = name, worst, check.names = FALSE)
  })
}
