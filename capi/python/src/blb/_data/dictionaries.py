"""Arrow's categories, whose order may be the user's, or only that in which a writer met them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .columns import Coded, in_sorted_order


@dataclass(frozen=True)
class Unordered:
    """An Arrow column of categories that have no order of their own, and so are sorted."""

    column: Any

    @property
    def shape(self) -> tuple[int]:
        return (len(self.column),)

    def coded(self, name: str) -> Coded:
        coded = from_dictionary(self.column.dictionary_encode())
        return replace(in_sorted_order(name, coded), declared=True)


def marked(field: Any, column: Any) -> Any:
    """polars notes which dictionaries are of its Categorical, and which of its Enum."""
    notes = b" ".join(field.metadata or ()) if is_dictionary(column) else b""
    if b"_PL_ENUM" in notes:  # not marked as ordered before polars 1.41
        import pyarrow

        kind = column.type
        return column.cast(pyarrow.dictionary(kind.index_type, kind.value_type, ordered=True))
    return Unordered(column) if b"_PL_CATEGORICAL" in notes else column


def is_dictionary(column: Any) -> bool:
    return hasattr(getattr(column, "type", None), "index_type")


def from_dictionary(column: Any) -> Coded:
    """Each chunk may have a dictionary of its own."""
    positions: dict[Any, int] = {}
    codes = [np.empty(0, np.int32)]
    for chunk in getattr(column, "chunks", [column]):
        own = [
            -1 if level is None or level != level else positions.setdefault(level, len(positions))
            for level in chunk.dictionary.to_pylist()
        ]
        indices = chunk.indices.cast("int64").fill_null(-1).to_numpy()
        codes.append(np.array([*own, -1], np.int32)[indices])
    return Coded(np.concatenate(codes), list(positions), True, column.type.ordered)
