# blb, and the glm() that it is measured by.

library(blb)
source("common.R")
options(blb.threads = 2)

timed("effects", blb_effects(blb(assignment, rows, family = binomial, seed = 1)))
timed("doubly_robust", blb_treatment(update(assignment, y ~ .), assignment, rows, seed = 1))
timed("instruments", blb(instrumented, rows, seed = 1))
timed("glm", glm(assignment, binomial, rows))

# Inverse weighting: 21 scores and two means.
data <- replace(rows[c("y", "d")], "x", list(cbind(1, as.matrix(rows[covariates]))))
evaluations <- c(on_all_rows = 0, on_subsets = 0)
weighting <- function(theta, d) {
  stage <- if (nrow(d) < nrow(data)) "on_subsets" else "on_all_rows"
  evaluations[[stage]] <<- evaluations[[stage]] + nrow(d) / nrow(data)
  p <- drop(plogis(d$x %*% theta[-(1:2)]))
  cbind(d$d / p * (d$y - theta[[1]]), (1 - d$d) / (1 - p) * (d$y - theta[[2]]), d$x * (d$d - p))
}
timed("equations", blb_ee(data, weighting, numeric(23), seed = 1), rounds = 1)
for (stage in names(evaluations)) show(stage, evaluations[[stage]])
