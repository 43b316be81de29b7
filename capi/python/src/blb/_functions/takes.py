"""Tells what a function takes: rows alone, or weights too. It cannot be given row numbers."""

import inspect
from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

from .._data.frames import count_rows
from .._ffi.arguments import choice, refusal
from .._ffi.warnings import warn
from ..errors import ArgumentError
from .on_rows import agree, renumbered, tried
from .subsets import take

_PROBE_ROWS = 300


def takes_rows(statistic: object, takes: object) -> bool:
    if not callable(statistic):
        if takes is not None:
            raise refusal("takes", takes, "left out for a built-in statistic")
        return False
    said = None if takes is None else bool(choice("takes", takes, {"weights": 0, "rows": 1}))
    try:
        signature = inspect.signature(statistic)
    except ValueError:  # compiled functions may have no signature
        return bool(said)
    with_weights = _bound(signature, 2)
    # NumPy's own functions would take the weights for an axis.
    unweighted = with_weights is None or "axis" in with_weights
    of_rows = unweighted if said is None else said
    if _bound(signature, 1) is None if of_rows else unweighted:
        wanted = {None: "(data) or of (data, w)", True: "(data)", False: "(data, w)"}[said]
        name = getattr(statistic, "__name__", "")
        raise ArgumentError(f"`statistic` is {name}{signature}; it must be a function of {wanted}")
    if said is None and not of_rows:
        _warn_of_replaced_default(list(signature.parameters.values())[1:2])
    return of_rows


def _warn_of_replaced_default(second: list[inspect.Parameter]) -> None:
    """In `lambda x, k=2`, the weights would silently take the place of the 2."""
    for parameter in second:
        default = np.asarray(parameter.default, object)
        if {value for value in default.flat if isinstance(value, Number | str)} - {1}:
            warn(
                f"The second argument of `statistic`, `{parameter.name}`, gets weights in place "
                "of its default, which may change the estimate. For a function of rows alone, set "
                'takes="rows". If it does take weights there, set takes="weights".'
            )


def leading_arguments(function: Callable[..., Any], most: int) -> int:
    """How many positional arguments it takes, up to `most`."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled functions may have no signature
        return most
    return next((count for count in range(most, 0, -1) if _bound(signature, count)), most)


def _bound(signature: inspect.Signature, count: int) -> dict[str, Any] | None:
    try:
        return signature.bind(*[None] * count).arguments
    except TypeError:
        return None


def refuse_row_numbers(statistic: Callable[..., Any], data: Any) -> None:
    """Only such a function gives the same for (data, rows) as for (data[rows], every row)."""
    n = count_rows(data)
    some = np.arange(0, n, max(1, n // _PROBE_ROWS))
    every = np.arange(len(some))
    rows = every**2 // max(1, len(some))

    def value(taken: Any, second: Any) -> Any:
        return tried(lambda: statistic(renumbered(take(data, taken)), second.copy()))

    picked = value(some, rows)
    if agree(picked, value(some[rows], every)) and not agree(picked, value(some, every)):
        raise ArgumentError(
            "`statistic` uses its second argument as row numbers, but would get weights there; "
            "make it a function of the rows alone, as lambda d: f(d, np.arange(len(d))) does for f"
        )
