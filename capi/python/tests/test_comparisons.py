"""Groups, classifier scores, comparisons and simultaneous intervals."""

import pickle

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from blb import errors
from references import assert_close, assert_same_to_rounding
from scipy import stats
from sklearn import metrics

FEW = {"s": 3, "r": 30, "seed": 1}


def in_chunks(frame):
    return lambda: (frame.iloc[first : first + 2500] for first in range(0, len(frame), 2500))


@pytest.mark.parametrize("digits", [0, 2, 12])
@pytest.mark.parametrize("weighted", [False, True])
def test_ranking_scores_are_scikit_learns(rng, digits, weighted):
    label = rng.random(30_000) < 0.2
    scores = rng.normal(label, size=(2, len(label))).round(digits)
    weights = rng.integers(0, 4, len(label)) / 3 if weighted else None
    for name, theirs in (
        ("auc", metrics.roc_auc_score),
        ("average_precision", metrics.average_precision_score),
    ):
        expected = [theirs(label, score, sample_weight=weights) for score in scores]
        fit = blb.stat((label, *scores), name, weights=weights, **FEW)
        assert_close(fit.estimate, expected, rtol=1e-11)


@pytest.mark.parametrize("name", ["precision", "recall", "f1"])
def test_scores_of_classes_are_scikit_learns(rng, name):
    label = rng.random(5000) < 0.2
    guess, weights = rng.normal(label) > 1, rng.random(5000)
    expected = getattr(metrics, f"{name}_score")(label, guess, sample_weight=weights)
    fit = blb.stat((label, guess), name, weights=weights, **FEW)
    assert_close(fit.estimate, [expected], rtol=1e-12)


def test_groups_are_pandas_own_in_memory_and_in_chunks(frame):
    rows = frame[["dose", "group"]]
    expected = rows.groupby("group").dose.mean()

    def mean(data, w):
        return np.average(data["dose"], weights=w)

    for statistic in ("mean", mean):
        fit = blb.stat(rows, statistic, by="group", **FEW)
        assert fit.groups == fit.names == tuple(expected.index)
        assert_close(fit.estimate, expected, rtol=1e-10)
        assert_close(blb.stat(in_chunks(rows), statistic, by="group", **FEW).se, fit.se, rtol=1e-8)
    assert blb.stat(rows.dose, "mean", by=np.arange(len(rows)) % 2 + 9, **FEW).groups == ("9", "10")
    scored = frame[["cured", "dose", "group"]]
    assert_same_to_rounding(
        blb.stat(in_chunks(scored), "auc", by="group", **FEW),
        blb.stat(scored, "auc", by="group", **FEW),
    )


def test_categories_keep_their_order_and_an_empty_one_is_named(frame):
    groups = pd.Categorical(frame.group, ["d", "none", "a", "b", "c"])
    with pytest.warns(errors.UnassessableWarning, match="The group none has no rows"):
        fit = blb.stat(frame.dose.to_numpy(), "median", by=groups, **FEW)
    assert fit.groups == ("d", "none", "a", "b", "c")
    assert np.isnan(fit.se).tolist() == [False, True, False, False, False]
    with pytest.raises(errors.DataError, match="'by' has missing values"):
        blb.stat(frame.dose, "mean", by=frame.group.where(frame.dose > 0))


def test_a_comparison_is_welchs_test_and_survives_pickling(frame):
    fit = pickle.loads(
        pickle.dumps(blb.stat(frame[["cured", "group"]], "mean", by="group", seed=1))
    )
    cured = dict(list(frame.cured.astype(float).groupby(frame.group)))
    expected = [stats.ttest_ind(cured[other], cured["b"], equal_var=False) for other in "acd"]
    compared = fit.compare(reference="b")
    assert compared.names == ("a - b", "c - b", "d - b")
    assert_close(compared.estimate / compared.se, [test.statistic for test in expected], rtol=2e-3)
    assert_close(
        compared.pvalues, 2 * stats.norm.sf(abs(compared.estimate / compared.se)), rtol=1e-9
    )
    ratios, lifts = fit.compare("ratio", 1), fit.compare("lift", 1)
    for table in (lifts, lifts.summary()):
        assert str(table).startswith(f"Percent lift over {fit.groups[1]}\n")
    assert_close(lifts.estimate, 100 * ratios.estimate - 100, rtol=1e-9)
    assert_close(pickle.loads(pickle.dumps(ratios)).pvalues, compared.pvalues, rtol=0)
    assert "p-value" in repr(lifts)
    for reference in (4, "e", -1):
        with pytest.raises(errors.ArgumentError, match="`reference` is"):
            fit.compare(reference=reference)


def test_a_position_that_is_also_a_name_is_pointed_out(frame):
    fit = blb.stat(frame.dose, "mean", by=np.arange(len(frame)) % 2 + 1, **FEW)
    with pytest.warns(errors.BlbWarning, match="means '2'"):
        assert fit.compare(reference=1).names == ("1 - 2",)
    with pytest.raises(errors.ArgumentError, match="one vector or column"):
        blb.stat(frame, "mean", strata=["group", "cured"])


def test_a_zero_denominator_is_named(rng):
    with pytest.warns(errors.ZeroWidthWarning):
        fit = blb.stat({"none": np.zeros(100), "some": rng.random(100)}, "mean", **FEW)
    with pytest.warns(errors.DenominatorWarning, match="some / none is zero"):
        assert np.isnan(fit.compare("ratio").estimate).all()


def test_simultaneous_intervals_hold_the_level_of_the_resamples(linear):
    fit = blb.glm(*linear, seed=1)
    lower, upper = fit.interval(0.9, simultaneous=True).T - fit.estimate
    inside = (lower <= fit.deviations) & (fit.deviations <= upper)
    assert inside.all(axis=1).mean() == pytest.approx(0.9, abs=0.002)
    assert (inside.mean(axis=0) > 0.95).all()


@pytest.fixture
def sites(rng):
    n = 20_000
    frame = pd.DataFrame({"x": rng.normal(size=n), "site": rng.choice(["b", "a"], n, p=[0.9, 0.1])})
    frame["user"] = np.arange(n) // 5
    level = rng.normal(size=n // 5)[frame.user]
    return frame.assign(y=(rng.logistic(size=n) < frame.x + level).astype(float))


def test_models_by_group_are_the_interacted_model(sites):
    fit = blb.glm("y ~ x", sites, family="binomial", by="site", cluster="user", seed=1)
    joint = smf.logit("y ~ 0 + site + site:x", sites).fit(
        disp=0, cov_type="cluster", cov_kwds={"groups": sites.user}
    )
    assert fit.names == ("a:Intercept", "a:x", "b:Intercept", "b:x")
    np.testing.assert_allclose(fit.estimate, joint.params.iloc[[0, 2, 1, 3]], rtol=1e-6)
    # Three Monte Carlo errors of 2,000 resamples.
    np.testing.assert_allclose(fit.se, joint.bse.iloc[[0, 2, 1, 3]], rtol=0.05)
    gaps = joint.t_test([[-1, 1, 0, 0], [0, 0, -1, 1]])
    np.testing.assert_allclose(fit.compare().se, gaps.sd, rtol=0.05)
    with pytest.raises(errors.UnavailableError, match="without `by`"):
        fit.predict(sites)


def test_models_by_group_are_the_same_from_any_form_of_data(sites):
    sites = sites[["y", "x", "site"]].sort_values("site")
    reference = blb.glm("y ~ .", sites, by="site", **FEW)
    for fit in (
        blb.glm(sites, "y", by="site", **FEW),
        blb.glm(sites[["x"]], sites.y, by=sites.site, **FEW),
        blb.glm("y ~ x", in_chunks(sites), by="site", **FEW),
    ):
        assert fit.groups == ("a", "b")
        np.testing.assert_allclose(fit.covariance, reference.covariance, rtol=1e-6)
