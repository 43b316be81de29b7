# The models of the real-data comparison. Each entry loads its data only when called.

uci <- import("../../examples/paper/uci.R")

package_data <- function(name, package, file = name) {
  place <- new.env()
  data(list = file, package = package, envir = place)
  as.data.frame(place[[name]])
}

diamonds <- function() {
  uci$model(price ~ carat + x + y + z + depth, package_data("diamonds", "ggplot2"))
}

# `folder` holds the CSV files.
main <- function(folder) {
  flights <- function(formula, family) uci$model(formula, uci$read_data(folder, "flights"), family)
  c(list(
    "flights, linear" = function() {
      flights(arr_delay ~ dep_delay + distance + carrier + origin, gaussian())
    },
    "flights, logistic" = function() {
      flights(I(arr_delay > 15) ~ distance + carrier + origin, binomial())
    },
    diamonds = diamonds,
    Shuttle = function() {
      uci$model(I(Class == "Rad.Flow") ~ ., package_data("Shuttle", "mlbench"), binomial())
    }
  ), uci$models(folder))
}

# Other families and shapes of data, as a check that the tuning is not peculiar to the above.
further <- list(
  flchain = function() {
    uci$model(death ~ age + sex + kappa + lambda + creatinine + mgus,
              package_data("flchain", "survival"), binomial())
  },
  nafld1 = function() {
    uci$model(status ~ age + male + bmi + offset(log(futime)),
              package_data("nafld1", "survival", "nafld"), poisson())
  },
  txhousing = function() {
    uci$model(sales ~ listings + inventory + median + year + factor(month),
              package_data("txhousing", "ggplot2"))
  },
  LetterRecognition = function() {
    uci$model(I(lettr == "Z") ~ ., package_data("LetterRecognition", "mlbench"), binomial())
  },
  "diamonds, Gamma" = function() {
    uci$model(price ~ log(carat) + cut + depth + table, package_data("diamonds", "ggplot2"),
              Gamma("log"))
  }
)

# The reference makes 1,000 resamples, but more where they are cheap.
reference_resamples <- function(name) {
  if (name %in% c("diamonds", "Shuttle", "flights, logistic", "parkinsons")) return(4000)
  if (name %in% c("magic04", "poker", "flchain", "nafld1", "txhousing")) 2000 else 1000
}
