"""Takes the user's data apart into named vectors and matrices."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np

from ..errors import ArgumentError, DataError
from .columns import Coded
from .dictionaries import marked

UNPAIRING = (
    "For independent samples, join them by np.concatenate(), and give each value's sample as `by`."
)


def is_pandas(value: object, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(
        value, tuple(attrgetter(kind)(pandas) for kind in kinds)
    )


def through_narwhals(value: Any) -> Any:
    """A frame or a series of any library but pandas, as narwhals has it; else None."""
    if isinstance(value, np.ndarray | Sequence | Mapping) or is_pandas(
        value, "DataFrame", "Series"
    ):
        return None
    import narwhals.stable.v2 as nw

    if isinstance(value, nw.DataFrame | nw.Series):
        return value
    # narwhals knows Arrow's tables and chunked arrays, but not their pieces.
    if arrow := sys.modules.get("pyarrow"):
        if isinstance(value, arrow.RecordBatch):
            value = arrow.Table.from_batches([value])
        elif isinstance(value, arrow.Array):
            value = arrow.chunked_array([value])
    wrapped = nw.from_native(value, eager_only=True, allow_series=True, pass_through=True)
    return wrapped if isinstance(wrapped, nw.DataFrame | nw.Series) else None


def parts_of(data: Any) -> dict[str, Any]:
    """The named vectors and matrices that make up `data`, unconverted."""
    if isinstance(data, tuple):
        return {f"x{position}": part for position, part in enumerate(data, 1)}
    if is_pandas(data, "Series") and data.name is not None:
        return {str(data.name): data}
    if hasattr(frame := through_narwhals(data), "get_column"):
        names, native = own_columns(frame.columns), frame.to_native()
        if frame.implementation.is_pyarrow():
            return {name: marked(native.field(name), native.column(name)) for name in names}
        return {name: frame.get_column(name) for name in names}
    if isinstance(data, Mapping):
        keys = list(data)
    elif isinstance(data, np.ndarray) and data.dtype.names:
        keys = list(data.dtype.names)
    elif hasattr(data, "columns"):
        keys = list(data.columns)
    else:
        return {"x": data}
    require_distinct([str(key) for key in keys])
    return {str(key): data[key] for key in keys}


def pick_columns(names: list[str], data: Any) -> Any:
    """A frame stays one of its library."""
    if is_pandas(data, "DataFrame"):
        return data.iloc[:, list(map(list(parts_of(data)).index, names))]
    if hasattr(frame := through_narwhals(data), "get_column"):
        return frame[:, names].to_native()
    parts = parts_of(data)
    return {name: parts[name] for name in names}


def own_columns(names: Sequence[str]) -> list[str]:
    """Arrow stores a pandas index that has gaps as one more column."""
    require_distinct(names)
    return [name for name in names if not re.fullmatch(r"__index_level_\d+__", name)]


def count_rows(data: Any) -> int:
    if isinstance(data, tuple | Mapping):
        parts = parts_of(data)
        lengths = {name: count_rows(part) for name, part in parts.items()}
        if len(set(lengths.values())) > 1:
            advice = f". {UNPAIRING}" if isinstance(data, tuple) else ""
            raise DataError(
                f"the parts of the data differ in their numbers of rows: {lengths}{advice}"
            )
        require_aligned(parts.items())
        return next(iter(lengths.values()), 0)
    if shape := getattr(data, "shape", ()):
        return int(shape[0])
    is_sequence = isinstance(data, Coded | Sequence) and not isinstance(data, str | bytes)
    if is_sequence or through_narwhals(data) is not None:
        return len(data)
    raise ArgumentError(
        f"the data are of type {type(data).__name__}; they must be an array, a data frame, "
        "or a tuple or dict of arrays"
    )


def require_aligned(parts: Iterable[tuple[str, Any]]) -> None:
    """Rows are matched by position, where a pandas user may expect them matched by label."""
    indexes = [(name, part.index) for name, part in parts if is_pandas(part, "DataFrame", "Series")]
    for (name, index), (other, others) in pairwise(indexes):
        if not index.equals(others):
            raise DataError(
                f"{name!r} and {other!r} have different pandas indexes; align them, "
                "or pass arrays to match rows by position"
            )


def require_beside(role: str, given: Any, data: Any) -> None:
    """Values given apart from the data must have its pandas index, if both have one."""
    require_aligned([(role, given), *parts_of(data).items()])


def require_distinct(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise DataError(f"more than one column is named {repeated!r}")
