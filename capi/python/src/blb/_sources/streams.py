"""Remembers the streams that a failed call has begun, whose rest would pass for the whole."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any
from weakref import WeakValueDictionary

from ..errors import DataError

_begun = WeakValueDictionary[int, Any]()
# Python's own iterators take no weak reference, so the latest is held.
_held = deque[Any](maxlen=1)


def from_the_start(stream: object, items: Iterable[Any]) -> Iterator[Any]:
    """The `items`, which use up `stream`."""
    if id(stream) in _begun or any(stream is held for held in _held):
        raise DataError("blb has consumed part of this stream in an earlier call; open it again")
    try:
        _begun[id(stream)] = stream
    except TypeError:
        _held.append(stream)
    # Unlike `yield from`, this leaves the user's own generator open.
    for item in items:  # noqa: UP028
        yield item
    if _begun.pop(id(stream), None) is None:
        _held.clear()
