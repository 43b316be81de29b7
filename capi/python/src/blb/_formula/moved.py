"""A variable as it would be if one of its inputs were moved, or its slope in that input."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from .._data.columns import Column, missing_rows
from ..errors import DataError
from .variables import Traits, Variable


@dataclass(frozen=True)
class Moved(Variable):
    """It has the code of the variable, and a name of its own."""

    input: str = ""
    # "set" gives the input the `value`. For a "slope" that is the input's least and greatest.
    change: Literal["set", "step", "slope"] = "step"
    value: Any = field(default=None, compare=False)
    # What the variable learnt from the rows as they are.
    state: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def needs_trial(self) -> bool:
        return False

    def evaluate(
        self, inputs: Mapping[str, Any], scope: Mapping[str, Any], state: dict[str, Any] | None
    ) -> tuple[Column, Traits]:
        def at(values: Any, others: Mapping[str, Any] = inputs) -> Column:
            with np.errstate(all="ignore"):
                return Variable.evaluate(self, {**others, self.input: values}, scope, self.state)[0]

        x = inputs[self.input]
        if self.change == "slope":
            return self._slopes(at, inputs), Traits()
        column = at(x + 1 if self.change == "step" else x.where(x.isna(), self.value))
        missing = missing_rows(column)
        if missing.any() and (missing > missing_rows(at(x))).any():
            raise DataError(f"{self.name!r} has no value in some rows")
        return column, Traits()

    def _slopes(self, at: Any, inputs: Mapping[str, Any]) -> Column:
        """By central differences that stay within the input's range."""
        low, high = self.value
        width = high - low
        # Of a positive input, which may be under a logarithm, the step shrinks with each value.
        least = 1e-7 * width if low > 0 else max(min(width / 100, 1), 1e-5 * width)

        def slopes(rows: Mapping[str, Any], share: float) -> Any:
            x = rows[self.input].astype(np.float64)
            step = share * x.abs().clip(upper=width).clip(lower=least)
            down, up = (x - step).clip(low, high), (x + step).clip(low, high)
            rise = np.asarray(at(up, rows), np.float64) - at(down, rows)
            return (rise.T / np.maximum(np.asarray(up - down), np.finfo(np.float64).tiny)).T

        found = slopes(inputs, 1e-6)
        sizes = np.abs(found).reshape(len(found), -1)
        sizes[missing_rows(at(inputs[self.input]))] = 0
        # At a jump the slope falls as the step grows.
        steepest = np.tile(sizes.argmax(axis=0), 2)
        rows = {name: x.iloc[steepest].reset_index(drop=True) for name, x in inputs.items()}
        if not sizes.max() <= 2 * np.nan_to_num(np.abs(slopes(rows, 1e-5))).max():
            raise DataError(
                f"{self.code!r} has no slope at some value of {self.input!r}, where it jumps, is "
                "vertical or is missing; make it a column of the data, or name the others as "
                "`variables`"
            )
        column: Column = found
        return column
