"""The Gini coefficient of simulated incomes, as a statistic written in Python."""

import blb
import numpy as np
from numpy.typing import NDArray


def gini(income: NDArray[np.float64]) -> dict[str, float]:
    earnings = np.sort(income) / income.sum()
    lorenz = np.cumsum(earnings) - earnings / 2
    return {"gini": 1 - 2 * float(lorenz.mean())}


incomes = np.random.default_rng(1).lognormal(10, 1, size=200_000)
fit = blb.stat(incomes, gini, seed=1)
print(fit)
print("BCa interval:", fit.interval(type="bca")[0].round(5))
