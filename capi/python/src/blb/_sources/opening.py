"""Recognises the user's data, and reads files and queries in batches."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from .._data.columns import Coded, Column
from .._data.frames import count_rows, own_columns, through_narwhals
from .._data.groups import is_by
from .._data.layout import OUTCOMES, Layout, Split
from .._data.levels import Levels
from .._data.reading import read_parts
from .._ffi.guard import Guard
from .._ffi.library import Handle
from .._ffi.optional import need
from .._ffi.warnings import warn
from .._functions.function import Function
from ..errors import ArgumentError, DataError
from .base import Chunks, Data, Memory, among
from .delimited import Delimited, text_files
from .parquet import lost_orders, read_files, whole_files
from .parquet_paths import open_dataset
from .spill import Spool, read_ahead, spilling_source
from .streams import from_the_start

# A batch has about so many values, and no more rows than the second: each costs Python a
# millisecond or two, and several are in memory at once.
_BATCH_VALUES, _BATCH_ROWS = 2**22, 2**19
_BATCHES_AHEAD = 2

# Gives batches of these columns, with about this many rows.
Reader = Callable[[list[str], int], Iterable[Any]]


class Source(Chunks):
    """Data that know their columns, and can leave some of them unread."""

    def __init__(self, columns: list[str], read: Reader, settings: Mapping[str, Any]) -> None:
        self._columns = own_columns(columns)
        # Not a method, whose cycle would keep a query's file until a gc.
        super().__init__(partial(_batches, read, self._columns))
        self._settings = settings
        self.lost_orders: Collection[str] = ()

    def columns(self) -> list[str]:
        return list(self._columns)

    def select(self, used: Collection[str]) -> None:
        self._columns[:] = among(self._columns, used)

    def survey(self, layout: Layout) -> Levels:
        factors = {*layout.unsettled, OUTCOMES in layout.unsettled and layout.role_names["y"]}
        for name in self.lost_orders:
            if name in factors and layout.purpose == "model":
                warn(
                    f"the files do not hold the order of {name!r}, so its levels are sorted; give "
                    "their order as `levels`"
                )
            if any(is_by(role) and name == own for role, own in layout.role_names.items()):
                warn(
                    f"the files do not hold the order of {name!r}, so its groups are sorted; name "
                    "the `reference` of a comparison"
                )
        return super().survey(layout)

    def source(self, layout: Layout, guard: Guard, function: Function | None = None) -> Handle:
        reads_once = self._settings.get("one_pass") or layout.absorbed
        if reads_once or self._settings.get("method") not in (None, "blb"):
            return super().source(layout, guard)
        threads = self._settings.get("threads")
        return spilling_source(
            lambda: map(layout.table, self.next_pass()), function, threads, guard, self._closing
        )

    def _started(self, chunks: Iterator[Any]) -> Iterator[Any]:
        return self._closing(chunks)

    def next_pass(self) -> Iterator[Any]:
        return self._closing(read_ahead(super().next_pass(), _BATCHES_AHEAD))


class Query(Source):
    """It is run once, since it may be slow, or give its rows in another order each time."""

    _spool: Spool | None = None

    def next_pass(self) -> Iterator[Any]:
        if self._spool is None:
            spool = self._closing(Spool())
            spool.extend(c if isinstance(c, Split) else read_parts(c) for c in self.chunks())
            self._spool = spool
        return super().next_pass()

    def chunks(self) -> Iterator[Any]:
        return super().chunks() if self._spool is None else iter(self._spool)


def as_data(given: Any, settings: Mapping[str, Any], reads_once: bool = False) -> Data:
    one_pass = bool(settings.get("one_pass"))
    if isinstance(given, Data):
        return given
    if hasattr(type(given), "mapInArrow"):
        raise ArgumentError("a Spark DataFrame goes to blb.spark.glm() or blb.spark.stat()")
    if type(given).__name__.endswith("GroupBy"):
        raise ArgumentError("the data are grouped; give the frame itself, and its groups as `by`")
    if callable(given) or (isinstance(given, Iterator) and one_pass):
        return Chunks(given)
    if source := _as_source(given, settings):
        return source
    if isinstance(given, Iterator):
        if reads_once:
            return Chunks(given)
        # Refused before any of it is used up.
        raise ArgumentError(
            "the full-data estimate takes several passes, and an iterator can be read only "
            "once: pass a function that makes it, or set one_pass=True"
        )
    if isinstance(given, list) and given and hasattr(given[0], "columns"):
        raise ArgumentError("the data are a list of frames; for chunks, pass `lambda: frames`")
    count_rows(given)
    return Memory(given)


def _batches(read: Reader, columns: list[str]) -> Iterable[Any]:
    return read(list(columns), min(_BATCH_ROWS, _BATCH_VALUES // len(columns) + 1))


def _as_source(given: Any, settings: Mapping[str, Any]) -> Source | None:
    kind = type(given)
    if is_path := isinstance(given, str | os.PathLike):
        if paths := text_files(os.fspath(given)):
            delimited = Delimited(paths)
            return Query(delimited.columns, delimited.read, settings)
        given = open_dataset(os.fspath(given))
    if hasattr(type(given), "get_fragments"):
        if files := whole_files(given):
            read = partial(read_files, given, files, not is_path)
            source = Source(given.schema.names, read, settings)
            source.lost_orders = lost_orders(given)
            return source
        return Query(given.schema.names, partial(_scan_dataset, given), settings)
    if hasattr(kind, "collect_batches"):
        return Query(given.collect_schema().names(), partial(_collect, given), settings)
    if kind.__name__ == "DuckDBPyRelation":
        need("pyarrow", "a DuckDB relation")
        return Query(given.columns, partial(_fetch, given), settings)
    is_stream = hasattr(kind, "__arrow_c_stream__") and not hasattr(given, "shape")
    if is_stream and through_narwhals(given) is None:
        stream = need("pyarrow", "an Arrow stream").RecordBatchReader.from_stream(given)
        return Query(stream.schema.names, partial(_select, given, stream), settings)
    return None


def _scan_dataset(dataset: Any, columns: list[str], rows: int) -> Any:
    return dataset.to_batches(
        columns=columns, batch_size=rows, batch_readahead=1, fragment_readahead=1
    )


def _collect(frame: Any, columns: list[str], rows: int) -> Any:
    import polars

    # By position, since polars reads some names as patterns.
    known = frame.collect_schema().names()
    return frame.select(polars.nth(*map(known.index, columns))).collect_batches(chunk_size=rows)


def _fetch(relation: Any, columns: list[str], rows: int) -> Iterator[Any]:
    quoted = ", ".join('"' + name.replace('"', '""') + '"' for name in columns)
    chosen = relation.project(quoted)
    start = getattr(chosen, "to_arrow_reader", None) or chosen.fetch_arrow_reader
    try:
        with start(rows) as reader:
            yield from _drained(map(_with_ordered_enums, map(read_parts, reader)))
    except (DataError, KeyboardInterrupt):
        chosen.limit(0).fetchall()  # DuckDB 1 keeps a query's files open until the next
        raise


def _with_ordered_enums(parts: dict[str, Column]) -> dict[str, Column]:
    return {
        name: part.changed(ordered=True) if isinstance(part, Coded) and part.declared else part
        for name, part in parts.items()
    }


def _select(given: Any, stream: Any, columns: list[str], rows: int) -> Iterator[Any]:
    # Other objects give a new stream each time.
    used_up = given if hasattr(given, "read_next_batch") else stream
    with stream:
        batches = from_the_start(used_up, stream)
        yield from _drained(read_parts(batch.select(columns)) for batch in batches)


def _drained(chunks: Iterator[Any]) -> Iterator[Any]:
    """All are fetched before the user's code runs. A query of its own would end DuckDB's stream."""
    with closing(Spool()) as spool:
        spool.extend(chunks)
        yield from spool
