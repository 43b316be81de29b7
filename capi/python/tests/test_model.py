"""scikit-learn estimators, against sandwiches and bootstraps that repeat rows."""

import pickle

import blb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from blb import errors
from references import assert_close, assert_near, ordinary_se
from scipy import sparse
from sklearn import linear_model as lm
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler, OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeRegressor

pytestmark = pytest.mark.filterwarnings("error::blb.errors.BlbWarning")

N = 4000
SHORT = {"s": 10, "r": 20, "seed": 1}
ROWS = {"s": 1, "r": 200, "seed": 1, "method": "bootstrap"}
FEW = ROWS | {"r": 10}


@pytest.fixture
def x(rng):
    return pd.DataFrame({"a": rng.normal(size=N), "b": rng.integers(0, 2, N) * 1.0})


@pytest.fixture
def y(x, rng):
    return x["a"] + rng.normal(size=N) * (1 + x["b"])


@pytest.mark.parametrize(
    ("n", "settings", "method"), [(30_000, {"seed": 1}, "parts"), (N, SHORT, "blb")]
)
def test_a_logistic_model_gets_the_sandwich(rng, n, settings, method):
    x = pd.DataFrame({"a": rng.normal(size=n), "b": rng.integers(0, 2, n)})
    y = rng.logistic(size=n) < x["a"] / 2
    reference = sm.Logit(y, sm.add_constant(x)).fit(disp=0, cov_type="HC0")
    estimator = lm.LogisticRegression(C=np.inf)
    fit = blb.model(estimator, x.to_numpy(), y.to_numpy(), **settings)
    assert fit.used["method"] == method
    assert fit.used["b"] < len(x) / 5
    assert not hasattr(estimator, "coef_")
    assert_close(fit.estimate[1:], estimator.fit(x, y).coef_[0])
    assert_near(fit, reference.bse)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fit)).se, fit.se)


def test_three_classes_get_the_users_own_solver(x, y):
    x, y = x.to_numpy()[:50], np.digitize(y[:50], [-1, 1])
    estimator = lm.LogisticRegression(tol=0.01)

    def by_hand(data):
        fitted = clone(estimator).fit(*data)
        return np.column_stack([fitted.intercept_, fitted.coef_])

    fit, expected = blb.model(estimator, x, y, **FEW), blb.stat((x, y), by_hand, **FEW)
    assert_close(fit.estimate, by_hand((x, y)).ravel(), rtol=0)
    assert_close(fit.deviations, expected.deviations, rtol=0)


def test_counted_rows(rng):
    x, counts = rng.normal(size=(400, 1)), rng.integers(300, 700, 400)
    y = rng.logistic(size=400) < x[:, 0]
    long = sm.Logit(y.repeat(counts), sm.add_constant(x.repeat(counts))).fit(disp=0, cov_type="HC0")
    estimator = lm.LogisticRegression(C=np.inf)
    assert_near(blb.model(estimator, x, y, weights=counts, freq=True, **SHORT), long.bse)
    with pytest.warns(errors.CountedWeightsWarning, match="freq=True"):
        blb.model(estimator, x, y, weights=counts, **ROWS | {"r": 40})
    blb.model(estimator, x, y, weights=counts, freq=False, method="bootstrap", s=1, r=20, seed=1)


def test_counted_rows_are_repeated_for_a_step_without_weights(rng):
    x, y, counts = *rng.normal(size=(2, 40)), rng.integers(1, 9, 40)
    pipeline = make_pipeline(MaxAbsScaler(), lm.LinearRegression())
    fit = blb.model(pipeline, x[:, None], y, weights=counts, freq=True, s=1, r=20, b=30, seed=1)
    long = blb.model(pipeline, x.repeat(counts)[:, None], y.repeat(counts), s=1, r=20, seed=1)
    assert_close(fit.deviations, long.deviations)
    assert "`b` had no effect" in fit.notices[-1].text


def test_a_separated_level_gets_a_warning_and_no_error(x, y):
    x = x[:300].assign(level=np.arange(300) < 20)
    with pytest.warns(errors.BlbWarning) as caught:
        fit = blb.model(lm.LogisticRegression(C=np.inf), x, (y[:300] > 0) | x.level, **ROWS)
    assert caught.pop(errors.SeparationWarning).message.terms == ("level",)
    assert np.isnan(fit.se).tolist() == [False, False, False, True]


@pytest.mark.parametrize("settings", [ROWS, SHORT])
def test_a_scaler_is_fitted_again(rng, settings):
    """The slope is then nearly the standard deviation of x, whose error is 1 / sqrt(2n)."""
    x = rng.normal(size=(2000, 1))
    pipeline = make_pipeline(StandardScaler(), lm.LinearRegression())
    fit = blb.model(pipeline, x, x[:, 0] + rng.normal(0, 0.01, 2000), **settings)
    assert_near(fit, [2000**-0.5, 4000**-0.5])


def test_a_resample_without_the_reference_level_gives_no_value_to_what_that_changes(rng):
    x = pd.DataFrame({"g": ["a", "a", *"bc" * 49], "z": rng.normal(size=100)})
    encoder = make_column_transformer((OneHotEncoder(drop="first"), ["g"]), remainder="passthrough")
    with pytest.warns(errors.FailuresWarning):
        fit = blb.model(
            make_pipeline(encoder, lm.LinearRegression()),
            x,
            rng.normal(size=100),
            s=1,
            r=60,
            seed=1,
        )
    assert fit.names[1:3] == ("onehotencoder__g_b", "onehotencoder__g_c")
    lost = fit.diagnostics["not_finite"]
    assert lost[0] == lost[1] == lost[2] > lost[3] == 0


def test_components_keep_their_signs_and_selected_features_their_places(rng):
    x = rng.normal(size=(150, 1)) + rng.normal(size=(150, 2))
    y = x @ [3, -3] + rng.normal(size=150)
    pipeline = make_pipeline(StandardScaler(), PCA(), lm.LinearRegression())
    fit = blb.model(pipeline, x, y, s=1, r=30, seed=1)
    assert fit.se[2] < 0.2 * abs(fit.estimate[2])
    x = rng.normal(size=(150, 2))
    x = np.vstack([x, x[:, ::-1] * [1, -1], x * -1, x[:, ::-1] * [-1, 1]])
    with pytest.warns(errors.UnassessableWarning):
        pipeline = make_pipeline(SelectKBest(f_regression, k=1), lm.Ridge())
        fit = blb.model(pipeline, x, x @ [1, -1], s=1, r=60, seed=1)
    assert np.isnan(fit.se).tolist() == [False, True]


def test_the_centers_of_k_means_keep_their_numbers(rng):
    group = np.arange(600) % 3
    x = (10 * group + rng.normal(size=600))[:, None]
    fit = blb.model(KMeans(3, n_init=1), x, **ROWS)
    assert fit.names == ("0:x1", "1:x1", "2:x1")
    assert_near(fit, [x[group == round(center / 10)].std() / 200**0.5 for center in fit.estimate])


def test_early_stopping_gets_no_copies(rng):
    x, y = rng.normal(size=(300, 1)), rng.normal(size=300)

    def distinct(model, data, w):
        assert len(np.unique(data[0])) == len(w)
        return model.predict([[0]])

    boosting = HistGradientBoostingRegressor(max_iter=2, early_stopping=True)
    assert blb.model(boosting, x, y, distinct, s=1, r=20, seed=1).used["method"] == "halves"
    assert blb.model(lm.RidgeCV(), x, y, s=1, r=20, seed=1).used["method"] == "halves"


def test_an_estimator_needs_no_weights(x, y):
    x, y, nearest = x.to_numpy()[:80], y.to_numpy()[:80], KNeighborsRegressor(40)
    assert blb.model(nearest, x, y, lambda m, *_: m.predict([[0, 0]]), s=1, r=20, seed=1).se > 0
    with pytest.raises(errors.ArgumentError, match="takes no `sample_weight`"):
        blb.model(nearest, x, y, weights=np.ones(80))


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
        fitted = clone(estimator).fit(x[rows], y[rows])
        return np.column_stack([fitted.intercept_, fitted.coef_]).ravel()

    fit = blb.model(estimator, x, y, **SHORT | {"r": 35})
    assert fit.names[3:5] == ("1:(Intercept)", "1:x1")
    np.testing.assert_allclose(fit.estimate, value(slice(None)), atol=1e-6)
    assert_near(fit, ordinary_se(value, N, rng, 200), 200)


def test_a_statistic_gets_the_pipeline_and_its_own_rows(x, y):
    def effect(model, data, w):
        rows = data[0]
        gap = model.predict(rows.assign(b="yes")) - model.predict(rows.assign(b="no"))
        return {"effect": np.average(gap, weights=w)}

    x, y = x[:30], y[:30]
    steps = make_column_transformer((StandardScaler(), ["a"]), (OneHotEncoder(drop="first"), ["b"]))
    pipeline = make_pipeline(steps, lm.LinearRegression())
    labelled = x.assign(b=np.where(x["b"], "yes", "no"))
    reference = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC0")
    fit = blb.model(pipeline, labelled, y, effect, **FEW)
    assert fit.names == ("effect",)
    np.testing.assert_allclose(fit.estimate, reference.params["b"])
    assert_close(fit.deviations, blb.model(lm.LinearRegression(), x, y, **FEW).deviations[:, 2:])


@pytest.mark.filterwarnings("error")
def test_a_statistic_may_take_only_the_model_or_its_rows_too(x, y):
    statistics = [lambda m: m.coef_[0], lambda m, d: m.coef_[0], lambda m, d, w: m.coef_[0]]
    settings = {"method": "bootstrap", "s": 1, "r": 20, "seed": 1}
    fits = [blb.model(lm.LinearRegression(), x[:60], y[:60], own, **settings) for own in statistics]
    assert fits[0].se == fits[1].se == fits[2].se > 0


def test_a_statistic_predicts_from_a_data_frame(x, y):
    def mean(model, data, w):
        return np.average(model.predict(data[0]), weights=w)

    assert_near(blb.model(lm.Ridge(), x, y, mean, **SHORT), y.sem())


@pytest.mark.parametrize(
    ("estimator", "form"),
    [
        (lm.LinearRegression(), sparse.coo_matrix),
        (lm.LinearRegression(), np.float32),
        (lm.Ridge(solver="saga"), np.asarray),
    ],
)
def test_sparse_and_single_precision_features_and_a_random_solver(x, y, estimator, form):
    x, y = x.to_numpy()[:1000], y.to_numpy()[:1000]
    expected = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HC0").bse
    assert_near(blb.model(estimator, form(x), y, **ROWS), expected)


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
    assert_near(fit, ordinary_se(value, 500, rng, 400), 400)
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
        (KNeighborsRegressor(metric="precomputed"), "precomputed"),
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
    fit = blb.model(lm.LinearRegression(), x.assign(**roles), y, **named, **FEW)
    assert fit.names == ("(Intercept)", "a", "b")
    apart = blb.model(lm.LinearRegression(), x, y, **roles, **FEW)
    np.testing.assert_array_equal(fit.se, apart.se)
