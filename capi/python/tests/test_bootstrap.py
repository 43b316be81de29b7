"""blb.bootstrap(), against scipy.stats.bootstrap() on the same calls."""

import pickle

import blb
import numpy as np
import pytest
from blb import errors
from references import assert_close, assert_near
from scipy import stats


@pytest.fixture
def x(rng):
    return rng.gamma(2, size=100)


@pytest.fixture
def y(x, rng):
    return x + rng.normal(size=100)


def gap(one, other, axis=-1):
    return np.mean(one, axis=axis) - np.mean(other, axis=axis)


def assert_alike(ours, theirs):
    """A 2.5% quantile of k resamples has an error of 2.7 / sqrt(k) standard errors; BCa's more."""
    count, se = theirs.bootstrap_distribution.shape[-1], theirs.standard_error
    assert ours.bootstrap_distribution.shape == theirs.bootstrap_distribution.shape
    assert type(ours.standard_error) is type(se)
    assert_close(ours.standard_error, se, rtol=5 / count**0.5)
    for own, other in zip(ours.confidence_interval, theirs.confidence_interval, strict=True):
        assert np.shape(own) == np.shape(other)
        assert np.all(np.isclose(own, other, 0, 5 * 2**0.5 * 4 / count**0.5 * se))


def both(*arguments, **keywords):
    ours, theirs = (f(*arguments, rng=1, **keywords) for f in (blb.bootstrap, stats.bootstrap))
    assert_alike(ours, theirs)
    return ours, theirs


@pytest.mark.parametrize("method", ["BCa", "percentile", "BASIC"])
@pytest.mark.parametrize(
    "side", [{}, {"alternative": "less"}, {"alternative": "Greater", "confidence_level": 0.3}]
)
def test_intervals_of_one_sample(x, method, side):
    ours, _ = both((x,), np.std, method=method, **side)
    assert ours.standard_error == np.std(ours.bootstrap_distribution, ddof=1)


def test_several_samples(x, y):
    both((x, y[:6]), gap, method="basic")
    both((x, y[:40]), gap, batch=7)
    both([list(x), list(y[:40])], lambda a, b: a.mean() / b.mean(), n_resamples=2000)
    both((x, y), lambda a, b, axis: stats.pearsonr(a, b, axis=axis)[0], paired=True)


def test_shapes_of_inputs_and_outputs(rng):
    many = rng.normal(size=(30, 100))
    both((many,), np.std, axis=-1, confidence_level=0.9, n_resamples=999)
    a, b = rng.normal(size=(2, 50, 3)), rng.normal(size=(40, 1))
    both((a, b), gap, axis=1, n_resamples=999)
    for statistic in (
        lambda v: [v.mean(), v.std()],
        lambda v, axis: np.array([v.mean(axis), v.std(axis)]),
    ):
        ours, _ = both((a,), statistic, axis=1, n_resamples=500, method="percentile")
        assert ours.standard_error.shape == (2, 2, 3)


def test_a_statistic_that_mixes_resamples_is_called_on_each(x):
    ours = blb.bootstrap((x,), lambda v, axis: v.mean(axis) / v.std(), n_resamples=99, rng=1)
    right = blb.bootstrap((x,), lambda v: v.mean() / v.std(), n_resamples=99, rng=1)
    assert_close(ours.bootstrap_distribution, right.bootstrap_distribution)


def test_an_earlier_result_is_extended_or_asked_again(x):
    ours, theirs = both((x,), np.std)
    for earlier in (ours, theirs):
        more = blb.bootstrap((x,), np.std, n_resamples=1000, rng=2, bootstrap_result=earlier)
        assert_close(more.bootstrap_distribution[:9999], earlier.bootstrap_distribution, rtol=0)
        for method in ("bca", "basic", "percentile"):
            asked = {"n_resamples": 0, "method": method, "confidence_level": 0.9, "rng": 3}
            for given in (more, earlier):
                again = blb.bootstrap((x,), np.std, bootstrap_result=given, **asked)
                expected = stats.bootstrap((x,), np.std, bootstrap_result=given, **asked)
                assert_close(again.bootstrap_distribution, given.bootstrap_distribution, rtol=0)
                assert_close(again.standard_error, expected.standard_error)
                assert_close(again.confidence_interval, expected.confidence_interval, rtol=0.005)
    with pytest.raises(ValueError, match="shape"):
        blb.bootstrap(([x, x],), np.std, axis=1, bootstrap_result=ours, n_resamples=9, rng=1)


def test_large_samples_take_a_few_evaluations(rng):
    a, b, seen = rng.exponential(size=60_000), rng.normal(size=20_000), []

    def counted(one, other, axis):
        seen.append(one.size + other.size)
        return gap(one, other, axis)

    fit = blb.bootstrap((a, b), counted, rng=rng)
    assert sum(seen) < 40 * 80_000
    assert fit.bootstrap_distribution.shape == (9999,)
    assert_near(fit, np.hypot(stats.sem(a), stats.sem(b)))
    assert_close(fit.standard_error, fit.bootstrap_distribution.std(ddof=1), rtol=0.02)
    assert_close(fit.confidence_interval, fit.interval(type="bca")[0], rtol=0)


def test_clusters_and_strata(rng):
    user = np.repeat(np.arange(200), 4)
    a, b = rng.normal(size=(2, 200))[:, user]
    few, each = {"n_resamples": 999, "seed": 1}, np.array([a[::4].std(), b[::4].std()]) / 200**0.5
    assert_near(blb.bootstrap((a,), np.mean, cluster=user, **few), each[0])
    assert_near(blb.bootstrap((a, b), gap, cluster=(user, user + 200), **few), np.hypot(*each))
    per_user = blb.bootstrap(
        (a, user), lambda v, u: v.sum() / len(set(u)), paired=True, cluster=user, **few
    )
    assert_near(per_user, 4 * each[0])
    half = np.arange(200) % 2
    assert_near(
        blb.bootstrap((a[::4] + 9 * half, b[::4]), gap, strata=(half, 0 * half), **few),
        np.hypot(*each),
    )
    with pytest.raises(errors.DataError, match="in two samples"):
        blb.bootstrap((a, b), gap, cluster=(user, user), **few)
    with pytest.raises(errors.ArgumentError, match="a vector for each sample"):
        blb.bootstrap((a, b), gap, cluster=user, **few)


def test_every_way_to_seed(x):
    def drawn(**seeding):
        fit = blb.bootstrap((x,), np.mean, n_resamples=200, method="basic", **seeding)
        return fit.bootstrap_distribution.tolist()

    generator = np.random.default_rng(1)
    assert drawn(rng=1) == drawn(rng=generator) != drawn(rng=generator)
    assert drawn(seed=1) == drawn(seed=1) != drawn(seed=2)
    state = np.random.get_state()
    np.random.seed(5)
    unseeded = drawn()
    np.random.set_state(state)
    assert unseeded == drawn(random_state=np.random.RandomState(5))
    with pytest.raises(TypeError, match="only one"):
        drawn(rng=1, seed=1)


@pytest.mark.parametrize(
    "wrong",
    [
        {"data": ()},
        {"data": ([1.0],)},
        {"data": np.arange(5.0)},
        {"data": ([1, 2, 3], [1, 2]), "paired": True},
        {"data": (np.ones((4, 2)), np.ones((4, 3)))},
        {"axis": 1.5},
        {"axis": 2},
        {"vectorized": "yes"},
        {"paired": "yes"},
        {"n_resamples": -1},
        {"n_resamples": 9.5},
        {"n_resamples": 0},
        {"batch": 0},
        {"method": "normal"},
        {"alternative": "both"},
        {"confidence_level": "high"},
        {"bootstrap_result": 3},
    ],
)
def test_what_scipy_refuses_is_refused_alike(x, wrong):
    for function in (stats.bootstrap, blb.bootstrap):
        with pytest.raises(ValueError):
            function(**{"data": (x,), "statistic": np.mean, "rng": 1} | wrong)


def test_constant_data_warn():
    with pytest.warns(errors.ZeroWidthWarning):
        assert blb.bootstrap((np.ones(9),), np.mean, rng=1).standard_error == 0


def test_it_is_a_result_and_pickles(x):
    fit = blb.bootstrap((x,), np.mean, confidence_level=0.9, method="bootstrap", rng=1)
    read = pickle.loads(pickle.dumps(fit))
    assert repr(read) == repr(fit)
    assert "(90%, BCa)" in repr(read)
    assert read.confidence_interval.low == fit.conf_int(0.1, "bca").iloc[0, 0]
    assert_close(read.bootstrap_distribution, fit.bootstrap_distribution, rtol=0)
    assert_close(read.transform(np.log).estimate, np.log(x.mean()))
