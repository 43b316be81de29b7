"""What one pass must find out before every chunk can become the same table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import getitem
from typing import Any

import numpy as np

from ..errors import DataError, LimitError
from .columns import as_coded, as_measured, is_sparse, sort_levels
from .groups import Crossed

_MOST_LEVELS = 1_000_000
_YES_AND_NO = [("no", "yes"), ("n", "y"), ("false", "true"), ("f", "t")]


@dataclass
class Found:
    """The levels of a factor that rows have, and the longest list of them that a chunk had."""

    present: set[Any] = field(default_factory=set)
    order: Sequence[Any] = ()
    # Integers are read as floats in a chunk that lacks some, and in memory would be so throughout.
    floats: bool = False
    # Of a sparse matrix instead: the most entries in a row.
    fullest: int = 0
    # Of numbers whose effects are wanted: see extents_of().
    extents: Any = None
    # Of several variables together: the `order` of each.
    orders: Sequence[Sequence[Any]] = ()

    @classmethod
    def of(cls, name: str, column: Any) -> "Found":
        if is_sparse(column):
            return cls(fullest=int(np.diff(column.indptr).max(initial=1)))
        if isinstance(column, Crossed):
            return cls(column.present(), orders=column.orders)
        coded = as_coded(name, column)
        floats = bool(coded.levels) and all(type(level) is float for level in coded.levels)
        return cls(coded.present(), coded.levels if coded.declared else (), floats)

    def used_levels(self, name: str, first: Sequence[Any]) -> list[Any]:
        """The order of the `first` chunk, or of another, stands if it knew every level."""
        order = next(filter(self.present.issubset, (first, self.order)), None)
        levels = [
            level for level in order or sort_levels(name, self.present) if level in self.present
        ]
        return [float(level) if self.floats and type(level) is int else level for level in levels]

    def groups(self) -> list[Any]:
        """Those that are declared stay, even without rows, unless there are several variables."""
        if self.orders:
            own = zip(map(set, zip(*self.present, strict=True)), self.orders, strict=True)
            ranks = [{level: k for k, level in enumerate(Found(*one).groups())} for one in own]
            return sorted(self.present, key=lambda group: list(map(getitem, ranks, group)))
        known = self.present.issubset(self.order)
        return list(self.order) if known else sort_levels("by", self.present)


Levels = dict[str, Found]


def extents_of(name: str, column: Any, ranged: bool) -> Any:
    """For each column: whether it has other values than 0 and 1, and if it is to be `ranged`, minus
    the least and the greatest. Those of several chunks merge by their maximum."""
    if is_sparse(column):
        others = np.bincount(column.indices[~np.isin(column.data, (0, 1))], None, column.shape[1])
        return np.array([others > 0, 0 * others, 0 * others], np.float64)
    values = as_measured(name, column).reshape(len(column), -1)
    found = np.zeros((3, values.shape[1]))
    for rows in (slice(100), slice(None)):
        for j in np.flatnonzero(found[0] == 0):
            found[0, j] = not np.isin(values[rows, j], (0, 1)).all()
    if ranged:
        found[1:] = -values.min(axis=0), values.max(axis=0)
    return found


def unite(found: Levels, more: Levels) -> Levels:
    for name, levels in more.items():
        known = found.setdefault(name, Found())
        known.present |= levels.present
        known.order = max(known.order, levels.order, key=len)
        pairs = zip(known.orders or levels.orders, levels.orders, strict=True)
        known.orders = [max(pair, key=len) for pair in pairs]
        known.floats |= levels.floats
        known.fullest = max(known.fullest, levels.fullest)
        if levels.extents is not None:
            before = levels.extents if known.extents is None else known.extents
            known.extents = np.maximum(before, levels.extents)
        if len(known.present) > _MOST_LEVELS:
            raise LimitError(f"{name!r} has over {_MOST_LEVELS:,} levels, too many for a factor")
    return found


def outcomes(name: str, levels: Sequence[Any], declared: bool) -> list[Any]:
    """The failure and the success. As in R the second level succeeds, but in text a yes does."""
    if len(levels) != 2:
        raise DataError(
            f"the response {name!r} has the levels {list(levels[:5])}, but a binomial one must "
            "have two; compare it with the level that counts as a success"
        )
    words = tuple(str(level).strip().lower() for level in levels)
    return list(levels[::-1] if not declared and words[::-1] in _YES_AND_NO else levels)
