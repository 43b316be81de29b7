"""Panels against statsmodels: effects in GLMs, two-way clusters and the wild bootstrap."""

import itertools
import pickle
from pathlib import Path

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb import errors
from references import assert_close, assert_identical


@pytest.fixture
def panel(rng):
    n = 6000
    firm, year = rng.integers(100, size=n), rng.integers(60, size=n)
    effect = rng.normal(0, 0.4, 100)[firm] + rng.normal(0, 0.3, 60)[year]
    x, z = rng.normal(size=(2, n)) + effect
    rows = pd.DataFrame({"x": x, "z": z, "firm": [f"f{k}" for k in firm], "year": 1960 + year})
    counts = rng.poisson(np.exp(0.3 * x + effect)) * (firm > 0)
    return rows.assign(y=x + effect + rng.normal(size=n), count=counts)


def poisson(data, **settings):
    return blb.glm("count ~ x + z | firm + year", data, family="poisson", seed=1, **settings)


def test_a_poisson_model_has_the_fit_and_the_methods_of_its_indicators(panel):
    fit, kept = poisson(panel), panel[panel.firm != "f0"]
    model = smf.glm("count ~ x + z + firm + C(year)", kept, family=sm.families.Poisson())
    expected = model.fit(tol=1e-12)
    assert (fit.nobs, fit.used["n"]) == (len(kept), 99)
    assert f"{len(panel) - len(kept)} rows were dropped" in str(fit)
    assert_close(fit.estimate, expected.params[["x", "z"]])
    assert_close(fit.effects().estimate, fit.estimate * kept["count"].mean())

    stored = pickle.loads(pickle.dumps(fit))
    found = stored.predict(panel, interval=True)
    assert found.isna().any(axis=1).equals(panel.firm == "f0")
    assert_close(found.estimate.dropna(), expected.fittedvalues, 1e-6)
    assert_close(np.median(found.se.dropna() / expected.get_prediction().se_mean), 1, 0.1)
    effects = stored.fixef()
    total = kept.firm.map(effects["firm"]) + kept.year.map(effects["year"])
    assert_close(np.exp(total + kept[["x", "z"]] @ fit.params), expected.fittedvalues, 1e-6)


def test_chunks_and_parquet_give_the_fit_in_memory(panel, tmp_path):
    expected = poisson(panel)
    panel.to_parquet(path := tmp_path / "rows.parquet", row_group_size=900)
    for data in (path, lambda: (panel[at : at + 70] for at in range(0, len(panel), 70))):
        fit = poisson(data)
        assert_identical(fit, expected)
        assert fit.fixef()["firm"].equals(expected.fixef()["firm"])
        assert_close(fit.effects().se, expected.effects().se)
    with pytest.raises(errors.DataError, match="one type"):
        poisson(lambda: iter([panel, panel.astype({"year": str})]))


def test_two_way_clusters(panel, tmp_path):
    groups = np.column_stack([pd.factorize(panel.firm)[0], panel.year])
    settings = {"cov_type": "cluster", "cov_kwds": {"groups": groups, "use_correction": False}}
    expected = smf.ols("y ~ x + z", panel).fit(**settings).cov_params()
    panel.to_parquet(path := tmp_path / "rows.parquet")
    ways = [["firm", "year"], ("year", panel.firm), panel[["firm", "year"]], groups]
    for data, cluster in [(path, ["year", "firm"]), *((panel, way) for way in ways)]:
        fit = blb.glm("y ~ x + z", data, cluster=cluster, seed=1)
        assert_close(fit.covariance, expected, 1e-6)
    assert_close(fit.effects().se, fit.se[1:], 1e-6)
    assert fit.effects(cluster="year").used["n"] == 60
    mean = blb.stat(panel[["y", "firm", "year"]], "mean", cluster=["firm", "year"], seed=1)
    assert_close(mean.se, smf.ols("y ~ 1", panel).fit(**settings).bse, 1e-6)
    with pytest.raises(errors.ArgumentError, match="at most two"):
        blb.glm("y ~ x", panel, cluster=panel[["firm", "year", "count"]])
    with pytest.raises(errors.ArgumentError, match="built-in"):
        blb.stat(panel, lambda rows: rows.y.mean(), cluster=["firm", "year"])


def test_wild_p_values_are_those_of_refits(panel):
    rows = panel[:300].assign(state=lambda d: d.year % 7, era=lambda d: d.year // 15)
    with pytest.warns(errors.BlbWarning, match=r"wild\(\) gives"):
        fit = blb.glm("y ~ x + z | state + era", rows, seed=1)
    null = smf.ols("I(y - 1.1 * x) ~ z + C(state) + C(era)", rows).fit()

    def t_value(signs):
        drawn = rows.assign(y=null.fittedvalues + np.take(signs, rows.state) * null.resid)
        model = smf.ols("y ~ x + z + C(state) + C(era)", drawn)
        return abs(model.fit(cov_type="cluster", cov_kwds={"groups": rows.state}).tvalues["x"])

    own, *others = (t_value((1, *signs)) for signs in itertools.product((1, -1), repeat=6))
    found = fit.wild("x", 1.1, weights="rademacher", level=0.9)
    assert found.pvalue.item() == np.sum(np.array(others) > own) / 64
    assert fit.wild("x = 1.1", weights="rademacher").pvalue.item() == found.pvalue.item()
    assert list(fit.wild().index) == ["x", "z"]
    for parm in ({"x": 1, "z": -2}, [1, -2], np.array([[1, -2]]), ["x - 2 * z"]):
        assert fit.wild(parm).equals(fit.wild("x - 2 * z"))
    for parm in ("q", "x * z", [1.0, 2.0, 3.0], 5):
        with pytest.raises(errors.ArgumentError):
            fit.wild(parm)


def test_one_treated_cluster_is_warned_of(panel):
    rows = panel.assign(treated=1 * (panel.firm == "f1") * (panel.year > 1990))
    with pytest.warns(errors.BlbWarning):
        fit = blb.glm("y ~ treated | firm", rows, seed=1)
    with pytest.warns(errors.BlbWarning, match="fails there too"):
        fit.wild("treated")


def test_a_stored_panel_still_opens():
    stored = pickle.loads(
        Path(__file__).with_name("fixtures").joinpath("panel-4.pickle").read_bytes()
    )
    model, expected = stored["model"], stored["expected"]
    assert_close(model.predict(stored["new"], interval=True), expected["predictions"])
    assert {name: own.to_dict() for name, own in model.fixef().items()} == expected["effects"]
    assert_close(model.wild("x"), expected["wild"], 1e-6)
