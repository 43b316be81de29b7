"""Average effects, against statsmodels' predictions."""

import pickle
from pathlib import Path

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb import errors
from references import FEW, assert_close, assert_near, assert_same_to_rounding, ordinary_se


def logit(formula, rows, **more):
    return blb.glm(formula, rows, family="quasibinomial", **FEW | more)


def predictions(formula, rows):
    model = smf.glm(formula, rows, family=sm.families.Binomial()).fit(tol=1e-13)
    return lambda **moved: model.predict(rows.assign(**moved)).to_numpy()


@pytest.mark.parametrize(
    ("formula", "same"),
    [
        ("x + z + f + d", None),
        ("x * f + z * d", None),
        ("poly(x, 3) * d + np.log(z):f", "(x + I(x**2) + I(x**3)) * d + np.log(z):f"),
        ("cr(x, df=4, constraints='center') + I(x * z**2) + z + C(d) * f", None),
        ("0 + f + f:x + scale(z) + I(d * x) + d", None),
    ],
)
def test_effects_go_through_interactions_and_calls(study, formula, same):
    found = logit(f"event ~ {formula}", study).effects(["x", "z", "f", "d"])
    assert list(found.names) == ["x dY/dX", "z dY/dX", "f b - a", "f c - a", "d 1 - 0"]
    at = predictions(f"event ~ {same or formula}", study)
    slopes = [(at(**{k: study[k] + 1e-5}) - at(**{k: study[k] - 1e-5})) / 2e-5 for k in "xz"]
    contrasts = [at(f="b") - at(f="a"), at(f="c") - at(f="a"), at(d=1) - at(d=0)]
    assert_close(found.estimate, np.mean(slopes + contrasts, axis=1), rtol=1e-5)
    assert (found.se > 0).all()


def test_ratios_by_group_are_tested_against_one(study):
    found = logit("event ~ x * d + I(x**2)", study).effects(by="g", type="ratio")
    at = predictions("event ~ x * d + I(x**2)", study)
    pairs = (at(x=study.x + 1), at()), (at(d=1), at(d=0))
    groups = [study.g == g for g in "uv"]
    assert_close(found.estimate, [a[g].mean() / b[g].mean() for g in groups for a, b in pairs])
    assert found.names[1] == "u:d mean(1) / mean(0)"
    assert_close(found.tvalues, (found.estimate - 1) / found.se)


def test_errors_are_the_ordinary_bootstraps_with_weights_and_clusters(study, rng):
    x = sm.add_constant(study[["x", "d"]].to_numpy())

    def value(firms):
        w = study.w.to_numpy() * np.bincount(firms, minlength=600)[study.firm]
        model = sm.GLM(study.event.to_numpy(), x, sm.families.Binomial(), freq_weights=w).fit()
        p = model.predict(x)
        return [np.average(p * (1 - p), weights=w) * model.params[1]]

    fit = blb.glm(
        "event ~ x + d", study, family="quasibinomial", weights="w", cluster="firm", seed=1
    )
    found = fit.effects("x")
    assert_close(found.estimate, value(np.arange(600)), rtol=1e-6)
    assert_near(found, ordinary_se(value, 600, rng, 400), 400)


def test_contrasts_are_from_the_reference_that_the_formula_chose(study):
    fit = blb.glm("y ~ C(f, Treatment('b'))", study, **FEW)
    assert list(fit.effects().names) == ["f a - b", "f c - b"]
    assert_close(fit.effects().estimate, fit.estimate[1:])


def test_a_threshold_has_a_contrast_only_where_its_number_has_no_slope(study):
    assert len(blb.glm("y ~ I(z > 2) + x", study, **FEW).effects().names) == 2
    fit = blb.glm("y ~ z * I(z > 2)", study, **FEW)
    assert list(fit.effects().names) == ["z dY/dX"]
    with pytest.raises(errors.ArgumentError, match="no ratio"):
        fit.effects(type="ratio")


def test_a_matrix_has_the_effects_of_get_margeff(study):
    x = study[["x", "z", "d"]].to_numpy()
    found = blb.glm(x, study.event, family="binomial", **FEW).effects()
    expected = sm.Logit(study.event, sm.add_constant(x)).fit(disp=0).get_margeff(dummy=True)
    assert_close(found.estimate, expected.margeff, rtol=1e-6)


def test_every_source_gives_the_effects_of_its_rows(study, tmp_path):
    def effects(rows):
        return logit("event ~ x * f + np.log(z)", rows, b=500, weights="w").effects(by="g")

    study.loc[:40, "z"] = np.nan
    study.to_parquet(tmp_path / "rows.parquet", row_group_size=700)
    chunks = [study[k : k + 700] for k in range(0, len(study), 700)]
    for rows in chunks.__iter__, tmp_path / "rows.parquet":
        assert_same_to_rounding(effects(rows), effects(study))


@pytest.mark.filterwarnings("ignore::blb.errors.FewClustersWarning")
def test_a_pickle_holds_no_data_and_takes_them_again(study):
    # It does hold sums for each cluster, for the wild bootstrap.
    study = study.assign(firm=study.firm % 20)
    fit = logit("event ~ x * f", study, cluster="firm")
    stored = pickle.dumps(fit)
    assert len(stored) < study.x.nbytes
    with pytest.raises(errors.ArgumentError, match="data of the fit"):
        pickle.loads(stored).effects()
    assert_same_to_rounding(pickle.loads(stored).effects(data=study), fit.effects())
    with pytest.raises(errors.DataError, match="no longer"):
        fit.effects(data=study.assign(x=-study.x))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ 1", "no variable"),
        ("y ~ x | e ~ u", "instruments"),
        ("y ~ np.floor(firm)", "no slope"),
        ("y ~ I(x - x.mean())", "other rows"),
        ("y ~ z + offset(np.log(z))", "offset too"),
    ],
)
def test_what_has_no_effect_is_refused_by_name(study, formula, message):
    with pytest.raises(errors.BlbError, match=message):
        blb.glm(formula, study, **FEW).effects()


def test_every_stored_effect_is_read_and_a_stored_model_has_effects():
    paths = sorted(Path(__file__).with_name("fixtures").glob("effects-*.pickle"))
    assert paths
    for path in paths:
        stored = pickle.loads(path.read_bytes())
        expected = stored["expected"]
        assert_close(stored["ratios"].pvalues, expected["pvalues"])
        assert_close(stored["treatment"].balance, expected["balance"])
        assert_close(stored["instruments"].first_stage, expected["first_stage"])
        again = stored["model"].effects(type="ratio", data=pd.DataFrame(stored["rows"]))
        assert_close(again.estimate, stored["ratios"].estimate)
        assert again.used["n"] == 150
