"""The functions that a formula may call without defining them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS as _FORMULAIC
from formulaic.transforms import stateful_transform

from .._data.columns import Coded, encode, is_number, missing_rows, without_zone
from .._data.reading import read_column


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


def _scale(data: Any, center: Any = True, scale: Any = True, ddof: float = 0, **named: Any) -> Any:
    """As statsmodels', which divides by n, and by the standard deviation even without centring."""
    scale = named.pop("rescale", scale)
    if center is False and scale is True:
        scale = np.std(data, axis=0, ddof=ddof)
    return _FORMULAIC["scale"](data, center, scale, ddof, **named)


def _cells(*parts: Any) -> Any:
    """Text for each combination, which is the same whatever type holds its values."""
    codes, texts = np.zeros(np.shape(_values_of(parts[0])), np.int64), [""]
    for part in parts:
        column = without_zone(read_column("an absorbed factor", _values_of(part)))
        own = column if isinstance(column, Coded) else encode("an absorbed factor", column)
        shown = [repr(int(v) if is_number(v) and v % 1 == 0 else str(v)) for v in own.levels]
        known = (codes >= 0) & (own.codes >= 0)
        pairs, codes[known] = np.unique((codes * len(shown) + own.codes)[known], False, True)
        codes[~known] = -1
        texts = [f"{texts[k // len(shown)]}:{shown[k % len(shown)]}" for k in pairs.tolist()]
    return pd.Categorical.from_codes(codes, [text[1:] for text in texts])


def _values_of(part: Any) -> Any:
    return part.data if isinstance(part, Categories) else part


# Pickles hold code that calls it by this name.
CELLS = "_blb_cells"

TRANSFORMS: dict[str, Any] = {
    **_FORMULAIC,
    **{name: _learning_from_known(_FORMULAIC[name]) for name in ("center", "bs", "cc", "cr", "cs")},
    **dict.fromkeys(("scale", "standardize"), _learning_from_known(_scale)),
    "C": Categories,
    CELLS: _cells,
    "offset": _FORMULAIC["I"],
}
