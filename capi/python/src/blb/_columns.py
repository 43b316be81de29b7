"""Reads the user's arrays and frames as numbers or factor codes."""

import re
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats
from .errors import ArgumentError, DataError


@dataclass(frozen=True)
class Coded:
    """A column of categories, as positions in `levels`; -1 is a missing value."""

    codes: NDArray[Any]
    levels: list[Any]
    # Whether the user's type said that these are categories, rather than text.
    declared: bool = False

    def __len__(self) -> int:
        return len(self.codes)

    def present(self) -> set[Any]:
        counts = np.bincount(self.codes[self.codes >= 0])
        return {self.levels[code] for code in np.flatnonzero(counts)}


Column = NDArray[Any] | Coded


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def parts_of(data: Any) -> dict[str, Any]:
    """The named vectors and matrices that make up `data`, untouched."""
    if isinstance(data, tuple):
        return {f"x{position}": part for position, part in enumerate(data, 1)}
    if is_pandas(data, "Series") and data.name is not None:
        return {str(data.name): data}
    if isinstance(data, Mapping):
        keys = list(data)
    elif isinstance(data, np.ndarray) and data.dtype.names:
        keys = list(data.dtype.names)
    elif hasattr(type(data), "column_names"):
        # Arrow stores a pandas index that has gaps as one more column.
        keys = [key for key in data.column_names if not re.fullmatch(r"__index_level_\d+__", key)]
    elif hasattr(data, "columns"):
        keys = list(data.columns)
    else:
        return {"x": data}
    require_distinct([str(key) for key in keys])
    return {str(key): data[key] for key in keys}


def count_rows(data: Any) -> int:
    if isinstance(data, tuple | Mapping):
        parts = parts_of(data)
        lengths = {name: count_rows(part) for name, part in parts.items()}
        if len(set(lengths.values())) > 1:
            raise DataError(f"the parts of the data differ in their numbers of rows: {lengths}")
        require_aligned(parts.items())
        return next(iter(lengths.values()), 0)
    if shape := getattr(data, "shape", ()):
        return int(shape[0])
    is_arrow = hasattr(type(data), "to_pylist")
    if is_arrow or (isinstance(data, Coded | Sequence) and not isinstance(data, str | bytes)):
        return len(data)
    raise ArgumentError(
        f"the data are of type {type(data).__name__}; they must be an array, a data frame, "
        "or a tuple or dict of arrays"
    )


def require_aligned(parts: Iterable[tuple[str, Any]]) -> None:
    """Rows are matched by position, where a pandas user may expect them matched by label."""
    indexes = [
        (name, part.index)
        for name, part in parts
        if is_pandas(part, "DataFrame") or is_pandas(part, "Series")
    ]
    for (name, index), (other, others) in pairwise(indexes):
        if not index.equals(others):
            raise DataError(
                f"{name!r} and {other!r} have different pandas indexes; align them, "
                "or pass arrays to match rows by position"
            )


def require_distinct(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise DataError(f"more than one column is named {repeated!r}")


def read_column(name: str, values: Any) -> Column:
    """Text and categories become codes; anything else an array, uncopied where it can be."""
    if isinstance(values, Coded):
        return values
    if (categories := _categories(name, values)) is not None:
        return categories
    if is_pandas(values, "Series"):
        if values.dtype.kind in "OU":
            codes, levels = values.factorize()
            return _from_objects(name, Coded(codes, levels.tolist()))
        if not isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
            values = values.to_numpy(np.float64, na_value=np.nan) if values.hasnans else values
    if isinstance(nulls := getattr(values, "null_count", 0), int) and nulls > 0:
        raise missing_values(name)
    if hasattr(values, "toarray"):
        raise DataError(f"{name!r} is a sparse matrix; give dense arrays, or factors as categories")
    if np.ma.is_masked(values):
        raise DataError(f"{name!r} has masked values; drop or fill those rows first")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise DataError(f"{name!r} is not an array: {error}") from None
    if array.dtype.kind in "US" and isinstance(values, list | tuple):
        array = np.array(values, object)  # or numbers and NaN among text would become text
    if array.ndim not in (1, 2):
        raise DataError(f"{name!r} has {array.ndim} dimensions; it must be a vector or a matrix")
    if array.dtype.kind in "OUST" and array.ndim == 1:
        return _from_objects(name, _encode(name, array))
    return array


def missing_values(name: str) -> DataError:
    return DataError(f"{name!r} has missing values; drop or fill those rows first")


def _categories(name: str, values: Any) -> Coded | None:
    """A column of pandas, Arrow or polars categories. NumPy would get only their values."""
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "name", None) == "category":
        categorical = getattr(values, "array", values)
        return Coded(categorical.codes, categorical.categories.tolist(), declared=True)
    if hasattr(getattr(dtype, "pyarrow_dtype", None), "index_type"):
        values = getattr(values, "array", values).__arrow_array__()
    elif type(dtype).__name__ in ("Enum", "Categorical") and hasattr(values, "to_physical"):
        if values.null_count():
            raise missing_values(name)
        # Only an Enum's order is the user's.
        if type(dtype).__name__ != "Enum":
            text = values.cast(str)
            values = text.cast(sys.modules["polars"].Enum(text.unique().sort()))
        codes = values.to_physical().to_numpy().astype(np.int32)
        return Coded(codes, values.dtype.categories.to_list(), declared=True)
    if not hasattr(type(values), "to_pylist") or not hasattr(
        getattr(values, "type", None), "index_type"
    ):
        return None
    array = values.combine_chunks() if hasattr(values, "chunks") else values
    # A dictionary may hold a value twice, or a null.
    entries = _encode(name, np.fromiter(array.dictionary.to_pylist(), object))
    codes = array.indices.cast("int64").fill_null(-1).to_numpy()
    return Coded(np.append(entries.codes, -1)[codes], entries.levels, declared=True)


def plain(chunk: Any) -> Any:
    """`chunk` with any coded columns spelt out."""
    if not isinstance(chunk, dict):
        return chunk
    return {
        name: np.asarray(part.levels)[part.codes] if isinstance(part, Coded) else part
        for name, part in chunk.items()
    }


def _encode(name: str, array: NDArray[Any]) -> Coded:
    if array.ndim != 1:
        raise DataError(f"{name!r} is a matrix; categories and labels must be a vector")
    if array.dtype.kind in "biu":
        levels = np.unique(array)
        return Coded(np.searchsorted(levels, array), levels.tolist())
    seen: dict[Any, int] = {}
    codes = [
        -1 if value is None or value != value else seen.setdefault(value, len(seen))
        for value in array.tolist()
    ]
    return Coded(np.array(codes, np.int64), list(seen))


def _from_objects(name: str, coded: Coded) -> Column:
    """Python objects are categories if they are text, and otherwise plain values."""
    if not any(isinstance(level, str | bytes) for level in coded.levels):
        values: NDArray[Any] = np.array([*coded.levels, np.nan], object)[coded.codes]
        return values
    levels = sort_levels(name, coded.levels)
    return Coded(_recode(coded, levels), levels)


def sort_levels(name: str, levels: Any) -> list[Any]:
    try:
        return sorted(levels)
    except TypeError:
        examples = {type(level): level for level in levels}.values()
        raise DataError(
            f"{name!r} mixes kinds of values, such as " + " and ".join(map(repr, examples))
        ) from None


def refuse_stray_words(name: str, levels: Collection[Any]) -> None:
    """One word in a file's column of numbers makes its reader give all of them as text."""
    words = sorted(level for level in levels if not _is_numeral(level))
    if 0 < len(words) < len(levels) / 2:
        raise DataError(
            f"{name!r} is text that is mostly numbers, but has {words[0]!r}; convert it to "
            "numbers, or give its `levels` if it is a factor"
        )


def _is_numeral(text: Any) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _recode(coded: Coded, levels: Sequence[Any]) -> NDArray[np.int32]:
    positions = {level: position for position, level in enumerate(levels)}
    table = np.array([*(positions.get(level, -1) for level in coded.levels), -1], np.int32)
    return np.take(table, coded.codes)


def as_numbers(name: str, column: Column) -> Floats:
    if isinstance(column, Coded):
        raise DataError(
            f"{name!r} has text or categories, such as {column.levels[:3]}, not numbers"
        )
    kind = column.dtype.kind
    if kind in "biuf" or (kind == "O" and all(map(is_number, column.flat))):
        return np.require(column, np.float64, "A")
    raise DataError(f"{name!r} has values of type {column.dtype}; convert them to real numbers")


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal | np.bool_)


def as_coded(name: str, column: Column) -> Coded:
    coded = column if isinstance(column, Coded) else _encode(name, column)
    if (coded.codes < 0).any():
        raise missing_values(name)
    return coded


def as_codes(name: str, column: Column, levels: Sequence[Any]) -> NDArray[np.int32]:
    coded = as_coded(name, column)
    codes = _recode(coded, levels)
    if (codes < 0).any():
        stray = coded.levels[coded.codes[codes.argmin()]]
        raise DataError(f"{name!r} has the value {stray!r}, which is not one of its levels")
    return codes
