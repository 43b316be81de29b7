"""Two classifiers compared in each subgroup, on four scores.

Both scored the same cases, and the comparison allows for that.
"""

import blb
import numpy as np
import pandas as pd
from scipy.special import expit

# Made-up cases. The new model is the better one, except among the old.
rng, n = np.random.default_rng(1), 60_000
cases = pd.DataFrame({"label": rng.integers(2, size=n), "age": rng.choice(["old", "young"], n)})
gap = np.where(cases.age == "young", 1.5, 1)
cases["current"] = expit(rng.normal(cases.label - 0.5))
cases["new"] = expit(gap * rng.normal(gap * (cases.label - 0.5)))

scores = blb.stat(cases, ["auc", "accuracy", "log_loss", "brier"], threshold=0.5, by="age", seed=1)
gaps = scores.compare(reference="current", within="age").to_frame()
print(gaps[["age", "measure", "estimate", "lower", "upper"]].to_string(index=False))
