# How often 95% intervals hold the true coefficient.

command <- import("../../examples/paper/command.R")
real_data <- import("real-data.R")

# confint.default(glm()) without its row names and deviances, which would double the study's time.
# A start near the estimate saves iterations and changes no result.
glm_intervals <- function(case, start) {
  x <- unname(model.matrix(case$formula, model.frame(case$formula, case$rows, na.action = NULL)))
  linear <- case$family$family == "gaussian"
  family <- modifyList(case$family, list(aic = function(...) NA))
  # StudentT covariates give fitted probabilities of 0 and 1, of which glm.fit() warns.
  fit <- if (linear) .lm.fit(x, case$rows$y) else
    suppressWarnings(glm.fit(x, case$rows$y, start = start, family = family))
  stopifnot(linear || fit$converged)
  dispersion <- if (linear) sum(fit$residuals^2) / (nrow(x) - ncol(x)) else 1
  errors <- sqrt(dispersion * diag(chol2inv(if (linear) fit$qr else fit$R)))
  stopifnot(is.finite(fit$coefficients), is.finite(errors))
  fit$coefficients + outer(errors, qnorm(c(0.025, 0.975)))
}

# The paper's algorithm, with twice the subsets of its own large experiment.
paper_intervals <- function(case, seed) {
  fit <- real_data$quiet_blb(case, s = 10, r = 50, sampling = "uniform", seed = seed, threads = 1)
  confint(fit, center = "subsets")
}

# A row for each coefficient of one data set. `...` goes to blb().
trial <- function(draw, seed, with_paper = TRUE, ...) {
  set.seed(seed)
  case <- draw()
  # An NA interval counts as a miss.
  covers <- function(ends) (ends[, 1] <= case$truth & case$truth <= ends[, 2]) %in% TRUE
  fit <- real_data$quiet_blb(case, seed = seed, threads = 1, ...)
  data.frame(
    seed = seed, term = names(coef(fit)), hard = names(coef(fit)) == case$hard,
    percentile = covers(confint(fit)), normal = covers(confint(fit, type = "normal")),
    bca = covers(confint(fit, type = "bca")), glm = covers(glm_intervals(case, coef(fit))),
    paper = if (with_paper) covers(paper_intervals(case, seed)) else NA,
    warned = any(vapply(fit$notices, function(notice) notice$warning, NA))
  )
}

trials <- function(draw, seeds, ...) {
  command$stack_rows(seeds, function(seed) trial(draw, seed = seed, ...))
}

# Cached in batches, so that an interrupted or extended study repeats little.
study <- function(scenarios, data_sets, cached) {
  batches <- split(seq_len(data_sets), (seq_len(data_sets) - 1) %/% 100)
  command$stack_rows(batches, function(seeds) {
    command$stack_rows(names(scenarios), function(name) {
      key <- list("blb", "coverage", name, min(seeds), max(seeds))
      cbind(scenario = name, cached(key, trials(scenarios[[name]], seeds)))
    })
  })
}

summary_table <- function(rows) {
  percent <- function(hits) sprintf("%.1f", 100 * mean(hits))
  command$stack_rows(command$split_by(rows, "scenario"), function(group) {
    hard <- group[group$hard, ]
    both <- function(kind) paste0(percent(group[[kind]]), " (", percent(hard[[kind]]), ")")
    by_term <- 100 * tapply(group$percentile, group$term, mean)
    data.frame(
      scenario = group$scenario[1], blb = both("percentile"),
      "by coefficient" = paste(sprintf("%.1f", range(by_term)), collapse = " to "),
      normal = both("normal"), BCa = both("bca"), "`glm()`" = both("glm"),
      "averaged endpoints" = both("paper"),
      "fits that warn" = paste(sum(hard$warned), "of", nrow(hard)), check.names = FALSE
    )
  })
}
