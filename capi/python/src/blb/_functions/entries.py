"""The entries of an estimate by name: as the user's function returns them, and as it gets them."""

import difflib
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._ffi.arguments import Floats, flattened
from ..errors import CallbackError


def returned(function: str, value: object) -> Floats:
    values = flattened(value)
    if values is None:
        raise CallbackError(
            f"`{function}` returned {reprlib.repr(value)}; it must return one or more numbers "
            "(NaN for one that cannot be had)"
        )
    return values


class Entries:
    """A dict's or Series' values go by key, since `value_counts()` and the like reorder theirs."""

    def __init__(self, function: str, names: list[str], keys: list[str] | None = None) -> None:
        self.names = names
        self._function = function
        self._keys = keys

    @classmethod
    def like(cls, function: str, value: object, names: list[str] | None = None) -> "Entries":
        """Those of `value`, named by `names`, or else by its keys, or else t1, t2, ..."""
        size = len(returned(function, value))
        keys = _keys_of(value, size)
        if names and keys and set(names) == set(keys):
            keys = names
        return cls(function, names or keys or [f"t{entry + 1}" for entry in range(size)], keys)

    def read(self, value: object) -> Floats:
        """An entry whose key is absent is NaN."""
        values = returned(self._function, value)
        keys = _keys_of(value, len(values))
        if keys is not None and self._keys is None and set(keys) <= set(self.names):
            self._keys = self.names
        if keys is not None and self._keys is not None:
            return values if keys == self._keys else self._by_key(keys, values, self._keys)
        if len(values) != len(self.names):
            raise CallbackError(
                f"`{self._function}` returned {len(values)} values "
                f"where {len(self.names)} were expected"
            )
        self._keys = self._keys or keys
        return values

    def _by_key(self, keys: list[str], values: Floats, known: list[str]) -> Floats:
        given = dict(zip(keys, values, strict=True))
        ordered = np.array([given.pop(key, np.nan) for key in known])
        if given:
            raise CallbackError(
                f"`{self._function}` returned the key {next(iter(given))!r}, which is not among "
                f"{reprlib.repr(known)}; give every key in `names`, or return an array"
            )
        return ordered


class Named(np.ndarray[Any, Any]):
    """An estimate that a name indexes too. What is computed from it is a plain array."""

    _names: Sequence[str] = ()

    @classmethod
    def of(cls, values: Floats, names: Sequence[str]) -> "Named":
        named = values.view(cls)
        named._names = names
        return named

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[position_of(key, self._names) if isinstance(key, str) else key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain


def position_of(name: str, names: Sequence[str]) -> int:
    if name not in names:
        close = difflib.get_close_matches(name, names, 3, 0.5) or list(names[:10])
        raise KeyError(f"no entry is named {name!r}; there are, among others, {close}")
    return names.index(name)


def _keys_of(value: Any, size: int) -> list[str] | None:
    keys = list(map(str, value.keys())) if hasattr(value, "keys") else []
    return keys if len(keys) == len(set(keys)) == size else None
