"""Several of the user's functions as one."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from .._ffi.arguments import refusal
from .entries import Entries, returned
from .subsets import lend
from .takes import takes_rows


def as_one(given: Any, takes: object) -> tuple[Callable[..., Any], Literal["weights", "rows"]]:
    """And what that takes. `given` is a dict, or a list of functions that have names."""
    functions = list(given.values() if isinstance(given, Mapping) else given)
    if not functions or not all(map(callable, functions)):
        rule = "a list of built-in statistics alone, or a list or dict of functions alone"
        raise refusal("statistic", given, rule)
    names = (
        list(given) if isinstance(given, Mapping) else [getattr(f, "__name__", "") for f in given]
    )
    if len(set(names)) < len(names):
        raise refusal("statistic", given, "a dict, to give the functions distinct names")
    kinds = {takes_rows(function, takes) for function in functions}
    if len(kinds) > 1:
        raise refusal("statistic", given, "functions that all take rows alone, or all weights too")

    def together(*arguments: Any) -> dict[str, float]:
        entries: dict[str, float] = {}
        for name, function in zip(names, functions, strict=True):
            value = function(*map(lend, arguments[:1]), *(w.copy() for w in arguments[1:]))
            numbers = returned("statistic", value)
            is_one = len(numbers) == 1 and not hasattr(value, "keys")
            keys = (
                [name]
                if is_one
                else [f"{name}({key})" for key in Entries.like("statistic", value).names]
            )
            entries.update(zip(keys, numbers, strict=True))
        return entries

    return together, "rows" if kinds.pop() else "weights"
