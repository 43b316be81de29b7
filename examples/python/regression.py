"""A logistic regression on a million simulated patients, with odds ratios and predictions."""

import blb
import numpy as np

rng = np.random.default_rng(1)
n = 1_000_000
dose = rng.normal(size=n)
clinic = rng.choice(["east", "north", "west"], n, p=[0.6, 0.399, 0.001])
log_odds = -1 + 0.8 * dose + 0.5 * (clinic == "west")
cured = rng.random(n) < 1 / (1 + np.exp(-log_odds))
patients = {"dose": dose, "clinic": clinic, "cured": cured}

fit = blb.glm("cured ~ dose + clinic", data=patients, family="binomial", seed=1)
print(fit)

print("\nOdds ratios")
print(fit.transform(lambda beta: np.exp(beta[1:]), names=fit.names[1:]))

print("\nThe chance of a cure at a dose of 1, in the east and in the west")
print(fit.predict({"dose": [1, 1], "clinic": ["east", "west"]}, interval="confidence"))
