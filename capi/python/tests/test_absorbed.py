"""Absorbed effects against statsmodels with a column for each level."""

import pickle

import blb
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from blb import errors
from references import assert_close, assert_identical


@pytest.fixture
def panel(rng):
    n = 6000
    firm, year = rng.integers(300, size=n), rng.integers(2001, 2011, size=n)
    effect, slope = rng.normal(size=(2, 300))
    x = rng.normal(size=n) + effect[firm]
    y = (1 + slope[firm]) * x + effect[firm] + year + rng.normal(size=n)
    g = rng.choice(["a", "b"], n)
    return pd.DataFrame({"y": y, "x": x, "g": g, "firm": firm.astype(str), "year": year})


def test_effects_give_the_coefficients_and_clustered_errors_of_indicators(panel, rng):
    w = rng.uniform(0.5, 2, len(panel))
    fit = blb.glm(panel, "y", absorb=["firm", "year"], weights=w, seed=1)
    clustered = {"groups": panel.firm.astype(int), "use_correction": False}
    model = smf.wls("y ~ x + g + firm + C(year)", panel, weights=w)
    expected = model.fit(cov_type="cluster", cov_kwds=clustered)
    assert fit.names == ("x", "g[b]")
    assert_close(fit.estimate, expected.params[["x", "g[T.b]"]])
    assert_close(fit.se, expected.bse[["x", "g[T.b]"]], rtol=0.02)
    assert fit.used["n"] == 300
    assert "The clusters are the levels of 'firm'" in " ".join(str(fit).split())
    assert_identical(pickle.loads(pickle.dumps(fit)), fit)


def test_a_factor_may_be_a_name_or_a_vector(panel):
    expected = blb.glm(panel[["y", "x", "firm"]], "y", absorb="firm", seed=1)
    for labels in (panel.firm, panel.firm.to_numpy(), [panel.firm]):
        assert_identical(blb.glm(panel[["x"]], panel.y, absorb=labels, seed=1), expected)


def test_a_column_that_the_effects_absorb_is_named(panel):
    rows = panel[["y", "x", "firm"]].assign(size=panel.firm.astype(float))
    fit = blb.glm(rows, "y", absorb="firm", seed=1)
    assert np.isnan(fit.estimate).tolist() == [False, True]
    assert "do not determine a coefficient for size" in " ".join(str(fit).split())


def test_missing_labels_are_refused(panel):
    with pytest.raises(errors.DataError, match="firm"):
        blb.glm(panel.assign(firm=panel.firm.where(panel.index != 3)), "y", absorb="firm")


@pytest.mark.parametrize("cells", ["state^month", "state:month", "C(state):`the month`"])
def test_interacted_effects(rng, cells):
    state, month = rng.integers(1, 13, (2, 20_000))
    effect = rng.normal(size=(13, 13))[state, month]
    x = effect + rng.normal(size=len(state))
    rows = pd.DataFrame({"y": x + effect + rng.normal(size=len(x)), "x": x, "state": state})
    rows["month"] = rows["the month"] = pd.Series(month).mask(rows.index < 10)
    fit = blb.glm(f"y ~ x | {cells}", rows, seed=1)
    expected = smf.ols("y ~ x + C(state * 100 + month)", rows).fit()
    assert (fit.used["n"], fit.dropped) == (144, 10)
    assert_close(fit.estimate, expected.params["x"])
    # The months are integers here, and were floats.
    new = pl.from_pandas(rows[10:20].astype({"month": int, "the month": int}))
    assert_close(pickle.loads(pickle.dumps(fit)).predict(new), expected.predict(rows[10:20]))
    with pytest.raises(errors.DataError, match=r"the value '13:.*not one of its levels"):
        fit.predict(new.with_columns(state=13))


def test_a_time_that_varies_little_within_its_level_is_not_absorbed(rng):
    firm, year = rng.integers(2000, size=20_000), rng.integers(10, size=20_000)
    u, noise, x = rng.normal(size=(3, len(firm)))
    rows = pd.DataFrame({"x": x + u, "y": x + 2 * u + noise, "firm": firm, "year": year})
    for effects, level in [("firm", firm), ("firm + year", firm + 365 * year)]:
        rows["t"], rows["day"] = 1.7e9 + 86_400 * level + 2 * u, 1.7e9 + 86_400 * level
        expected = blb.glm(f"y ~ x + t | {effects}", rows.assign(t=2 * u), seed=1)
        fit = blb.glm(f"y ~ x + t + day | {effects}", rows, seed=1)
        assert_close(fit.estimate, [*expected.estimate, np.nan], 1e-6, equal_nan=True)
        assert_close(fit.se[:2], expected.se, 0.01)
