"""Carries out one of the library's plans as a Spark job."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from math import ceil

from pyspark import RDD, TaskContext

from .._data.frames import count_rows
from .._data.layout import Layout
from .._functions.function import Function
from .._sources.stages import merge, merged, run_subset, scan
from ..errors import BlbError
from ._batches import attempt, checked, unpack
from ._fetching import fetched

# A message, or the reason why there is none, beside the number that puts it in order.
Part = tuple[int, bytes | BlbError]

# The most partial sums that one task, or the driver, merges.
_FAN_IN = 32


@dataclass(frozen=True)
class Jobs:
    packed: "RDD[bytes]"
    first_rows: list[int]
    layout: Layout
    function: Function | None
    threads: int | None

    def answer(self, plan: bytes, subsets: int) -> Iterator[bytes]:
        scans = self.packed.mapPartitionsWithIndex(
            partial(_scan, plan, self.layout, self.first_rows, self.threads)
        )
        if subsets > 0:
            resample = partial(_run_subset, plan, self.function, self.threads)
            parts = _reduce(scans, subsets, resample)
        else:
            parts = scans.values()
            while (count := parts.getNumPartitions()) > _FAN_IN:
                grouped = parts.keyBy(lambda part: part[0] // _FAN_IN)
                parts = _reduce(grouped, ceil(count / _FAN_IN), merge)
        with closing(fetched(parts)) as outcomes:
            yield from (checked(outcome) for _, outcome in outcomes)


def _reduce(
    keyed: "RDD[tuple[int, Part]]", keys: int, combine: Callable[[list[bytes]], bytes]
) -> "RDD[Part]":
    """One task for each key."""
    groups = keyed.groupByKey(keys, lambda key: key)
    return groups.mapValues(lambda parts: attempt(lambda: combine(_in_order(parts))))


# A fixed order keeps rounding the same whichever task finishes first.
def _in_order(parts: Iterable[Part]) -> list[bytes]:
    return [checked(outcome) for _, outcome in sorted(parts, key=lambda part: part[0])]


def _scan(
    plan: bytes,
    layout: Layout,
    first_rows: list[int],
    threads: int | None,
    index: int,
    packed: Iterable[bytes],
) -> Iterator[tuple[int, Part]]:
    tables = map(layout.table, filter(count_rows, map(unpack, packed)))
    try:
        for k, message in enumerate(scan(plan, tables, first_rows[index], threads or _task_cpus())):
            yield k, (index, message)
    except BlbError as error:
        yield 0, (index, error)


def _run_subset(
    plan: bytes, function: Function | None, threads: int | None, parts: list[bytes]
) -> bytes:
    return run_subset(plan, merged(parts), function, threads or _task_cpus())


def _task_cpus() -> int:
    context = TaskContext.get()
    return max(1, int(context.cpus())) if context else 1
