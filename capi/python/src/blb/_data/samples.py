"""A few rows of a call's arguments, to tell later whether they were reordered in place."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .frames import is_pandas

_ROWS = 100


def samples_of(arguments: Sequence[Any], keywords: Mapping[str, Any]) -> dict[Any, Any]:
    """There are none unless the rows of two arguments must line up."""
    given = dict[Any, Any](enumerate(arguments)) | dict(keywords)
    lined_up = [key for key, value in given.items() if _has_rows(value)]
    if len(lined_up) < 2:
        return {}
    samples = {}
    for key in lined_up:
        own = given[key]
        for name, value in own.items() if isinstance(own, Mapping) else [(None, own)]:
            if is_pandas(value, "DataFrame", "Series"):
                samples[key, name] = value.iloc[_spaced(value)].reset_index(drop=True).copy()
            elif isinstance(value, np.ndarray) and value.ndim:
                samples[key, name] = value[_spaced(value)].tobytes()
    return samples


def is_same(before: Any, now: Any) -> bool:
    """A frame may have gained or lost columns."""
    if is_pandas(before, "DataFrame"):
        before, now = (
            one.loc[:, one.columns.isin(other.columns)]
            for one, other in ((before, now), (now, before))
        )
    return bool(before == now if isinstance(before, bytes) else before.equals(now))


def _has_rows(value: Any) -> bool:
    return isinstance(value, Mapping | list) or bool(getattr(type(value), "shape", None))


def _spaced(rows: Any) -> slice:
    return slice(None, None, 1 + len(rows) // _ROWS)
