"""Finds out by trial whether a variable's value in a row depends on that row alone.

A formula may call any function. So a few telling rows must get the same values in their chunk,
alone, and among the rows of another chunk.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._data.columns import Coded, Column, is_sparse, time_kind
from .._data.frames import count_rows
from ..errors import BlbError
from .variables import Variable


@dataclass(frozen=True)
class Probe:
    """Some rows of a variable's inputs, and its values there."""

    inputs: dict[str, Any]
    values: Any

    @classmethod
    def of(cls, inputs: Mapping[str, Any], column: Column) -> "Probe":
        size = count_rows(column)
        rows = {0, size // 2, size - 1}.union(*map(_telling_rows, inputs.values()))
        return cls(dict(inputs), column).at(sorted(rows))

    def at(self, rows: Sequence[int]) -> "Probe":
        inputs = {name: _taken(values, rows) for name, values in self.inputs.items()}
        return Probe(inputs, _comparable(self.values[rows]))

    def joined(self, other: "Probe") -> "Probe":
        inputs = {name: _joined(values, other.inputs[name]) for name, values in self.inputs.items()}
        return Probe(inputs, _joined(self.values, other.values))

    def holds(self, variable: Variable, scope: Mapping[str, Any], state: Any = None) -> bool:
        try:
            with np.errstate(all="ignore"):
                found = _comparable(variable.evaluate(self.inputs, scope, state)[0])
        except BlbError:
            return False
        if found.shape != self.values.shape:
            return False
        known = self.values == self.values
        if found.dtype.kind == self.values.dtype.kind == "f":
            return np.allclose(found, self.values, rtol=1e-10, atol=0, equal_nan=True)
        return bool(np.array_equal(found == found, known) and (found == self.values)[known].all())

    def holds_alone(self, variable: Variable, scope: Mapping[str, Any], state: Any = None) -> bool:
        # Twice, because some functions read an argument of length one as a setting.
        rows = range(len(self.values))
        return all(self.at([row, row]).holds(variable, scope, state) for row in rows)


def _telling_rows(values: Any) -> list[int]:
    """Centring and ranking show anywhere; capping at the extremes, and filling at a gap."""
    if not isinstance(values, pd.Series):
        return []
    missing = values.isna().to_numpy()
    if missing.all():
        return []
    rows = [int(missing.argmax())]
    if values.dtype.kind in "biufMm":
        return [*rows, values.argmin(), values.argmax()]
    codes = values.factorize()[0]
    return [*rows, int(codes.argmax()), int((codes == 1).argmax())]


def _taken(values: Any, rows: Sequence[int]) -> Any:
    if isinstance(values, pd.Series):
        return values.iloc[rows].reset_index(drop=True)
    return values[rows]


def _joined(first: Any, second: Any) -> Any:
    if isinstance(first, pd.Series):
        return pd.concat([first, second], ignore_index=True)
    if is_sparse(first):
        import scipy.sparse

        return scipy.sparse.vstack([first, second], "csr")
    return np.concatenate([first, second])


def _comparable(column: Any) -> Any:
    """Categories by their labels, since their codes depend on the other rows."""
    if isinstance(column, Coded):
        return column.objects()
    if is_sparse(column):
        return column.toarray()
    return column if time_kind(column) or column.dtype.kind == "O" else column.astype(np.float64)
