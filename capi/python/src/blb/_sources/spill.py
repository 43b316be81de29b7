"""Keeps on disk what would otherwise take much memory, or further passes over the data."""

import pickle
import tempfile
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice
from typing import Any

from .._data.table import Table
from .._ffi.guard import Guard
from .._ffi.library import Handle
from .._functions.function import Function
from .stages import dispatch_source, merged, run_subset, scan

# A spool stays in memory up to this size.
_HELD_BYTES = 2**25
# The drawn rows go to disk after so many chunks.
_SHARD_CHUNKS = 8


class Spool:
    """A list in a temporary file, which has no name and goes with it."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_HELD_BYTES)  # noqa: SIM115
        self.close = weakref.finalize(self, self._file.close)
        self._starts = [0]

    def extend(self, items: Iterable[object]) -> None:
        for item in items:
            try:
                self._file.seek(self._starts[-1])
                pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
                self._file.flush()
            except OSError as error:
                error.add_note(
                    f"blb keeps rows in {tempfile.gettempdir()}; TMPDIR can name another"
                )
                raise
            self._starts.append(self._file.tell())

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> Any:
        self._file.seek(self._starts[index])
        return pickle.load(self._file)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def read_ahead(items: Iterator[Any], depth: int = 1) -> Iterator[Any]:
    """Another thread fetches the next few items while this one is used."""
    reader = ThreadPoolExecutor(1)
    try:
        coming = deque(reader.submit(next, items, None) for _ in range(depth))
        while (item := coming.popleft().result()) is not None:
            coming.append(reader.submit(next, items, None))
            yield item
    finally:
        reader.shutdown(cancel_futures=True)


def spilling_source(
    start: Callable[[], Iterator[Table]],
    function: Function | None,
    threads: int | None,
    guard: Guard,
    closing: Callable[[Any], Any],
) -> Handle:
    """One pass draws all the subsets, and memory then holds two of them at a time.

    What is given to `closing` is closed when the fit ends.
    """

    def answer(plan: bytes, subsets: int) -> Iterable[bytes]:
        rows = 0

        def counted(table: Table) -> Table:
            nonlocal rows
            rows += table.rows
            if guard.bar:
                guard.bar.tick()
            return table

        tables = start()
        if subsets == 0:
            yield from scan(plan, map(counted, tables), 0, threads)
            return
        drawn = closing(Spool())
        with ThreadPoolExecutor(1) as writer:
            written = writer.submit(drawn.extend, ())
            for first in tables:
                shard = map(counted, chain([first], islice(tables, _SHARD_CHUNKS - 1)))
                parts = scan(plan, shard, rows, threads)
                written.result()
                written = writer.submit(drawn.extend, parts)
            written.result()
        stored = (map(drawn.__getitem__, range(k, len(drawn), subsets)) for k in range(subsets))
        for done, subset in enumerate(closing(read_ahead(map(merged, stored))), 1):
            yield run_subset(plan, subset, function, threads)
            if guard.bar:
                guard.bar.expect(done / subsets)
        drawn.close()

    return dispatch_source(answer, guard)
