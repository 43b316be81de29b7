"""The forms that data may take, and those that are refused."""

import tracemalloc
from decimal import Decimal

import blb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from blb.errors import ArgumentError, DataError
from references import assert_close, assert_identical


def within(x, order):
    wider = np.zeros((len(x) + 5, x.shape[1] + 4), order=order)
    wider[2:-3, 1:-3] = x
    return wider[2:-3, 1:-3]


def misaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), offset=1).reshape(x.shape)


NAMES = ["x1", "x2", "x3"]
IN_PLACE = {
    "row-major": np.ascontiguousarray,
    "column-major": np.asfortranarray,
    "part of row-major": lambda x: within(x, "C"),
    "part of column-major": lambda x: within(x, "F"),
    "every other row": lambda x: np.repeat(x, 2, axis=0)[::2],
    "strided columns": lambda x: dict(zip(NAMES, x.T, strict=True)),
    "data frame": lambda x: pd.DataFrame(x, columns=NAMES),
    "structured": lambda x: x.view([(name, float) for name in NAMES])[:, 0],
}
CONVERTED = {
    "reversed": lambda x: x[::-1].copy()[::-1],
    "every other column": lambda x: np.repeat(x, 2, axis=1)[:, ::2],
    "big-endian": lambda x: x.astype(">f8"),
    "misaligned": misaligned,
    "float32": lambda x: x.astype(np.float32),
    "integers": lambda x: x.astype(np.int16),
    "lists": lambda x: x.tolist(),
    "objects": lambda x: x.astype(object),
    "decimals": lambda x: pd.DataFrame(x, columns=NAMES).map(Decimal),
    "nullable": lambda x: pd.DataFrame(x, columns=NAMES).astype("Int64"),
    "polars": lambda x: pl.DataFrame(x, NAMES),
    "arrow lists": lambda x: pa.table({"x": x.tolist()}),
    "polars arrays": lambda x: pl.DataFrame({"x": x}),
    "sparse": scipy.sparse.coo_matrix,
    "arrow": lambda x: pa.table(dict(zip(NAMES, x.T, strict=True))),
}


@pytest.mark.parametrize("form", [*IN_PLACE, *CONVERTED])
def test_every_form_gives_the_same_fit(rng, form):
    x, y = np.round(rng.normal(size=(1500, 3)) * 50), rng.normal(size=1500)
    fit = blb.glm((IN_PLACE | CONVERTED)[form](x), y, seed=1, s=4)
    assert_close(fit.estimate[1:], np.linalg.lstsq(x - x.mean(0), y)[0], rtol=1e-8)
    assert_identical(fit, blb.glm(x, y, seed=1, s=4))


@pytest.mark.parametrize("form", IN_PLACE)
def test_doubles_are_not_copied(rng, form):
    x, y = IN_PLACE[form](rng.normal(size=(100_000, 3))), rng.normal(size=100_000)
    tracemalloc.start()
    blb.glm(x, y, seed=1, s=4)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < y.nbytes / 4


def test_overlapping_windows_are_lags(rng):
    series = rng.normal(size=3000)
    lags = np.lib.stride_tricks.sliding_window_view(series[:-1], 3)
    assert_identical(blb.glm(lags, series[3:], seed=1), blb.glm(lags.copy(), series[3:], seed=1))


X = np.arange(6.0)
Y = X**2


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ({"age": [1, 2, np.nan, 4, 5, 6]}, Y, "'age' has a missing value .* row 3"),
        ({"age": [1, 2, None, 4, 5, 6]}, Y, "'age' has a missing value"),
        ({"age": pd.Series([1, 2, None, 4, 5, 6], dtype="Int64")}, Y, "'age' has a missing value"),
        ({"age": [1, 2, np.inf, 4, 5, 6]}, Y, "'age' has Inf"),
        ({"x": X, "cost": Y * np.nan}, "cost", "'cost' has a missing value"),
        ({"town": ["a", "b", None, "a", "b", "a"]}, Y, "'town' has missing values"),
        (pd.DataFrame({"town": ["a", "b", None] * 2}), Y, "'town' has missing values"),
        ({"town": ["a"] * 6}, Y, "'town' .* needs two"),
        (pd.DataFrame({"age": [1, 2, "n/a", 4, 5, 6]}), Y, "'age' mixes .* 'n/a'"),
        (pd.DataFrame({"month": pd.period_range("2020", periods=6)}), Y, "'month' .* object"),
        (np.ma.masked_equal(X, 2), Y, "masked"),
        (X * 1j, Y, "complex"),
        (X[:, np.newaxis], scipy.sparse.csr_array(Y[:, np.newaxis] + 1), "'y' is a sparse matrix"),
        (scipy.sparse.csr_array(np.eye(6)) * np.nan, Y, "'x1' has a missing value"),
        (X.reshape(6, 1, 1), Y, "3 dimensions"),
        (X, Y[:5], "'y' has 5 rows, but the data have 6"),
        (X, np.column_stack([Y, Y]), "one value a row"),
        (X, list("ababab"), "'y' has text"),
        ({"a": X, "b": X[1:]}, Y, "numbers of rows"),
        (pd.DataFrame(np.column_stack([X, Y]), columns=["a", "a"]), Y, "more than one .* 'a'"),
        (pd.DataFrame({"a": X}), pd.Series(Y)[::-1], "different pandas indexes"),
        (pd.DataFrame({"a": X}), pd.DataFrame(Y)[::-1], "different pandas indexes"),
        ({"a": pd.Series(X)}, pd.Series(Y)[::-1], "different pandas indexes"),
        ({"a": pd.Series(X), "y": pd.Series(Y)[::-1]}, "y", "different pandas indexes"),
        ({"age": [1, 2, "n/a", 4, 5, 6]}, Y, "'age' mixes .* 'n/a'"),
        ({"age": ["1", "2", "?", "4", "5", "6"]}, Y, r"'age' .* mostly numbers, but has '\?'"),
        ({"town": ["a", "b", np.nan] * 2}, Y, "'town' has missing values"),
        (pa.table({"town": pa.array(["a", "b", None] * 2).dictionary_encode()}), Y, "missing"),
        (X[:0], Y[:0], "no rows"),
        (X[:1], Y[:1], "row"),
    ],
)
def test_bad_data_is_refused_by_name(x, y, message):
    with pytest.raises(DataError, match=message):
        blb.glm(x, y)


def test_a_bad_response_or_weight_is_refused_by_name():
    with pytest.raises(DataError, match="'won' has the value 2"):
        blb.glm({"x": X, "won": [0, 1, 2, 0, 1, 0]}, "won", family="binomial")
    with pytest.raises(DataError, match="'weights' has the value -1"):
        blb.glm(X, Y, weights=X - 1)


@pytest.mark.parametrize("x", [None, 3.0])
def test_what_is_not_data_is_refused(x):
    with pytest.raises(ArgumentError, match="must be an array"):
        blb.glm(x, Y)


def test_numerals_may_be_declared_a_factor(rng):
    rooms, y = rng.choice(["1", "2", "3+"], 900), rng.normal(size=900)
    fit = blb.glm({"rooms": pd.Categorical(rooms)}, y, seed=1)
    assert fit.names[1:] == ("rooms[2]", "rooms[3+]")
    assert_identical(blb.glm({"rooms": rooms}, y, levels={"rooms": ["1", "2", "3+"]}, seed=1), fit)


@pytest.fixture
def words(rng):
    """Counts of 60 words, a few in each row, and the fullest row last."""
    x = scipy.sparse.lil_array(rng.random((8000, 60)) * (rng.random((8000, 60)) < 0.02))
    x[-1, :7] = 1
    x = x.tocsr()
    return x, rng.poisson(np.exp(x @ rng.normal(0, 0.3, 60)))


def test_a_sparse_matrix_gives_the_dense_fit_in_memory_and_in_chunks(words):
    x, y = words
    settings = {"family": "poisson", "s": 4, "seed": 1}
    expected = blb.glm(x.toarray(), y, **settings)
    chunks = [(x[:3000], y[:3000]), (x[3000:], y[3000:])]
    for fit in (blb.glm(x, y, **settings), blb.glm(lambda: chunks, **settings)):
        assert_close(fit.estimate, expected.estimate, atol=1e-8)
        assert_close(fit.se, expected.se, rtol=1e-3)
        assert_close(fit.predict(x), np.exp(expected.estimate[0] + x @ expected.estimate[1:]), 1e-6)
    noisy = y + np.sin(np.arange(len(y)))
    planes = (blb.rq(form, noisy, s=2, r=20, seed=1).estimate for form in (x, x.toarray()))
    assert_close(*planes, atol=1e-8)
    assert_close(blb.stat(x, "mean", s=2, seed=1).estimate, x.mean(0), rtol=1e-10)


def test_a_sparse_matrix_is_neither_expanded_nor_changed(words):
    x, y = words
    halves = scipy.sparse.csr_array(
        (np.repeat(x.data / 2, 2), np.repeat(x.indices, 2), 2 * x.indptr)
    )
    tracemalloc.start()
    fit = blb.glm(halves, y, s=2, seed=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < x.toarray().nbytes / 4
    assert halves.nnz == 2 * x.nnz
    assert_identical(fit, blb.glm(x, y, s=2, seed=1))
