# Statistics on real data that rest on a small group of rows which no one column marks as unusual.
# statistic-reference.R says what a case is.

uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
real <- import("real-statistics.R")

# Two columns define the subgroup, and neither value is rare on its own.
wide_gamma_length <- function(data, w) {
  chosen <- data$class == "g" & data$fWidth > 60
  c(length = weighted.mean(data$fLength[chosen], w[chosen]))
}

# The exposure is a range of a numeric column, which holds 100 of 12,588 people.
underweight_log_hazard <- function(data, w) {
  real$log_hazard_ratio(cbind(data$bmi < 18.5, data$age, data$male), data$futime, data$status, w)
}

# Kaplan-Meier at 15 years, when few patients are still followed.
late_survival <- function(data, w) {
  sums <- rowsum(cbind(w, w * data$death), data$dtime)
  at_risk <- rev(cumsum(rev(sums[, 1])))
  steps <- sort(unique(data$dtime)) <= 15 * 365.25 & sums[, 2] > 0
  c(survival = prod(1 - sums[steps, 2] / at_risk[steps]))
}

# The jump in log price at 2 carats, by a line on each side with triangular weights.
price_jump <- function(data, w) {
  near <- which(abs(data$carat - 2) < 0.2 & w > 0)
  gap <- data$carat[near] - 2
  fit <- lm.wfit(cbind(1, gap >= 0, gap, pmax(gap, 0)), log(data$price[near]),
                 w[near] * (1 - abs(gap) / 0.2))
  c(jump = fit$coefficients[[2]])
}

# Of the positions in which four given cells hold given pieces.
pattern_wins <- function(data, w) {
  held <- data$a1 == "x" & data$b1 == "x" & data$d1 == "x" & data$d2 == "o"
  c(wins = weighted.mean(data$class[held] == "win", w[held]))
}

# `folder` holds the CSV files. Each entry loads its data only when called.
cases <- function(folder) {
  list(
    "magic04, rare subgroup's mean" = function() {
      list(rows = uci$read_data(folder, "magic04"), statistic = wide_gamma_length)
    },
    "nafld1, Cox coefficient" = function() {
      columns <- c("id", "age", "male", "weight", "height", "bmi", "futime", "status")
      list(rows = real$complete_rows(models$package_data("nafld1", "survival", "nafld"), columns),
           statistic = underweight_log_hazard)
    },
    "rotterdam, Kaplan-Meier" = function() {
      list(rows = models$package_data("rotterdam", "survival", "cancer"), statistic = late_survival)
    },
    "diamonds, discontinuity" = function() {
      rows <- models$package_data("diamonds", "ggplot2")
      real$merged_case(rows, price_jump,
                       ifelse(abs(rows$carat - 2) < 0.2, paste(rows$carat, rows$price), ""))
    },
    "connect4, rare pattern's share" = function() {
      list(rows = uci$read_data(folder, "connect4"), statistic = pattern_wins)
    }
  )
}
