"""The user's function on data in memory, whether it takes rows or weights."""

from collections.abc import Callable, Sequence
from typing import Any

from .._data.columns import as_codes, is_sparse
from .._data.frames import count_rows
from .._data.groups import group_column
from .._data.layout import Roles, prior_weights
from .._ffi.guard import Guard
from .._ffi.library import Handle
from ..errors import ArgumentError
from .batches import Batches
from .entries import Entries
from .evaluator import Evaluator
from .function import Function
from .on_rows import OnRows
from .subsets import lend, row_numbers_of, take
from .surroundings import Shown, once, seeded
from .takes import refuse_row_numbers


class InMemory:
    def __init__(
        self, function: Callable[..., Any], of_rows: bool, data: Any, roles: Roles, seed: int
    ) -> None:
        self._function, self._of_rows, self._roles, self._seed = function, of_rows, roles, seed
        # Lists become arrays once, and not for every set of rows.
        self._data = data = take(data.tocsr() if is_sparse(data) else data, slice(None))
        self._shown: Shown = set()
        if of_rows:
            self._on_rows = OnRows(function, data, roles.get("cluster"))
            return
        refuse_row_numbers(function, data)
        self._prior = prior = prior_weights(roles, count_rows(data))
        self._on_rows = OnRows(lambda pair: function(*pair), (data, prior), roles.get("cluster"))

    def whole(self) -> Any:
        if self._of_rows:
            with seeded(self._seed), once(self._shown):
                return self._on_rows.whole()
        try:
            return self._function(lend(self._data), self._prior.copy())
        except Exception as error:
            error.add_note('Its second argument was the weights; takes="rows" would give it none.')
            raise

    def entries(self) -> Entries:
        return Entries.like("statistic", self.whole())

    def estimator(
        self, entries: Entries, groups: Sequence[Any] | None, guard: Guard, checked: bool
    ) -> Handle:
        """A function of weights that is `checked` is also called on many rows."""
        codes = as_codes(*group_column(self._roles), groups) if groups else None
        evaluator = Evaluator(self._on_rows, entries, codes, len(groups) if groups else 1)
        batches = Batches(evaluator, guard, self._shown)
        is_clear = self._on_rows.choose_labels()
        if self._of_rows:
            if not is_clear:
                raise ArgumentError(
                    "the value of `statistic` depends on pandas' row labels, so rows could be "
                    "paired wrongly; put all that it uses in the data, and have it start with "
                    "d = d.reset_index(drop=True)"
                )
            return batches.estimator()

        def rows_of(subset: int) -> Any:
            return self._on_rows.part(row_numbers_of(subset), None)[0]

        estimator = Function(self._function, entries, rows_of).estimator(guard)
        if checked:
            batches.check(estimator)
        return estimator
