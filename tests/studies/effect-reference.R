# The ordinary bootstrap of effects in plain R. It shares no code with blb, and refits every step.
# A case has `rows`, perhaps `cluster`, a `fit` by blb, and `values(rows, w)`. That takes a column
# of weights for each resample, and gives a column of estimates for each.

# Coefficients x resamples, by Fisher scoring from glm.fit() with the mean weights.
refits <- function(x, y, w, family) {
  start <- suppressWarnings(glm.fit(x, y, rowMeans(w), family = family))$coefficients
  beta <- matrix(start, ncol(x), ncol(w))
  pairs <- x[, rep(seq_along(start), ncol(x))] * x[, rep(seq_along(start), each = ncol(x))]
  for (iteration in 1:25) {
    eta <- x %*% beta
    mu <- family$linkinv(eta)
    slope <- family$mu.eta(eta)
    scale <- w * slope / family$variance(mu)
    scores <- crossprod(x, scale * (y - mu))
    information <- crossprod(pairs, scale * slope)
    steps <- vapply(seq_len(ncol(w)), function(k) {
      solve(matrix(information[, k], ncol(x)), scores[, k], tol = 0)
    }, start)
    beta <- beta + steps
    # That step was a hundredth of a standard error, so the next would be far less.
    if (family$family == "gaussian" || max(colSums(steps * scores)) < 1e-4) break
  }
  beta
}

# Gives a function of the values that some columns are set to, for the rows x resamples of means.
predictor <- function(formula, rows, w, family) {
  frame <- model.frame(formula, rows)
  terms <- terms(frame)
  beta <- refits(model.matrix(terms, frame), as.numeric(frame[[1]]), w, family)
  function(moved = list()) {
    for (name in names(moved)) rows[[name]][] <- moved[[name]]
    family$linkinv(model.matrix(terms, rows) %*% beta)
  }
}

means <- function(values, w) colSums(w * values) / colSums(w)

effects_case <- function(formula, rows, family, variables, cluster = NULL) {
  values <- function(rows, w) {
    at <- predictor(formula, rows, w, family)
    do.call(rbind, lapply(variables, function(name) {
      x <- rows[[name]]
      mean_at <- function(value) means(at(setNames(list(value), name)), w)
      if (is.numeric(x)) return((mean_at(x + 1e-4) - mean_at(x - 1e-4)) / 2e-4)
      t(vapply(levels(x)[-1], mean_at, numeric(ncol(w))) - mean_at(levels(x)[1]))
    }))
  }
  fit <- function(...) {
    blb::blb_effects(blb::blb(formula, rows, family = family, cluster = cluster, ...), variables)
  }
  list(rows = rows, cluster = cluster, values = values, fit = fit)
}

# The treatment is the column d, and the outcome's model is fitted in each arm.
treatment_case <- function(formula, rows, family, estimator, estimand = "ATE", cluster = NULL) {
  assignment <- update(formula, d ~ .)
  values <- function(rows, w) {
    y <- eval(formula[[2]], rows)
    propensity <- predictor(assignment, rows, w, binomial())()
    target <- if (estimand == "ATT") w * rows$d else w
    arms <- vapply(1:0, function(arm) {
      own <- w * (rows$d == arm)
      inverse <- own / (if (arm == 1) propensity else 1 - propensity)
      if (estimand == "ATT") inverse <- inverse * propensity
      if (estimator == "ipw") return(means(y, inverse))
      outcome <- predictor(formula, rows, own, family)()
      correction <- if (estimator == "aipw") colSums(inverse * (y - outcome)) else 0
      means(outcome, target) + correction / colSums(target)
    }, numeric(ncol(w)))
    rbind(arms[, 1] - arms[, 2], t(arms))
  }
  fit <- function(...) {
    blb::blb_treatment(formula, assignment, rows, family, estimator, estimand,
      cluster = cluster, ...
    )
  }
  list(rows = rows, cluster = cluster, values = values, fit = fit)
}

# The columns y, d and z are the outcome, the endogenous term and its instrument.
instrument_case <- function(exogenous, rows, cluster = NULL) {
  values <- function(rows, w) {
    x <- model.matrix(reformulate(c("d", exogenous)), rows)
    z <- model.matrix(reformulate(c("z", exogenous)), rows)
    apply(w, 2, function(counts) solve(crossprod(counts * z, x), crossprod(z, counts * rows$y)))
  }
  formula <- as.formula(paste("y ~", exogenous, "| d ~ z"))
  fit <- function(...) blb::blb(formula, rows, cluster = cluster, ...)
  list(rows = rows, cluster = cluster, values = values, fit = fit)
}

# Entries x resamples. Equal rows are counted together.
replicates <- function(case, resamples) {
  cell <- data.table::frankv(case$rows, ties.method = "dense")
  rows <- case$rows[match(seq_len(max(cell)), cell), ]
  draw <- function(count) rmultinom(count, length(cell), tabulate(cell))
  if (!is.null(case$cluster)) {
    rows <- case$rows
    unit <- as.integer(factor(rows[[all.vars(case$cluster)]]))
    draw <- function(count) rmultinom(count, max(unit), rep(1, max(unit)))[unit, ]
  }
  batches <- ceiling(resamples * nrow(rows) / 1e6)
  do.call(cbind, replicate(batches, simplify = FALSE, {
    case$values(rows, draw(max(2, ceiling(resamples / batches))))
  }))
}
