# Project STAR put pupils in small or regular classes at random, within each of 79 schools.
library(blb)

data(STAR, package = "AER")
pupils <- na.omit(with(STAR, data.frame(score = readk + mathk, class = stark, school = schoolidk)))

# Every school has classes of each kind, and the comparison allows for that.
p90 <- blb_stat(pupils, "quantile", probs = 0.9, by = ~class, cluster = ~school, seed = 1)
lifts <- blb_compare(p90, "lift", reference = "regular")
print(lifts)
print(confint(lifts, simultaneous = TRUE))
