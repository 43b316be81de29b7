# How often 95% intervals hold the true value of a statistic: blb's default ones, and those of the
# ordinary percentile bootstrap, in plain R, on the same data sets.

command <- import("../../examples/paper/command.R")
errors <- import("statistic-errors.R")
simulated <- import("statistics.R")

resamples <- 2000

# A peer prepares for a batch of data sets, and gives a function from rows to the statistic's value
# in each resample. Drawing counts is most of the cost of a mean, so a batch shares them. They are
# independent of the data, so each data set still gets an exact bootstrap.

# Only the counts of the rows that are not zero matter, and there are at most `room` of those.
skewed_peer <- function(n = 50000, room = 5500) {
  counts <- rmultinom(resamples, n, c(rep(1, room), n - room))[seq_len(room), ] + 0
  function(rows) {
    y <- rows$y[rows$y != 0]
    stopifnot(nrow(rows) == n, length(y) <= room)
    drop(crossprod(counts, c(y, numeric(room - length(y))))) / n
  }
}

clustered_peer <- function(clusters = 5000) {
  counts <- rmultinom(resamples, clusters, rep(1, clusters)) + 0
  function(rows) {
    totals <- crossprod(counts, rowsum(cbind(rows$y, 1), rows$id))
    totals[, 1] / totals[, 2]
  }
}

# A resample is the sorted data at n uniform positions. The kth smallest of those is Beta(k,
# n - k + 1), and the next is the least of the n - k above it.
quantile_peer <- function(probability) {
  function(rows) {
    n <- nrow(rows)
    position <- 1 + (n - 1) * probability
    k <- floor(position)
    lower <- rbeta(resamples, k, n - k + 1)
    upper <- lower + (1 - lower) * rbeta(resamples, 1, n - k)
    sorted <- sort(rows$y)
    below <- sorted[ceiling(n * lower)]
    below + (position - k) * (sorted[ceiling(n * upper)] - below)
  }
}

scenarios <- list(
  "skewed mean" = list(
    draw = simulated$skewed_rows, truth = 0.1 * exp(2 + 1.5^2 / 2), statistic = "mean",
    peer = skewed_peer
  ),
  "median of whole numbers" = list(
    draw = simulated$whole_numbers, truth = 40, statistic = "median",
    peer = function() quantile_peer(0.5)
  ),
  "99th percentile" = list(
    draw = function() data.frame(y = rlnorm(50000)), truth = qlnorm(0.99), statistic = "quantile",
    arguments = list(probs = 0.99), peer = function() quantile_peer(0.99)
  ),
  "clustered mean" = list(
    draw = simulated$unequal_clusters, truth = 0, statistic = "mean", peer = clustered_peer
  )
)

data_set <- function(scenario, seed) {
  set.seed(seed)
  scenario$draw()
}

peer_intervals <- function(scenario, seeds) {
  # No data set has a negative seed.
  set.seed(-min(seeds))
  resample <- scenario$peer()
  command$stack_rows(seeds, function(seed) {
    rows <- data_set(scenario, seed)
    ends <- quantile(resample(rows), c(0.025, 0.975), type = 8, names = FALSE)
    data.frame(peer_lower = ends[1], peer_upper = ends[2])
  })
}

blb_intervals <- function(scenario, seeds) {
  command$stack_rows(seeds, function(seed) {
    rows <- data_set(scenario, seed)
    case <- c(scenario, list(rows = rows["y"], cluster = rows$id))
    run <- errors$watched_fit(case, seed = seed, threads = 1)
    ends <- confint(run$fits[[1]])
    stopifnot(nrow(ends) == 1)
    data.frame(seed = seed, lower = ends[1, 1], upper = ends[1, 2], warned = run$warned,
               warnings = run$classes)
  })
}

# Cached in batches, so that an interrupted or extended study repeats little.
study <- function(scenarios, data_sets, cached) {
  batches <- split(seq_len(data_sets), (seq_len(data_sets) - 1) %/% 100)
  command$stack_rows(batches, function(seeds) {
    command$stack_rows(names(scenarios), function(name) {
      scenario <- scenarios[[name]]
      key <- list("statistic coverage", name, min(seeds), max(seeds))
      cbind(statistic = name, truth = scenario$truth,
            cached(c("reference", key), peer_intervals(scenario, seeds)),
            cached(c("blb", key), blb_intervals(scenario, seeds)))
    })
  })
}

summary_table <- function(rows) {
  percent <- function(hits) sprintf("%.1f", 100 * mean(hits))
  command$stack_rows(command$split_by(rows, "statistic"), function(group) {
    # An NA interval counts as a miss.
    covers <- function(lower, upper) (lower <= group$truth & group$truth <= upper) %in% TRUE
    ours <- covers(group$lower, group$upper)
    theirs <- covers(group$peer_lower, group$peer_upper)
    data.frame(
      statistic = group$statistic[1], blb = percent(ours), bootstrap = percent(theirs),
      difference = percent(ours - theirs),
      "fits that warn" = paste(sum(group$warned), "of", nrow(group)), check.names = FALSE
    )
  })
}
