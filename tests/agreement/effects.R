# As python_effects() in test_agreement.py.
library(blb)

rows <- read.csv(commandArgs(trailingOnly = TRUE)[[1L]])
model <- blb(d ~ x + I(x^2) + z, rows, family = binomial, seed = 1)
fits <- list(
  blb_effects(model), blb_treatment(y ~ x + z, d ~ x, rows, seed = 1),
  blb(y ~ z | d ~ x, rows, seed = 1),
  blb_ee(rows, function(theta, d) d$y - exp(theta), 0, seed = 1)
)
for (fit in fits) {
  table <- cbind(coef(fit), sqrt(diag(vcov(fit))), confint(fit))
  write(sprintf("%.17g", t(table)), stdout(), ncolumns = ncol(table))
}
