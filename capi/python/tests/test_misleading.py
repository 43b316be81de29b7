"""Statistics whose data invite another reading, and designs that the plain bootstrap misjudges."""

import pickle

import blb
import numpy as np
import pandas as pd
import pytest
from blb import errors
from references import FEW, assert_close, assert_identical, assert_se_near, weighted_mean


def test_a_comparison_of_columns_says_that_it_pairs_them_and_how_not_to(rng):
    a, b = np.sort(rng.normal(size=(2, 6000)))
    compared = blb.stat((a, b), "mean", seed=1).compare()
    assert all("paired by row" in str(table) for table in (compared, compared.summary()))
    with pytest.raises(errors.DataError, match=r"independent samples.*np.concatenate"):
        blb.stat((a, b[1:]), "mean")
    apart = blb.stat(np.concatenate([a, b]), "mean", by=np.repeat([1, 2], 6000), seed=1).compare()
    assert_se_near(apart, np.sqrt((a.var() + b.var()) / 6000))
    assert "paired" not in str(apart)


def test_na_rm_names_the_column_that_costs_the_others_their_rows(rng):
    clicks = rng.poisson(1.3, 5000)
    rows = pd.DataFrame({"clicks": clicks, "spent": np.where(clicks > 2, rng.random(5000), np.nan)})
    for data, name in [(rows, "spent"), (rows.to_numpy(), "x2"), (lambda: [rows], "spent")]:
        with pytest.warns(errors.BlbWarning, match=f"'{name}' lacks 4,2.. values.*`columns`"):
            assert "Warning: na_rm" in str(blb.stat(data, "mean", na_rm=True, **FEW))
    for name in rows:
        alone = blb.stat(rows, "mean", columns=[name], na_rm=True, **FEW)
        assert_close(alone.estimate, rows[name].mean())
    # These need both values of a row, or lose nothing by it.
    blb.stat(rows, "ratio", na_rm=True, **FEW)
    blb.stat(rows.assign(clicks=2 * rows.spent), "mean", na_rm=True, **FEW)


@pytest.mark.parametrize("role", ["cluster", "strata", "weights"])
@pytest.mark.parametrize("statistic", ["ratio", "correlation", "auc"])
def test_a_column_with_a_role_is_no_side_of_a_statistic(rng, role, statistic):
    rows = pd.DataFrame({"user": 1.5 + rng.integers(80, size=8000), "views": rng.random(8000)})
    rows.insert(1, "clicks", rng.random(8000) < rows.views)
    with pytest.raises(errors.DataError, match=r"needs two columns besides \['user'\]"):
        blb.stat(rows[["clicks", "user"]], statistic, **{role: "user"})
    fit = blb.stat(rows, statistic, **{role: "user"}, **FEW)
    assert_identical(
        fit, blb.stat(rows[["clicks", "views"]], statistic, **{role: rows.user}, **FEW)
    )
    assert ("The labels are clicks" in str(fit)) == (statistic == "auc")


@pytest.mark.parametrize("statistic", ["mean", "median", weighted_mean])
def test_weights_that_may_be_counts_are_asked_about(rng, statistic):
    values, counts = np.unique(rng.normal(size=30_000).round(2), return_counts=True)
    with pytest.warns(errors.CountedWeightsWarning, match="Set freq=True .* or freq=False"):
        blb.stat(values, statistic, weights=counts, **FEW)
    blb.stat(values, statistic, weights=counts, freq=False, **FEW)
    counted = blb.stat(values, "mean", weights=counts, freq=True, seed=1)
    assert_close(counted.se, values.repeat(counts).std() / np.sqrt(30_000))


def test_a_variance_too_large_to_square_has_no_standard_error(rng):
    with pytest.warns(errors.UnassessableWarning, match="too large .* Rescale"):
        assert np.isnan(blb.stat(1e100 * rng.normal(size=5000), "variance", seed=1).se).all()


@pytest.mark.parametrize("n", [5000, 200_000])
@pytest.mark.parametrize("fit", [blb.rq, blb.glm])
def test_a_large_plane_in_the_response_changes_no_slope(rng, fit, n):
    sent, kb = 1.7e9 + rng.uniform(0, 3e7, n), rng.random(n)
    got = sent + 0.01 * (2 * kb + rng.exponential(size=n))
    found, expected = (fit(np.c_[sent, kb], y, seed=1) for y in (got, got - sent))
    # Responses near 1.7e9 are themselves rounded to a hundredth of a standard error.
    assert (np.abs(found.estimate - [0, 1, 0] - expected.estimate) < 0.05 * expected.se).all()
    assert_close(found.se, expected.se, 0.02)


def test_strata_of_two_units_keep_their_variance(rng):
    stratum = np.append(np.repeat(np.arange(1, 51), 2), np.zeros(1000))
    rows = pd.DataFrame({"y": rng.normal(size=1100), "h": stratum, "w": 1 + 99 * (stratum > 0)})
    centred = rows.w * (rows.y - np.average(rows.y, weights=rows.w)) / rows.w.sum()
    expected = np.sqrt(centred.groupby(rows.h).agg(lambda x: len(x) * x.var()).sum())
    design = {"weights": "w", "strata": "h", "seed": 1}
    # The large stratum still loses a thousandth of its small share.
    assert_close(blb.stat(rows, "mean", **design).se, expected, 1e-4)
    assert_close(blb.glm("y ~ 1", rows, **design).se, expected, 1e-4)
    assert_se_near(blb.stat(rows, lambda d, w: weighted_mean(d.y, w), **design), expected)


def test_a_stratum_of_one_row_is_warned_of_if_the_estimate_rests_on_it(rng):
    label, score = np.arange(20_000) == 0, rng.normal(size=20_000)
    with pytest.warns(errors.FewClustersWarning, match="A stratum has only one row"):
        blb.stat((label, score), "auc", strata=label, seed=1)
    blb.stat(score, "mean", strata=label, seed=1)


def test_advice_to_studentize_can_be_followed(rng):
    values, groups = rng.exponential(size=2000), np.arange(2000) % 20
    advice = 'Ask for intervals of type="studentized"'
    with pytest.warns(errors.FewClustersWarning, match=advice):
        fit = blb.stat(values, "mean", cluster=groups, seed=1)
    assert "Fit again with studentize=True" in repr(pickle.loads(pickle.dumps(fit)))
    assert np.isfinite(fit.conf_int(type="studentized")).all(axis=None)

    with pytest.warns(errors.BlbWarning, match="cover less often .*" + advice):
        blb.stat(values, "mean", by=groups, seed=1).conf_int(simultaneous=True)
    fit = blb.stat(values, "mean", by=groups, seed=1, studentize=True, s=5)
    lower, upper = fit.interval(type="studentized", simultaneous=True).T
    assert ((lower < 1) & (upper > 1)).all()
    fit = blb.stat(values**3, "mean", by=groups, seed=1, studentize=True, s=5)
    with pytest.warns(errors.BlbWarning, match="values. Merge small groups"):
        fit.interval(type="studentized", simultaneous=True)
