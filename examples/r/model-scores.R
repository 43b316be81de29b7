# Does a blood test help to predict death within five years? Both models score the same people.
library(blb)
set.seed(1)

people <- subset(survival::flchain, death == 1 | futime > 1826)
people$died <- people$futime <= 1826
held_out <- runif(nrow(people)) < 0.5
score <- function(formula) predict(glm(formula, binomial, people[!held_out, ]), people[held_out, ])
scores <- data.frame(
  died = people$died[held_out], plain = score(died ~ age + sex),
  tested = score(died ~ age + sex + log(kappa + lambda))
)

print(blb_compare(blb_stat(scores, "auc")))
print(blb_compare(blb_stat(scores, "average_precision")))
