# Usage: Rscript tests/benchmarks/functions.R [ROWS [ROUNDS]]
# Times functions of rows on one core, as multiples of one evaluation, beside boot. blb must be
# installed. docs/performance.md has the method.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
measure <- new.env()
sys.source(file.path(dirname(script), "speed", "measure.R"), measure)
given <- as.numeric(commandArgs(TRUE))
n <- c(given, 1e6)[[1]]
rounds <- c(given[-1], 3)[[1]]
for (package in c("blb", "boot", "survival")) loadNamespace(package)

gini <- function(x) {
  x <- sort(x)
  2 * sum(seq_along(x) * x) / (length(x) * sum(x)) - 1 - 1 / length(x)
}

weighted_effect <- function(d) {
  chance <- fitted(glm(treated ~ x + z, binomial, d))
  weighted.mean(d$y, d$treated / chance) - weighted.mean(d$y, (1 - d$treated) / (1 - chance))
}

cox_model <- function(d) survival::coxph(survival::Surv(time, died) ~ x + z, d)

covariates <- function() data.frame(x = rnorm(n), z = rnorm(n))

cases <- list(
  "Gini coefficient" = function() list(data = rlnorm(n), statistic = gini),
  "trimmed mean" = function() list(data = rlnorm(n), statistic = function(x) mean(x, trim = 0.1)),
  "inverse-weighted effect" = function() {
    rows <- covariates()
    rows$treated <- as.numeric(rlogis(n) < 0.5 * rows$x + 0.3 * rows$z)
    rows$y <- rows$treated + rows$x + rnorm(n)
    list(data = rows, statistic = weighted_effect)
  },
  "coxph()" = function() {
    rows <- covariates()
    rows$time <- rexp(n, exp(rows$x / 2))
    rows$died <- rbinom(n, 1, 0.7)
    model <- cox_model(rows)
    list(data = rows, statistic = function(d) coef(cox_model(d)),
         ours = function() blb::blb_model(model, data = rows, seed = 1, threads = 1))
  }
)

compare <- function(case, resamples = 3) {
  indexed <- function(d, i) case$statistic(if (is.data.frame(d)) d[i, ] else d[i])
  ours <- function() blb::blb_stat(case$data, case$statistic, seed = 1, threads = 1)
  contenders <- list(
    once = function() case$statistic(case$data),
    blb = c(case$ours, ours)[[1]],
    blb_boot = function() blb::blb_boot(case$data, indexed, seed = 1, threads = 1),
    boot = function() boot::boot(case$data, indexed, resamples, simple = TRUE)
  )
  # A fork would first have to copy every page that it writes to.
  seconds <- replicate(rounds, vapply(contenders, function(work) {
    gc()
    measure$seconds_for(work())
  }, 0))
  seconds <- apply(seconds, 1, median) * c(1, 1, 1, 2001 / (resamples + 1))
  peaks <- vapply(contenders[1:2], function(work) {
    measure$in_r(function() c(length = length(work())))[["megabytes"]]
  }, 0)
  size <- as.numeric(object.size(case$data)) / 1e6
  c("once (s)" = seconds[[1]], seconds[-1] / seconds[[1]], "memory once" = peaks[[1]] / size,
    "memory blb" = peaks[[2]] / size)
}

set.seed(1)
print(signif(t(vapply(cases, function(case) compare(case()), numeric(6))), 3))
