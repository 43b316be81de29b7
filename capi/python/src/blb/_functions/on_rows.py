"""Calls a function on some rows of data in memory, in the form that the data came in."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data.columns import Column
from .._data.frames import count_rows, is_pandas
from .._data.labels import as_labels
from .._ffi.arguments import Floats, flattened
from .evaluator import Rows
from .subsets import lend, take
from .surroundings import quiet, seeded

if TYPE_CHECKING:
    from .fresh_ids import Ids

_PROBE_ROWS = 2000


class OnRows:
    """`cluster` is the name and the values of the clusters' labels."""

    def __init__(
        self, function: Callable[[Any], Any], data: Any, cluster: tuple[str, Column] | None
    ) -> None:
        self._function, self._data, self._cluster = function, data, cluster
        self._renumbers = False

    def __call__(self, rows: Rows, copies: Rows | None) -> Any:
        return self._function(self.part(rows, copies))

    def part(self, rows: Rows, copies: Rows | None) -> Any:
        part = self._taken(rows)
        if copies is not None and copies.any():
            for ids in self._ids:
                part = ids.refreshed(part, rows, copies)
        return part

    def whole(self) -> Any:
        data = self._data
        return unspoilt(self._function, lend(data), lambda: take(data, np.arange(count_rows(data))))

    def _taken(self, rows: Rows) -> Any:
        part = take(self._data, rows)
        return renumbered(part, self._data) if self._renumbers else part

    def choose_labels(self) -> bool:
        """Settles whether a set's rows get the pandas labels 0, 1, ... False if that is unclear.

        Copies that share a label multiply when they are aligned, so they do by default. They must
        for a function that aligns a new Series with the data, and must not for one that looks the
        labels up elsewhere. Both may run either way, so only their values can tell.
        """
        if not (indexes := _indexes(self._data)):
            return True
        n = count_rows(self._data)

        def value(rows: Rows, first: int | None = None) -> Floats | None:
            part = take(self._data, rows)
            return tried(
                self._function, part if first is None else renumbered(part, self._data, first)
            )

        every = np.arange(n)
        for rows in (every[1 :: max(2, n // _PROBE_ROWS)], every[every % 10 > 0]):
            kept, anew = value(rows), value(rows, 0)
            if agree(kept, kept) or agree(anew, anew):
                break
        if agree(kept, anew) or not all(np.array_equal(index, every) for index in indexes):
            self._renumbers = agree(kept, anew)
        elif not agree(kept, kept):
            self._renumbers = True
        elif agree(anew, anew) and value(rows, n) is not None:
            whole, moved = value(every), np.roll(every, n // 3)
            self._renumbers = agree(value(moved, 0), whole)
            if self._renumbers == agree(value(moved), whole):
                self._renumbers = False
                return False
        return True

    @cached_property
    def _ids(self) -> list["Ids"]:
        from .fresh_ids import find_ids

        if self._cluster is None:
            return []
        clusters = np.unique(as_labels(*self._cluster), return_inverse=True)[1]
        found = find_ids(self._data, self._cluster[1], clusters)
        # Whole clusters, of which every other one passes for a copy.
        step = max(1, min(len(clusters) // _PROBE_ROWS, int(clusters.max()) // 30))
        rows = np.flatnonzero(clusters % step == 0)
        copies = clusters[rows] // step % 2

        def is_only_a_label(ids: "Ids") -> bool:
            parts = self._taken(rows), ids.refreshed(self._taken(rows), rows, copies)
            return agree(*(tried(self._function, part) for part in parts))

        return [ids for ids in found if ids.certain or is_only_a_label(ids)]


def unspoilt(function: Callable[[Any], Any], read_only: Any, copy: Callable[[], Any]) -> Any:
    """The data are copied only for a function that writes to them."""
    try:
        return function(read_only)
    except ValueError as error:
        if "read-only" not in str(error):
            raise
    return function(copy())


def tried(function: Callable[..., Any], *arguments: Any) -> Floats | None:
    with seeded(0), quiet():
        try:
            return flattened(function(*arguments))
        except Exception:
            return None


def agree(one: Floats | None, other: Floats | None) -> bool:
    if one is None or other is None or one.shape != other.shape or np.isnan(one).all():
        return False
    return np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)


def _indexes(data: Any) -> list[Any]:
    """Those of pandas that tell every row apart."""
    if isinstance(data, tuple | Mapping):
        parts = data.values() if isinstance(data, Mapping) else data
        return [index for part in parts for index in _indexes(part)]
    return [data.index] if is_pandas(data, "DataFrame", "Series") and data.index.is_unique else []


def renumbered(part: Any, data: Any = None, first: int = 0) -> Any:
    """In place. With the `data` that it was taken from, only where their labels are distinct."""
    if isinstance(part, tuple | Mapping):
        for key in part if isinstance(part, Mapping) else range(len(part)):
            renumbered(part[key], None if data is None else data[key], first)
    elif is_pandas(part, "DataFrame", "Series") and (data is None or _indexes(data)):
        part.index = range(first, first + len(part))
    return part
