# How does a diamond's price rise with its weight, among cheap stones and among dear ones?
library(blb)

fit <- blb_rq(log(price) ~ log(carat) + depth, ggplot2::diamonds, tau = c(0.1, 0.5, 0.9), seed = 1)
print(summary(fit))
print(anova(fit))
if (interactive()) plot(fit)
