"""What a result offers, in this process and after pickling."""

import pickle
from pathlib import Path

import blb
import numpy as np
import pytest
from blb import errors
from references import assert_close
from scipy.stats import norm

FIXTURES = Path(__file__).parent / "fixtures"
TYPES = ("percentile", "basic", "normal", "bca", "studentized")


@pytest.fixture
def fit(linear):
    fit = blb.glm(*linear, s=5, r=200, studentize=True, seed=1)
    assert np.isfinite([fit.interval(type=kind) for kind in TYPES]).all()
    return fit


def test_covariance_and_intervals_follow_from_the_deviations(fit):
    subsets = fit.deviations.reshape(5, 200, 4)
    assert_close(fit.covariance, np.mean([np.cov(d.T) for d in subsets], 0), rtol=1e-9)
    assert_close(fit.se**2, np.diag(fit.covariance))
    low, high = np.quantile(subsets, [0.1, 0.9], axis=1, method="median_unbiased").mean(1)
    assert_close(fit.interval(0.8).T, fit.estimate + np.array([low, high]))
    assert_close(fit.interval(0.8, "basic").T, fit.estimate - np.array([high, low]))
    assert_close(fit.width(0.8), high - low)
    assert_close(fit.width(0.3, "normal"), 2 * norm.ppf(0.65) * fit.se)
    assert_close(fit.interval(center="subsets"), fit.interval())


def test_only_uniform_subsets_have_centres_of_their_own(linear):
    fit = blb.glm(*linear, s=5, sampling="uniform", seed=1)
    assert np.abs(fit.interval(center="subsets") / fit.interval() - 1).max() > 1e-4


def test_bad_intervals(fit, linear):
    with pytest.raises(errors.ArgumentError, match="95"):
        fit.interval(95)
    with pytest.raises(errors.ArgumentError, match="`type` is 'BCa'"):
        fit.interval(type="BCa")
    with pytest.raises(errors.UnavailableError):
        pickle.loads(pickle.dumps(blb.glm(*linear, seed=1))).interval(type="studentized")


def test_too_few_resamples_for_the_level(fit):
    fit.interval(0.998)
    fit.width(0.9999, "normal")
    for ask in (fit.interval, fit.width):
        with pytest.warns(errors.BlbWarning, match="at least 1,999 resamples, and with 1,000"):
            ask(0.999)


def test_quality(fit):
    mse = fit.quality(lambda estimates, center: ((estimates - center) ** 2).mean(0))
    assert_close(mse, (fit.deviations**2).mean(0))
    assert fit.quality(lambda estimates, center: len(estimates)).tolist() == [200]
    with pytest.raises(ZeroDivisionError):
        fit.quality(lambda estimates, center: 1 / 0)


def test_transform(fit):
    contrast = np.array([0, 1, -1, 0])
    gap = fit.transform(lambda beta: {"gap": contrast @ beta})
    assert gap.names == ("gap",)
    assert_close(gap.estimate, contrast @ fit.estimate)
    assert_close(gap.se**2, contrast @ fit.covariance @ contrast)
    ratios = fit.transform(np.exp)
    assert ratios.names[1] == "exp(x1)"
    assert_close(ratios.interval(), np.exp(fit.interval()), rtol=1e-4)
    with pytest.raises(errors.CallbackError, match="4 values where 1"):
        fit.transform(np.exp, ["one"])


def test_the_printed_table(fit):
    header, _, slope, *_, settings = repr(fit).splitlines()
    assert header.split() == ["estimate", "std.", "error", "2.5%", "97.5%"]
    name, *numbers = slope.split()
    assert name == "x1"
    assert_close(np.array(numbers, float), [fit.estimate[1], fit.se[1], *fit.interval()[1]], 1e-4)
    assert settings.startswith("n = 20,000 rows, b = 1,025, s = 5, r = 200")


REPORT = f"""
[fit, fit.used, fit.full_fit, fit.notices, fit.covariance.tolist(), fit.width().tolist(),
 [values.tolist() for values in fit.diagnostics.values()],
 [fit.interval(type=kind).tolist() for kind in {TYPES}],
 fit.transform(sum), fit.quality(lambda estimates, center: estimates.std(0)).tolist()]
""".strip()


def test_a_pickle_works_in_a_fresh_process(fit, python, tmp_path):
    path = tmp_path / "fit.pickle"
    path.write_bytes(pickle.dumps(fit))
    load = "import pickle, sys; fit = pickle.load(open(sys.argv[1], 'rb'))"
    expected = eval(REPORT, {"fit": fit})
    assert python("-c", f"{load}; print({REPORT})", path).stdout == f"{expected}\n"


def test_a_pickle_holds_neither_data_nor_statistic(rng):
    x = rng.normal(size=200_000)
    fit = blb.stat(x, lambda data, w: w @ data, s=2, r=20, seed=1)
    assert len(pickle.dumps(fit)) < 10_000


def test_a_later_or_damaged_pickle_is_refused(fit):
    state, blank = fit.__getstate__(), blb.Result.__new__(blb.Result)
    with pytest.raises(errors.FormatError, match="version 6"):
        blank.__setstate__(state | {"version": 6})
    with pytest.raises(errors.FormatError):
        blank.__setstate__(state | {"result": state["result"][:-1]})


def test_a_warning_pickles_with_its_terms():
    assert pickle.loads(pickle.dumps(errors.SmallBWarning("text", ("x1",)))).terms == ("x1",)


def test_every_stored_pickle_is_read():
    stored = sorted(FIXTURES.glob("result-*.pickle"))
    assert stored
    for path in stored:
        fit, expected = pickle.loads(path.read_bytes())
        assert fit.names == ("(Intercept)", "dose", "größe[b]")
        assert fit.used["seed"] == 42
        assert_close(fit.estimate, expected["estimate"], rtol=0)
        assert_close(fit.se, expected["se"], rtol=1e-12)
        for kind in TYPES:
            assert_close(fit.interval(type=kind), expected[kind], rtol=1e-10)


def test_every_stored_function_of_rows_is_read():
    paths = sorted(FIXTURES.glob("rows-*.pickle"))
    assert paths
    for path in paths:
        for fit, expected in pickle.loads(path.read_bytes()):
            assert fit.used["method"] == "parts"
            assert_close(fit.se, expected["se"], rtol=1e-12)
            assert_close(fit.diagnostics["monte_carlo_error"], expected["errors"], rtol=1e-12)
            for kind in TYPES:
                assert_close(fit.interval(0.9, kind), expected[kind], rtol=1e-10)
        assert_close(fit.confidence_interval, fit.interval(type="bca")[0], rtol=1e-10)
        assert_close(fit.bootstrap_distribution, (fit.estimate + fit.deviations)[:, 0])
