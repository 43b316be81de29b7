"""The columns by which the library finds the rows that a Python statistic may rest on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import DataError
from .columns import Coded, as_measured, is_long
from .frames import parts_of
from .reading import read_column
from .table import Table

# A row that is extreme in one of more columns says little, and converting them takes much memory.
_MOST_COLUMNS = 256


def wants_guides(settings: Mapping[str, Any], roles: Mapping[str, Any]) -> bool:
    return (
        settings.get("sampling") in (None, "influence")
        and settings.get("method") in (None, "blb")
        and settings.get("block") is None
        and "inclusion" not in roles
    )


def add_guides(table: Table, data: Any) -> None:
    """Leaves out a part that is neither numbers nor categories; the statistic may still use it."""
    for name, part in parts_of(data).items():
        if isinstance(part, tuple | Mapping) or (part is not data and hasattr(part, "columns")):
            add_guides(table, part)
            continue
        try:
            add_guide(table, name, read_column(name, part))
        except (DataError, TypeError, ValueError):
            continue


def add_guide(table: Table, name: str, column: Any) -> None:
    if isinstance(column, Coded):
        table.add_guide_labels(name, column.codes.astype(np.int64))
    elif column.ndim == 1 or column.shape[1] <= _MOST_COLUMNS:
        # A guide may be rounded.
        numbers = column.astype(np.float64) if is_long(column) else as_measured(name, column)
        for values in np.atleast_2d(numbers.T):
            table.add_guide(name, values)
