"""A column as blb holds it, and its values as numbers or as the codes of a factor."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._ffi.arguments import Floats
from ..errors import DataError


@dataclass(frozen=True)
class Coded:
    """A column of categories, as positions in `levels`; -1 is a missing value."""

    codes: NDArray[Any]
    levels: list[Any]
    # Whether the user's type said that these are categories, rather than text.
    declared: bool = False
    # And whether it said that their order has a meaning.
    ordered: bool = False

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Any) -> "Coded":
        return replace(self, codes=self.codes[rows])

    def changed(self, **fields: Any) -> "Coded":
        return replace(Coded(self.codes, self.levels, self.declared, self.ordered), **fields)

    def missing(self) -> NDArray[np.bool_]:
        return self.codes < 0

    def present(self) -> set[Any]:
        counts = np.bincount(self.codes[self.codes >= 0])
        return {self.levels[code] for code in np.flatnonzero(counts)}

    def objects(self) -> NDArray[Any]:
        """The values, with NaN for a missing one."""
        return np.take(np.fromiter([*self.levels, np.nan], object), self.codes)


# An array may also be a SciPy matrix of compressed sparse rows.
Column = NDArray[Any] | Coded

# The kinds of NumPy's types whose values a model counts in days.
TIMES = {"M": "dates", "m": "durations"}

# Beyond this, floats would merge whole numbers.
LONG = 2**53


def in_zone(times: NDArray[Any], zone: Any) -> NDArray[Any]:
    """Times are held in UTC, and their type notes the zone in which they are read."""
    return times if zone is None else times.view(np.dtype(times.dtype.str, metadata={"zone": zone}))


def zone_of(column: Column) -> Any:
    notes = None if isinstance(column, Coded) else column.dtype.metadata
    return notes.get("zone") if notes else None


def without_zone(column: Any) -> Any:
    return column.view(column.dtype.str) if zone_of(column) else column


def zoned_series(times: NDArray[Any], index: Any = None) -> Any:
    import pandas as pd

    series = pd.Series(without_zone(times), index)
    return series.dt.tz_localize("UTC").dt.tz_convert(zone_of(times))


def is_sparse(values: object) -> bool:
    return hasattr(type(values), "tocsr")


def shape_of(column: Column) -> tuple[int, ...]:
    """After its rows."""
    return () if isinstance(column, Coded) else column.shape[1:]


def time_kind(column: Column) -> str | None:
    return None if isinstance(column, Coded) else TIMES.get(column.dtype.kind)


def missing_rows(column: Any) -> NDArray[np.bool_]:
    if isinstance(column, Coded):
        return column.missing()
    if is_sparse(column):
        rows = np.searchsorted(column.indptr, np.flatnonzero(np.isnan(column.data)), "right") - 1
        return np.bincount(rows, minlength=column.shape[0]) > 0
    missing: NDArray[np.bool_] = column != column
    return missing if missing.ndim == 1 else np.asarray(missing.any(axis=1))


def complete_rows(
    columns: dict[str, Column], rows: int
) -> tuple[dict[str, Column], Counter[str | None]]:
    """And a count of the others: by the column that lacks a value, and under None in all."""
    incomplete, dropped = np.zeros(rows, bool), Counter[str | None]()
    for name, column in columns.items():
        missing = missing_rows(column)
        if count := int(np.count_nonzero(missing)):
            dropped[name] = count
            incomplete |= missing
    if not dropped:
        return columns, dropped
    kept = np.flatnonzero(~incomplete)
    dropped[None] = rows - len(kept)
    return {name: column[kept] for name, column in columns.items()}, dropped


class Complete(dict[str, Column]):
    """The columns of a chunk, without the rows that are `dropped` by complete_rows()."""

    dropped: Counter[str | None]

    @classmethod
    def of(cls, columns: dict[str, Column], rows: int) -> "Complete":
        kept, dropped = complete_rows(columns, rows)
        complete = cls(kept)
        complete.dropped = dropped
        return complete


def missing_values(name: str) -> DataError:
    return DataError(f"{name!r} has missing values; drop or fill those rows first")


def plain(chunk: Any) -> Any:
    """`chunk` with any coded columns spelt out, and any zones in a form that can show them."""
    if not isinstance(chunk, dict):
        return chunk
    return {name: _plain(name, part) for name, part in chunk.items()}


def _plain(name: str, part: Any) -> Any:
    if isinstance(part, Coded):
        return np.asarray(part.levels)[as_coded(name, part).codes]
    return zoned_series(part) if isinstance(part, np.ndarray) and zone_of(part) else part


def encode(name: str, array: NDArray[Any]) -> Coded:
    if array.ndim != 1:
        raise DataError(f"{name!r} is a matrix; categories and labels must be a vector")
    if zone_of(array):
        codes, instants = zoned_series(array).factorize(sort=True)
        return Coded(codes, instants.tolist())
    # Nanoseconds would be listed as integers.
    if (
        array.dtype.str[1:] in ("M8[ns]", "m8[ns]")
        and not (array.view(np.int64)[array == array] % 1000).any()
    ):
        array = array.astype(array.dtype.str.replace("ns", "us"))
    if array.dtype.kind in "biufMm":
        known = array == array
        levels = np.unique(array[known])
        return Coded(np.where(known, np.searchsorted(levels, array), -1), levels.tolist())
    seen: dict[Any, int] = {}
    try:
        codes = [
            -1 if value is None or value != value else seen.setdefault(value, len(seen))
            for value in array.tolist()
        ]
    except (TypeError, ValueError) as error:
        raise DataError(f"{name!r} holds neither numbers, text nor times: {error}") from None
    return Coded(np.array(codes, np.int64), list(seen))


def in_sorted_order(name: str, coded: Coded) -> Coded:
    levels = sort_levels(name, coded.levels)
    return Coded(recode(coded, levels), levels)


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
    except (TypeError, ValueError):
        return False
    return True


def recode(coded: Coded, levels: Sequence[Any]) -> NDArray[np.int32]:
    positions = {level: position for position, level in enumerate(levels)}
    table = np.array([*(positions.get(level, -1) for level in coded.levels), -1], np.int32)
    return np.take(table, coded.codes)


def as_numbers(name: str, column: Column) -> Floats:
    if isinstance(column, Coded):
        examples = sorted(column.levels, key=_is_numeral)[:3]
        raise DataError(f"{name!r} has text or categories, such as {examples}, not numbers")
    if is_sparse(column):
        raise DataError(f"{name!r} is a sparse matrix, but here it must be a dense array")
    kind = column.dtype.kind
    if kind in "biuf" or (kind == "O" and all(map(is_number, column.flat))):
        if is_long(column):
            raise DataError(
                f"{name!r} has whole numbers beyond 2**53, which have too many digits to be told "
                "apart as floats; subtract a constant, or accept the rounding with astype(float)"
            )
        return np.require(column, np.float64, "A")
    raise DataError(f"{name!r} has values of type {column.dtype}; convert them to real numbers")


def is_long(column: Column) -> bool:
    if isinstance(column, Coded):
        return False
    if column.dtype.kind == "O":
        return any(type(value) is int and abs(value) > LONG for value in column.flat)
    is_wide = column.dtype.kind in "iu" and column.dtype.itemsize == 8
    return is_wide and bool(column.min(initial=0) < -LONG or column.max(initial=0) > LONG)


def as_measured(name: str, column: Any) -> Floats:
    """Dates count days from 1970 in UTC, and durations days, whatever unit they are stored in."""
    if not (kind := time_kind(column)):
        return as_numbers(name, column)
    elapsed = column - np.datetime64(0, "D") if kind == "dates" else column
    return np.asarray(elapsed / np.timedelta64(1, "D"))


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal | np.bool_)


def as_coded(name: str, column: Column) -> Coded:
    coded = column if isinstance(column, Coded) else encode(name, column)
    if (coded.codes < 0).any():
        raise missing_values(name)
    return coded


def as_codes(name: str, column: Column, levels: Sequence[Any]) -> NDArray[np.int32]:
    coded = as_coded(name, column)
    codes = recode(coded, levels)
    if (codes < 0).any():
        stray = coded.levels[coded.codes[codes.argmin()]]
        raise DataError(f"{name!r} has the value {stray!r}, which is not one of its levels")
    return codes
