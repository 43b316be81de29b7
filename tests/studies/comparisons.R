# Groups and classifier scores on real data, with their comparisons. statistic-reference.R says what
# a case is.

uci <- import("../../examples/paper/uci.R")
models <- import("real-models.R")
real <- import("real-statistics.R")
reference <- import("statistic-reference.R")

# Each of these takes some rows, and gives the statistic as a function of their counts.

mean_of <- function(column) function(rows) function(w) weighted.mean(rows[[column]], w)

quantile_of <- function(column, probability) {
  function(rows) {
    sorted <- order(rows[[column]])
    values <- rows[[column]][sorted]
    function(w) reference$counted_quantile(values, w[sorted], probability)
  }
}

gini_of <- function(rows) function(w) real$volume_gini(rows, w)

# `score` is of the true and the false positives at each threshold, from the highest down.
score_of <- function(score) {
  function(rows) {
    curves <- lapply(rows[-1], function(values) {
      sorted <- order(values, decreasing = TRUE)
      ends <- which(!duplicated(values[sorted], fromLast = TRUE))
      positive <- rows[[1]][sorted]
      function(w) score(cumsum(w[sorted] * positive)[ends], cumsum(w[sorted] * !positive)[ends])
    })
    function(w) vapply(curves, function(curve) curve(w), 0)
  }
}

scores <- list(
  auc = function(hits, alarms) {
    sum(diff(c(0, alarms)) * (hits - diff(c(0, hits)) / 2)) / (max(hits) * max(alarms))
  },
  average_precision = function(hits, alarms) {
    sum(diff(c(0, hits)) * hits / pmax(1, hits + alarms)) / max(hits)
  },
  precision = function(hits, alarms) hits[1] / (hits[1] + alarms[1]),
  recall = function(hits, alarms) hits[1] / max(hits),
  f1 = function(hits, alarms) 2 * hits[1] / (hits[1] + alarms[1] + max(hits))
)

# The statistic of each group, and then the comparisons with the first group or entry.
compared <- function(rows, statistic, prepare, type, by = NULL, cluster = NULL, ...) {
  members <- split(seq_len(nrow(rows)), if (is.null(by)) 1 else by)
  parts <- lapply(members, function(at) prepare(rows[at, , drop = FALSE]))
  list(
    rows = rows, cluster = cluster,
    definition = function(data, w) {
      values <- unlist(Map(function(part, at) part(w[at]), parts, members))
      ratios <- values[-1] / values[1]
      c(values, switch(type, difference = values[-1] - values[1], lift = 100 * (ratios - 1)))
    },
    fit = function(seed) {
      fit <- blb::blb_stat(rows, statistic, ..., by = by, cluster = cluster, seed = seed)
      list(fit, blb::blb_compare(fit, type))
    }
  )
}

# `columns` is a formula of the labels and then the scores.
scored <- function(columns, rows, statistic, ...) {
  compared(model.frame(columns, rows), statistic, score_of(scores[[statistic]]), "difference", ...)
}

flight_cases <- function(folder) {
  with_flights <- function(make) {
    function() {
      flights <- uci$read_data(folder, "flights")
      make(real$complete_rows(flights, names(flights)))
    }
  }
  day <- function(flights) 100 * flights$month + flights$day
  lapply(list(
    "flights, 95th percentile by airport, in aircraft" = function(flights) {
      compared(flights["arr_delay"], "quantile", quantile_of("arr_delay", 0.95), "lift",
               flights$origin, flights$tailnum, probs = 0.95)
    },
    "flights, 99th percentile by airport, in days" = function(flights) {
      compared(flights["arr_delay"], "quantile", quantile_of("arr_delay", 0.99), "difference",
               flights$origin, day(flights), probs = 0.99)
    },
    "flights, mean by carrier" = function(flights) {
      compared(flights["arr_delay"], "mean", mean_of("arr_delay"), "difference", flights$carrier)
    },
    "flights, AUC, in days" = function(flights) {
      scored(arr_delay > 15 ~ dep_delay + I(dep_delay + distance / 500), flights, "auc",
             cluster = day(flights))
    },
    "flights, average precision, 0.2% positives" = function(flights) {
      scored(arr_delay > 300 ~ dep_delay + I(dep_delay + air_time / 10), flights,
             "average_precision")
    },
    "flights, AUC, 0.2% positives, in aircraft" = function(flights) {
      scored(arr_delay > 300 ~ hour + I(-distance), flights, "auc", cluster = flights$tailnum)
    },
    "flights, F1 by airport, in aircraft" = function(flights) {
      scored(arr_delay > 60 ~ I(dep_delay > 55), flights, "f1", flights$origin, flights$tailnum)
    },
    "flights, precision of two close thresholds" = function(flights) {
      scored(arr_delay > 240 ~ I(dep_delay > 230) + I(dep_delay > 231), flights, "precision")
    }
  ), with_flights)
}

cases <- function(folder) {
  diamonds <- function() models$package_data("diamonds", "ggplot2")
  telescope <- function(statistic) {
    function() {
      rows <- uci$read_data(folder, "magic04")
      scored(class == "g" ~ I(-fAlpha) + I(-fAlpha - fLength / 10), rows, statistic)
    }
  }
  c(flight_cases(folder), list(
    "diamonds, median by clarity" = function() {
      compared(diamonds()["price"], "median", quantile_of("price", 0.5), "lift", diamonds()$clarity)
    },
    "diamonds, recall by cut" = function() {
      scored(price > 10000 ~ I(carat > 1.5), diamonds(), "recall", diamonds()$cut)
    },
    "txhousing, Gini function by decade" = function() {
      rows <- real$complete_rows(models$package_data("txhousing", "ggplot2"), c("year", "volume"))
      compared(rows, real$volume_gini, gini_of, "difference", rows$year %/% 10)
    },
    "magic04, AUC" = telescope("auc"),
    "magic04, average precision" = telescope("average_precision")
  ))
}
