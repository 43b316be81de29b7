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

# The README's first example, and the lines of output that follow it.
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
readme <- readLines(file.path(dirname(script), "../../README.md"))
fences <- grep("^```", readme)
block <- function(k) readme[seq(fences[[2L * k - 1L]] + 1L, fences[[2L * k]] - 1L)]
printed <- capture.output(source(exprs = parse(text = block(1L)), print.eval = TRUE, echo = FALSE))
numbers <- function(lines) {
  scan(text = grep("^shopweb", lines, value = TRUE), what = "", quiet = TRUE)
}
stopifnot(all.equal(
  as.numeric(numbers(printed)[2:5]), as.numeric(numbers(block(2L))[2:5]), tolerance = 2e-3
))
cat("A fit from", find.package("blb"), "agrees with glm().\n")
