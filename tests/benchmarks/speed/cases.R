# A case has `peers`, and `make`, which gives its data and its model or statistic. `longer` gives
# the same with ten times the rows.

normal_columns <- function(n, p) replicate(p, rnorm(n), simplify = FALSE)

# A third each are lognormal, correlated at 0.95 with one another, and binary.
awkward_columns <- function(n, p) {
  common <- rnorm(n)
  lapply(seq_len(p), function(j) {
    switch(j %% 3L + 1L,
      as.double(runif(n) < j / (2 * p)),
      exp(rnorm(n)),
      sqrt(0.95) * common + sqrt(0.05) * rnorm(n)
    )
  })
}

draw_response <- function(family, eta) {
  switch(family,
    binomial = rbinom(length(eta), 1L, plogis(eta)),
    poisson = rpois(length(eta), exp(eta / 2)),
    gaussian = eta + rnorm(length(eta))
  )
}

simulated <- function(family, n, p, columns = normal_columns) {
  function() {
    data <- list2DF(setNames(columns(n, p), paste0("x", seq_len(p))))
    eta <- Reduce(`+`, data) / sqrt(p)
    data$y <- draw_response(family, eta - mean(eta))
    list(data = data, formula = y ~ ., family = family)
  }
}

# The clusters' rows are scattered, and share a part of x1 and of the linear predictor. Unequal
# sizes fall as 1 / rank.
clustered <- function(family, clusters, equal = TRUE, n = 1e6, p = 10L) {
  function() {
    id <- sample.int(clusters, n, replace = TRUE, if (!equal) 1 / seq_len(clusters))
    data <- list2DF(setNames(normal_columns(n, p), paste0("x", seq_len(p))))
    data$x1 <- data$x1 + rnorm(clusters)[id]
    formula <- reformulate(names(data), "y")
    data$y <- draw_response(family, Reduce(`+`, data) / sqrt(p) + rnorm(clusters, sd = 0.5)[id])
    list(data = cbind(data, id), formula = formula, family = family, cluster = ~id)
  }
}

# `levels` has the number for each absorbed factor. The errors have a slope for each of the first's.
panel <- function(levels, n = 1e6) {
  function() {
    factors <- lapply(levels, sample.int, n, replace = TRUE)
    effects <- Reduce(`+`, lapply(factors, function(id) rnorm(max(id))[id]))
    data <- list2DF(c(factors, list(x1 = rnorm(n) + effects, x2 = rnorm(n))))
    data$y <- data$x1 + rnorm(levels[[1L]], 1)[factors[[1L]]] * data$x2 + effects + rnorm(n)
    formula <- as.formula(paste("y ~ x1 + x2 |", paste(names(levels), collapse = " + ")))
    list(data = data, formula = formula, family = "gaussian", absorbed = names(levels))
  }
}

scalable <- function(peers, generator, ...) {
  list(make = generator(...), peers = peers, longer = generator(..., n = 1e7))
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

# A case with a `job` makes its own call of blb.

scored <- function(n = 1e6) {
  function() {
    label <- rbinom(n, 1L, 0.3)
    data <- data.frame(label, score = rnorm(n, label))
    list(data = data, job = function(...) blb::blb_stat(data, "auc", ...))
  }
}

# Each user has ten requests on average, scattered among the others', and is in one arm.
two_arms <- function(n = 1e6) {
  function() {
    user <- sample.int(n / 10, n, replace = TRUE)
    data <- data.frame(arm = user %% 2L, latency = rlnorm(n, rnorm(n / 10, sd = 0.5)[user]), user)
    list(data = data, job = function(...) {
      p95 <- blb::blb_stat(data, "quantile", probs = 0.95, by = ~arm, cluster = ~user, ...)
      blb::blb_compare(p95)
    })
  }
}

at_quantile <- function(tau, n = 1e6) {
  function() {
    case <- simulated("gaussian", n, 10L)()
    c(case, tau = tau, job = function(...) blb::blb_rq(case$formula, case$data, tau, ...))
  }
}

by_lbfgs <- function() {
  case <- simulated("binomial", 1e5, 100L)()
  c(case, job = function(...) {
    control <- blb::blb_control(solver = "lbfgs")
    blb::blb(case$formula, case$data, family = case$family, control = control, ...)
  })
}

cases <- list(
  logistic = list(
    make = simulated("binomial", 1e6, 20L),
    peers = c("blb_alone", "fit", "sandwich", "glum", "boot", "vcov_bs", "plain")
  ),
  skewed = scalable("fit", function(n = 1e6) simulated("binomial", n, 20L, awkward_columns)),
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
  lbfgs = list(make = by_lbfgs, peers = "fit"),
  flights = list(make = flights, peers = "fit"),
  clusters_50 = scalable(c("fit", "pyfixest"), clustered, "binomial", 50L),
  clusters_2000 = scalable(c("fit", "pyfixest"), clustered, "binomial", 2000L),
  clusters_100000 = scalable(c("fit", "pyfixest"), clustered, "binomial", 100000L),
  unequal_50 = scalable(c("fit", "pyfixest"), clustered, "binomial", 50L, FALSE),
  unequal_2000 = scalable(c("fit", "pyfixest"), clustered, "binomial", 2000L, FALSE),
  unequal_100000 = scalable(c("fit", "pyfixest"), clustered, "binomial", 100000L, FALSE),
  linear_50 = scalable(c("fit", "pyfixest"), clustered, "gaussian", 50L),
  firms_2000 = scalable("pyfixest", panel, c(firm = 2000L)),
  firms_200000 = scalable("pyfixest", panel, c(firm = 200000L)),
  firms_years = scalable("pyfixest", panel, c(firm = 2000L, year = 20L)),
  workers_firms = scalable("pyfixest", panel, c(worker = 200000L, firm = 2000L)),
  mean = list(make = sample_for("mean"), peers = "scipy"),
  median = list(make = sample_for("median"), peers = "scipy"),
  auc = scalable("sklearn", scored),
  two_arms = scalable("scipy_arms", two_arms),
  rq_median = scalable("quantreg", at_quantile, 0.5),
  rq_90 = scalable("quantreg", at_quantile, 0.9)
)
