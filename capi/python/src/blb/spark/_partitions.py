"""A DataFrame's partitions as the shards of a run."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from functools import partial, reduce
from itertools import accumulate
from typing import Any, TypeVar

from pyspark import StorageLevel
from pyspark.sql import DataFrame

from .._columns import count_rows
from .._data import Data
from .._function import Function
from .._guard import Guard
from .._layout import Layout, Levels, unite
from .._library import Handle
from .._stages import dispatch_source
from ..errors import DataError
from ._batches import pack, unpack
from ._jobs import Jobs, attempt, checked

T = TypeVar("T")


class Partitions(Data):
    def __init__(
        self, frame: DataFrame, threads: int | None, numeric: Collection[str] | None = None
    ) -> None:
        self._packed = pack(frame, numeric)
        self._threads = threads
        self._sizes: list[int] | None = None

    def __enter__(self) -> "Partitions":
        self._packed.persist(StorageLevel.MEMORY_AND_DISK)
        return self

    def __exit__(self, *_: object) -> None:
        self._packed.unpersist()

    def on_first(self, look: Callable[[Any], T]) -> T:
        def look_at_first(packed: Iterable[bytes]) -> list[Any]:
            rest = iter(packed)
            first = next(rest, None)
            deque(rest, maxlen=0)  # Spark restarts a worker that leaves its input unread
            return [] if first is None else [attempt(lambda: look(unpack(first)))]

        seen = self._packed.mapPartitions(look_at_first).take(1)
        if not seen:
            raise DataError("the DataFrame has no rows")
        value: T = checked(seen[0])
        return value

    def survey(self, layout: Layout) -> Levels:
        return self._count(layout.levels_in)[1]

    def source(self, layout: Layout, guard: Guard, function: Function | None = None) -> Handle:
        sizes = self._sizes or self._count(lambda chunk: Levels())[0]
        # Consecutive numbers give the subsets that the same rows would give in memory.
        first_rows = list(accumulate(sizes, initial=0))
        jobs = Jobs(self._packed, first_rows, layout, function, self._threads)
        return dispatch_source(jobs.answer, guard)

    def _count(self, levels_in: Callable[[Any], Levels]) -> tuple[list[int], Levels]:
        """One job, for each partition's rows and the levels in all of them."""
        outcomes = self._packed.mapPartitions(
            lambda packed: [attempt(partial(_survey, levels_in, packed))]
        )
        found = [checked(outcome) for outcome in outcomes.collect()]
        self._sizes = [rows for rows, _ in found]
        return self._sizes, reduce(unite, (levels for _, levels in found), Levels())


def _survey(levels_in: Callable[[Any], Levels], packed: Iterable[bytes]) -> tuple[int, Levels]:
    rows, levels = 0, Levels()
    for chunk in map(unpack, packed):
        rows += count_rows(chunk)
        unite(levels, levels_in(chunk))
    return rows, levels
