"""An effect as the library takes it: which columns each coefficient multiplies once a variable is
moved. See blb_estimator_add_effect() in blb.h."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._data.design import Coding, Design, Store, Term
from .._ffi import abi
from .._ffi.arguments import Floats
from .._ffi.library import Handle, c_texts, call
from .formula import Formula
from .movers import Mover


class Piece(NamedTuple):
    """A moved part of a term is a sum of these: a variable's columns, or else 1, times factors."""

    coding: Coding | None
    factors: Floats


class Effects:
    """Adds effects to an estimator, and to a design the columns that they need."""

    def __init__(self, estimator: Handle, design: Design, formula: Formula | None) -> None:
        self._estimator, self._model, self._formula = estimator, design, formula
        self.store = Store(design)

    def add(self, mover: Mover, type: str, label: str) -> None:
        values = mover.compared
        kind = "slope" if values is None and type == "difference" else type
        settings = range(1 if kind == "slope" else len(values or (0, 1)))
        maps = np.array([np.hstack(list(self._under(mover, kind, k))) for k in settings])
        # The other columns of a matrix have no slope in this one.
        maps = maps[:, :, maps[0, 2] != 0] if kind == "slope" else maps
        coefficients, columns = maps[0, 0].astype(np.int64), maps[:, 1].astype(np.int64, order="C")
        factors = np.ascontiguousarray(maps[:, 2])
        names = c_texts([f"{label} {contrast}" for contrast in _contrasts(values, kind)])
        arrays = coefficients.ctypes.data, len(coefficients), columns.ctypes.data
        described = self._estimator, abi.EFFECT[kind], names, len(settings)
        call("estimator_add_effect", *described, *arrays, factors.ctypes.data)

    def _under(self, mover: Mover, kind: str, setting: int) -> Iterator[Floats]:
        """Rows of coefficients, columns and factors. A derivative moves one part at a time."""
        used = {variable.name for variable in mover.uses}
        for term, positions in zip(self._model.terms, self._model.positions(), strict=True):
            moving = [coding.name for coding in term if coding.name in used]
            for moved in (
                [[name] for name in moving] if kind == "slope" else [moving] * bool(moving)
            ):
                sums = (
                    self._pieces(mover, kind, setting, coding)
                    if coding.name in moved
                    else [_whole(coding)]
                    for coding in term
                )
                for pieces in product(*sums):
                    yield np.array([positions, *self._product(pieces)])

    def _pieces(self, mover: Mover, kind: str, setting: int, coding: Coding) -> list[Piece]:
        variable = next(variable for variable in mover.uses if variable.name == coding.name)
        if self._formula is not None and not mover.is_itself(variable):
            name = mover.moved(variable, kind, self._formula)[setting].name
            return [_whole(replace(coding, name=name))]
        if mover.values is not None:
            return [Piece(None, _row_of(coding, mover.values[setting]))]
        unit = (np.arange(coding.columns) == mover.column).astype(np.float64)
        if kind == "slope":
            return [Piece(None, unit)]
        return [Piece(coding, 1 - mover.binary * unit), Piece(None, setting * unit)]

    def _product(self, pieces: Sequence[Piece]) -> tuple[Any, Floats]:
        """Its columns and factors, the first piece varying fastest."""
        term: Term = tuple(piece.coding for piece in pieces if piece.coding)
        at, factors, stride = np.zeros(1, np.int64), np.ones(1), 1
        for coding, own in pieces:
            at = np.add.outer(stride * np.arange(len(own)) * bool(coding), at).ravel()
            factors = np.outer(own, factors).ravel()
            stride *= len(own) if coding else 1
        return self.store.add(term).start + at, factors


def _whole(coding: Coding) -> Piece:
    return Piece(coding, np.ones(coding.columns))


def _row_of(coding: Coding, value: Any) -> Floats:
    """A variable's columns where it has that value."""
    if coding.levels is None:
        return np.array([value], np.float64)
    level = list(coding.levels).index(value)
    if coding.contrasts is not None:
        return np.asarray(coding.contrasts[level])
    return np.eye(1, coding.columns, level + coding.columns - len(coding.levels)).ravel()


def _contrasts(values: Sequence[Any] | None, kind: str) -> list[str]:
    """As marginaleffects names them."""
    if values is None:
        return ["dY/dX" if kind == "slope" else "mean(+1)"]
    first, *others = values
    return [f"mean({v}) / mean({first})" if kind == "ratio" else f"{v} - {first}" for v in others]
