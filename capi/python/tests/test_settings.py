"""Every setting reaches the library, and a bad one is refused with its name and value."""

from random import Random
from types import SimpleNamespace

import blb
import numpy as np
import pytest
from blb import errors
from references import assert_close, assert_identical, assert_se_near


@pytest.mark.parametrize(
    ("settings", "used"),
    [
        ({}, {"b": 1025, "s": 20, "r": 100, "sampling": "influence", "method": "blb"}),
        ({"b": 0.8, "s": np.int64(3), "r": 1e2}, {"b": 2759, "s": 3, "r": 100}),
        ({"b": 900, "sampling": "disjoint"}, {"b": 900, "sampling": "disjoint"}),
        ({"method": "bootstrap", "counts": "poisson", "s": 2}, {"method": "bootstrap"}),
        ({"method": "bofn", "s": 2}, {"method": "bofn"}),
        ({"block": 5, "s": 10}, {"sampling": "contiguous"}),
        ({"seed": 2**64 - 1}, {"seed": 2**64 - 1}),
    ],
)
def test_settings_are_used(linear, settings, used):
    assert used.items() <= blb.glm(*linear, **{"seed": 1} | settings).used.items()


@pytest.mark.parametrize("default", [{"epsilon": 0.05}, {"window_r": 20}, {"max_s": 1000}])
def test_one_of_a_group_leaves_the_rest_at_the_librarys_defaults(linear, default):
    plain = blb.glm(*linear, s="auto", r="auto", seed=1)
    assert np.isfinite(plain.se).all()
    assert blb.glm(*linear, s="auto", r="auto", seed=1, **default).used == plain.used


def test_adaptive_settings(linear):
    loose = blb.glm(*linear, s="auto", r="auto", seed=1).used
    tight = blb.glm(*linear, s="auto", r="auto", epsilon=0.01, seed=1).used
    assert tight["r"] > loose["r"]
    assert tight["s"] > loose["s"]
    with pytest.warns(errors.CapReachedWarning):
        assert blb.glm(*linear, r="auto", epsilon=1e-6, max_r=60, seed=1).used["r"] == 60
    precise = blb.glm(*linear, precision=0.01, seed=1)
    assert precise.diagnostics["monte_carlo_error"].max() <= 0.01


def test_rate_rescales_subsampling(rng):
    x = rng.normal(size=4000)
    half, one = (blb.stat(x, "mean", method="subsampling", b=40, rate=k, seed=1) for k in (0.5, 1))
    assert_close(one.se, half.se / 10)


def test_strata_keep_their_sizes(rng):
    stratum = rng.integers(0, 2, 10_000)
    x = rng.normal(size=10_000) + 20 * stratum
    within = x - np.array([x[stratum == h].mean() for h in (0, 1)])[stratum]
    assert_close(blb.stat(x, "mean", strata=stratum, seed=1).se, within.std() / 100)


def test_given_probabilities(rng):
    x = rng.normal(size=10_000)
    fit = blb.stat(x, "mean", probabilities=np.where(np.abs(x) > 2, 1, 0.1), seed=1)
    assert fit.used["sampling"] == "given"
    assert_se_near(fit, x.std() / 100)


def test_a_seed_is_drawn_and_recorded(linear, monkeypatch):
    monkeypatch.setattr("blb._ffi.options.secrets", SimpleNamespace(randbits=Random(1).getrandbits))
    first, second = blb.glm(*linear), blb.glm(*linear)
    assert first.used["seed"] != second.used["seed"]
    assert_identical(blb.glm(*linear, seed=first.used["seed"]), first)


@pytest.mark.parametrize("threads", [2, 7])
def test_threads_change_nothing(linear, threads):
    assert_identical(blb.glm(*linear, seed=1, threads=threads), blb.glm(*linear, seed=1, threads=1))


def test_progress_ends_at_its_total(linear):
    reports = []
    blb.glm(*linear, seed=1, progress=lambda *report: reports.append(report))
    assert reports[0][0] == "scan"
    assert reports[-1] == ("resample", 2000, 2000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"b": 20_001}, "b.* 20,?001"),
        ({"b": 3}, "b.* 3"),
        ({"b": 2.5}, "`b` is 2.5"),
        ({"b": np.nan}, "`b` is nan"),
        ({"s": 0}, "s.* 0"),
        ({"s": -1}, "`s` is -1"),
        ({"r": True}, "`r` is True"),
        ({"r": 2**64 + 5}, "`r` is 18446744073709551621"),
        ({"seed": -1}, "`seed` is -1"),
        ({"threads": 2**32}, "`threads` is 4294967296"),
        ({"sampling": "disjoint", "b": 5000}, "disjoint"),
        ({"sampling": "random"}, "`sampling` is 'random'; it must be one of 'influence'"),
        ({"family": "logistic"}, "`family` is 'logistic'"),
        ({"family": "poisson", "link": "logit"}, "link"),
        ({"family": "negative_binomial"}, "theta"),
        ({"ridge": -1}, "-1"),
        ({"one_pass": "no"}, "`one_pass` is 'no'"),
        ({"progress": "bar"}, "`progress` is 'bar'"),
        ({"weights": "w"}, "`weights` is 'w', which is not among"),
        ({"names": ["a"]}, "`names` has 1 names"),
        ({"names": ["a", "b\0c", "d"]}, "NUL"),
        ({"levels": {"town": ["a", "b"]}}, "`levels` names 'town'"),
        ({"levels": {"x": ["a", "a"]}}, "distinct"),
    ],
)
def test_bad_arguments(linear, arguments, message):
    with pytest.raises(errors.ArgumentError, match=message):
        blb.glm(*linear, **arguments)


def test_a_misspelt_argument(linear):
    with pytest.raises(TypeError, match="'thread'; did you mean 'threads'"):
        blb.glm(*linear, thread=2)


@pytest.mark.parametrize("settings", [{"s": 10**6, "r": 10**6}, {"memory_limit": 1000}])
def test_too_much_to_store(linear, settings):
    with pytest.raises(errors.LimitError):
        blb.glm(*linear, **settings)
