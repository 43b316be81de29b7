"""blb.treatment(), against Hernán and Robins's results and delicatessen."""

import pickle

import blb
import numpy as np
import pytest
from blb import errors
from formulaic import model_matrix
from references import FEW, assert_close, assert_near, assert_same_to_rounding

delicatessen = pytest.importorskip("delicatessen")
equations = pytest.importorskip("delicatessen.estimating_equations")

CONFOUNDERS = "sex + race + C(education) + C(exercise) + C(active) + " + " + ".join(
    f"{name} + I({name}**2)" for name in ("age", "smokeintensity", "smokeyrs", "wt71")
)
OUTCOME = f"qsmk + qsmk:smokeintensity + {CONFOUNDERS}"


def test_the_published_effects_of_quitting_smoking(nhefs):
    def effect(estimator):
        formulas = f"wt82_71 ~ {OUTCOME}", f"qsmk ~ {CONFOUNDERS}"
        return blb.treatment(*formulas, nhefs, estimator=estimator, seed=1)

    for estimator, estimate, se in ("ipw", 3.44, 0.49), ("gformula", 3.52, 0.48):
        fit = effect(estimator)
        assert round(fit.estimate[0], 2) == estimate
        # Four Monte Carlo errors, and short of the 0.525 of weights that are taken as known.
        assert abs(fit.se[0] - se) < min(0.03, 4 * se * fit.diagnostics["monte_carlo_error"][0])


@pytest.mark.parametrize("estimator", ["gformula", "aipw", "ipw"])
def test_estimates_and_errors_are_delicatessens(study, estimator):
    y, d = study.y.to_numpy(), study.d.to_numpy()
    w = np.asarray(model_matrix("x + f", study))
    x, x1, x0 = (np.column_stack([w, a * np.ones(len(d)), a * study.x]) for a in (d, 1, 0))
    psi, size = {
        "gformula": (lambda theta: equations.ee_gformula(theta, y, x, x1, x0), 9),
        "aipw": (lambda theta: equations.ee_aipw(theta, y, d, w, x, x1, x0), 13),
        "ipw": (
            lambda theta: equations.ee_ipw_msm(theta, y, d, w, x[:, [0, 4]], "normal", "identity"),
            6,
        ),
    }[estimator]
    reference = delicatessen.MEstimator(psi, np.zeros(size))
    reference.estimate()
    at = [1] if estimator == "ipw" else [0, 1, 2]
    fit = blb.treatment("y ~ d * x + f", "d ~ x + f", study, estimator=estimator, seed=1)
    assert list(fit.names) == ["ATE", "treated", "untreated"]
    assert_close(fit.estimate[: len(at)], reference.theta[at], rtol=1e-6)
    assert_close(fit.se[: len(at)], np.sqrt(np.diag(reference.variance))[at], rtol=0.05)


def test_a_model_without_the_treatment_is_fitted_in_each_arm(study):
    more = {"family": "binomial", "estimand": "ATT", "weights": "w", "cluster": "firm", "seed": 1}
    apart = blb.treatment("event ~ x + f", "d ~ x + f", study, **more)
    crossed = blb.treatment("event ~ d * (x + f)", "d ~ x + f", study, **more)
    assert_close(apart.estimate, crossed.estimate, rtol=1e-6)
    assert_near(apart, crossed.se)
    treated = study[study.d == 1]
    assert_close(apart.estimate[1], np.average(treated.event, weights=treated.w), rtol=1e-6)


def test_overlap_and_balance_are_shown_drawn_and_pickled(study):
    pytest.importorskip("matplotlib").use("agg")
    study["arm"] = np.where(study.d, "drug", "control")
    fit = pickle.loads(pickle.dumps(blb.treatment("y ~ arm + x", "arm ~ x + f", study, seed=1)))
    assert list(fit.overlap.iloc[:, 0]) == list(np.bincount(study.d))
    before, after = fit.balance.loc["x"]
    arms = study.groupby("d").x
    assert_close(before, arms.mean().diff()[1] / np.sqrt(arms.var().mean()), rtol=2e-3)
    assert abs(after) < 0.05
    for part in "Overlap", "Balance", "'drug' is treated":
        assert part in str(fit.summary())
    assert "x" in [label.get_text() for label in fit.plot().get_yticklabels()]


@pytest.mark.parametrize("spelling", ["d ~ 1", "~d", "d"])
def test_a_randomised_treatment_has_the_difference_of_means(study, spelling):
    fit = blb.treatment("y ~ 1", spelling, study, **FEW)
    assert_close(fit.estimate[0], study.groupby("d").y.mean().diff()[1])


def test_poor_overlap_is_warned_of(study, rng):
    study["d"] = rng.logistic(size=len(study)) < 3 * study.x
    with pytest.warns(errors.BlbWarning) as caught:
        blb.treatment("y ~ x", "d ~ x", study, seed=1)
    assert errors.OverlapWarning in [warning.category for warning in caught]


def test_a_source_gives_the_effect_of_its_rows(study, tmp_path):
    def effect(rows):
        return blb.treatment("y ~ d * np.log(z)", "d ~ x + f", rows, b=500, strata="g", **FEW)

    study.loc[:40, "x"] = np.nan
    study.to_parquet(tmp_path / "rows.parquet", row_group_size=700)
    found = effect(tmp_path / "rows.parquet")
    assert_same_to_rounding(found, effect(study.dropna()))
    assert found.dropped == 41


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (lambda rows: 1, "only one value"),
        (lambda rows: "a", "only one value"),
        (lambda rows: rows.f, "3 values"),
        (lambda rows: rows.d + 1, "0 or 1"),
        (lambda rows: rows.x > 0, "do not overlap"),
    ],
)
def test_a_treatment_that_can_have_no_effect_is_refused(study, values, message):
    with pytest.raises(errors.DataError, match=message):
        blb.treatment("y ~ x", "d ~ x", study.assign(d=values), **FEW)
