# The ordinary bootstrap of a statistic in plain R. It shares no code with blb.
#
# A case is a list of `rows`, `statistic` (as blb_stat() takes it) and, where they apply:
#   arguments   further arguments of blb_stat()
#   cluster     each row's cluster
#   definition  a function(data, w) that says what a built-in statistic means
#   shortcut    a quicker way to the same resamples: `value`, a function of how often a resample
#               holds each group, and `group`, which numbers the group of each row or cluster
#   loss        a function(estimate, w), if several estimates may be as good as each other
#   fit         a function of the seed that gives a list of fits, in place of blb_stat()
#   resamples   of the ordinary bootstrap, if not 4,000
#   formula_se  standard errors in closed form, which replace the bootstrap

# A shortcut for rows that are interchangeable when they share a `key`: one stands for them all.
# `statistic` gets those in the order of their keys.
merging <- function(rows, key, statistic) {
  group <- match(key, sort(unique(key)))
  kept <- rows[match(seq_len(max(group)), group), , drop = FALSE]
  list(group = group, value = function(counts) statistic(kept, counts))
}

# A shortcut for a ratio of two sums over clusters.
cluster_ratio <- function(numerator, denominator, cluster) {
  sums <- rowsum(cbind(numerator, denominator) + 0, factor(cluster))
  list(value = function(counts) sum(counts * sums[, 1]) / sum(counts * sums[, 2]))
}

# quantile()'s default type, of `sorted` values that occur `counts` times.
counted_quantile <- function(sorted, counts, probability) {
  position <- 1 + (sum(counts) - 1) * probability
  ends <- sorted[findInterval(c(floor(position), ceiling(position)) - 1, cumsum(counts)) + 1]
  ends[1] + position %% 1 * diff(ends)
}

# The limit of endless resamples, for an odd number of values. A resample's median is the sorted
# data at the middle one of n uniform positions, which has a Beta distribution.
exact_median_se <- function(values) {
  n <- length(values)
  stopifnot(n %% 2 == 1)
  chance <- diff(pbeta(0:n / n, (n + 1) / 2, (n + 1) / 2))
  sorted <- sort(values)
  sqrt(sum(chance * (sorted - sum(chance * sorted))^2))
}

draw_counts <- function(n) as.numeric(tabulate(runif(n, 1, n + 1), n))

check_shortcut <- function(quick, full, replicates, loss, w) {
  gap <- abs(quick - full)
  as_good <- !is.null(loss) && abs(loss(quick, w) / loss(full, w) - 1) < 1e-10
  if (!as_good && !isTRUE(all(gap <= 0.01 * apply(replicates, 2, sd)))) {
    stop("the shortcut is ", signif(max(gap), 2), " from the statistic")
  }
}

# Resamples x entries. The first resamples are drawn in full, to compare the shortcut with the
# statistic itself.
replicates <- function(case, resamples, checked = 2) {
  unit <- if (is.null(case$cluster)) seq_len(nrow(case$rows)) else as.integer(factor(case$cluster))
  n <- max(unit)
  definition <- if (is.function(case$statistic)) case$statistic else case$definition
  in_full <- function(counts) definition(case$rows, counts[unit])
  value <- if (is.null(case$shortcut)) in_full else case$shortcut$value
  group <- case$shortcut$group
  merge <- function(counts) if (is.null(group)) counts else as.vector(rowsum(counts, group))
  copies <- merge(rep(1, n))
  draw <- function() if (is.null(group)) draw_counts(n) else as.numeric(rmultinom(1, n, copies))

  found <- do.call(rbind, replicate(resamples, value(draw()), simplify = FALSE))
  if (!all(is.finite(found))) stop("the reference has a resample without a value")
  for (counts in replicate(checked, draw_counts(n), simplify = FALSE)) {
    check_shortcut(value(merge(counts)), in_full(counts), found, case$loss, counts[unit])
  }
  found
}

# How much sd(values) would vary with the seed, as a share of it.
monte_carlo_error <- function(values) {
  squares <- (values - mean(values))^2
  if (all(squares == 0)) 0 else sd(squares) / (2 * mean(squares) * sqrt(length(values)))
}

# A row for each entry of the statistic.
standard_errors <- function(case) {
  if (!is.null(case$formula_se)) return(data.frame(se = unname(case$formula_se), mc_error = 0))
  set.seed(2)
  found <- unname(replicates(case, c(case$resamples, 4000)[1]))
  data.frame(se = apply(found, 2, sd), mc_error = apply(found, 2, monte_carlo_error))
}
