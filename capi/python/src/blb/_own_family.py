"""Fits a family or link that the library lacks, by iterated least squares."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._data.columns import as_numbers
from ._data.layout import Layout, prior_weights
from ._data.table import Table
from ._ffi.arguments import Floats
from ._ffi.guard import Guard
from ._ffi.library import Handle, call
from ._functions.entries import Entries
from ._functions.function import Function
from ._functions.subsets import row_numbers_of
from ._regression import Regression
from ._results.families import Family
from ._sources.base import Data, Memory
from .errors import ArgumentError, DataError, NumericError

_MOST_STEPS, _MOST_HALVINGS = 100, 30
# Of a step's squared length, as a share of the Pearson statistic.
_TOLERANCE = 1e-16
_ESTIMABLE, _ALIASED = 0, 1  # as in blb_aliasing


@dataclass
class OwnFamily(Regression):
    counted: bool = False

    def estimator_for(self, data: Data, layout: Layout, options: Handle, guard: Guard) -> Handle:
        family, design = self.law, layout.design
        assert family is not None and design is not None
        if not isinstance(data, Memory) or layout.absorbed or "by" in layout.role_names:
            raise ArgumentError(
                "a family or link that is not built in needs the data in memory, and takes no "
                "absorbed effects or `by`"
            )
        split = data.on_first(layout.split)
        x, y = design.matrix(split.terms, split.rows), np.ravel(layout.response(split))
        offset = 0 * y
        if "offset" in split.roles:
            offset = np.ravel(as_numbers(*split.roles["offset"]))
        weights = prior_weights(split.roles, split.rows)
        if not all(np.isfinite(values).all() for values in (x, y, offset)):
            raise DataError("the model's variables have missing or infinite values")
        if self.counted and layout.binomial and not np.isin(y, (0, 1)).all():
            raise ArgumentError(
                "with a link that is not built in, freq=True needs a response of 0 or 1; give the "
                "successes and the failures rows of their own, with their numbers as `weights`"
            )
        kept = _aliasing(x, weights) != _ALIASED
        x, estimate = x[:, kept], np.full(len(kept), np.nan)
        with np.errstate(all="ignore"):
            first = family.link((y + np.average(y, weights=weights)) / 2)
        estimate[kept] = _solved(family, x, y, offset, weights, first)
        if np.isnan(estimate[kept]).any():
            raise NumericError(
                f"the fit did not converge on the full data; check that the family suits "
                f"{layout.role_names['y']!r}, and that the data are not separated"
            )
        call("options_set_estimate", options, estimate.ctypes.data, len(estimate))

        def rows_of(subset: int) -> tuple[Floats, ...]:
            rows = row_numbers_of(subset)
            return x[rows], y[rows], offset[rows]

        def refit(rows: tuple[Floats, Floats, Floats], w: Floats) -> Floats:
            values = estimate.copy()
            values[kept] = _solved(family, *rows, w, rows[0] @ estimate[kept] + rows[2])
            return values

        return Function(refit, Entries("family", list(design.names)), rows_of).estimator(guard)


def _aliasing(x: Floats, weights: Floats) -> Any:
    table, found = Table(len(x)), np.empty(x.shape[1], np.intc)
    table.add_numbers("x", x)
    table.set_role("weights", "weights", weights)
    call("table_aliasing", table, found.ctypes.data, len(found))
    return found


@np.errstate(all="ignore")
def _solved(family: Family, x: Floats, y: Floats, offset: Floats, w: Floats, eta: Floats) -> Floats:
    """NaN for the coefficients that these weights do not determine."""

    def working(eta: Floats) -> tuple[Floats, Floats]:
        mu = family.link.inverse(eta)
        slope = family.slope(eta, mu)
        return np.abs(slope) * np.sqrt(w / family.variance(mu)), (y - mu) / slope

    roots, residuals = working(eta)
    for _ in range(_MOST_STEPS if np.isfinite(roots * residuals).all() else 0):
        weighted = x * roots[:, np.newaxis]
        scales = np.maximum(np.linalg.norm(weighted, axis=0), np.finfo(float).tiny)
        target = roots * (eta - offset + residuals)
        coefficients, _, rank, _ = np.linalg.lstsq(weighted / scales, target, rcond=1e-11)
        step = x @ (coefficients := coefficients / scales) + offset - eta
        if np.sum((roots * step) ** 2) <= _TOLERANCE * (np.sum((roots * residuals) ** 2) + 0.1):
            determined = rank == x.shape[1] or _aliasing(x, roots**2) == _ESTIMABLE
            return np.where(determined, coefficients, np.nan)
        for halvings in range(_MOST_HALVINGS):
            roots, residuals = working(moved := eta + step / 2**halvings)
            if np.isfinite(roots * residuals).all():
                break
        else:
            break
        eta = moved
    return np.full(x.shape[1], np.nan)
