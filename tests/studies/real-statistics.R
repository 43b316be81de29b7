# Statistics on real data. statistic-reference.R says what a case is. Each function gets columns
# that it does not use, as it would from a user.

uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
reference <- import("statistic-reference.R")

complete_rows <- function(rows, columns) {
  rows <- rows[complete.cases(rows[columns]), columns, drop = FALSE]
  rownames(rows) <- NULL
  rows
}

volume_gini <- function(data, w) {
  sorted <- order(data$volume)
  w <- w[sorted]
  amount <- w * data$volume[sorted]
  c(gini = 1 - sum(w * (2 * cumsum(amount) - amount)) / (sum(w) * sum(amount)))
}

# Without a tenth of the weight at each end.
trimmed_delay <- function(data, w) {
  sorted <- order(data$dep_delay)
  share <- pmin(pmax(cumsum(w[sorted]) / sum(w), 0.1), 0.9)
  c(delay = weighted.mean(data$dep_delay[sorted], diff(c(0.1, share))))
}

# Hawaiian Airlines flew 342 of the flights, and one of them was 21 hours late.
hawaiian_delay <- function(data, w) {
  hawaiian <- data$carrier == "HA"
  c(delay = weighted.mean(data$arr_delay[hawaiian], w[hawaiian]))
}

delay_per_air_time <- function(data, w) {
  c(ratio = weighted.mean(data$arr_delay, w) / weighted.mean(data$air_time, w))
}

# Cox's coefficient of the first column. With Breslow's rule for ties, unlike Efron's, a weight acts
# as copies of the row.
log_hazard_ratio <- function(x, time, event, w) {
  held <- w > 0
  fit <- survival::coxph.fit(
    x[held, , drop = FALSE] + 0, survival::Surv(time[held], event[held]), strata = NULL,
    offset = NULL, init = NULL, control = survival::coxph.control(), weights = w[held],
    method = "breslow", rownames = NULL, resid = FALSE
  )
  c(exposure = fit$coefficients[[1]])
}

# 115 of 7,874 people have MGUS.
mgus_log_hazard <- function(data, w) {
  log_hazard_ratio(cbind(data$mgus, data$age, data$sex == "M"), data$futime, data$death, w)
}

asymmetry_kurtosis <- function(data, w) {
  squares <- (data$fAsym - weighted.mean(data$fAsym, w))^2
  c(kurtosis = weighted.mean(squares^2, w) / weighted.mean(squares, w)^2)
}

# Nine diamonds are both fair and flawless. Each cell gets Haldane's half.
fair_flawless_log_odds <- function(data, w) {
  fair <- data$cut == "Fair"
  flawless <- data$clarity == "IF"
  cell <- function(rows) sum(w[rows]) + 0.5
  c(log_odds_ratio = log(cell(fair & flawless) * cell(!fair & !flawless) /
                           (cell(fair & !flawless) * cell(!fair & flawless))))
}

# Five of 25,010 hands are royal flushes, which pay 800.
poker_payout <- function(data, w) {
  c(payout = weighted.mean(c(0, 1, 2, 3, 4, 6, 9, 25, 50, 800)[data$class + 1], w))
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

merged_case <- function(rows, statistic, key) {
  list(rows = rows, statistic = statistic, shortcut = reference$merging(rows, key, statistic))
}

# The built-in quantile of the only column of `rows`.
quantile_case <- function(rows, probability) {
  counted <- function(data, w) reference$counted_quantile(data[[1]], w, probability)
  list(rows = rows, statistic = "quantile", arguments = list(probs = probability),
       definition = function(data, w) quantile(rep(data[[1]], w), probability),
       shortcut = reference$merging(rows, rows[[1]], counted))
}

flight_cases <- function(folder) {
  flights <- function() {
    complete_rows(uci$read_data(folder, "flights"), c(
      "month", "carrier", "tailnum", "origin", "dep_delay", "arr_delay", "air_time", "distance"
    ))
  }
  list(
    "flights, 99th percentile" = function() quantile_case(flights()["arr_delay"], 0.99),
    "flights, trimmed mean" = function() {
      rows <- flights()
      merged_case(rows, trimmed_delay, rows$dep_delay)
    },
    "flights, rare carrier's mean" = function() {
      rows <- flights()
      merged_case(rows, hawaiian_delay, ifelse(rows$carrier == "HA", rows$arr_delay, Inf))
    },
    "flights, ratio by aircraft" = function() {
      rows <- flights()
      list(rows = rows, statistic = delay_per_air_time, cluster = rows$tailnum,
           shortcut = reference$cluster_ratio(rows$arr_delay, rows$air_time, rows$tailnum))
    }
  )
}

# `folder` holds the CSV files. Each entry loads its data only when called.
cases <- function(folder) {
  c(flight_cases(folder), list(
    "txhousing, Gini coefficient" = function() {
      columns <- c("city", "year", "month", "sales", "volume", "median")
      list(rows = complete_rows(models$package_data("txhousing", "ggplot2"), columns),
           statistic = volume_gini)
    },
    "flchain, Cox coefficient" = function() {
      columns <- c("age", "sex", "sample.yr", "kappa", "lambda", "mgus", "futime", "death")
      list(rows = models$package_data("flchain", "survival")[columns], statistic = mgus_log_hazard)
    },
    "magic04, kurtosis" = function() {
      list(rows = uci$read_data(folder, "magic04"), statistic = asymmetry_kurtosis)
    },
    "diamonds, log odds ratio" = function() {
      columns <- c("carat", "cut", "color", "clarity", "depth", "price")
      rows <- models$package_data("diamonds", "ggplot2")[columns]
      merged_case(rows, fair_flawless_log_odds, paste(rows$cut, rows$clarity))
    },
    "poker, mean payout" = function() {
      rows <- uci$read_data(folder, "poker_train")
      merged_case(rows, poker_payout, rows$class)
    },
    # The width `y` has a few gross errors.
    "diamonds, correlation" = function() {
      rows <- models$package_data("diamonds", "ggplot2")[c("carat", "y")]
      weighted <- function(data, w) cov.wt(data, w / sum(w), cor = TRUE)$cor[1, 2]
      list(rows = rows, statistic = "correlation",
           definition = function(data, w) cor(rep(data$carat, w), rep(data$y, w)),
           shortcut = reference$merging(as.matrix(rows), paste(rows$carat, rows$y), weighted))
    },
    "Satellite, eigenvalue" = function() {
      list(rows = models$package_data("Satellite", "mlbench"), statistic = second_eigenvalue)
    },
    # One district has 552 of the 6,194 schools.
    "apipop, Spearman by district" = function() {
      rows <- models$package_data("apipop", "survey", "api")
      list(rows = rows, statistic = meals_spearman, cluster = rows$dnum)
    }
  ))
}
