# A paper's table: three models side by side, and then their average effects. Pupils are clustered
# in schools. It needs modelsummary.
library(blb)

# Made-up pupils. Those with more able parents are tutored more, and tutoring adds 0.5 to the log
# odds of passing, which is about 11 points of probability.
set.seed(1)
school <- sample.int(400, 40000, replace = TRUE)
pupils <- data.frame(school = school, parents = rnorm(40000), hours = rgamma(40000, 4))
pupils$tutored <- rbinom(40000, 1, plogis(pupils$parents))
odds <- with(pupils, 0.5 * tutored + 0.8 * parents + 0.6 * log(hours) - 1)
pupils$passed <- rbinom(40000, 1, plogis(odds + rnorm(400, 0, 0.4)[school]))

logit <- function(formula) blb(formula, pupils, family = binomial, cluster = ~school, seed = 1)
models <- list(
  Raw = logit(passed ~ tutored),
  Adjusted = logit(passed ~ tutored + parents),
  Full = logit(passed ~ tutored * parents + log(hours))
)
print(modelsummary::modelsummary(models, "markdown"))
print(modelsummary::modelsummary(lapply(models, blb_effects), "markdown"))
