# Rows in clusters, and the estimates that the cluster studies make of them.

# Each gives the clusters' shares of the rows.
equal <- function(clusters) rep(1, clusters)
by_rank <- function(clusters) 1 / seq_len(clusters)
one_large <- function(clusters, share) c(share / (1 - share) * (clusters - 1), equal(clusters - 1))

# Each cluster has half of the variance of x and a fifth of the errors'. Every response is a
# function of one normal error, so the true values are known.
clustered_rows <- function(shares, n, treated = length(shares) / 2) {
  clusters <- length(shares)
  id <- c(seq_len(clusters), sample.int(clusters, n - clusters, replace = TRUE, shares))
  mixed <- function(shared) sqrt(shared) * rnorm(clusters)[id] + sqrt(1 - shared) * rnorm(n)
  rows <- data.frame(id, x = mixed(0.5), treated = as.numeric(id %in% sample(clusters, treated)))
  eta <- (rows$x + rows$treated - 1) / 2
  error <- mixed(0.2)
  cbind(rows,
    linear = eta + error, skewed = exp(error), binary = as.numeric(pnorm(error) < plogis(eta)),
    count = qpois(pnorm(error), exp(eta)), rare = as.numeric(pnorm(error) < plogis(eta - 5))
  )
}

model <- function(response, family, intercept = -0.5) {
  list(truth = c(intercept, 0.5, 0.5), fit = function(data, ...) {
    blb::blb(reformulate(c("x", "treated"), response), data, family = family, cluster = ~id, ...)
  })
}

statistic <- function(name, truth) {
  list(truth = truth, fit = function(data, ...) {
    blb::blb_stat(data$skewed, name, cluster = data$id, ...)
  })
}

estimates <- list(
  linear = model("linear", "gaussian"),
  logistic = model("binary", "binomial"),
  "rare events" = model("rare", "binomial", -5.5),
  Poisson = model("count", "poisson"),
  mean = statistic("mean", exp(0.5)),
  median = statistic("median", 1)
)

quietly <- function(fit) suppressWarnings(fit, classes = "blb_warning")
