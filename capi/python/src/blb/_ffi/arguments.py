"""Checks that an argument has a form that ctypes passes intact. The library checks its value."""

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import ArgumentError

Floats = NDArray[np.float64]


def refusal(name: str, value: object, rule: str) -> ArgumentError:
    return ArgumentError(f"`{name}` is {reprlib.repr(value)}; it must be {rule}")


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise refusal(name, value, "a number")
    return float(value)


def whole(name: str, value: object, bits: int = 63, also: str = "") -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < 2**bits:
        raise refusal(name, value, f"a whole number, not negative and below 2**{bits}{also}")
    return int(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise refusal(name, value, "True or False")
    return bool(value)


def choice(name: str, value: object, numbers: Mapping[str, int]) -> int:
    if not isinstance(value, str) or value not in numbers:
        raise refusal(name, value, "one of " + ", ".join(map(repr, numbers)))
    return numbers[value]


def texts(name: str, value: object) -> list[str]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise refusal(name, value, "a sequence of names")
    return [str(text) for text in value]


def given_levels(value: object) -> dict[str, list[Any]]:
    if not isinstance(value, Mapping | None):
        raise refusal("levels", value, "a dict from column names to lists of levels")
    found = {}
    for column, levels in (value or {}).items():
        listed = list(levels) if isinstance(levels, Iterable) else []
        if isinstance(levels, str | set) or not listed or len(set(listed)) < len(listed):
            raise refusal(f"levels[{column!r}]", levels, "a list of distinct values")
        found[str(column)] = listed
    return found


def without_none(**arguments: object) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


def flattened(value: Any) -> Floats | None:
    try:
        array = np.asanyarray(list(value.values()) if isinstance(value, Mapping) else value)
    except ValueError:
        return None
    if array.dtype.kind not in "biuf" or array.size == 0:
        return None
    floats = array.astype(np.float64)
    return np.ravel(floats.filled(np.nan) if np.ma.isMaskedArray(floats) else np.asarray(floats))


def vector(name: str, value: object) -> Floats:
    values = flattened(value)
    if values is None:
        raise refusal(name, value, "one or more numbers")
    return values
