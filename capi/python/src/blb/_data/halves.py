"""Carries times and long integers to a function through the library's floats, as two halves."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._ffi.arguments import Floats
from ..errors import DataError
from .columns import Coded, Column, zone_of, zoned_series


def halves(name: str, column: Column, kind: np.dtype[Any]) -> Floats:
    """`kind` is the column's type in the first chunk."""
    values = None if isinstance(column, Coded) or column.dtype.kind in "fO" else column.astype(kind)
    if values is None or ((values != column) & (column == column)).any():
        raise DataError(f"{name!r} is of type {kind} in the first chunk, and must be so in all")
    bits = values.view(np.int64)
    return np.column_stack([bits >> 32, bits & (2**32 - 1)]).astype(np.float64)


def joined(matrix: Floats, kind: np.dtype[Any], shape: tuple[int, ...]) -> Any:
    high, low = np.hsplit(matrix.astype(np.int64), 2)
    values: NDArray[Any] = (high << 32 | low).view(kind).reshape(-1, *shape)
    return zoned_series(values) if zone_of(values) else values
