"""Quantile regression. The R tests compare its standard errors with the ordinary bootstrap's."""

import blb
import numpy as np
import pytest
from blb import errors
from references import assert_close, assert_same_to_rounding
from scipy import stats
from sklearn.linear_model import QuantileRegressor

FEW = {"s": 3, "r": 30, "seed": 1}


def test_the_estimate_is_the_linear_programs(linear, rng):
    x, y = (part[:1500] for part in linear)
    weights = rng.random(len(y))
    fit = blb.rq(x, y, tau=[0.2, 0.9], weights=weights, **FEW)
    for tau, found in zip((0.2, 0.9), fit.estimate.reshape(2, -1), strict=True):
        theirs = QuantileRegressor(quantile=tau, alpha=0).fit(x, y, sample_weight=weights)
        assert_close(found, [theirs.intercept_, *theirs.coef_], rtol=1e-7)
    assert fit.names[4] == "tau=0.9:(Intercept)"


def test_standard_errors_near_the_limit_for_normal_errors(rng):
    x = rng.normal(size=(200_000, 4))
    fit = blb.rq(x, x.sum(1) + rng.normal(size=len(x)), tau=0.75, seed=1)
    expected = np.sqrt(0.75 * 0.25 / len(x)) / stats.norm.pdf(stats.norm.ppf(0.75))
    # The bootstrap's own error is about 5% for each coefficient, since it must find the density.
    assert fit.se.mean() == pytest.approx(expected, rel=0.08)


def test_chunks_give_the_fit_in_memory(frame):
    chunks = [frame.iloc[:5000], frame.iloc[5000:]]
    assert_same_to_rounding(blb.rq(lambda: chunks, "age", **FEW), blb.rq(frame, "age", **FEW))


@pytest.mark.parametrize("tau", [0, 1.5, [0.5, np.nan]])
def test_a_tau_outside_the_unit_interval_is_named(linear, tau):
    with pytest.raises(errors.ArgumentError, match=r"tau = .* must be above 0 and below 1"):
        blb.rq(*linear, tau=tau)
