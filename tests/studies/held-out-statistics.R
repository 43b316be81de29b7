# Statistics on real data that were chosen before blb was run on them. They show how it does on
# cases that it was not tuned on, so do not tune on them, and do not change or drop one for its
# result. statistic-reference.R says what a case is.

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

# Cohen's kappa between the local and the central reading of a tumour's histology.
histology_kappa <- function(data, w) {
  local <- weighted.mean(data$instit == 2, w)
  central <- weighted.mean(data$histol == 2, w)
  chance <- local * central + (1 - local) * (1 - central)
  c(kappa = (weighted.mean(data$instit == data$histol, w) - chance) / (1 - chance))
}

# Of a rule that picks the letter W by two of its features.
letter_f1 <- function(data, w) {
  picked <- data$y.bar >= 10 & data$x.ege >= 6
  actual <- data$lettr == "W"
  c(f1 = 2 * sum(w[picked & actual]) / (sum(w[picked]) + sum(w[actual])))
}

# Nadaraya and Watson's estimate where there are 12 months of inventory.
sales_at_inventory <- function(data, w) {
  c(sales = weighted.mean(data$sales, w * dnorm(data$inventory, 12, 0.25)))
}

# Of a search of the person, in one precinct, for Asian people against white people.
search_log_risk <- function(data, w) {
  risk <- function(race) {
    stops <- data$policePrecinct == 4 & data$race == race
    weighted.mean(data$personSearch[stops] == "YES", w[stops])
  }
  c(log_risk_ratio = log(risk("Asian") / risk("White")))
}

# Between women and men in their seventies who were born abroad.
vocabulary_gap <- function(data, w) {
  w <- w * (data$age %/% 10 == 7 & data$nativeBorn == "no")
  female <- data$gender == "female"
  c(gap = weighted.mean(data$vocab, w * female) - weighted.mean(data$vocab, w * !female))
}

# With an aversion to inequality of 2.
wage_atkinson <- function(data, w) {
  c(atkinson = 1 - 1 / (weighted.mean(1 / data$wages, w) * weighted.mean(data$wages, w)))
}

# The top of a parabola in age, given education.
peak_wage_age <- function(data, w) {
  beta <- lm.wfit(cbind(1, data$age, data$age^2, data$education), log(data$wages), w)$coefficients
  c(age = -beta[[2]] / (2 * beta[[3]]))
}

whole_rows <- function(name) {
  rows <- models$package_data(name, "carData")
  real$complete_rows(rows, names(rows))
}

# Each entry loads its data only when called.
cases <- list(
  "diamonds, Theil index" = function() {
    rows <- models$package_data("diamonds", "ggplot2")
    real$merged_case(rows, price_theil, rows$price)
  },
  "Shuttle, winsorised mean" = function() {
    rows <- models$package_data("Shuttle", "mlbench")
    real$merged_case(rows, winsorised_sensor, rows$V6)
  },
  "nwtco, kappa" = function() {
    list(rows = models$package_data("nwtco", "survival"), statistic = histology_kappa)
  },
  "LetterRecognition, F1 score" = function() {
    list(rows = models$package_data("LetterRecognition", "mlbench"), statistic = letter_f1)
  },
  "txhousing, kernel regression" = function() {
    columns <- c("city", "year", "month", "sales", "listings", "inventory")
    list(rows = real$complete_rows(models$package_data("txhousing", "ggplot2"), columns),
         statistic = sales_at_inventory)
  },
  "MplsStops, log risk ratio" = function() {
    columns <- c("problem", "personSearch", "race", "gender", "lat", "long", "policePrecinct")
    list(rows = real$complete_rows(models$package_data("MplsStops", "carData"), columns),
         statistic = search_log_risk)
  },
  "GSSvocab, subgroup difference" = function() {
    list(rows = whole_rows("GSSvocab"), statistic = vocabulary_gap)
  },
  "SLID, Atkinson index" = function() list(rows = whole_rows("SLID"), statistic = wage_atkinson),
  "SLID, peak of a parabola" = function() list(rows = whole_rows("SLID"), statistic = peak_wage_age)
)
