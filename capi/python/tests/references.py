"""Comparisons that several test files make."""

import re

import numpy as np

FEW = {"s": 3, "r": 30, "seed": 1}


def assert_close(actual, expected, rtol=1e-7, atol=0, equal_nan=False):
    """NumPy's own takes NaN for equal to NaN, so it would pass if every resample had failed."""
    assert np.size(actual) > 0
    assert equal_nan or np.isfinite(np.asarray(expected)).all()
    np.testing.assert_allclose(actual, expected, rtol, atol)


def assert_like(fit, expected, atol=1e-8):
    """As a fit of statsmodels."""
    assert list(fit.names) == list(expected.params.index), fit.names
    assert fit.nobs == expected.nobs
    assert_close(fit.params, expected.params, rtol=1e-6, atol=atol)


def assert_identical(fit, expected):
    assert fit.names == expected.names
    assert_close(fit.estimate, expected.estimate, rtol=0)
    assert_close(fit.deviations, expected.deviations, rtol=0)


def assert_same_to_rounding(fit, expected):
    assert fit.names == expected.names
    assert_close(fit.estimate, expected.estimate, rtol=1e-7, atol=1e-9)
    assert_close(fit.se, expected.se, rtol=1e-6)


def assert_se_near(fit, expected):
    """Within four Monte Carlo errors, which for one estimate from 2,000 resamples is about 7%."""
    error = fit.diagnostics["monte_carlo_error"]
    assert error.max() < 0.04
    assert np.all(np.abs(fit.se / expected - 1) < 4 * error), (fit.se / expected, error)


def weighted_mean(data, w):
    return np.average(data, axis=0, weights=w)


def row_of(name, output):
    return [float(word) for word in re.search(rf"^{name} (.*)", output, re.M)[1].split()]


def assert_prints_the_truth(output, name, truth):
    estimate, se, lower, upper = row_of(name, output)
    assert lower < estimate < upper
    assert abs(estimate - truth) < 4 * se < 0.05


def ordinary_se(value, n, rng, resamples):
    """`value` takes the row numbers of a resample."""
    return np.std([value(rng.integers(0, n, n)) for _ in range(resamples)], axis=0, ddof=1)


def assert_near(fit, expected, resamples=np.inf, most=0.08):
    """Within four Monte Carlo errors of the fit and of a reference with so many resamples."""
    error = np.sqrt(fit.diagnostics["monte_carlo_error"] ** 2 + 0.5 / resamples)
    ratio = fit.se / np.asarray(expected)
    assert error.max() < most
    assert np.all(np.abs(ratio - 1) < 4 * error), (ratio, error)
