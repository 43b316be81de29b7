# Usage: Rscript fit.R LIBRARY
library(blb, lib.loc = commandArgs(trailingOnly = TRUE)[1])

set.seed(1)
rows <- data.frame(x = rnorm(20000))
rows$y <- rbinom(nrow(rows), 1, plogis(rows$x))
fit <- blb(y ~ x, rows, family = binomial, seed = 1)
reference <- glm(y ~ x, binomial, rows)

# A standard error from 2,000 resamples has a Monte Carlo error of 1.6%.
stopifnot(
  all.equal(coef(fit), coef(reference), tolerance = 1e-6),
  identical(dim(vcov(fit)), dim(vcov(reference))),
  abs(sqrt(diag(vcov(fit)) / diag(vcov(reference))) - 1) < 0.08
)
cat("A fit from", find.package("blb"), "agrees with glm().\n")
