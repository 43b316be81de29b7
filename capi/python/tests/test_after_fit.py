"""Joint tests, residuals and studentized intervals, from a fit; and families of one's own."""

import pickle

import blb
import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from blb import errors
from references import assert_close

FEW = {"s": 3, "r": 30, "seed": 1}
families, links = sm.families, sm.families.links


def test_wald_tests_are_statsmodels_on_the_same_covariance(shop):
    formula = "y ~ z + u + g * h"
    fit, theirs = blb.glm(formula, shop, seed=1), smf.ols(formula, shop).fit(use_t=False)
    for hypothesis in (
        "z = u",
        "z = u = 0",
        "z = u = g[T.b] = 1, g[T.c]",
        "z = 1, 2 * u - g[T.b] = 0",
        np.eye(8)[1:3],
        (np.eye(8)[-2:], [1, 0]),
    ):
        expected = theirs.wald_test(hypothesis, cov_p=fit.covariance, scalar=True)
        assert_close(
            fit.wald_test(hypothesis),
            [expected.statistic, expected.pvalue, expected.df_denom],
            rtol=1e-6,
        )
    theirs._results.cov_params_default = fit.covariance
    expected = theirs.wald_test_terms(scalar=True).table
    assert list(fit.wald_test_terms().table.index) == list(expected.index)
    assert_close(fit.wald_test_terms(), expected.astype(float), rtol=1e-6)
    for wrong in ("z = w", "z * u = 1", "z = 0, z = 1", np.eye(3)):
        with pytest.raises(errors.ArgumentError, match="r_matrix"):
            fit.wald_test(wrong)


@pytest.mark.parametrize(
    ("response", "family"),
    [
        ("y", families.Gaussian()),
        ("I(1 * flag)", families.Binomial()),
        ("I(1 * flag)", families.Binomial(links.Probit())),
        ("I(1 * flag)", families.Binomial(links.Cauchy())),
        ("I(1 * flag)", families.Binomial(links.CLogLog())),
        ("count", families.Poisson(links.Sqrt())),
        ("count", families.NegativeBinomial(alpha=0.5)),
        ("u", families.Gamma()),
        ("u", families.InverseGaussian()),
        ("count", families.Tweedie(var_power=1.4)),
        ("I(1 * flag)", families.Binomial(links.LogLog())),
    ],
)
def test_residuals_are_statsmodels(shop, response, family):
    formula, shop.index = f"{response} ~ z + g", shop.index[::-1]
    rows = shop.assign(shift=shop.u / 100, w=1 + shop["count"])
    fit = blb.glm(formula, rows, family=family, offset="shift", weights="w", freq=False, **FEW)
    theirs = smf.glm(
        formula, rows, family=family, offset=rows["shift"], var_weights=rows.w, missing="drop"
    ).fit(tol=1e-13)
    for name in (
        "fittedvalues",
        "resid_response",
        "resid_pearson",
        "resid_deviance",
        "resid_working",
    ):
        assert getattr(fit, name).index.equals(theirs.fittedvalues.index)
        np.testing.assert_allclose(getattr(fit, name), getattr(theirs, name), 1e-4, 1e-6)


def test_other_regressions_have_residuals_too(study, linear):
    absorbed = blb.glm("y ~ x | f", study, cluster="firm", **FEW)
    np.testing.assert_allclose(absorbed.resid, smf.ols("y ~ x + f", study).fit().resid, atol=1e-7)
    instrumented = blb.glm("y ~ x | e ~ u", study, **FEW)
    assert_close(instrumented.resid, study.y - instrumented.predict(study))
    below = (blb.rq("y ~ x", study, tau=[0.2, 0.7], **FEW).resid < 0).mean()
    assert_close(below, [0.2, 0.7], rtol=0.005)
    x, y = linear
    fit = blb.glm(x, y, **FEW)
    np.testing.assert_allclose(fit.resid, sm.OLS(y, sm.add_constant(x)).fit().resid, atol=1e-9)
    with pytest.raises(errors.UnavailableError, match="pickled"):
        pickle.loads(pickle.dumps(fit)).residuals()
    y[:10] += 5
    with pytest.raises(errors.DataError, match="changed"):
        fit.residuals()


def test_studentized_intervals_can_be_asked_for_afterwards(study, tmp_path):
    study.to_parquet(path := tmp_path / "study.parquet")

    def with_a_local_function(**settings):
        def bent(x):
            return np.tanh(x)

        return blb.glm("y ~ bent(x)", study, **settings)

    for make in (
        with_a_local_function,
        lambda **settings: blb.glm("event ~ x", path, family="binomial", **settings),
        lambda **settings: blb.glm("y ~ x", study, seed=2).effects(**settings),
        lambda **settings: blb.stat(study.v, ["mean", "sd"], by=study.g, **settings),
        lambda **settings: blb.treatment("y ~ x", "d ~ x", study, **settings),
    ):
        expected = make(studentize=True, **FEW).interval(0.5, "studentized")
        assert np.isfinite(expected).all()
        assert_close(make(**FEW).interval(0.5, "studentized"), expected)
    values = study.v.to_numpy(copy=True)
    fit = blb.stat(values, "mean", **FEW)
    values *= 2
    with pytest.raises(errors.DataError, match="no longer"):
        fit.interval(0.5, "studentized")


class Overdispersed(families.Poisson):
    def __init__(self):
        super().__init__()
        self.variance = lambda mu: mu + mu**2


def test_a_family_of_ones_own_has_the_sandwichs_errors(shop):
    rows, formula = shop.dropna(), "count ~ z * g + I(2 * z)"
    fit = blb.glm(formula, rows, family=Overdispersed(), seed=1)
    theirs = smf.glm("count ~ z * g", rows, family=families.NegativeBinomial(alpha=1.0)).fit(
        cov_type="HC0"
    )
    assert np.isnan(fit.params["I(2 * z)"])
    assert_close(fit.params.dropna(), theirs.params, rtol=1e-5)
    # 1.6% of noise in each of six
    assert_close(fit.bse.dropna(), theirs.bse, rtol=0.07)
    tweedie = blb.glm("count ~ z", rows, family=families.Tweedie(var_power=1), **FEW)
    stored = pickle.loads(pickle.dumps(tweedie)).predict(rows, interval=True)
    assert_close(
        stored.estimate,
        blb.glm("count ~ z", rows, family="poisson", **FEW).predict(rows),
        rtol=1e-6,
    )
    assert ((stored.lower < stored.estimate) & (stored.estimate < stored.upper)).all()
    with pytest.raises(errors.ArgumentError, match="in memory"):
        blb.glm("count ~ z", lambda: [rows], family=Overdispersed())
    with pytest.raises(errors.NumericError, match="suits 'y'"):
        blb.glm("y ~ z", rows.assign(y=-rows.u), family=Overdispersed())


def test_rows_sorted_in_place_are_not_paired_with_their_old_clusters(shop):
    rows = shop.dropna().copy()
    users = np.arange(len(rows)) // 10
    fit = blb.glm("y ~ z", rows, cluster=users, **FEW)
    rows["fitted"] = fit.fittedvalues
    assert_close(fit.effects().estimate, fit.estimate[1:], rtol=1e-6)
    rows.sort_values("z", inplace=True, ignore_index=True)
    values = rows.y.to_numpy().copy()
    mean = blb.stat(values, "mean", cluster=users, **FEW)
    values.sort()
    for use in (fit.effects, lambda: mean.conf_int(type="studentized")):
        with pytest.raises(errors.DataError, match="changed in place"):
            use()


def test_a_function_of_a_result_says_that_it_is_never_studentized(shop):
    fit = blb.stat(shop[["y", "g"]].dropna(), "mean", by="g", studentize=True, **FEW)
    for derived in (fit.compare(), fit.transform(np.exp)):
        with pytest.raises(errors.UnavailableError, match="normal intervals only"):
            derived.conf_int(type="studentized")


def test_a_table_shows_small_errors_and_absorbed_factors(shop):
    fit = blb.glm("y ~ z | k", shop.assign(z=shop.z * 1e6, k=shop.index % 200), seed=1)
    table = blb.table([fit])["(1)"]
    assert_close(float(table["z"].split("(")[1][:-1]), fit.se[0], rtol=0.06)
    assert table["FE: k"] == "X"
    assert "y ~ z | k" in fit._repr_html_()
    with pytest.raises(errors.ArgumentError, match=r"'\(2\)' is a DataFrame"):
        blb.table([fit, shop])
