"""Statistics that a few rows decide, and weights that count observations."""

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from blb import errors
from references import assert_close, assert_same_to_rounding, assert_se_near, weighted_mean

N = 60_000


@pytest.fixture
def sales(rng):
    return pd.DataFrame(
        {
            "revenue": np.where(rng.random(N) < 0.03, rng.lognormal(3, 2, N), 0),
            "store": rng.choice(list("abcd"), N, p=[0.333, 0.333, 0.332, 0.002]),
            "x": rng.normal(size=N),
            "k": rng.integers(0, 5, N),
        }
    )


def revenue(data, w):
    return weighted_mean(data["revenue"], w)


def se_of_mean(x):
    return np.std(x) / np.sqrt(len(x))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_extreme_numbers_and_rare_text_are_found(sales, seed):
    assert_se_near(blb.stat(sales, revenue, seed=seed), se_of_mean(sales.revenue))
    matrix = np.ascontiguousarray(sales[["x", "revenue"]])
    in_matrix = blb.stat(matrix, lambda rows, w: weighted_mean(rows[:, 1], w), seed=seed)
    assert_se_near(in_matrix, se_of_mean(sales.revenue))
    pair = sales.x.to_numpy(), sales.store.to_numpy(str)
    rare = blb.stat(pair, lambda data, w: weighted_mean(data[0], w * (data[1] == "d")), seed=seed)
    assert_se_near(rare, se_of_mean(sales.x[sales.store == "d"]))


@pytest.mark.parametrize("freq", [False, True])
def test_chunks_give_the_result_in_memory(sales, freq):
    def chunks(columns):
        return lambda: (sales[columns][first : first + 7000] for first in range(0, N, 7000))

    settings = {"weights": "k", "freq": freq, "s": 8, "seed": 1}
    expected = blb.stat(sales, revenue, **settings)
    assert_close(expected.estimate, np.average(sales.revenue, weights=sales.k))
    fit = blb.stat(chunks(sales.columns), revenue, **settings)
    assert_close(fit.deviations, expected.deviations, atol=1e-9)
    for name in ("mean", "median"):
        expected = blb.stat(sales[["x", "k"]], name, **settings)
        assert_same_to_rounding(blb.stat(chunks(["x", "k"]), name, **settings), expected)


def test_dividing_by_the_number_of_rows_warns(sales):
    with pytest.warns(errors.BlbWarning) as caught:
        blb.stat(sales.x.to_numpy(), lambda d, w: (w * d).sum() / len(d), s=4, seed=1)
    assert errors.UnlikeCopiesWarning in [warning.category for warning in caught]


def test_a_function_that_fails_on_repeated_rows_is_left_unchecked(sales):
    def distinct(data, w):
        assert data.index.is_unique
        return weighted_mean(data.x, w)

    assert not blb.stat(sales, distinct, s=4, r=20, seed=1).notices


def test_a_quantile_in_a_function_warns(sales):
    def upper(x, w):
        return np.quantile(np.repeat(x, w.astype(int)), 0.9, method="inverted_cdf")

    with pytest.warns(errors.CoarseWarning, match="bootstrap"):
        blb.stat(sales.x.to_numpy(), upper, s=8, seed=1)


def test_binomial_trials_as_observations():
    arm, share, trials = np.array([0.0, 1]), np.array([0.3, 0.375]), np.array([4000, 4000])
    model = sm.GLM(share, sm.add_constant(arm), sm.families.Binomial(), var_weights=trials)
    fit = blb.glm(arm, share, family="binomial", weights=trials, freq=True, seed=1)
    assert_close(fit.se, model.fit().bse, rtol=0.005)
    with pytest.warns(errors.BlbWarning) as caught:
        blb.glm(arm, share, family="binomial", weights=trials, seed=1)
    assert any("freq=True" in str(warning.message) for warning in caught)
