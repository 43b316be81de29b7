# A small seeded version of the accuracy study, which needs no data folder. Every tolerance is
# `z` Monte Carlo standard errors.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(here, "../../examples/paper/import.R"))
coverage <- import(file.path(here, "coverage.R"))
models <- import(file.path(here, "real-models.R"))
real_data <- import(file.path(here, "real-data.R"))
reference <- import(file.path(here, "reference-bootstrap.R"))
scenarios <- import(file.path(here, "scenarios.R"))$scenarios

z <- 3.5
outcomes <- logical()
check <- function(passed, ...) {
  outcomes <<- c(outcomes, isTRUE(passed))
  cat(if (isTRUE(passed)) "ok    " else "FAILED", sprintf(...), "\n")
}

# The distance from 95% in standard errors. Coefficients of one data set are dependent, so the
# spread is that between data sets, but never less than independent intervals would have.
coverage_distance <- function(trials, kind) {
  shares <- tapply(trials[[kind]], trials$seed, mean)
  error <- max(sd(shares) / sqrt(length(shares)), sqrt(0.95 * 0.05 / nrow(trials)))
  (mean(shares) - 0.95) / error
}

check_coverage <- function(name, trials, kind = "percentile", should_cover = TRUE) {
  distance <- coverage_distance(trials, kind)
  check(if (should_cover) abs(distance) <= z else distance < -z, "%s: %s intervals cover %.1f%%%s",
        name, kind, 100 * mean(trials[[kind]]), if (should_cover) "" else ", too few, as expected")
}

sizes <- c("heteroscedastic linear" = 4000, "logistic, StudentT(3)" = 4000, "0.5% events" = 10000,
           "overdispersed Poisson" = 4000, "level with 0.05% of rows" = 50000,
           "clustered rows" = 600)
data_sets <- 30
trials <- list()
for (name in names(sizes)) {
  seeds <- length(trials) * data_sets + seq_len(data_sets)
  trials[[name]] <- coverage$trials(function() scenarios[[name]](sizes[[name]]), seeds = seeds,
                                    with_paper = FALSE, s = 5)
  check_coverage(name, trials[[name]])
}
pooled <- do.call(rbind, trials)
for (kind in c("percentile", "normal", "bca")) check_coverage("all scenarios", pooled, kind)
# The same test must catch intervals that are known to be wrong.
check_coverage("overdispersed Poisson", trials[["overdispersed Poisson"]], "glm", FALSE)
check_coverage("clustered rows", trials[["clustered rows"]], "glm", FALSE)
case <- scenarios[["overdispersed Poisson"]](1000)
wald <- confint.default(glm(case$formula, case$family, case$rows))
check(max(abs(coverage$glm_intervals(case, case$truth) - wald)) < 1e-4,
      "the study's Wald intervals are those of glm()")
healthy <- pooled[pooled$hard, ]
check(nrow(healthy) == length(sizes) * data_sets && !any(healthy$warned),
      "%d of %d healthy fits warn", sum(healthy$warned), nrow(healthy))

# The relative Monte Carlo error of a standard deviation grows with the kurtosis.
deviation_error <- function(draws) {
  sqrt((mean((draws - mean(draws))^4) / var(draws)^2 - 1) / (4 * length(draws)))
}

# How far each log standard error is from the reference's, in Monte Carlo errors of the two.
distances <- function(model, replicates, ...) {
  found <- blb::blb_diagnostics(real_data$quiet_blb(model, seed = 1, threads = 1, ...))
  error <- sqrt(found$mc_error^2 + apply(replicates, 2, deviation_error)^2)
  abs(log(found$se / apply(replicates, 2, sd))) / error
}

loaders <- c(models$further[c("flchain", "nafld1")], diamonds = models$diamonds)
for (name in names(loaders)) {
  model <- loaders[[name]]()
  set.seed(1)
  replicates <- reference$replicates(model, 300)
  worst <- max(distances(model, replicates))
  check(worst <= z, "%s: standard errors within %.1f Monte Carlo errors of the bootstrap's", name,
        worst)
}
worst <- max(distances(model, replicates, sampling = "uniform"))
check(worst > z, "diamonds: uniform subsets are %.1f Monte Carlo errors off, as expected", worst)

cat(sum(outcomes), "passed,", sum(!outcomes), "failed\n")
quit(status = as.integer(!all(outcomes)))
