"""Data that come a chunk at a time."""

import tracemalloc
from itertools import count

import blb
import numpy as np
import pandas as pd
import pytest
from blb import errors
from references import assert_close, assert_same_to_rounding, weighted_mean


def pieces(data, size):
    return (data[first : first + size] for first in range(0, len(data), size))


def pairs(x, y, size):
    return zip(pieces(x, size), pieces(y, size), strict=True)


@pytest.mark.parametrize("size", [333, 4096, 10**6])
def test_chunk_size_changes_nothing(linear, size):
    fit = blb.glm(lambda: pairs(*linear, size), seed=1)
    assert_same_to_rounding(fit, blb.glm(*linear, seed=1))


def test_frames_with_a_late_level_an_empty_chunk_and_reordered_columns(frame):
    chunks = [frame[:0], frame[:5000], frame[:0], frame[5000:][frame.columns[::-1]]]
    fit = blb.glm(lambda: chunks, "cured", family="binomial", seed=1)
    assert_same_to_rounding(fit, blb.glm(frame, "cured", family="binomial", seed=1))


def test_clusters_span_chunks(frame):
    frame["clinic"] = [f"clinic {row % 3000}" for row in range(len(frame))]
    fit = blb.glm(lambda: pieces(frame, 1000), "cured", cluster="clinic", seed=1)
    assert fit.used["n"] == 3000
    assert_same_to_rounding(fit, blb.glm(frame, "cured", cluster="clinic", seed=1))


def test_flights(flights):
    fit = blb.glm(lambda: pieces(flights, 50_000), "arr_delay", seed=1)
    assert_same_to_rounding(fit, blb.glm(flights, "arr_delay", seed=1))


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_built_in_statistics(linear, statistic):
    x, _ = linear
    fit = blb.stat(lambda: pieces(x, 3000), statistic, seed=1)
    assert_same_to_rounding(fit, blb.stat(x, statistic, seed=1))


def test_a_function_gets_frames_with_their_text(frame):
    def cure_rates(data, w):
        return (data.cured * w).groupby(data.group).sum() / pd.Series(w, data.index).sum()

    settings = {"s": 3, "r": 20, "seed": 1}
    expected = blb.stat(frame, cure_rates, **settings)
    given = dict(zip(expected.names, expected.estimate, strict=True))
    fit = blb.stat(lambda: pieces(frame, 5000), cure_rates, estimate=given, **settings)
    assert fit.names == tuple("abcd")
    assert_same_to_rounding(fit, expected)


def test_a_function_gets_booleans_and_integers_unless_a_later_chunk_has_fractions(frame):
    whole = frame[["cured"]].assign(visits=3, dose=1)
    chunks = [whole[:100], whole[100:].assign(dose=0.5)]
    kinds = set()

    def statistic(data, w):
        kinds.add("".join(kind.kind for kind in data.dtypes))
        return w[data.cured].sum()

    blb.stat(lambda: chunks, statistic, names=["cured"], s=2, r=20, seed=1)
    assert kinds == {"bif"}


def test_a_function_needs_only_an_iterator(linear):
    def statistic(data, w):
        x, y = data
        return weighted_mean(x * y[:, np.newaxis], w)

    fit = blb.stat(pairs(*linear, 3000), statistic, s=4, seed=1)
    assert_close(fit.se, blb.stat(linear, statistic, s=4, sampling="uniform", seed=1).se)
    assert [notice.kind for notice in fit.notices] == ["uniform_fallback", "no_estimate"]


def test_one_pass_gives_widths_and_says_so(linear):
    fit = blb.glm(pairs(*linear, 3000), one_pass=True, seed=1)
    assert fit.used["passes"] == 1
    assert_close(fit.se, blb.glm(*linear, sampling="uniform", seed=1).se, rtol=1e-4)
    assert "95% width" in repr(fit)
    assert "Note: " in repr(fit)
    with pytest.raises(errors.UnavailableError):
        _ = fit.estimate


def test_an_iterator_is_not_wasted_on_a_fit_that_needs_passes(linear):
    chunks = pairs(*linear, 5000)
    with pytest.raises(errors.ArgumentError, match="only once"):
        blb.glm(chunks)
    assert len(list(chunks)) == 4


def test_a_spent_iterator_is_named_as_the_cause(linear, frame):
    chunks = pairs(*linear, 5000)
    with pytest.raises(errors.ArgumentError, match="only once"):
        blb.glm(lambda: chunks)
    with pytest.raises(errors.ArgumentError, match="give `levels`"):
        blb.glm(pieces(frame, 5000), "cured", one_pass=True)


def test_data_that_change_between_passes(linear):
    x, y = linear
    passes = count()
    with pytest.raises(errors.DataError, match="changed between passes"):
        blb.glm(lambda: pairs(x, y + next(passes), 5000))


def test_bad_chunks(frame):
    first, rest = frame[:6000], frame[6000:]
    for chunks, message in [
        ([], "no rows"),
        ([first, rest.drop(columns="age")], "a chunk has the columns"),
        ([first, rest.assign(age="unknown")], "'age' has text"),
        ([first, rest.assign(age=np.nan)], "'age' has a missing value .* row 6,?001"),
    ]:
        with pytest.raises(errors.DataError, match=message):
            blb.glm(chunks.copy, "cured")
    with pytest.raises(errors.DataError, match="'a', which is not one of its levels"):
        blb.glm(lambda: [first, rest], "cured", levels={"group": list("bcd")})
    with pytest.raises(errors.ArgumentError, match="`y` must be a column's name"):
        blb.glm(lambda: [first, rest], frame.cured)
    with pytest.raises(errors.ArgumentError, match="returned a DataFrame"):
        blb.glm(lambda: frame, "cured")
    with pytest.raises(errors.ArgumentError, match="list of frames"):
        blb.glm([first, rest], "cured")


def test_a_readers_exception_comes_through(linear):
    def truncated():
        yield linear
        raise EOFError("the file ends early")

    with pytest.raises(EOFError, match="ends early"):
        blb.glm(truncated)


def test_chunks_are_not_kept():
    def chunks():
        rng = np.random.default_rng(1)
        return ((rng.normal(size=(10_000, 4)), rng.normal(size=10_000)) for _ in range(30))

    tracemalloc.start()
    fit = blb.glm(chunks, s=4, seed=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert fit.used["n"] == 300_000
    assert peak < 4 * 10_000 * 5 * 8
