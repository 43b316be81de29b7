"""Where the rows are: in memory, or in chunks. Files, queries and Spark build on these."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property, reduce
from itertools import chain
from typing import Any, Self, TypeVar

from .._data.columns import Complete
from .._data.frames import count_rows, parts_of, require_beside
from .._data.guides import add_guides
from .._data.layout import FACTOR_ROLES, Layout, Roles, Split, set_roles
from .._data.levels import Levels, unite
from .._data.reading import read_parts
from .._data.table import Table
from .._ffi import abi
from .._ffi.guard import Guard
from .._ffi.library import Handle, create
from .._functions.function import Function
from ..errors import ArgumentError, DataError
from .streams import from_the_start

T = TypeVar("T")


class Data(ABC):
    def __init__(self) -> None:
        # As in Split, once a whole pass has been made.
        self.dropped: Counter[str | None] = Counter()
        # The names of the columns within a matrix, where the data have them.
        self.suffixes: Mapping[str, list[str]] = {}
        self._opened = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """A traceback would otherwise keep files, threads and queries open."""
        self._opened.close()

    def _closing(self, opened: T) -> T:
        if hasattr(opened, "close"):
            self._opened.callback(opened.close)
        return opened

    @abstractmethod
    def on_first(self, look: Callable[[Any], T]) -> T:
        """`look` at the first chunk that has rows."""

    @abstractmethod
    def prepare(self, change: Callable[[Any], Any]) -> None:
        """From now on a chunk is what `change` makes of it."""

    @abstractmethod
    def survey(self, layout: Layout) -> Levels:
        """One pass, for the levels of the factors."""

    @abstractmethod
    def source(self, layout: Layout, guard: Guard, function: Function | None = None) -> Handle:
        """`function` is for data whose subsets run elsewhere."""

    def if_complete(self, change: Callable[[Any], Any]) -> None:  # noqa: B027
        """A cheaper form of the last change, for the passes after one that dropped no row."""

    def anew(self) -> Any:
        """What gives the same rows, as they were before any change."""
        return self

    def columns(self) -> list[str]:
        return self.on_first(lambda chunk: list(parts_of(chunk)))

    def select(self, used: Collection[str]) -> None:  # noqa: B027
        """Before any chunk is read: the other columns will not be used."""

    def settle(self, layout: Layout) -> Layout:
        self.check_roles(layout.roles)
        layout = self.on_first(layout.seeing)
        return layout.settled(self.survey(layout)) if layout.unsettled else layout

    def check_roles(self, roles: Mapping[str, Any]) -> None:
        for role, given in roles.items():
            if not isinstance(given, str):
                raise ArgumentError(
                    f"`{role}` must be a column's name, unless the data are in memory"
                )

    def _counted(self, chunk: Any) -> bool:
        """Whether it has rows left."""
        if isinstance(chunk, Split | Complete):
            self.dropped += chunk.dropped
        return count_rows(chunk) > 0

    def _without_rows(self, subject: str, hint: str = "") -> DataError:
        if not self.dropped:
            return DataError(f"{subject} no rows{hint}")
        return DataError(f"there are no complete rows: {describe_dropped(self.dropped)}")


class Memory(Data):
    def __init__(self, rows: Any) -> None:
        super().__init__()
        self.given = rows

    @cached_property
    def _read(self) -> Any:
        """Text is coded once, however often the rows are looked at."""
        return self.given if isinstance(self.given, tuple | Split) else read_parts(self.given)

    def on_first(self, look: Callable[[Any], T]) -> T:
        return look(self._read)

    def columns(self) -> list[str]:
        return list(parts_of(self.given))

    def prepare(self, change: Callable[[Any], Any]) -> None:
        self.given = change(self.given)
        if not self._counted(self.given):
            raise self._without_rows("the data have")

    def survey(self, layout: Layout) -> Levels:
        return layout.levels_in(self._read)

    def source(self, layout: Layout, guard: Guard, function: Function | None = None) -> Handle:
        return table_source(layout.table(self._read))

    def check_roles(self, roles: Mapping[str, Any]) -> None:
        for role, given in roles.items():
            require_beside(role, given, self.given)


class Chunks(Data):
    """From a function that starts a pass, or from an iterator, which allows only one."""

    def __init__(self, chunks: Callable[[], Iterable[Any]] | Iterator[Any]) -> None:
        super().__init__()
        self._chunks = chunks
        self._changes: list[Callable[[Any], Any]] = []
        self._cheaper: Callable[[Any], Any] | None = None
        self._passes = 0
        self._begun: Iterator[Any] | None = None
        self._last: object = None

    def on_first(self, look: Callable[[Any], T]) -> T:
        rest = self.chunks()
        first = next(rest, None)
        if first is None:
            raise self._without_rows("the chunks have", "; a stream is consumed by one reading")
        self._begun = chain(iter([first]), rest)
        return look(first)

    def prepare(self, change: Callable[[Any], Any]) -> None:
        self._changes.append(change)
        if self._begun is not None:
            self._begun = filter(self._counted, map(change, self._begun))

    def if_complete(self, change: Callable[[Any], Any]) -> None:
        self._cheaper = change

    def survey(self, layout: Layout) -> Levels:
        if not callable(self._chunks):
            names = [
                layout.role_names.get(FACTOR_ROLES.get(key, ""), key) for key in layout.unsettled
            ]
            raise ArgumentError(
                f"finding the levels or the sparse rows of {names} takes a pass of its own, and an "
                "iterator can be read only once: pass a function that makes it, or give `levels`"
            )
        return reduce(unite, map(layout.levels_in, self.next_pass()), Levels())

    def source(self, layout: Layout, guard: Guard, function: Function | None = None) -> Handle:
        return chunk_source(lambda: map(layout.table, self.next_pass()), guard)

    def next_pass(self) -> Iterator[Any]:
        """The chunks, for one of several readings to the end."""
        if self._passes == 1 and self._cheaper and not self.dropped:
            self._changes[-1] = self._cheaper
        self._passes += 1
        return self.chunks()

    def _started(self, chunks: Iterator[Any]) -> Iterator[Any]:
        """An iterator that was given as it is stays its owner's to close."""
        return from_the_start(chunks, chunks if chunks is self._chunks else self._closing(chunks))

    def chunks(self) -> Iterator[Any]:
        """Those that have rows."""
        if self._begun is not None:
            begun, self._begun = self._begun, None
            return begun
        chunks: Any = self._chunks() if callable(self._chunks) else self._chunks
        if isinstance(chunks, Iterator) and chunks is self._last:
            raise ArgumentError(
                "this fit takes several passes, and an iterator can be read only once: "
                "pass a function that makes a new one, or set one_pass=True"
            )
        if (
            isinstance(chunks, tuple | Mapping)
            or hasattr(chunks, "shape")
            or not isinstance(chunks, Iterable)
        ):
            raise ArgumentError(
                f"the function for the data returned a {type(chunks).__name__}; "
                "it must return an iterator or list of chunks"
            )
        self._last, self.dropped = chunks, Counter()
        if isinstance(chunks, Iterator):
            chunks = self._started(chunks)
        return reduce(
            lambda rest, change: filter(self._counted, map(change, rest)),
            self._changes,
            filter(count_rows, chunks),
        )


def anew(rows: Any) -> Any:
    return rows.anew() if isinstance(rows, Data) else rows


def among(columns: list[str], used: Collection[str]) -> list[str]:
    """At least one, since a batch without columns would not know its rows."""
    return [name for name in columns if name in used] or columns[:1]


def describe_dropped(dropped: Counter[str | None]) -> str:
    causes = ", ".join(f"{name}: {count:,}" for name, count in dropped.items() if name is not None)
    rows = "1 row was" if dropped[None] == 1 else f"{dropped[None]:,} rows were"
    return f"{rows} dropped for missing values ({causes})"


def table_source(table: Table) -> Handle:
    source = create("source", "source_from_table", table)
    source.borrowed.append(table)
    return source


def row_numbers(
    rows: int, roles: Roles, groups: Sequence[Any] | None = None, guides: Any = None
) -> Handle:
    """A source with no columns: the rows themselves stay in Python, whatever they hold."""
    table = Table(rows)
    set_roles(table, roles, groups or ())
    if guides is not None:
        add_guides(table, guides)
    return table_source(table)


def chunk_source(start: Callable[[], Iterator[Table]], guard: Guard) -> Handle:
    tables: Iterator[Table] = iter(())
    lent: Table | None = None

    def next_chunk(index: int, chunk: Any) -> None:
        nonlocal tables, lent
        lent = None  # so that two chunks are never held at once
        if index == 0:
            tables = start()
        lent = next(tables, None)
        chunk[0] = None if lent is None else lent.address

    return create("source", "source_from_chunks", guard.callback(abi.chunk_fn, next_chunk), None)
