# Two classifiers compared in each subgroup, on four scores. Both scored the same cases, and the
# comparison allows for that. It needs broom.
library(blb)

# Made-up cases. The new model is the better one, except among the old.
set.seed(1)
cases <- data.frame(label = rbinom(60000, 1, 0.5), age = sample(c("old", "young"), 60000, TRUE))
chance <- function(gap) plogis(gap * (rnorm(60000) + gap * (cases$label - 0.5)))
cases$current <- chance(1)
cases$new <- chance(ifelse(cases$age == "young", 1.5, 1))

gaps <- cases |>
  blb_stat(c("auc", "accuracy", "log_loss", "brier"), threshold = 0.5, by = ~age, seed = 1) |>
  blb_compare(reference = "current", within = ~age)
print(broom::tidy(gaps, conf.int = TRUE)[c("age", "measure", "estimate", "conf.low", "conf.high")])
