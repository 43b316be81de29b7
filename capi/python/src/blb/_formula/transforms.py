"""The functions that a formula may call without defining them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from formulaic.transforms import TRANSFORMS as _FORMULAIC
from formulaic.transforms import stateful_transform

from .._columns import missing_rows


@dataclass(frozen=True)
class Categories:
    """What C() gives. formulaic's own would expand them to a column for each level."""

    data: Any
    contrasts: Any = None
    levels: Any = None


def _learning_from_known(transform: Callable[..., Any]) -> Callable[..., Any]:
    """One missing value would make a mean missing, and with it every row."""

    def transformed(data: Any, *arguments: Any, _state: dict[str, Any], **named: Any) -> Any:
        values = np.asarray(data)
        if values.dtype.kind not in "biuf":
            raise TypeError(f"it takes numbers, not values of type {values.dtype}")
        known = ~missing_rows(values)
        if not _state and known.any() and not known.all():
            transform(values[known], *arguments, _state=_state, **named)
        return transform(values, *arguments, _state=_state, **named)

    learning: Callable[..., Any] = stateful_transform(transformed)
    return learning


TRANSFORMS: dict[str, Any] = {
    **_FORMULAIC,
    **{
        name: _learning_from_known(_FORMULAIC[name])
        for name in ("center", "standardize", "bs", "cc", "cr", "cs")
    },
    # As statsmodels', which divides by n.
    "scale": _learning_from_known(partial(_FORMULAIC["scale"], ddof=0)),
    "C": Categories,
    "offset": _FORMULAIC["I"],
}
