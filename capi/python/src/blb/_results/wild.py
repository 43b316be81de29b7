"""The wild cluster bootstrap. The library computes it, and this reads the contrasts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._ffi import abi
from .._ffi.arguments import Floats, choice, number, refusal, vector, whole
from .._ffi.library import call
from .._ffi.warnings import warn
from .._functions.entries import position_of
from .view import View
from .wald import constraints

# Its name, the coefficients' weights, and the constant that they are to add up to.
Contrast = tuple[str, Floats, float]


def wild(
    result: View, parm: Any, null: Any, draws: object, level: object, weights: str | None
) -> pd.DataFrame:
    names = result.names
    if parm is None:
        parm = [name for name, value in zip(names, result.estimate, strict=True) if value == value]
    contrasts = [_contrast(one, names) for one in _listed(parm, len(names))]
    nulls = vector("null", null)
    if len(nulls) not in (1, len(contrasts)):
        raise refusal("null", null, "a number, or one for each of `parm`")
    kind = choice("weights", "default" if weights is None else weights, abi.WILD_WEIGHTS)
    settings = whole("draws", draws), number("level", level), kind
    tests = np.empty((len(contrasts), 6))
    nulls = np.broadcast_to(nulls, len(tests))
    for (name, row, constant), value, test in zip(contrasts, nulls, tests, strict=True):
        where = row.ctypes.data, len(row)
        call("result_wild", result._handle, *where, constant + value, *settings, test.ctypes.data)
        if text := result._words("result_wild_warning", *where, *settings):
            warn(f"For {name!r}: {text}", (name,), "few_clusters")
    columns = ["estimate", "pvalue", "lower", "upper"]
    return pd.DataFrame(tests[:, [0, 2, 3, 4]], [name for name, _, _ in contrasts], columns)


def _listed(parm: Any, size: int) -> list[Any]:
    """Plain numbers are positions wherever they can be."""
    if isinstance(parm, str | Mapping | pd.Series) or not hasattr(parm, "__len__"):
        return [parm]
    listed = list(parm)
    if not listed:
        raise refusal("parm", parm, "one or more coefficients or contrasts")
    if not all(np.isscalar(one) and not isinstance(one, str) for one in listed):
        return listed
    are_positions = all(isinstance(one, int | np.integer) and 0 <= one < size for one in listed)
    return listed if are_positions and len(set(listed)) == len(listed) else [listed]


def _contrast(given: Any, names: Sequence[str]) -> Contrast:
    row = np.zeros(len(names))
    if isinstance(given, str) and given not in names:
        return _parsed(given, names)
    if isinstance(given, Mapping | pd.Series):
        for name, weight in given.items():
            row[position_of(str(name), names)] = number("parm", weight)
    elif isinstance(given, str):
        row[position_of(given, names)] = 1
    elif np.ndim(given) == 0 and whole("parm", given) < len(names):
        row[int(given)] = 1
    elif np.shape(given) == row.shape:
        row[:] = vector("parm", given)
    else:
        raise refusal("parm", given, f"a name, a position or a contrast among {len(names)} terms")
    words = (
        "+-"[int(weight < 0)] + (" " if abs(weight) == 1 else f" {abs(weight):g} * ") + name
        for name, weight in zip(names, row, strict=True)
        if weight
    )
    return " ".join(words).removeprefix("+ "), row, 0


def _parsed(text: str, names: Sequence[str]) -> Contrast:
    rows, constants = constraints("parm", text, list(names))
    if len(rows) > 1:
        raise refusal("parm", text, "one contrast; give several as a list")
    return text, rows[0], float(constants[0])
