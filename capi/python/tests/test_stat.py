"""Built-in statistics, and statistics written in Python."""

import gc
import pickle
import threading
import weakref
from collections import namedtuple
from itertools import count

import blb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from blb import errors
from references import assert_close, assert_se_near, weighted_mean

SMALL = {"s": 4, "r": 50, "seed": 1}
# A function and a built-in statistic then get the same resamples.
UNIFORM = SMALL | {"sampling": "uniform"}


@pytest.fixture
def x(rng):
    return rng.normal(size=3000)


def test_built_ins_match_numpy_and_normal_theory(rng):
    n = 100_000
    z = rng.normal(size=(n, 2))
    xy = 5 + np.column_stack([z[:, 0], 0.6 * z[:, 0] + 0.8 * z[:, 1]])
    for name, estimate, variance in [
        ("mean", xy.mean(0), 1),
        ("variance", xy.var(0, ddof=1), 2),
        ("median", np.median(xy, 0), np.pi / 2),
        ("correlation", np.corrcoef(xy.T)[0, 1], 0.64**2),
        ("ratio", xy[:, 0].mean() / xy[:, 1].mean(), 0.8 / 25),
    ]:
        fit = blb.stat(xy, name, seed=1)
        assert_close(fit.estimate, estimate, rtol=1e-10)
        # A median's bootstrap variance converges slowly, at n^(-1/4).
        assert_close(fit.se, np.sqrt(variance / n), rtol=0.25 if name == "median" else 0.07)


def test_quantiles(rng):
    x = rng.exponential(size=50_000)
    fit = blb.stat(x, "quantile", q=[0.25, 0.75], names=["low", "high"], seed=1)
    assert fit.names == ("low", "high")
    assert_close(fit.estimate, np.quantile(x, [0.25, 0.75]), rtol=1e-12)


def test_bad_requests(x, frame):
    with pytest.raises(errors.ArgumentError, match="`probs` is None"):
        blb.stat(x, "quantile")
    with pytest.raises(errors.ArgumentError, match="`q` is"):
        blb.stat(x, "mean", q=0.5)
    with pytest.raises(errors.ArgumentError, match="`statistic` is 'mode'"):
        blb.stat(x, "mode")
    with pytest.raises(errors.DataError, match="'group' has text"):
        blb.stat(frame, "mean")


def test_a_function_gets_the_resamples_of_the_built_in(rng):
    x = rng.normal(size=(10_000, 2))
    fit = blb.stat(x, weighted_mean, seed=1)
    assert fit.names == ("t1", "t2")
    assert_se_near(fit, x.std(0) / 100)
    own, built_in = (blb.stat(x, statistic, **UNIFORM) for statistic in (weighted_mean, "mean"))
    assert_close(own.deviations, built_in.deviations, atol=1e-12)


Pair = namedtuple("Pair", "text value")


@pytest.mark.parametrize(
    ("wrap", "pick"),
    [
        (list, lambda data: data),
        (lambda x: pa.table({"v": x}), lambda data: data["v"].to_numpy()),
        (lambda x: (x.astype(str), x), lambda data: data[1]),
        (lambda x: Pair(x.astype(str), x), lambda data: data.value),
        (lambda x: {"v": x.reshape(-1, 1, 1)}, lambda data: data["v"][:, 0, 0]),
        (lambda x: pd.Series(x, np.arange(len(x))[::-1]), lambda data: data.to_numpy()),
        (lambda x: pd.DataFrame({"v": x, "gaps": np.nan, "text": "a"}), lambda data: data.v),
    ],
)
def test_data_keep_their_form(x, wrap, pick):
    fit = blb.stat(wrap(x), lambda data, w: weighted_mean(pick(data), w), **UNIFORM)
    assert_close(fit.deviations, blb.stat(x, "mean", **UNIFORM).deviations, atol=1e-12)
    assert_se_near(
        blb.stat(wrap(x), lambda d, w: weighted_mean(pick(d), w), s=8, seed=1), x.std() / 3000**0.5
    )


def test_names_come_from_the_value(x):
    for value in (dict, pd.Series):
        fit = blb.stat(x, lambda x, w, make=value: make({"é": w @ x, "b": w @ x**2}), **SMALL)
        assert fit.names == ("é", "b")
    with pytest.raises(errors.ArgumentError, match="`names` has 2"):
        blb.stat(x, weighted_mean, names=["a", "b"])


def shares(data, w):
    """In order of size, which differs between resamples."""
    return (pd.Series(w).groupby(data).sum() / w.sum()).sort_values()


@pytest.mark.parametrize(
    "given",
    [{}, {"one_pass": True}, {"names": list("cab")}, {"names": list("cab"), "one_pass": True}],
)
def test_values_are_matched_by_key(rng, given):
    letters = rng.choice(list("abc"), 3000)
    fit = blb.stat(letters, shares, **given, **UNIFORM)
    expected = blb.stat({name: letters == name for name in fit.names}, "mean", **UNIFORM)
    assert_close(fit.deviations, expected.deviations, atol=1e-12)
    if "one_pass" not in given:
        assert_close(fit.estimate, expected.estimate)


def test_an_absent_key_fails_and_a_new_one_is_refused(rng):
    letters = np.append(rng.choice(list("ab"), 3000), "z")
    with pytest.warns(errors.UnassessableWarning) as caught:
        blb.stat(letters, shares, **UNIFORM)
    assert caught[0].message.terms == ("z",)
    with pytest.raises(errors.CallbackError, match="the key 'b', which is not among"):
        blb.stat(letters[:-1], shares, estimate={"a": 0.5, "c": 0.5}, **SMALL)


@pytest.mark.parametrize("statistic", [np.mean, np.average, lambda data: data.mean()])
def test_a_function_without_weights_gets_rows(x, statistic):
    assert_se_near(blb.stat(x, statistic, seed=1), x.std() / len(x) ** 0.5)


def test_a_subset_is_built_once_and_used_on_the_calling_thread(x):
    bases, threads = [], set()

    def statistic(data, w):
        bases.append(data.base)
        threads.add(threading.get_ident())
        return weighted_mean(data, w)

    blb.stat(x, statistic, estimate=0, threads=4, **SMALL)
    # The check of the weights builds six more. Rows that are copied for one call are no view.
    assert len({id(base) for base in bases if base is not None}) == SMALL["s"] + 6
    assert threads == {threading.get_ident()}


def test_a_statistic_cannot_spoil_later_calls(x):
    def careless(data, w):
        data.loc[:, "v"] += 1
        w /= w.sum()
        return w @ data["v"]

    frame = pd.DataFrame({"v": x})
    assert_close(blb.stat(frame, careless, **SMALL).se, blb.stat(x, weighted_mean, **SMALL).se)
    assert_close(frame.v, x)
    with pytest.raises(ValueError, match="read-only"):
        blb.stat(x, lambda data, w: data.sort())


def test_the_full_estimate_can_be_given_or_skipped(rng):
    x = rng.normal(size=30_000)

    def never_on_all(data, w):
        assert len(data) < len(x)
        return weighted_mean(data, w)

    given = blb.stat(x, never_on_all, estimate=0.001, **SMALL)
    assert given.interval()[0, 0] < given.estimate[0] == 0.001 < given.interval()[0, 1]
    skipped = blb.stat(x, never_on_all, one_pass=True, **SMALL)
    assert_close(skipped.width(), given.width())
    with pytest.raises(errors.UnavailableError):
        skipped.interval()
    with pytest.warns(errors.SmallBWarning, match="far from the full-data estimate"):
        blb.stat(x, never_on_all, estimate=7, **SMALL)


def test_failures_are_counted(x):
    calls = count(1)
    with pytest.warns(errors.FailuresWarning):
        fit = blb.stat(x, lambda x, w: np.nan if next(calls) % 10 == 0 else w @ x, b=500, **SMALL)
    assert fit.diagnostics["not_finite"][0] == np.isnan(fit.deviations).sum() >= 20
    assert np.isfinite([fit.interval(type=kind) for kind in ("percentile", "basic", "bca")]).all()


def test_ignoring_the_weights_warns(x):
    with pytest.warns(errors.UnlikeCopiesWarning):
        blb.stat(x, lambda x, w: x.mean(), **SMALL)


def late(misbehave):
    calls = count()
    return lambda data, w: misbehave() if next(calls) == 30 else weighted_mean(data, w)


@pytest.mark.parametrize("error", [KeyError("mine"), SystemExit(3), StopIteration()])
def test_an_exception_comes_through_unchanged(x, error):
    def throw():
        raise error

    with pytest.raises(type(error)) as caught:
        blb.stat(x, late(throw))
    assert caught.value is error
    assert caught.traceback[-1].name == "throw"


@pytest.mark.parametrize(
    ("value", "message"),
    [(None, "returned None"), ([1, 2], "2 values where 1"), ("1", "returned '1'"), (1j, "1j")],
)
def test_a_bad_value_stops_the_run(x, value, message):
    with pytest.raises(errors.CallbackError, match=message):
        blb.stat(x, late(lambda: value))


def test_callbacks_survive_collection(x):
    holder = []

    def statistic(data, w):
        if holder:
            holder.clear()
            gc.collect()
        return weighted_mean(data, w)

    holder.append(statistic)
    del statistic
    fit = blb.stat(x, holder[0], estimate=x.mean(), progress=lambda *_: None, s=2, r=20, seed=1)
    assert_close(fit.se, blb.stat(x, weighted_mean, s=2, r=20, seed=1).se)


@pytest.mark.parametrize("statistic", ["mean", weighted_mean])
def test_the_data_are_let_go_without_a_collection(rng, statistic):
    x = rng.normal(size=3000)
    alive = weakref.ref(x)
    gc.disable()
    try:
        fit = blb.stat(x, statistic, **SMALL)
        stored = pickle.dumps(fit)
        del x, fit
        assert alive() is None
    finally:
        gc.enable()
    assert pickle.loads(stored).se[0] > 0


def test_a_statistic_may_itself_fit(rng):
    data = rng.normal(size=(400, 2))

    def slope(data, w):
        return blb.glm(data[:, 0], data[:, 1], weights=w, b=len(w), s=2, r=20, seed=1).estimate

    settings = {"b": 300, "s": 2, "r": 10, "seed": 1, "sampling": "uniform"}
    expected = blb.glm(data[:, 0], data[:, 1], **settings)
    gaps = blb.stat(data, slope, **settings).deviations - expected.deviations
    # The built-in's resamples are solved to a hundredth of a standard error.
    assert np.all(np.abs(gaps) < 0.01 * expected.se)


@pytest.mark.parametrize("estimate", [None, np.nan])
def test_a_missing_full_data_estimate_is_a_warning(rng, estimate):
    x = np.append(rng.normal(size=5000), np.nan)
    with pytest.warns(errors.UnassessableWarning, match="full-data estimate is missing") as caught:
        fit = blb.stat(x, lambda x, w: np.average(x, weights=w), estimate=estimate, **SMALL)
    assert caught[0].message.terms == ("t1",)
    assert np.isnan(fit.se).all()


def test_durations_count_days():
    fit = blb.stat(pd.to_timedelta(np.arange(1, 100), "h").to_series(), "mean", seed=1)
    assert_close(fit.estimate, 50 / 24)
    assert "is a day" in str(fit)
