# How often 95% intervals hold the truth, for comparisons and for all of a fit's entries at once.
# A scenario has the `truth`, and `ends(seed)`, which draws a data set and gives its intervals. A
# slow one gets only a `share` of the data sets.

command <- import("../../examples/paper/command.R")

# 10,000 users make 5 requests each on average, and the new arm is 5% slower.
requests <- function(in_both_arms) {
  user <- rep(seq_len(10000), 1 + rgeom(10000, 0.2))
  arm <- if (in_both_arms) rbinom(length(user), 1, 0.5) else user %% 2
  latency <- 1.05^arm * rlnorm(length(user), rnorm(10000, sd = 0.6)[user], 0.8)
  data.frame(user, arm, latency)
}

p95_difference <- function(in_both_arms) {
  list(truth = 0.05 * qlnorm(0.95), ends = function(...) {
    fit <- blb::blb_stat(requests(in_both_arms), "quantile",
      probs = 0.95, by = ~arm, cluster = ~user, ...
    )
    confint(blb::blb_compare(fit))
  })
}

# The second score is the first with noise added.
auc_difference <- function(share, noise) {
  truth <- pnorm(1.5 / sqrt(2 * (1 + noise^2))) - pnorm(1.5 / sqrt(2))
  list(truth = truth, ends = function(...) {
    label <- rbinom(50000, 1, share)
    first <- rnorm(50000, 1.5 * label)
    second <- rnorm(50000, first, noise)
    confint(blb::blb_compare(blb::blb_stat(data.frame(label, first, second), "auc", ...)))
  })
}

skewed_means <- function(type) {
  list(truth = exp(0.5), ends = function(...) {
    group <- rep(1:50, sample(100:300, 50, TRUE))
    fit <- blb::blb_stat(rlnorm(length(group)), "mean", by = group, ...)
    confint(fit, type = type, simultaneous = TRUE)
  })
}

scenarios <- list(
  "p95 difference, users in one arm" = p95_difference(FALSE),
  "p95 difference, users in both arms" = p95_difference(TRUE),
  "paired AUC difference, 30% positives" = auc_difference(0.3, 0.1),
  "paired AUC difference, 0.5% positives" = auc_difference(0.005, 0.5),
  "9 lifts at once" = list(truth = rep(0, 9), ends = function(...) {
    rows <- data.frame(arm = sample(10, 50000, TRUE, 1 / 1:10), y = rexp(50000))
    lifts <- blb::blb_compare(blb::blb_stat(rows, "mean", by = ~arm, ...), "lift")
    confint(lifts, simultaneous = TRUE)
  }),
  "11 logistic coefficients at once" = list(truth = c(0, rep(0.3, 10)), ends = function(...) {
    x <- matrix(rnorm(2e5), ncol = 10) + rnorm(2e4)
    y <- rbinom(2e4, 1, plogis(0.3 * rowSums(x)))
    confint(blb::blb(y ~ x, family = binomial, ...), simultaneous = TRUE)
  }),
  "9 deciles at once" = list(truth = qlnorm(1:9 / 10), ends = function(...) {
    confint(blb::blb_stat(rlnorm(50000), "quantile", probs = 1:9 / 10, ...), simultaneous = TRUE)
  }),
  "4 quantile regression coefficients at once" = list(
    truth = qnorm(rep(c(0.5, 0.9), each = 2)) + c(0, 1), ends = function(...) {
      x <- runif(20000, 0, 2)
      y <- x + (1 + x) * rnorm(20000)
      confint(blb::blb_rq(y ~ x, tau = c(0.5, 0.9), ...), simultaneous = TRUE)
    }
  ),
  "50 lognormal means of 100 to 300 rows at once" = skewed_means("percentile"),
  "the same, BCa" = skewed_means("bca"),
  "the same, studentized" = c(skewed_means("studentized"), share = 1 / 4)
)

trial <- function(scenario, seed) {
  set.seed(seed)
  warned <- FALSE
  note <- function(warning) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  }
  ends <- withCallingHandlers(scenario$ends(seed = seed, threads = 1), blb_warning = note)
  covers <- isTRUE(all(ends[, 1] <= scenario$truth & scenario$truth <= ends[, 2]))
  data.frame(covers, warned)
}

study <- function(data_sets, cached) {
  command$stack_rows(names(scenarios), function(name) {
    count <- ceiling(data_sets * min(1, scenarios[[name]]$share))
    trials <- cached(
      c("blb", "comparison coverage", name, count),
      command$stack_rows(seq_len(count), function(seed) trial(scenarios[[name]], seed))
    )
    data.frame(
      intervals = name, coverage = sprintf("%.1f", 100 * mean(trials$covers)),
      "fits that warn" = paste(sum(trials$warned), "of", count), check.names = FALSE
    )
  })
}
