# Runs the library. A run is list(result = the serialised result, timings, by = the groups' values).
#
# An estimator is a list that src/glue/estimator.h reads, in one of these forms, each with optional
# `names` for the entries of the estimate:
#   family, link, theta, lambda, solver   a built-in GLM
#   those, columns, effects               average effects in it: see R/model-effects.R
#   those, treatment, propensity, adjustment, estimand   the effect of a treatment
#   endogenous, instruments               two-stage least squares
#   start, jacobian, prepare              R code for equations: see R/entry-ee.R
#   tau                                   a quantile regression
#   statistic, probs, threshold           built-in statistics
#   prepare, size                         R code: prepare(subset) returns a function of the weights.
#   on_batch, size                        R code for a function of rows: see R/run-batches.R.
# With `prepare` it may name the design's extras that hold its `influence`, say if that is `exact`,
# and have an `on_batch` to be checked against. That may have the flags of kRowFlags in the glue.
# GLMs and the last three may have `groups`, which the design's extra `group_extra` numbers from 0.
# A subset has `rows` (from 1), says whether it is a `trial` (see blb.h) and, where the design has
# them, has `x`, `response`, `weights` and `offset`.

last_run <- new.env(parent = emptyenv())

# For benchmarks: seconds in each stage of the latest run. A fit holds none, so that one seed gives
# identical fits.
last_timings <- function() unlist(last_run$timings)

# Calls a routine that ends in glue::run(), whose last two arguments these are.
run_routine <- function(call, estimator, settings) {
  if (isTRUE(settings$progress)) {
    bar <- progress_bar()
    on.exit(bar$clear())
    settings$report <- bar$report
  }
  run <- call(estimator, settings)
  last_run$timings <- run$timings
  c(run, list(by = attr(estimator$groups, "values")))
}
