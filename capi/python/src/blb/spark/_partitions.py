"""A DataFrame's partitions as the shards of a run."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable
from functools import partial, reduce
from itertools import accumulate
from typing import Any, TypeVar

from pyspark import RDD, StorageLevel
from pyspark.sql import DataFrame

from .._data.columns import Complete
from .._data.frames import count_rows, require_distinct
from .._data.layout import Layout, Split
from .._data.levels import Levels, unite
from .._ffi.guard import Guard
from .._ffi.library import Handle
from .._functions.function import Function
from .._sources.base import Data, among, chunk_source
from .._sources.stages import dispatch_source
from ..errors import ArgumentError, BlbError
from ._batches import attempt, checked, pack, packed, unpack, vector_entries
from ._fetching import fetched
from ._jobs import Jobs

T = TypeVar("T")


class Partitions(Data):
    def __init__(
        self, frame: DataFrame, threads: int | None, numeric: Collection[str] | None = None
    ) -> None:
        super().__init__()
        if not isinstance(frame, DataFrame):
            raise ArgumentError(
                f"the data are of type {type(frame).__name__}, not a Spark DataFrame"
            )
        if type(frame).__module__.startswith("pyspark.sql.connect"):
            raise ArgumentError("blb.spark needs RDDs, which a Spark Connect session lacks")
        require_distinct(frame.columns)
        self._frame, self._columns = frame, frame.columns
        self.suffixes = vector_entries(frame)
        self._threads, self._numeric = threads, numeric
        # The chunks as they were read, and after each change.
        self._cached: list[RDD[bytes]] = []
        self._sizes: list[int] | None = None

    def __exit__(self, *_: object) -> None:
        for cached in self._cached:
            cached.unpersist()

    @property
    def _packed(self) -> "RDD[bytes]":
        if not self._cached:
            self._cache(pack(self._frame, self._columns, self._numeric))
        return self._cached[-1]

    def _cache(self, chunks: "RDD[bytes]") -> None:
        self._cached.append(chunks.persist(StorageLevel.MEMORY_AND_DISK))

    def anew(self) -> "Partitions":
        return Partitions(self._frame, self._threads, self._numeric)

    def columns(self) -> list[str]:
        return self._columns

    def select(self, used: Collection[str]) -> None:
        self._columns = among(self._columns, used)

    def prepare(self, change: Callable[[Any], Any]) -> None:
        self._cache(self._packed.map(lambda chunk: packed(lambda: change(unpack(chunk)))))

    def on_first(self, look: Callable[[Any], T]) -> T:
        def look_at_first(chunks: Iterable[bytes]) -> list[Any]:
            rest = iter(chunks)
            try:
                first = next(filter(count_rows, map(unpack, rest)), None)
                return [] if first is None else [look(first)]
            except BlbError as error:
                return [error]
            finally:
                deque(rest, maxlen=0)  # Spark restarts a worker that leaves its input unread

        seen = self._packed.mapPartitions(look_at_first).take(1)
        if not seen:
            self._count(lambda chunk: Levels())
            raise self._without_rows("the DataFrame has")
        value: T = checked(seen[0])
        return value

    def survey(self, layout: Layout) -> Levels:
        return self._count(layout.levels_in)[1]

    def source(self, layout: Layout, guard: Guard, function: Function | None = None) -> Handle:
        sizes = self._sizes or self._count(lambda chunk: Levels())[0]
        if layout.absorbed:
            # Effects take too many passes for a job each, so the rows come to the driver.
            chunks = filter(count_rows, map(unpack, self._packed.toLocalIterator()))
            return chunk_source(lambda: map(layout.table, chunks), guard)
        # Consecutive numbers give the subsets that the same rows would give in memory.
        first_rows = list(accumulate(sizes, initial=0))
        jobs = Jobs(self._packed, first_rows, layout, function, self._threads)
        return dispatch_source(jobs.answer, guard)

    def _count(self, levels_in: Callable[[Any], Levels]) -> tuple[list[int], Levels]:
        """One job, for each partition's rows and the levels in all of them."""
        outcomes = self._packed.mapPartitions(
            lambda chunks: [attempt(partial(_survey, levels_in, chunks))]
        )
        found = [checked(outcome) for outcome in list(fetched(outcomes))]
        self._sizes = [rows for rows, _, _ in found]
        self.dropped = sum((dropped for _, _, dropped in found), Counter())
        # The last chunks are all cached now, so the earlier ones are not needed again.
        while len(self._cached) > 1:
            self._cached.pop(0).unpersist()
        return self._sizes, reduce(unite, (levels for _, levels, _ in found), Levels())


def _survey(
    levels_in: Callable[[Any], Levels], chunks: Iterable[bytes]
) -> tuple[int, Levels, Counter[str | None]]:
    rows, levels, dropped = 0, Levels(), Counter[str | None]()
    for chunk in map(unpack, chunks):
        if isinstance(chunk, Split | Complete):
            dropped += chunk.dropped
        if size := count_rows(chunk):
            rows += size
            unite(levels, levels_in(chunk))
    return rows, levels, dropped
