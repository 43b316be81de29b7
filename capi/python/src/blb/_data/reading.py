"""Reads a vector or matrix of any library as a Column, uncopied where it can be.

A missing value becomes NaN, NaT or the code -1.
"""

from datetime import date, timedelta
from importlib.util import find_spec
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..errors import DataError
from .columns import LONG, Coded, Column, encode, in_sorted_order, in_zone, is_sparse, sort_levels
from .dictionaries import Unordered, from_dictionary, is_dictionary
from .frames import is_pandas, parts_of, through_narwhals
from .text import Text, is_text


def read_parts(data: Any) -> dict[str, Column]:
    return {name: read_column(name, part) for name, part in parts_of(data).items()}


def read_column(name: str, values: Any) -> Column:
    """Text and categories become codes, and anything else an array."""
    if isinstance(values, Coded):
        return values
    if isinstance(values, Unordered):
        return Text(values.column, True) if is_text(values.column) else values.coded(name)
    if is_text(values):
        coded = is_dictionary(values)
        return Text(values, coded, coded and values.type.ordered, coded)
    if is_dictionary(values):
        return from_dictionary(values)
    if is_sparse(values):
        return _from_sparse(name, values)
    if is_pandas(values, "Series", "Index", "api.extensions.ExtensionArray"):
        return _from_pandas(name, getattr(values, "array", values))
    # Wrapping each batch of Arrow's floats would make a pass over Parquet a tenth slower.
    if str(getattr(values, "type", "")) == "double":
        return np.asarray(values)
    if hasattr(series := through_narwhals(values), "dtype"):
        return _from_narwhals(name, series)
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
        return _from_objects(name, encode(name, array))
    return array


def _from_sparse(name: str, matrix: Any) -> Column:
    import scipy.sparse

    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise DataError(f"{name!r} is sparse, so it must be a matrix of real numbers")
    rows = scipy.sparse.csr_array(matrix, dtype=np.float64)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return cast(Column, rows)


def _from_pandas(name: str, array: Any) -> Column:
    if getattr(array.dtype, "storage", None) == "pyarrow":
        return read_column(name, array.__arrow_array__())
    if array.dtype.name == "category":
        return Coded(array.codes, array.categories.tolist(), True, bool(array.ordered))
    kind = array.dtype.kind
    if kind == "M" and array.tz is not None:
        return in_zone(np.asarray(array.tz_convert(None)), array.tz)
    # pandas' own types of integers and booleans may lack values, as NumPy's cannot.
    if kind in "OU" or (kind in "biu" and array.isna().any()):
        codes, levels = array.factorize()
        return _from_objects(name, Coded(codes, levels.tolist()))
    return np.asarray(array)


def _from_narwhals(name: str, series: Any) -> Column:
    import narwhals.stable.v2 as nw

    kind = series.dtype
    if kind.is_float():
        return np.asarray(series.to_numpy())
    if is_dictionary(series.to_native()):
        return from_dictionary(series.to_native())
    if kind == nw.Enum:
        return Coded(*_positions(series.cast(nw.String), list(kind.categories)), True, True)
    # The order of a polars Categorical is not the user's.
    if kind in (nw.String, nw.Categorical):
        text = series.cast(nw.String)
        if find_spec("pyarrow"):
            return Text(text.to_arrow(), kind == nw.Categorical)
        levels = sort_levels(name, text.unique().drop_nulls().to_list())
        return Coded(*_positions(text, levels), kind == nw.Categorical)
    if kind in (nw.List, nw.Array):
        return _from_lists(name, series)
    is_wide = kind in (nw.Decimal, nw.Int128, nw.UInt128)
    if is_wide or (kind.is_integer() and series.null_count()):
        rounded = np.asarray((series.cast(nw.Float64) if is_wide else series).to_numpy(), float)
        if getattr(kind, "scale", 0) > 0 or not (np.abs(rounded) >= LONG).any():
            return rounded
        return read_column(name, np.fromiter(series.to_list(), object))
    if "month_day_nano" in str(getattr(series.to_native(), "type", "")):
        return _from_intervals(name, series.to_list())
    column: Any = read_column(name, series.to_numpy())
    return in_zone(column, getattr(kind, "time_zone", None))


def _from_intervals(name: str, intervals: list[Any]) -> NDArray[Any]:
    """DuckDB's durations."""
    if any(interval and interval.months for interval in intervals):
        raise DataError(f"{name!r} has intervals of months, which differ in length; use epoch()")
    day = 86_400 * 10**6
    return np.array([i and i.days * day + i.nanoseconds // 1000 for i in intervals], "m8[us]")


def _positions(series: Any, levels: list[Any]) -> tuple[NDArray[Any], list[Any]]:
    if not levels:
        return np.full(len(series), -1), levels
    codes = series.replace_strict(levels, list(range(len(levels))))
    return codes.fill_null(-1).to_numpy(), levels


def _from_lists(name: str, series: Any) -> NDArray[Any]:
    """A row of a matrix for each list."""
    known = series.drop_nulls()
    width = getattr(series.dtype, "size", None)
    if width is None:
        lengths = np.unique(known.list.len().to_numpy())
        if len(lengths) > 1:
            raise DataError(f"{name!r} has arrays of {lengths[0]} and of {lengths[-1]} numbers")
        width = int(lengths.sum())
    native = known.to_native()
    values = read_column(
        name, native.explode() if hasattr(native, "explode") else native.combine_chunks().flatten()
    )
    if isinstance(values, Coded) or values.ndim > 1:
        raise DataError(f"{name!r} is of type {series.dtype}; its arrays must hold numbers")
    if len(known) == len(series):
        return values.reshape(len(series), width)
    # One column is enough to mark rows as missing.
    matrix = np.full((len(series), max(width, 1)), np.nan)
    matrix[~series.is_null().to_numpy(), :width] = values.reshape(len(known), width)
    return matrix


def _from_objects(name: str, coded: Coded) -> Column:
    """Python objects are categories if they are text, and otherwise plain values."""
    levels = coded.levels
    if any(isinstance(level, str | bytes) for level in levels):
        return in_sorted_order(name, coded)
    if levels and all(isinstance(level, date | timedelta) for level in levels):
        return _from_times(name, coded)
    is_short = all(
        type(level) is float or (type(level) is int and abs(level) < LONG) for level in levels
    )
    if is_short and (coded.codes < 0).any():
        return np.take(np.array([*levels, np.nan]), coded.codes)
    return coded.objects()


def _from_times(name: str, coded: Coded) -> NDArray[Any]:
    sort_levels(name, coded.levels)  # refuses a mixture
    zones = {getattr(level, "tzinfo", None) for level in coded.levels}
    if type(coded.levels[0]) is date:
        times = np.array(coded.levels, "datetime64[D]")
    else:
        import pandas as pd

        if isinstance(coded.levels[0], timedelta):
            times = pd.to_timedelta(coded.levels).to_numpy()
        else:
            times = pd.to_datetime(coded.levels, utc=True).tz_convert(None).to_numpy()
    times = np.append(times, np.array("NaT", times.dtype))[coded.codes]
    return in_zone(times, zones.pop() if len(zones) == 1 else None)
