# Usage: Rscript several-statistics.R [SEEDS]
# Several statistics in one call, against 4,000 ordinary resamples drawn and evaluated here.
# It prints the range, over entries and seeds, of blb's standard error over theirs, and the largest
# gap between the two correlations of any pair of entries.
library(blb)

seeds <- seq_len(as.integer(c(commandArgs(trailingOnly = TRUE), 10L)[[1L]]))
set.seed(1)
n <- 60000
in_clusters <- function(id) data.frame(x = rlnorm(n, rnorm(max(id), 0, 0.4)[id]), id = id)
scored <- function(share) {
  label <- rbinom(n, 1, share)
  data.frame(label, x = plogis(qlogis(share) + 2 * rnorm(n, 2 * label - 1)))
}
cases <- list(
  "skewed" = data.frame(x = rlnorm(n, 0, 1.5)),
  "tied" = data.frame(x = round(rlnorm(n, 6, 0.5))),
  "3% buyers" = data.frame(x = rlnorm(n) * (runif(n) < 0.03)),
  "outliers on a large constant" = data.frame(x = 1e6 + rt(n, 2.5)),
  "small clusters" = in_clusters(sample.int(15000, n, TRUE)),
  "100 large clusters" = in_clusters(sample.int(100, n, TRUE, runif(100, 1, 4))),
  "scores, 30% positive" = scored(0.3),
  "scores, 0.5% positive" = scored(0.005)
)

# `d` is sorted by x, and its rows count w times.
by_weights <- function(d, w, with_quantiles) {
  mean_of <- function(x) sum(w * x) / sum(w)
  if (!is.null(d$label)) {
    auc <- sum(w * d$label * cumsum(w * (1 - d$label))) / sum(w * d$label) / sum(w * (1 - d$label))
    losses <- cbind((d$x >= 0.5) == d$label, -log(abs(1 - d$label - d$x)), (d$x - d$label)^2)
    return(c(auc, apply(losses, 2L, mean_of)))
  }
  moments <- c(mean_of(d$x), sum(w * d$x), sqrt(mean_of((d$x - mean_of(d$x))^2)))
  c(moments, if (with_quantiles) d$x[findInterval(c(0.5, 0.99) * sum(w), cumsum(w)) + 1L])
}

compare <- function(d, with_quantiles) {
  d <- d[order(d$x), , drop = FALSE]
  unit <- if (is.null(d$id)) seq_len(n) else match(d$id, unique(d$id))
  expected <- cov(t(replicate(4000, {
    by_weights(d, tabulate(sample.int(max(unit), replace = TRUE), max(unit))[unit], with_quantiles)
  })))
  arguments <- if (is.null(d$label)) {
    c(
      list(c("mean", "sum", "sd", if (with_quantiles) "quantile")),
      if (with_quantiles) list(probs = c(0.5, 0.99))
    )
  } else {
    list(c("auc", "accuracy", "log_loss", "brier"), threshold = 0.5)
  }
  varying <- diag(expected) > 0
  runs <- vapply(seeds, FUN.VALUE = numeric(3L), function(seed) {
    given <- list(cluster = d$id, seed = seed)
    fit <- suppressWarnings(do.call(blb_stat, c(list(d[names(d) != "id"]), arguments, given)))
    ours <- vcov(fit)[varying, varying]
    theirs <- expected[varying, varying]
    c(range(sqrt(diag(ours) / diag(theirs))), max(abs(cov2cor(ours) - cov2cor(theirs))))
  })
  sprintf("%.2f to %.2f | %.2f", min(runs[1L, ]), max(runs[2L, ]), max(runs[3L, ]))
}

for (name in names(cases)) {
  d <- cases[[name]]
  cat(
    "|", name, "|", compare(d, FALSE), "|", if (is.null(d$label)) compare(d, TRUE) else "|", "|\n"
  )
}
