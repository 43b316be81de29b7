# The ordinary bootstrap of a GLM in plain R. It shares no code with blb, and is compared with
# glm.fit() on the first resamples of every run.

# The model's distinct rows, and a function that draws how often a resample holds each.
resampling_problem <- function(model) {
  frame <- model.frame(model$formula, model$rows, drop.unused.levels = TRUE)
  x <- model.matrix(terms(frame), frame)
  rownames(x) <- NULL
  n <- nrow(x)
  y <- as.numeric(frame[[1]])
  offset <- if (is.null(model.offset(frame))) numeric(n) else model.offset(frame)
  if (is.null(model$cluster)) {
    row <- data.table::frankv(data.table::data.table(x, y, offset), ties.method = "dense")
    kept <- match(seq_len(max(row)), row)
    copies <- tabulate(row)
    draw <- if (length(kept) < n / 10) function() drop(rmultinom(1, n, copies)) else
      function() tabulate(row[runif(n, 1, n + 1)], length(kept))
  } else {
    stopifnot(n == nrow(model$rows))
    cluster <- as.integer(factor(model$rows[[all.vars(model$cluster)]]))
    kept <- seq_len(n)
    copies <- rep(1, n)
    draw <- function() tabulate(sample.int(max(cluster), replace = TRUE), max(cluster))[cluster]
  }
  x <- x[kept, , drop = FALSE]
  # glm.fit() ties its rank tolerance to `epsilon`, and at a tight one misses aliased columns.
  pivoted <- qr(x)
  problem <- list(x = x[, pivoted$pivot[seq_len(pivoted$rank)], drop = FALSE], y = y[kept],
                  offset = offset[kept], family = model$family, draw = draw)
  problem$estimate <- refit_by_glm(problem, copies)
  problem$full <- fit_at(problem, problem$estimate)
  problem$inverse <- inverse_information(problem, problem$full, copies)
  problem
}

# Each row's contribution to the score and to the information at `beta`.
fit_at <- function(problem, beta) {
  eta <- as.vector(problem$x %*% beta) + problem$offset
  mu <- problem$family$linkinv(eta)
  slope <- problem$family$mu.eta(eta)
  ratio <- slope / problem$family$variance(mu)
  list(eta = eta, mu = mu, score = (problem$y - mu) * ratio, information = slope * ratio)
}

inverse_information <- function(problem, at, counts) {
  chol2inv(chol(crossprod(problem$x * sqrt(counts * at$information))))
}

scoring_step <- function(problem, at, counts, inverse) {
  drop(inverse %*% crossprod(problem$x, counts * at$score))
}

# binomial() clamps the linear predictor at 30, where its deviance stops matching its score.
deviance_at <- function(problem, at, counts) {
  if (problem$family$link == "logit") {
    return(-2 * sum(counts * plogis((2 * problem$y - 1) * at$eta, log.p = TRUE)))
  }
  sum(problem$family$dev.resids(problem$y, at$mu, counts))
}

# Steps with the full data's information, which are cheap. NULL unless they shrink quickly.
refit_by_fixed_steps <- function(problem, counts, tolerance) {
  beta <- problem$estimate
  at <- problem$full
  previous <- Inf
  repeat {
    step <- scoring_step(problem, at, counts, problem$inverse)
    size <- max(abs(step) / tolerance)
    if (!isTRUE(size < previous / 2)) return(NULL)
    beta <- beta + step
    if (size < 1) return(beta)
    previous <- size
    at <- fit_at(problem, beta)
  }
}

# Fisher scoring with step halving. A coefficient that never stops moving is separated, so NA.
refit_by_scoring <- function(problem, counts, tolerance) {
  beta <- problem$estimate
  at <- problem$full
  lowest <- deviance_at(problem, at, counts)
  for (iteration in 1:25) {
    step <- scoring_step(problem, at, counts, inverse_information(problem, at, counts))
    moving <- abs(step) > tolerance
    if (!any(moving) || problem$family$family == "gaussian") return(beta + step)
    for (halving in 1:30) {
      at <- fit_at(problem, beta + step)
      reached <- deviance_at(problem, at, counts)
      if (isTRUE(reached <= lowest * (1 + 1e-12))) break
      step <- step / 2
    }
    beta <- beta + step
    lowest <- reached
  }
  replace(beta, moving, NA)
}

refit_by_glm <- function(problem, counts) {
  suppressWarnings(glm.fit(problem$x, problem$y, counts, offset = problem$offset,
                           family = problem$family,
                           control = list(epsilon = 1e-10, maxit = 50)))$coefficients
}

# Resamples x coefficients.
replicates <- function(model, resamples, checked = 2) {
  problem <- resampling_problem(model)
  tolerance <- 0.005 * sqrt(diag(problem$inverse))
  linear <- model$family$family == "gaussian"
  refit <- function(counts) {
    beta <- if (!linear) refit_by_fixed_steps(problem, counts, tolerance)
    if (!is.null(beta)) return(beta)
    # The information is singular when a resample lacks a factor level.
    tryCatch(refit_by_scoring(problem, counts, tolerance),
             error = function(e) refit_by_glm(problem, counts))
  }
  first <- replicate(checked, problem$draw(), simplify = FALSE)
  agreed <- vapply(first, refit, problem$estimate)
  expected <- vapply(first, refit_by_glm, problem$estimate, problem = problem)
  replicates <- t(cbind(agreed, replicate(resamples - checked, refit(problem$draw()))))
  gaps <- abs(agreed - expected) / apply(replicates, 2, sd, na.rm = TRUE)
  # A separated coefficient is NA, but each resample must have others to compare.
  if (any(colSums(!is.na(gaps)) == 0)) stop("the reference has nothing to compare with glm.fit()")
  gap <- max(gaps, na.rm = TRUE)
  if (gap > 0.01) stop("the reference is ", signif(gap, 2), " standard errors from glm.fit()")
  replicates
}
