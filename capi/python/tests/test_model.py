"""scikit-learn estimators, against sandwiches and bootstraps that repeat rows."""

import pickle

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from blb import errors
from scipy import sparse
from sklearn import linear_model as lm
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_selection import SelectKBest
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeRegressor

pytestmark = pytest.mark.filterwarnings("error::blb.errors.BlbWarning")

N = 6000
SHORT = {"s": 10, "r": 20, "seed": 1}


@pytest.fixture
def x(rng):
    return pd.DataFrame({"a": rng.normal(size=N), "b": rng.integers(0, 2, N) * 1.0})


@pytest.fixture
def y(x, rng):
    return x["a"] + rng.normal(size=N) * (1 + x["b"])


def repeated_rows_se(value, n, rng, resamples):
    return np.std([value(rng.integers(0, n, n)) for _ in range(resamples)], axis=0, ddof=1)


def assert_near(fit, expected, resamples=np.inf):
    """Within four Monte Carlo errors of the two together."""
    error = np.sqrt(fit.diagnostics["monte_carlo_error"] ** 2 + 0.5 / resamples)
    assert error.max() < 0.08
    assert np.all(np.abs(fit.se / expected - 1) < 4 * error), (fit.se / expected, error)


def test_a_loosely_solved_logistic_model_gets_the_sandwich(x, y):
    reference = sm.Logit(y > 1, sm.add_constant(x)).fit(disp=0, cov_type="HC0")
    estimator = lm.LogisticRegression(C=np.inf, tol=0.1)
    fit = blb.model(estimator, x, y > 1, **SHORT)
    assert fit.names == ("(Intercept)", "a", "b")
    assert fit.used["b"] < N / 5
    np.testing.assert_allclose(fit.estimate, reference.params, rtol=1e-6)
    assert_near(fit, reference.bse)
    assert not hasattr(estimator, "coef_")
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fit)).se, fit.se)


def test_weights_and_clusters(x, y, rng):
    cluster, weights = np.arange(N) // 4, rng.integers(0, 4, N)
    y += rng.normal(size=N // 4)[cluster]
    reference = sm.WLS(y, sm.add_constant(x), weights)
    expected = reference.fit(cov_type="cluster", cov_kwds={"groups": cluster})
    fit = blb.model(lm.LinearRegression(), x, y, weights=weights, cluster=cluster, **SHORT)
    np.testing.assert_allclose(fit.estimate, expected.params)
    assert_near(fit, expected.bse)


def test_a_penalty_and_balanced_classes_mean_what_they_do_for_repeated_rows(x, y, rng):
    estimator = lm.LogisticRegression(C=0.01, class_weight="balanced", solver="newton-cholesky")
    x, y = x.to_numpy(), np.digitize(y, [0, 2.5])

    def value(rows):
        fitted = clone(estimator).set_params(tol=1e-8).fit(x[rows], y[rows])
        return np.column_stack([fitted.intercept_, fitted.coef_]).ravel()

    fit = blb.model(estimator, x, y, **SHORT)
    assert fit.names[3:5] == ("1:(Intercept)", "1:x1")
    np.testing.assert_allclose(fit.estimate, value(slice(None)), atol=1e-6)
    assert_near(fit, repeated_rows_se(value, N, rng, 200), 200)


def test_a_statistic_gets_the_pipeline_and_its_own_rows(x, y):
    def effect(model, data, w):
        rows = data[0]
        gap = model.predict(rows.assign(b="yes")) - model.predict(rows.assign(b="no"))
        return {"effect": np.average(gap, weights=w)}

    steps = make_column_transformer((StandardScaler(), ["a"]), (OneHotEncoder(drop="first"), ["b"]))
    pipeline = make_pipeline(steps, lm.LinearRegression())
    labelled = x.assign(b=np.where(x["b"], "yes", "no"))
    reference = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC0")
    fit = blb.model(pipeline, labelled, y, effect, **SHORT)
    assert fit.names == ("effect",)
    np.testing.assert_allclose(fit.estimate, reference.params["b"])
    assert_near(fit, reference.bse["b"])
    fit = blb.model(pipeline, labelled, y, **SHORT)
    assert fit.names[1] == "standardscaler__a"
    assert_near(fit, reference.bse * [1, x["a"].std(), 1])


@pytest.mark.filterwarnings("error")
def test_a_statistic_predicts_from_a_data_frame(x, y):
    def mean(model, data, w):
        return np.average(model.predict(data[0]), weights=w)

    assert_near(blb.model(lm.Ridge(), x, y, mean, **SHORT), y.sem())


def test_sparse_features_give_the_dense_result(x, y):
    dense = blb.model(lm.Ridge(), x, y, **SHORT)
    assert_near(blb.model(lm.Ridge(), sparse.coo_matrix(x), y, **SHORT), dense.se, 2000)


def test_a_resample_without_a_rare_column_gives_it_no_value(x, y):
    with pytest.warns(errors.FailuresWarning) as caught:
        blb.model(lm.LinearRegression(), x.assign(rare=np.arange(N) < 2), y, **SHORT)
    assert caught.pop(errors.FailuresWarning).message.terms == ("rare",)


def test_other_estimators_get_the_ordinary_bootstrap_of_repeated_rows(x, y, rng):
    x, y = x.to_numpy()[:500], y.to_numpy()[:500]
    tree = DecisionTreeRegressor(min_samples_leaf=40, random_state=0)

    def spread(model, data, w):
        return np.average(model.predict(data[0]) ** 2, weights=w)

    def value(rows):
        return spread(clone(tree).fit(x[rows], y[rows]), (x[rows],), None)

    fit = blb.model(tree, x, y, spread, s=10, r=40, seed=1)
    assert fit.used["method"] == "bootstrap"
    assert_near(fit, repeated_rows_se(value, 500, rng, 400), 400)
    with pytest.warns(errors.BlbWarning) as caught:
        blb.model(lm.Lasso(0.01), x, y, b=200, s=2, r=10, seed=1)
    assert any("Lasso may be another model" in str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore::blb.errors.BlbWarning")
def test_a_seed_fixes_a_random_estimator(x, y):
    def run():
        forest = RandomForestRegressor(2)
        return blb.model(
            forest, x[:99], y[:99], lambda m, *_: m.feature_importances_, s=2, r=5, seed=1
        )

    np.testing.assert_array_equal(run().deviations, run().deviations)


@pytest.mark.parametrize(
    ("estimator", "reason"),
    [
        (KNeighborsRegressor(), "sample_weight"),
        (lm.RidgeCV(), "cross-validation"),
        (make_pipeline(SelectKBest(k=1), lm.Ridge()), "learns from y"),
        (DecisionTreeRegressor(), "give a `statistic`"),
        (lm.Ridge, "instance"),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_refusals_give_the_reason(x, y, estimator, reason):
    with pytest.raises(errors.ArgumentError, match=reason):
        blb.model(estimator, x, y)


def test_bad_input(x, y):
    with pytest.raises(TypeError, match="seed"):
        blb.model(lm.Ridge(), x, y, sede=1)
    with pytest.raises(errors.DataError, match="weights"):
        blb.model(lm.Ridge(), x, y, weights=x["a"])
    with pytest.raises(errors.DataError, match="numbers of rows"):
        blb.model(lm.Ridge(), x, y[1:])
    with pytest.raises(errors.ArgumentError, match="names"):
        blb.model(lm.Ridge(), x, y, names=["a"])
    with pytest.raises(errors.NumericError, match="converge"):
        blb.model(lm.Lasso(1e-6, max_iter=1, tol=0), x, y)


def test_a_column_with_a_role_is_not_a_feature(x, y, rng):
    roles = {"cluster": np.arange(N) // 3, "weights": rng.uniform(1, 2, N)}
    named = {role: role for role in roles}
    fit = blb.model(lm.LinearRegression(), x.assign(**roles), y, **named, **SHORT)
    assert fit.names == ("(Intercept)", "a", "b")
    apart = blb.model(lm.LinearRegression(), x, y, **roles, **SHORT)
    np.testing.assert_array_equal(fit.se, apart.se)
