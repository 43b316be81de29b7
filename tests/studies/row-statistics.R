# Functions of rows on real data, which were chosen before blb was run on them. Do not tune on them,
# and do not change or drop one for its result. A case has `rows`, `statistic` and perhaps `cluster`
# (the name of a column), `strata`, and `formula_se` as in statistic-reference.R.

uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
real <- import("real-statistics.R")

mothers <- function() {
  rows <- models$package_data("Fertility", "AER")
  data.frame(same = rows$gender1 == rows$gender2, more = rows$morekids == "yes", work = rows$work)
}

# Of two children of one sex on the weeks worked, by way of a third child.
indirect_effect <- function(d) {
  v <- cov(d)
  c(effect = v[1, 2] / v[1, 1] * solve(v[1:2, 1:2], v[1:2, 3])[[2]])
}

work_gap <- function(d) {
  c(cohen = (mean(d$work[d$more]) - mean(d$work[!d$more])) / sd(d$work))
}

c_index <- function(d) {
  fit <- survival::concordancefit(
    survival::Surv(d$futime, d$death), d$kappa + d$lambda, reverse = TRUE, std.err = FALSE
  )
  c(concordance = fit$concordance)
}

lasso <- function(d) {
  fit <- glmnet::glmnet(cbind(log(d$carat), d$depth, d$table), log(d$price), lambda = 0.02)
  setNames(as.vector(fit$beta), c("carat", "depth", "table"))
}

median_age_at_death <- function(d) {
  fit <- survival::survfit(survival::Surv(age, age + futime / 365.25, death) ~ 1, d, se.fit = FALSE)
  c(median = fit$time[which.max(fit$surv <= 0.5)])
}

# Gardner's estimator, of a placebo that starts in a month which depends on the aircraft.
two_stage_effect <- function(d) {
  first <- fixest::feols(delay ~ 1 | aircraft + month, d[!d$treated, ], fixef.rm = "none",
                         notes = FALSE, nthreads = 1)
  c(effect = mean((d$delay - predict(first, d))[d$treated], na.rm = TRUE))
}

aircraft_months <- function(flights) {
  rows <- aggregate(list(delay = flights$arr_delay), flights[c("tailnum", "month")], mean)
  aircraft <- as.integer(factor(rows$tailnum))
  data.frame(aircraft, rows[-1], treated = rows$month >= c(5, 8, 13)[aircraft %% 3 + 1])
}

stratified_mean <- function(y, strata) {
  kept <- ave(y, strata, FUN = length) > 1
  y <- y[kept]
  strata <- strata[kept]
  se <- sqrt(sum(tapply(y, strata, function(own) length(own) * var(own)))) / length(y)
  list(rows = y, statistic = mean, strata = strata, formula_se = se)
}

# `folder` holds the CSV files. Each entry loads its data only when called.
cases <- function(folder) {
  flights <- function(...) real$complete_rows(uci$read_data(folder, "flights"), c(...))
  light_chains <- function(...) {
    rows <- models$package_data("flchain", "survival")
    rows[rows$futime > 0, c(...)]
  }
  all <- list(
    "Fertility, mediation" = function() list(rows = mothers(), statistic = indirect_effect),
    "Fertility, Cohen's d" = function() list(rows = mothers()[-1], statistic = work_gap),
    "flchain, C-index" = function() {
      list(rows = light_chains("futime", "death", "kappa", "lambda"), statistic = c_index)
    },
    "diamonds, lasso" = function() {
      rows <- models$package_data("diamonds", "ggplot2")[c("carat", "depth", "table", "price")]
      list(rows = rows, statistic = lasso)
    },
    "CPS1988, tied quartiles" = function() {
      wages <- models$package_data("CPS1988", "AER")$wage
      list(rows = wages, statistic = function(x) quantile(x, 1:3 / 4))
    },
    "flchain, Kaplan-Meier median" = function() {
      list(rows = light_chains("age", "futime", "death"), statistic = median_age_at_death)
    },
    "apipop, mean in 570 small strata" = function() {
      rows <- models$package_data("apipop", "survey", "api")
      stratified_mean(rows$api00, rows$dnum)
    },
    "flights, mean by day" = function() {
      rows <- flights("month", "day", "arr_delay")
      stratified_mean(rows$arr_delay, 100 * rows$month + rows$day)
    },
    "flights, R squared" = function() {
      list(rows = flights("dep_delay", "arr_delay"), statistic = function(d) cor(d[[1]], d[[2]])^2)
    },
    "flights, skewness" = function() {
      list(rows = flights("dep_delay")[[1]], statistic = function(x) mean(scale(x)^3))
    },
    "flights, two-stage difference in differences" = function() {
      list(rows = aircraft_months(flights("tailnum", "month", "arr_delay")),
           statistic = two_stage_effect, cluster = "aircraft")
    }
  )
  if (requireNamespace("fixest", quietly = TRUE)) all else utils::head(all, -1)
}
