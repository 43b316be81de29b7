"""Builds a subset's rows for a Python statistic, in the form that the data came in."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.frames import is_pandas
from .._data.halves import joined
from .._data.layout import Layout
from .._ffi.library import library


def take(data: Any, rows: NDArray[np.int64] | slice) -> Any:
    if type(data) is np.ndarray and data.flags.c_contiguous and not isinstance(rows, slice):
        return data.take(rows, axis=0)
    if data is None:  # the y of a model that has none
        return None
    if isinstance(data, tuple):
        return getattr(data, "_make", tuple)(take(part, rows) for part in data)
    if isinstance(data, Mapping):
        return {key: take(part, rows) for key, part in data.items()}
    if hasattr(type(data), "iloc"):
        return data.iloc[rows] if isinstance(rows, slice) else data.take(rows)
    if hasattr(type(data), "column_names") and not isinstance(rows, slice):
        return data.take(rows)  # Arrow
    return (data if hasattr(data, "shape") else np.asarray(data))[rows]


def lend(data: Any) -> Any:
    """A view for one call, so that a statistic that edits its data cannot spoil later calls."""
    if isinstance(data, tuple):
        return getattr(data, "_make", tuple)(map(lend, data))
    if isinstance(data, Mapping):
        return {key: lend(part) for key, part in data.items()}
    if is_pandas(data, "DataFrame", "Series"):
        copies_on_write = int(sys.modules["pandas"].__version__.split(".")[0]) >= 3
        return data.copy(deep=not copies_on_write)
    if isinstance(data, np.ndarray):
        data = data.view()
        data.flags.writeable = False
    return data


def row_numbers_of(subset: int) -> NDArray[np.int64]:
    rows = library.blb_subset_rows(subset)
    return np.array(np.ctypeslib.as_array(rows, (library.blb_subset_size(subset),)), np.int64)


@dataclass(frozen=True)
class Rebuilt:
    """Turns the matrix that the library gathered back into the parts of a chunk."""

    layout: Layout
    assemble: Callable[[dict[str, Any]], Any]

    def __call__(self, subset: int) -> Any:
        values = library.blb_subset_matrix(subset)
        if not values:
            raise MemoryError("there is no memory for a subset's rows")
        shape = library.blb_subset_columns(subset), library.blb_subset_size(subset)
        matrix = np.ctypeslib.as_array(values, shape).copy().T
        parts, first = {}, 0
        for name, width in self.layout.shapes.items():
            size = prod(width) * (2 if name in self.layout.halved else 1)
            part = matrix[:, first : first + size] if width or size > 1 else matrix[:, first]
            first += size
            if name in self.layout.halved:
                part = joined(part, self.layout.halved[name], width)
            elif name in self.layout.levels:
                part = np.asarray(self.layout.levels[name])[part.astype(np.intp)]
            elif name in self.layout.discrete:
                part = _restored(part, self.layout.discrete[name])
            parts[name] = part
        return self.assemble(parts)


def _restored(values: NDArray[Any], kind: np.dtype[Any]) -> NDArray[Any]:
    """A later chunk may have had fractions in a column whose first had none."""
    with np.errstate(invalid="ignore"):
        converted = values.astype(kind)
    return converted if np.array_equal(converted, values) else values


def assembler(chunk: Any) -> Callable[[dict[str, Any]], Any]:
    """What makes data like `chunk` from its parts. It holds none of the chunk's rows."""
    if isinstance(chunk, tuple):
        make = getattr(chunk, "_make", tuple)
        return lambda parts: make(parts.values())
    kind = type(chunk)
    if is_pandas(chunk, "Series"):
        name = chunk.name
        return lambda parts: kind(*parts.values(), name=name)
    if is_pandas(chunk, "DataFrame") or isinstance(chunk, Mapping):
        keys, make = list(chunk.keys()), dict if isinstance(chunk, Mapping) else kind
        return lambda parts: make(dict(zip(keys, parts.values(), strict=True)))
    if hasattr(chunk, "columns") or getattr(getattr(chunk, "dtype", None), "names", None):
        return dict
    return lambda parts: parts["x"]
