# Usage: Rscript sizes.R [RUNS]. How often a 5% test rejects a true null, by the wild bootstrap and
# by the plain one.
runs <- as.integer(c(commandArgs(TRUE), 2000L)[[1L]])

# The largest cluster is about seven times the smallest. `x` and the errors both vary by cluster.
simulate <- function(clusters) {
  sizes <- exp(2 * seq_len(clusters) / clusters)
  id <- rep(seq_len(clusters), round(100 * clusters * sizes / sum(sizes)))
  shared <- function(share) sqrt(share) * rnorm(clusters)[id] + sqrt(1 - share) * rnorm(length(id))
  rows <- data.frame(id, year = sample.int(6L, length(id), TRUE), x = shared(0.5), z = shared(0.2))
  error <- shared(0.1)
  rows$y <- 0.5 * rows$z + error
  rows$event <- as.numeric(pnorm(error) < plogis(0.5 * rows$z))
  rows$count <- qpois(pnorm(error), exp(0.3 * rows$z))
  rows$d <- rows$x + 0.5 * error + rnorm(length(id))
  rows$treated <- as.numeric(id %in% sample.int(clusters, clusters / 2) & rows$year > 3L)
  rows$trend <- rows$y + 0.1 * rnorm(clusters)[id] * rows$year
  rows
}

models <- list(
  linear = list(y ~ x + z, "gaussian", "x"),
  logistic = list(event ~ x + z, "binomial", "x"),
  Poisson = list(count ~ x + z, "poisson", "x"),
  absorbed = list(trend ~ treated + z | id + year, "gaussian", "treated"),
  instruments = list(y ~ z | d ~ x, "gaussian", "d")
)

rejects <- function(run, model, clusters) {
  set.seed(run)
  fit <- suppressMessages(suppressWarnings(blb::blb(
    model[[1L]], simulate(clusters),
    family = model[[2L]], cluster = ~id, s = 4, seed = run, threads = 1
  )))
  wild <- suppressWarnings(blb::blb_wild(fit, model[[3L]]))
  c(wild = wild$p.value <= 0.05, plain = prod(confint(fit, model[[3L]])) > 0)
}

for (clusters in c(10L, 20L)) {
  for (name in names(models)) {
    found <- parallel::mclapply(seq_len(runs), rejects, models[[name]], clusters, mc.cores = 2L)
    found <- 100 * do.call(rbind, found)
    cat(sprintf(
      "%d clusters, %-12s wild %.2f%%, plain %.2f%%\n",
      clusters, name, mean(found[, "wild"]), mean(found[, "plain"])
    ))
  }
}
