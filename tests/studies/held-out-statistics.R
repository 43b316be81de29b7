# Statistics on real data that were chosen before blb was run on them. They show how it does on
# cases that it was not tuned on, so do not tune on them, and do not change or drop one for its
# result. statistic-reference.R says what a case is.

uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
real <- import("real-statistics.R")

price_theil <- function(data, w) {
  relative <- data$price / weighted.mean(data$price, w)
  c(theil = weighted.mean(relative * log(relative), w))
}

# Values beyond the 1st and 99th percentiles are moved to them.
winsorised_sensor <- function(data, w) {
  sorted <- order(data$V6)
  reached <- findInterval(c(0.01, 0.99) * sum(w), cumsum(w[sorted]), left.open = TRUE) + 1
  limits <- data$V6[sorted[reached]]
  c(mean = weighted.mean(pmin(pmax(data$V6, limits[1]), limits[2]), w))
}

# Two columns define the subgroup, and neither value is rare on its own.
wide_gamma_length <- function(data, w) {
  chosen <- data$class == "g" & data$fWidth > 60
  c(length = weighted.mean(data$fLength[chosen], w[chosen]))
}

# The exposure is a range of a numeric column. Breslow's rule for ties makes a weight act as copies.
underweight_log_hazard <- function(data, w) {
  held <- w > 0
  x <- cbind(as.numeric(data$bmi < 18.5), data$age, data$male)[held, , drop = FALSE]
  fit <- survival::coxph.fit(
    x, survival::Surv(data$futime[held], data$status[held]), strata = NULL, offset = NULL,
    init = NULL, control = survival::coxph.control(), weights = w[held], method = "breslow",
    rownames = NULL, resid = FALSE
  )
  c(underweight = fit$coefficients[[1]])
}

# Cohen's kappa between the local and the central reading of a tumour's histology.
histology_kappa <- function(data, w) {
  local <- weighted.mean(data$instit == 2, w)
  central <- weighted.mean(data$histol == 2, w)
  chance <- local * central + (1 - local) * (1 - central)
  c(kappa = (weighted.mean(data$instit == data$histol, w) - chance) / (1 - chance))
}

# Kaplan-Meier at 15 years, when few patients are still followed.
late_survival <- function(data, w) {
  sums <- rowsum(cbind(w, w * data$death), data$dtime)
  at_risk <- rev(cumsum(rev(sums[, 1])))
  steps <- sort(unique(data$dtime)) <= 15 * 365.25 & sums[, 2] > 0
  c(survival = prod(1 - sums[steps, 2] / at_risk[steps]))
}

# Of the correlations between the central pixel's four spectral bands.
second_eigenvalue <- function(data, w) {
  bands <- cov.wt(data[paste0("x.", 17:20)], w / sum(w), cor = TRUE)$cor
  c(eigenvalue = eigen(bands, symmetric = TRUE, only.values = TRUE)$values[2])
}

midranks <- function(values, w) {
  level <- match(values, sort(unique(values)))
  totals <- as.vector(rowsum(w, level))
  (cumsum(totals) - totals / 2)[level]
}

meals_spearman <- function(data, w) {
  ranks <- cbind(midranks(data$meals, w), midranks(data$api00, w))
  c(spearman = cov.wt(ranks, w / sum(w), cor = TRUE)$cor[1, 2])
}

# `folder` holds the CSV files. Each entry loads its data only when called.
cases <- function(folder) {
  list(
    "diamonds, Theil index" = function() {
      rows <- models$package_data("diamonds", "ggplot2")
      real$merged_case(rows, price_theil, rows$price)
    },
    "Shuttle, winsorised mean" = function() {
      rows <- models$package_data("Shuttle", "mlbench")
      real$merged_case(rows, winsorised_sensor, rows$V6)
    },
    "magic04, rare subgroup's mean" = function() {
      list(rows = uci$read_data(folder, "magic04"), statistic = wide_gamma_length)
    },
    "nafld1, Cox coefficient" = function() {
      columns <- c("id", "age", "male", "weight", "height", "bmi", "futime", "status")
      list(rows = real$complete_rows(models$package_data("nafld1", "survival", "nafld"), columns),
           statistic = underweight_log_hazard)
    },
    "nwtco, kappa" = function() {
      list(rows = models$package_data("nwtco", "survival"), statistic = histology_kappa)
    },
    "rotterdam, Kaplan-Meier" = function() {
      list(rows = models$package_data("rotterdam", "survival", "cancer"), statistic = late_survival)
    },
    "Satellite, eigenvalue" = function() {
      list(rows = models$package_data("Satellite", "mlbench"), statistic = second_eigenvalue)
    },
    # One district has 552 of the 6,194 schools.
    "apipop, Spearman by district" = function() {
      rows <- models$package_data("apipop", "survey", "api")
      list(rows = rows, statistic = meals_spearman, cluster = rows$dnum)
    }
  )
}
