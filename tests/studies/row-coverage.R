# Functions of rows against simulated truth: how often percentile and BCa intervals cover, beside
# the ordinary bootstrap's on the same data sets, and the standard errors of cross-validated scores.

command <- import("../../examples/paper/command.R")
errors <- import("statistic-errors.R")

resamples <- 2000
n <- 10000
clusters <- 3000

gini <- function(y) {
  y <- sort.int(y, method = "quick")
  2 * sum(seq_along(y) * y) / (length(y) * sum(y)) - 1 - 1 / length(y)
}

# Each peer takes the rows and a units x resamples matrix of counts, which a batch of data sets
# shares. It gives the `values` in the resamples, and the units' `influence` up to a factor.
gini_peer <- function(y, counts) {
  y <- sort(y)
  values <- apply(counts, 2, function(w) {
    amount <- w * y
    1 - sum(w * (2 * cumsum(amount) - amount)) / (n * sum(amount))
  })
  mean_gaps <- (y * (2 * seq_len(n) - n) + sum(y) - 2 * cumsum(y)) / n
  influence <- mean_gaps - gini(y) * y
  list(values = values, influence = influence - mean(influence))
}

ratio_peer <- function(rows, counts) {
  sums <- rowsum(as.matrix(rows[c("y", "x")]), rows$id)
  totals <- crossprod(counts, sums)
  list(values = totals[, 1] / totals[, 2],
       influence = sums[, 1] - sum(rows$y) / sum(rows$x) * sums[, 2])
}

# The kth smallest of n uniform positions is Beta(k, n - k + 1).
median_peer <- function(y, counts) {
  lower <- rbeta(resamples, n / 2, n / 2 + 1)
  upper <- lower + (1 - lower) * rbeta(resamples, 1, n / 2)
  sorted <- sort(y)
  list(values = (sorted[ceiling(n * lower)] + sorted[ceiling(n * upper)]) / 2,
       influence = sign(y - median(y)))
}

clustered_rows <- function() {
  id <- rep(seq_len(clusters), 1 + rgeom(clusters, 0.3))
  x <- rexp(length(id))
  data.frame(id, x, y = x * rlnorm(clusters)[id] * rexp(length(id)))
}

scenarios <- list(
  "skewed mean" = list(
    draw = function() rlnorm(n, 0, 2), statistic = mean, truth = exp(2), units = n,
    peer = function(y, counts) list(values = crossprod(counts, y) / n, influence = y - mean(y))
  ),
  "Gini coefficient" = list(
    draw = function() rlnorm(n), statistic = gini, truth = 2 * pnorm(sqrt(0.5)) - 1, units = n,
    peer = gini_peer
  ),
  median = list(
    draw = function() rlnorm(n), statistic = median, truth = 1, units = 1, peer = median_peer
  ),
  "clustered ratio" = list(
    draw = clustered_rows, statistic = function(d) sum(d$y) / sum(d$x), truth = exp(0.5),
    units = clusters, peer = ratio_peer, cluster = ~id
  )
)

data_set <- function(scenario, seed) {
  set.seed(seed)
  scenario$draw()
}

holds <- function(ends, truth) isTRUE(ends[[1]] <= truth && truth <= ends[[2]])

peer_trials <- function(scenario, seeds) {
  # No data set has a negative seed.
  set.seed(-min(seeds))
  counts <- rmultinom(resamples, scenario$units, rep(1, scenario$units)) + 0
  command$stack_rows(seeds, function(seed) {
    rows <- data_set(scenario, seed)
    found <- scenario$peer(rows, counts)
    estimate <- scenario$statistic(rows)
    bias <- qnorm(mean(found$values < estimate) + mean(found$values == estimate) / 2)
    z <- bias + qnorm(c(0.025, 0.975))
    acceleration <- sum(found$influence^3) / (6 * sum(found$influence^2)^1.5)
    covers <- function(levels) holds(quantile(found$values, levels, type = 8), scenario$truth)
    data.frame(peer_percentile = covers(c(0.025, 0.975)),
               peer_bca = covers(pnorm(bias + z / (1 - acceleration * z))))
  })
}

quiet_stat <- function(...) suppressMessages(suppressWarnings(blb::blb_stat(..., threads = 1)))

blb_trials <- function(scenario, seeds) {
  command$stack_rows(seeds, function(seed) {
    fit <- quiet_stat(data_set(scenario, seed), scenario$statistic, cluster = scenario$cluster,
                      seed = seed)
    data.frame(percentile = holds(confint(fit), scenario$truth), parts = fit$method == "parts",
               bca = holds(confint(fit, type = "bca"), scenario$truth))
  })
}

study <- function(data_sets, cached) {
  batches <- split(seq_len(data_sets), (seq_len(data_sets) - 1) %/% 100)
  command$stack_rows(names(scenarios), function(name) {
    trials <- command$stack_rows(batches, function(seeds) {
      key <- list("row coverage", name, min(seeds), max(seeds))
      cbind(cached(c("reference", key), peer_trials(scenarios[[name]], seeds)),
            cached(c("blb", key), blb_trials(scenarios[[name]], seeds)))
    })
    shares <- lapply(trials, function(hits) sprintf("%.1f", 100 * mean(hits)))
    data.frame(statistic = name, percentile = shares$percentile,
               "bootstrap's" = shares$peer_percentile, BCa = shares$bca,
               "bootstrap's " = shares$peer_bca, "by parts" = shares$parts, check.names = FALSE)
  })
}

# The rows of a matrix, whose first column has the labels, in five random folds.
cross_validated <- function(classify) {
  function(d) {
    fold <- sample(rep_len(1:5, nrow(d)))
    right <- vapply(1:5, function(k) {
      sum(classify(d[fold != k, ], d[fold == k, -1]) == d[fold == k, 1])
    }, 0)
    sum(right) / nrow(d)
  }
}

linear_rule <- function(train, x) {
  cbind(1, x) %*% .lm.fit(cbind(1, train[, -1]), train[, 1])$coef > 0.5
}

nearest_rule <- function(train, x) class::knn1(train[, -1], x, train[, 1]) == "1"

scores <- list(
  "linear rule, 20,000 rows" = list(n = 20000, statistic = cross_validated(linear_rule)),
  "linear rule, 1,000 rows" = list(n = 1000, statistic = cross_validated(linear_rule)),
  "nearest neighbour, 6,000 rows" = list(n = 6000, statistic = cross_validated(nearest_rule)),
  "nearest neighbour, 1,000 rows" = list(n = 1000, statistic = cross_validated(nearest_rule))
)

labelled_rows <- function(n, seed) {
  set.seed(seed)
  x <- matrix(rnorm(3 * n), n)
  cbind(rlogis(n) < x %*% c(1, 1, 0), x)
}

score_study <- function(cached, data_sets = 1000, seeds = 1:10) {
  command$stack_rows(names(scores), function(name) {
    score <- scores[[name]]
    truth <- cached(c("reference", name), vapply(seq_len(data_sets), function(seed) {
      score$statistic(labelled_rows(score$n, seed))
    }, 0))
    runs <- cached(c("blb", "score", name), command$stack_rows(seeds, function(seed) {
      fit <- quiet_stat(labelled_rows(score$n, seed), score$statistic, seed = seed)
      data.frame(se = sqrt(vcov(fit)[[1]]), method = fit$method)
    }))
    data.frame("cross-validated accuracy" = name, method = toString(unique(runs$method)),
               "over the true error" = errors$ratio_range(runs$se / sd(truth)), check.names = FALSE)
  })
}
