"""Loads libblb, turns its statuses into exceptions, and owns its handles."""

import ctypes
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .. import errors
from . import abi

_ERRORS: dict[str, type[Exception]] = {
    "argument": errors.ArgumentError,
    "data": errors.DataError,
    "numeric": errors.NumericError,
    "callback": errors.CallbackError,
    "limit": errors.LimitError,
    "memory": MemoryError,
    "format": errors.FormatError,
    "unavailable": errors.UnavailableError,
}


def _find() -> str:
    if chosen := os.environ.get("BLB_LIBRARY"):
        return chosen
    # An editable install keeps the library apart from this file.
    for folder in sys.modules["blb"].__path__:
        for bundled in Path(folder).glob("libblb.*"):
            return str(bundled)
    raise ImportError(
        "this copy of blb has no libblb inside: install it with pip, "
        "or set BLB_LIBRARY to the path of a built libblb"
    )


def _load(path: str) -> tuple[ctypes.CDLL, str]:
    try:
        loaded = ctypes.CDLL(path)
        number = loaded.blb_version()
    except (OSError, AttributeError) as error:
        raise ImportError(f"cannot load libblb from {path}: {error}") from error
    major, minor, patch = number // 10000, number // 100 % 100, number % 100
    found = f"{major}.{minor}.{patch}"
    if major != abi.VERSION[0] or minor < abi.VERSION[1]:
        raise ImportError(
            f"{path} is libblb {found}, but this package needs "
            f"{abi.VERSION[0]}.{abi.VERSION[1]} or a later {abi.VERSION[0]}.x"
        )
    for name, (result, arguments) in abi.SIGNATURES.items():
        function = getattr(loaded, f"blb_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded, found


library, version = _load(_find())


def call(name: str, *arguments: object) -> None:
    """Calls blb_<name>, and raises if it fails."""
    status = getattr(library, f"blb_{name}")(*arguments)
    if status != 0:
        kind = _ERRORS.get(abi.name_of(abi.STATUS, status), errors.BlbError)
        raise kind(library.blb_last_error().decode(errors="replace"))


def read(kind: Any, name: str, *arguments: object) -> Any:
    """Calls a function whose last argument receives one value of the ctypes type `kind`."""
    value = kind()
    call(name, *arguments, ctypes.byref(value))
    return value.value


class Handle:
    """Owns a handle, and keeps alive whatever the handle borrows."""

    def __init__(self, kind: str) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        self._free = getattr(library, f"blb_{kind}_free")
        self.borrowed: list[object] = []

    def __del__(self) -> None:
        self._free(self)

    @property
    def address(self) -> int | None:
        return self._as_parameter_.value

    @property
    def output(self) -> object:
        """The `**` argument through which the library fills this handle."""
        return ctypes.byref(self._as_parameter_)


def create(kind: str, name: str, *arguments: object) -> Handle:
    handle = Handle(kind)
    call(name, *arguments, handle.output)
    return handle


def read_bytes(name: str, *arguments: object) -> bytes:
    """Calls a function that ends with a buffer, its capacity and the place for the size."""
    size = read(ctypes.c_int64, name, *arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    read(ctypes.c_int64, name, *arguments, buffer, size)
    return buffer.raw


def serialize(kind: str, handle: object) -> bytes:
    return read_bytes(f"{kind}_serialize", handle)


def deserialize(kind: str, stored: bytes) -> Handle:
    return create(kind, f"{kind}_deserialize", stored, len(stored))


def c_text(text: str) -> bytes:
    if "\0" in text:
        raise errors.ArgumentError(f"the name {text!r} has a NUL character, which names may not")
    return text.encode(errors="backslashreplace")


def c_integers(values: Iterable[int]) -> Any:
    listed = list(values)
    return (ctypes.c_int64 * len(listed))(*listed)


def c_texts(texts: Sequence[str]) -> object:
    return (ctypes.c_char_p * len(texts))(*map(c_text, texts))
