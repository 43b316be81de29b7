# Every built-in family with each link that R offers for it, and rows that suit it.

built_in_families <- function() {
  proportion <- c("logit", "probit", "cauchit", "log", "cloglog")
  count <- c("log", "identity", "sqrt")
  links <- list(
    gaussian = c("identity", "log", "inverse"), binomial = proportion, quasibinomial = proportion,
    poisson = count, quasipoisson = count, Gamma = c("inverse", "identity", "log"),
    inverse.gaussian = c("1/mu^2", "inverse", "identity", "log"), negative.binomial = count
  )
  families <- Map(function(name, link) {
    if (name == "negative.binomial") {
      do.call(MASS::negative.binomial, list(2.5, link))
    } else {
      do.call(name, list(link))
    }
  }, rep(names(links), lengths(links)), unlist(links))
  setNames(families, paste(names(families), unlist(links)))
}

# The means stay well inside the family's range under every link. `start` has the true coefficients.
family_rows <- function(family, n, seed = 1) {
  withr::local_seed(seed)
  proportion <- grepl("^(quasi)?binomial", family$family)
  ends <- family$linkfun(if (proportion) c(0.25, 0.5) else c(3, 5))
  start <- c(mean(ends), diff(ends) * c(0.3, 0.15))
  rows <- data.frame(
    x = runif(n, -1, 1), f = factor(sample(c("a", "b"), n, TRUE)), w = sample(3L, n, TRUE),
    shift = diff(ends) * runif(n, -0.1, 0.1)
  )
  mu <- family$linkinv(drop(model.matrix(~ x + f, rows) %*% start) + rows$shift)
  rows$y <- switch(sub("^quasi|\\(.*", "", family$family),
    gaussian = rnorm(n, mu, 0.5),
    binomial = rbinom(n, 1, mu),
    poisson = rpois(n, mu),
    `Negative Binomial` = rnbinom(n, size = 2.5, mu = mu),
    rgamma(n, shape = 8, scale = mu / 8)
  )
  structure(rows, start = start)
}

# The largest gap, in standard errors, between a replicate and glm.fit() given the same counts.
replicate_error <- function(family, n = 6000, b = 1200) {
  rows <- family_rows(family, n)
  fit <- blb(y ~ x + f + offset(shift), rows, b, 2, 10, family,
    weights = rows$w, sampling = "uniform", seed = 3, freq = FALSE
  )
  family$aic <- function(...) NA
  # The weights are not whole counts, of which binomial() would warn.
  if (family$family == "binomial") family$initialize <- quasibinomial()$initialize
  refit <- function(data, w) {
    glm.fit(cbind(1, data$x, data$f == "b"), data$y, w * data$w, attr(rows, "start"),
      offset = data$shift, family = family, control = glm.control(1e-13, 100L)
    )$coefficients
  }
  reference <- blb_stat(rows, refit, b, 2, 10, sampling = "uniform", seed = 3)
  gaps <- blb_replicates(fit, "subsets") - blb_replicates(reference, "subsets")
  max(abs(t(gaps)) / sqrt(diag(vcov(reference))))
}
