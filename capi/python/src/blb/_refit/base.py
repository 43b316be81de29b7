"""What blb.model() needs of a model, whichever package it is from."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._data.layout import Roles
from .._ffi.arguments import Floats
from .._functions.evaluator import Rows
from ..errors import DataError, LimitError

Mask = NDArray[np.bool_]

_MOST_OBSERVATIONS = 10**8


class Fitted(NamedTuple):
    model: Any
    # The coefficients that these rows leave free, to which the package still gives some value.
    loose: Mask | None = None


class Refit(ABC):
    """`data` is the (x, y) of a statistic, and `full` the model of all rows."""

    data: tuple[Any, Any]
    roles: Roles
    prior: Floats
    full: Any
    # The coefficients that have no finite estimate.
    separated: Mask | None = None
    # Whether a weight can stand for copies of a row, and whether a subset can stand for all rows.
    takes_weights = False
    smooth = False
    # Whether it tests itself on some of its rows, so that copies of a row would leak.
    splits = False
    # Whether its own weights count observations.
    freq: bool | None = None
    # Whether a row's response is the mean of several outcomes, which copies of it would not vary.
    has_shares = False

    @abstractmethod
    def fit(self, rows: Rows, copies: Rows | None, w: Floats) -> Fitted | None:
        """None if the fit fails, or if its coefficients would mean something else."""

    @abstractmethod
    def coefficients(self, model: Any) -> Floats: ...

    @abstractmethod
    def names(self) -> list[str]: ...


def observations(counts: Floats) -> Rows:
    """The row of each, for a model that cannot take counts as weights."""
    if np.any(counts % 1):
        raise DataError("with freq=True the weights must be whole numbers")
    if counts.sum() > _MOST_OBSERVATIONS:
        raise LimitError(
            f"a step of this model takes no weights, and {counts.sum():,.0f} observations are too "
            "many to repeat the rows for; transform the features first, and give the last step"
        )
    return np.repeat(np.arange(len(counts)), counts.astype(np.intp))
