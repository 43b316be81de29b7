"""The columns that a formula's code is evaluated on: pandas Series, whatever library held them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._data.columns import (
    Coded,
    Column,
    as_numbers,
    missing_rows,
    recode,
    shape_of,
    zone_of,
    zoned_series,
)
from .._data.frames import is_pandas
from .._data.reading import read_column
from ..errors import DataError


def as_series(name: str, part: Any, index: Any) -> Any:
    """A matrix stays one."""
    if is_pandas(part, "Series") and _is_plain(part):
        return part
    column = read_column(name, part)
    if shape_of(column):
        return column
    if isinstance(column, Coded):
        categories = pd.Categorical.from_codes(column.codes, column.levels, column.ordered)
        series = pd.Series(categories, index)
        return series if column.declared else series.astype(categories.categories.dtype)
    if column.dtype.kind == "O":
        return pd.Series(_from_objects(name, column), index)
    # A square would overflow a narrow integer, and a difference an unsigned one.
    if column.dtype.kind in "iu" and (column.dtype.kind == "i" or column.max(initial=0) < 2**63):
        column = column.astype(np.int64, copy=False)
    return zoned_series(column, index) if zone_of(column) else pd.Series(column, index, copy=False)


def is_boolean(column: Column) -> bool:
    """Booleans that lack values are Python objects."""
    if isinstance(column, Coded) or column.ndim > 1:
        return False
    return bool(pd.api.types.infer_dtype(column, skipna=True) == "boolean")


def meaning_of(series: Any, by_codes: bool) -> dict[str, Any] | None:
    """What its type adds to its values, and new data must therefore share."""
    kind = getattr(series, "dtype", None)
    if isinstance(kind, pd.CategoricalDtype):
        categories = kind.categories.tolist()
        is_plain = all(isinstance(category, str | int | float) for category in categories)
        matters = is_plain and (kind.ordered or by_codes)
        return {"categories": categories, "ordered": kind.ordered} if matters else None
    is_time = is_pandas(series, "Series") and series.dtype.kind == "M"
    return {"zone": series.dt.tz} if is_time else None


def with_meaning(name: str, series: Any, meaning: Mapping[str, Any] | None) -> Any:
    if meaning is None or not is_pandas(series, "Series"):
        return series
    if "categories" in meaning:
        positions, values = series.factorize()
        codes = recode(Coded(positions, values.tolist()), meaning["categories"])
        if stray := series[(codes < 0) & (positions >= 0)].tolist()[:1]:
            raise DataError(f"{name!r} has the value {stray[0]!r}, which is not one of its levels")
        return pd.Series(pd.Categorical.from_codes(codes, **meaning), series.index)
    if series.dtype.kind != "M":
        return series
    if (series.dt.tz is None) != (meaning["zone"] is None):
        raise DataError(
            f"{name!r} has the time zone {series.dt.tz}, but had {meaning['zone']} in the fit"
        )
    return series if meaning["zone"] is None else series.dt.tz_convert(meaning["zone"])


def _is_plain(series: Any) -> bool:
    """Of a type on which NumPy's functions work, and whose missing values compare as False."""
    kind = series.dtype
    if not isinstance(kind, np.dtype):
        return kind.name in ("category", "str") or hasattr(kind, "tz") or hasattr(kind, "freq")
    if kind.kind == "O":
        return bool(pd.api.types.infer_dtype(series) == "string")
    return kind.kind not in "iu" or kind == np.int64


def _from_objects(name: str, objects: Any) -> Any:
    missing = missing_rows(objects)
    if is_boolean(objects):
        return pd.arrays.BooleanArray(objects == 1, missing) if missing.any() else objects == 1
    if pd.api.types.infer_dtype(objects) == "integer" and not missing.any():
        return pd.to_numeric(objects)
    try:
        return as_numbers(name, objects)
    except DataError:
        return objects
