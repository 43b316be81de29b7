"""The labels of clusters and strata, as numbers that every chunk and process agrees on."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._ffi.library import call
from ..errors import DataError
from .columns import Coded, Column, as_coded, is_number, missing_values, without_zone
from .dictionaries import is_dictionary
from .text import Text


def as_labels(name: str, column: Column, by_blake: bool = False) -> NDArray[np.int64]:
    """Equal values of one kind get equal labels, with no table to share.

    `by_blake` gives those that pickles up to version 4 hold.
    """
    if isinstance(column, Text) and not by_blake:
        if column.missing().any():
            raise missing_values(name)
        parts = getattr(column.array, "chunks", [column.array])
        return np.concatenate([np.empty(0, np.int64), *map(_arrow_labels, parts)])
    if _is_integers(column):
        return np.require(column, np.int64, ["C", "A"])
    # An instant is one label in every zone.
    coded = as_coded(name, without_zone(column))
    numbers = _kind_of_levels(name, coded.levels) == "numbers"
    texts = [str(level).encode(errors="surrogatepass") for level in coded.levels]
    if by_blake:
        digests = b"".join(hashlib.blake2b(text, digest_size=8).digest() for text in texts)
        labels = np.frombuffer(digests, "<i8").copy()
    else:
        labels = _hashed(b"".join(texts), np.cumsum([0, *map(len, texts)], dtype=np.int64))
    for at, level in enumerate(coded.levels if numbers else ()):
        if -(2**63) <= level < 2**64 and level == int(level):
            # Unsigned integers wrap around, as they do in an array.
            labels[at] = (int(level) + 2**63) % 2**64 - 2**63
    return np.take(labels, coded.codes)


def _arrow_labels(array: Any) -> NDArray[np.int64]:
    if is_dictionary(array):
        return np.asarray(_arrow_labels(array.dictionary)[array.indices.to_numpy()])
    array = array.cast("large_string")
    _, starts, data = array.buffers()
    own = np.frombuffer(starts or bytes(8), np.int64)[array.offset :][: len(array) + 1]
    return _hashed(data or b"", own)


def _hashed(data: Any, starts: NDArray[np.int64]) -> NDArray[np.int64]:
    labels, held = np.empty(len(starts) - 1, np.int64), np.frombuffer(data or b" ", np.uint8)
    call("text_labels", held.ctypes.data, starts.ctypes.data, len(labels), labels.ctypes.data)
    return labels


def label_kind(name: str, column: Column) -> str:
    """Values of two kinds may mean one group and get two labels, as 17 and "17" do."""
    if isinstance(column, Text):
        return "text"
    if isinstance(column, Coded) or column.dtype.kind == "O":
        return _kind_of_levels(name, as_coded(name, column).levels)
    if column.dtype.kind == "f" and _is_rounded(column):
        return f"rounded {column.dtype} values"
    return "numbers" if column.dtype.kind in "biuf" else f"{column.dtype} values"


def _is_rounded(floats: NDArray[Any]) -> bool:
    """Whether an integer or a float64 would hold these labels with more digits."""
    too_long = np.abs(floats) >= 2.0 ** (np.finfo(floats.dtype).nmant + 1)
    return bool(too_long.any() or (floats.itemsize < 8 and (floats != np.floor(floats)).any()))


def _is_integers(column: Column) -> bool:
    if isinstance(column, Coded) or column.ndim != 1:
        return False
    if column.dtype.kind == "f":
        return bool(((column == np.floor(column)) & (np.abs(column) < np.float64(2**63))).all())
    return column.dtype.kind in "biu"


def _kind_of_levels(name: str, levels: list[Any]) -> str:
    examples = {type(level): level for level in levels}.values()
    kinds = {_kind_of(level): level for level in examples}
    if len(kinds) > 1:
        shown = " and ".join(map(repr, kinds.values()))
        raise DataError(f"{name!r} mixes kinds of values, such as {shown}")
    return next(iter(kinds), "no values")


def _kind_of(level: object) -> str:
    if is_number(level):
        return "numbers"
    return "text" if isinstance(level, str) else f"{type(level).__name__} values"
