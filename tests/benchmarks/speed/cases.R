# A case has `peers`, and `make`, which gives its data and its model or statistic.

simulated <- function(family, n, p) {
  function() {
    data <- list2DF(lapply(setNames(nm = paste0("x", seq_len(p))), function(name) rnorm(n)))
    eta <- Reduce(`+`, data) / sqrt(p)
    data$y <- switch(family,
      binomial = rbinom(n, 1L, plogis(eta)),
      poisson = rpois(n, exp(eta / 2)),
      gaussian = eta + rnorm(n)
    )
    list(data = data, formula = y ~ ., family = family)
  }
}

# A case with another formula, in terms of its columns x1, x2, ...
rewritten <- function(make, formula) function() utils::modifyList(make(), list(formula = formula))

flights <- function() {
  path <- file.path(Sys.getenv("BLB_DATA", "."), "flights.csv.gz")
  if (!file.exists(path)) stop("There is no ", path, ": set BLB_DATA, or name the other cases.")
  list(
    data = read.csv(path), family = "binomial",
    formula = I(arr_delay > 15) ~ distance + carrier + origin + dest
  )
}

sample_for <- function(statistic) function() list(data = rexp(1e6), statistic = statistic)

cases <- list(
  logistic = list(
    make = simulated("binomial", 1e6, 20L),
    peers = c("blb_alone", "fit", "sandwich", "glum", "boot", "vcov_bs", "plain")
  ),
  poisson = list(make = simulated("poisson", 1e6, 20L), peers = c("blb_alone", "fit")),
  linear = list(make = simulated("gaussian", 1e6, 20L), peers = c("fit", "sandwich")),
  wide = list(make = simulated("binomial", 1e6, 100L), peers = c("blb_alone", "fit")),
  long = list(make = simulated("binomial", 1e7, 20L), peers = "fit"),
  aliased = list(
    make = rewritten(simulated("binomial", 1e6, 20L), y ~ . + I(x1 + x2)), peers = "fit"
  ),
  rates = list(
    make = rewritten(simulated("poisson", 1e6, 20L), y ~ . + offset(x1 / 4)), peers = "fit"
  ),
  flights = list(make = flights, peers = "fit"),
  mean = list(make = sample_for("mean"), peers = "scipy"),
  median = list(make = sample_for("median"), peers = "scipy")
)
