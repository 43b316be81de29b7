"""The "Stages" of blb.h on bytes, for hosts whose data and subsets are on other machines."""

import ctypes
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._data.table import Table
from .._ffi import abi
from .._ffi.guard import Guard
from .._ffi.library import Handle, call, create, deserialize, read, serialize
from .._ffi.options import make_options
from .._functions.function import Function
from ..errors import ArgumentError
from .base import chunk_source

_USUAL_BYTES = 2**24


def dispatch_source(answer: Callable[[bytes, int], Iterable[bytes]], guard: Guard) -> Handle:
    """`answer(plan, subsets)` gives the messages that make up the reply."""

    def dispatch(plan: int, reply: int) -> None:
        for part in answer(serialize("message", plan), _count_subsets(plan)):
            call("message_merge", reply, deserialize("message", part))

    callback = guard.callback(abi.dispatch_fn, dispatch)
    return create("source", "source_from_dispatch", callback, None)


def scan(
    plan: bytes, tables: Iterator[Table], first_row: int, threads: int | None
) -> Iterator[bytes]:
    """A shard's partial sums, or its rows for each of the plan's subsets in turn.

    The shard is read at once, and the messages are made as they are asked for.
    """
    message, scanned = deserialize("message", plan), Handle("message")
    with Guard() as guard:
        shard = chunk_source(lambda: tables, guard)
        guard.call("scan", message, shard, first_row, _options(threads, guard), scanned.output)
    subsets = range(_count_subsets(message))
    parts = (create("message", "message_subset", scanned, k) for k in subsets)
    return map(_stored, parts if subsets else [scanned])


def _stored(message: Handle) -> bytes:
    """Asking for the size first would serialise it twice. Unused room is never touched."""
    room = np.empty(_USUAL_BYTES, np.uint8)
    try:
        size = read(ctypes.c_int64, "message_serialize", message, room.ctypes.data, len(room))
    except ArgumentError:
        return serialize("message", message)
    return room[:size].tobytes()


def merge(parts: Iterable[bytes]) -> bytes:
    return serialize("message", merged(parts))


def run_subset(
    plan: bytes, subset: Handle, function: Function | None, threads: int | None
) -> bytes:
    replicates = Handle("message")
    with Guard() as guard:
        guard.call(
            "run_subset",
            deserialize("message", plan),
            subset,
            None if function is None else function.estimator(guard),
            _options(threads, guard),
            replicates.output,
        )
    return serialize("message", replicates)


def merged(parts: Iterable[bytes]) -> Handle:
    messages = (deserialize("message", part) for part in parts)
    whole = next(messages)
    for message in messages:
        call("message_merge", whole, message)
    return whole


def _options(threads: int | None, guard: Guard) -> Handle:
    return make_options({"threads": threads, "progress": False}, guard)


def _count_subsets(plan: object) -> int:
    return int(read(ctypes.c_int64, "plan_subsets", plan))
