"""Two-stage least squares, against its closed form."""

import blb
import numpy as np
import pytest
import statsmodels.formula.api as smf
from blb import errors
from formulaic import model_matrix
from references import FEW, assert_close, assert_near, assert_same_to_rounding


def two_stages(regressors, instruments, rows):
    """The estimates by name, and their sandwich with `firm` as the clusters."""
    x, z = model_matrix(regressors, rows), np.asarray(model_matrix(instruments, rows))
    names, x, w = list(x.columns), np.asarray(x), rows.w.to_numpy()[:, None]
    fitted = w * z @ np.linalg.lstsq(w**0.5 * z, w**0.5 * x, rcond=None)[0]
    solver = np.linalg.solve(fitted.T @ x, fitted.T)
    estimate = solver @ rows.y.to_numpy()
    moves = [np.bincount(rows.firm, row * (rows.y - x @ estimate)) for row in solver]
    return dict(zip(names, zip(estimate, np.linalg.norm(moves, axis=1), strict=True), strict=True))


@pytest.mark.parametrize(
    ("formula", "regressors", "instruments"),
    [
        ("x + f | e ~ u", "e + x + f", "u + x + f"),
        ("0 + x | e ~ v", "0 + e + x", "0 + v + x"),
        ("g | e + e:g ~ u + v + v:g", "e * g", "u + v * g"),
        ("x | firm + f | e ~ u + v", "e + x + C(firm) + f", "u + v + x + C(firm) + f"),
    ],
)
def test_estimates_and_clustered_errors(study, formula, regressors, instruments):
    fit = blb.glm(f"y ~ {formula}", study, weights="w", cluster="firm", seed=1)
    expected = two_stages(regressors, instruments, study)
    estimate, se = np.transpose([expected[name] for name in fit.names])
    assert_close(fit.estimate, estimate, rtol=1e-6)
    assert_near(fit, se)


def test_the_first_stage_is_reported_and_a_weak_one_warned_of(study):
    fit = blb.glm("y ~ x | e ~ u + v", study, seed=1)
    test = smf.ols("e ~ x + u + v", study).fit().f_test("u = 0, v = 0")
    assert_close(fit.first_stage.loc["e"].iloc[[0, 2, 3]], [test.fvalue, 2, test.df_denom])
    assert "First stage" in str(fit.summary())
    with pytest.warns(errors.BlbWarning) as caught:
        blb.glm("y ~ x | e ~ w", study, seed=1)
    assert errors.WeakInstrumentsWarning in [warning.category for warning in caught]


def test_a_source_gives_the_fit_of_its_rows(study, tmp_path):
    study.to_parquet(tmp_path / "rows.parquet", row_group_size=700)
    sources = tmp_path / "rows.parquet", study
    assert_same_to_rounding(*(blb.glm("y ~ f | e ~ v", rows, b=500, **FEW) for rows in sources))


@pytest.mark.parametrize(
    ("formula", "more", "message"),
    [
        ("y ~ x | e + z ~ u", {}, "instrument"),
        ("y ~ x | e ~ x + u", {}, "two parts"),
        ("y ~ e ~ u", {}, "two ~"),
        ("event ~ x | e ~ u", {"family": "binomial"}, "linear"),
    ],
)
def test_a_model_that_is_misspelt_or_not_identified_is_refused(study, formula, more, message):
    with pytest.raises(errors.BlbError, match=message):
        blb.glm(formula, study, **FEW, **more)
