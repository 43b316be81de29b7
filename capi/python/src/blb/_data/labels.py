"""The labels of clusters and strata, as numbers that every chunk and process agrees on."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DataError
from .columns import Coded, Column, as_coded, is_number, without_zone


def as_labels(name: str, column: Column) -> NDArray[np.int64]:
    """Equal values of one kind get equal labels, with no table to share."""
    if _is_integers(column):
        return np.require(column, np.int64, ["C", "A"])
    # An instant is one label in every zone.
    coded = as_coded(name, without_zone(column))
    _kind_of_levels(name, coded.levels)
    return np.take(np.array([_label(level) for level in coded.levels], np.int64), coded.codes)


def label_kind(name: str, column: Column) -> str:
    """Values of two kinds may mean one group and get two labels, as 17 and "17" do."""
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
    return not isinstance(column, Coded) and column.dtype.kind in "biu" and column.ndim == 1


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


def _label(level: Any) -> int:
    if is_number(level) and -(2**63) <= level < 2**64 and level == int(level):
        # Unsigned integers wrap around, as they do in an array.
        return (int(level) + 2**63) % 2**64 - 2**63
    digest = hashlib.blake2b(str(level).encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)
