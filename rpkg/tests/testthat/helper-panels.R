# Firms in years, with a response of every kind. The slope of `x` varies by firm.
firm_rows <- function(n = 2400, firms = 120, years = 6, seed = 1) {
  withr::local_seed(seed)
  rows <- data.frame(
    firm = sample(firms, n, TRUE), year = 2000 + sample(years, n, TRUE), z = runif(n),
    f = sample(c("a", "b", "c"), n, TRUE), w = sample(3, n, TRUE)
  )
  effects <- rnorm(firms, sd = 0.4)[rows$firm] + rnorm(years, sd = 0.2)[rows$year - 2000]
  rows$x <- rnorm(n) + effects
  eta <- rnorm(firms, 0.3, 0.1)[rows$firm] * rows$x + 0.2 * (rows$f == "b") + effects
  cbind(rows,
    y = eta + rnorm(n), count = rpois(n, exp(eta)), event = rbinom(n, 1, plogis(eta)),
    size = rgamma(n, 4, 4 / exp(eta))
  )
}

# The same model by glm(), on the rows that `fit` kept, with an indicator for each level.
with_indicators <- function(fit, rows, formula, ...) {
  rows <- rows[row.names(model.frame(fit)), ]
  arguments <- list(formula, fit$family, rows, mustart = fitted(fit), epsilon = 1e-14, maxit = 100)
  suppressWarnings(do.call(glm, c(arguments, lapply(list(...), function(name) rows[[name]]))))
}

refits_of <- function(fit) {
  Filter(function(notice) notice$kind == "absorbed_effects", fit$notices)[[1L]]$values[[2L]]
}
