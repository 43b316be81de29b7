"""Enumerated wild p-values beside those of wildboottest, which gets effects as indicators."""

import warnings

import blb
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from wildboottest.wildboottest import wildboottest

warnings.simplefilter("ignore")
for absorbed in ("", "g", "g + t", "t"):
    gaps = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        clusters = 8 + seed % 5
        g = np.repeat(np.arange(clusters), rng.integers(10, 80, clusters))
        x, z, y = rng.normal(size=(3, len(g))) + rng.normal(size=(3, clusters))[:, g]
        rows = pd.DataFrame({"g": g, "t": rng.integers(6, size=len(g)), "x": x, "z": z, "y": y})
        indicators = "".join(f" + C({name})" for name in absorbed.split(" + ") if name)
        model = smf.ols("y ~ x + z" + indicators, rows)
        theirs = wildboottest(model, 9999, cluster=rows.g, param="x", show=False)["p-value"].item()
        fit = blb.glm("y ~ x + z" + (absorbed and f" | {absorbed}"), rows, cluster="g", seed=1)
        gaps.append(
            round((theirs - fit.wild("x", weights="rademacher").pvalue.item()) * 2**clusters)
        )
    print(f"absorbing {absorbed or 'nothing'}: further draws that it counts: {gaps}")
