"""Evaluates a function on sets of rows, in the same way in any process."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._ffi.arguments import Floats
from .entries import Entries
from .surroundings import Warned, kept_generators, quiet, recorded, set_seed

Rows = NDArray[np.int64]


class RowSet(NamedTuple):
    """As blb_batch_rows() gives it."""

    rows: Rows
    copies: Rows | None
    seed: int


@dataclass
class Evaluator:
    """`function` takes a set's rows and copies. `codes` numbers each row's group, if any."""

    function: Callable[[Rows, Rows | None], Any]
    entries: Entries
    codes: NDArray[Any] | None = None
    groups: int = 1
    # Gives the values of several sets at once, or None if it cannot.
    together: Callable[[list[Rows]], Floats | None] | None = None
    _draws: bool = False

    @property
    def size(self) -> int:
        return self.groups * len(self.entries.names)

    def __call__(
        self, sets: Sequence[RowSet], trial: bool, tick: Callable[[], None] | None = None
    ) -> tuple[Floats, list[Warned]]:
        """A row of values for each set."""
        warned: list[Warned] = []
        seeds = self._draws
        with kept_generators(self._note_draws), quiet() if trial else recorded(warned):
            values = None
            if self.together and not seeds:
                values = self.together([own.rows for own in sets])
            if values is None:
                values = self._each(sets, trial, tick)
        # Seeding takes as long as a mean of 20,000 numbers, so it waits for a first draw.
        return (values, warned) if seeds == self._draws else self(sets, trial, tick)

    def _note_draws(self) -> None:
        self._draws = True

    def _each(self, sets: Sequence[RowSet], trial: bool, tick: Callable[[], None] | None) -> Floats:
        values = np.full((len(sets), self.groups, len(self.entries.names)), np.nan)
        for k, (rows, copies, seed) in enumerate(sets):
            if self._draws:
                set_seed(seed)
            if self.codes is None:
                values[k] = self._value(rows, copies, trial)
            else:
                codes = self.codes[rows]
                ends = np.bincount(codes, minlength=self.groups).cumsum()
                for group, at in enumerate(np.split(codes.argsort(kind="stable"), ends[:-1])):
                    if len(at) > 1:
                        own = None if copies is None else copies[at]
                        values[k, group] = self._value(rows[at], own, trial)
            if tick:
                tick()
        return values.reshape(len(sets), -1)

    def _value(self, rows: Rows, copies: Rows | None, trial: bool) -> Floats | float:
        try:
            value = self.function(rows, copies)
            is_number = isinstance(value, float) and len(self.entries.names) == 1
            return value if is_number else self.entries.read(value)
        except Exception:
            if trial:
                return np.nan
            raise
