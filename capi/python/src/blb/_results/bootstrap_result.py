"""A result that also has the fields of scipy.stats.bootstrap's."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np

from .._ffi.arguments import Floats
from .result import Result
from .view import IntervalType


class ConfidenceInterval(NamedTuple):
    low: Any
    high: Any


class Request(NamedTuple):
    level: float
    alternative: str
    method: str


class BootstrapResult(Result):
    """The three fields have the statistic's shape, and the distribution a last axis of resamples.

    They include the resamples of a `bootstrap_result`. The other members are of the last run alone.
    """

    __module__ = "blb"
    confidence_interval: ConfidenceInterval
    bootstrap_distribution: Floats
    standard_error: Any
    _pooled: bool
    _request: Request

    @classmethod
    def _of(
        cls, result: Result, shape: tuple[int, ...], earlier: Floats | None, count: int
    ) -> BootstrapResult:
        own = cls.__new__(cls)
        vars(own).update(vars(result))
        values = (result.estimate + result.deviations)[:count].T.reshape(*shape, count)
        own._pooled = earlier is not None
        values = np.ascontiguousarray(values if earlier is None else np.append(earlier, values, -1))
        own.bootstrap_distribution = values
        errors = result.se.reshape(shape)
        if values.shape[-1] > 1:
            known = np.isfinite(values) | np.isnan(errors)[..., np.newaxis]
            with np.errstate(invalid="ignore"):
                spread = values.std(-1, ddof=1, where=True if known.all() else known)
            # SciPy's is exactly this, and the library's is so up to rounding.
            same = np.isclose(spread, errors, 1e-9, 0) | (own._pooled & np.isfinite(errors))
            errors = np.where(same, spread, errors)
        own.standard_error = errors[()]
        return own

    def _asked(self, request: Request) -> BootstrapResult:
        """The same result with another interval."""
        level, alternative, method = request
        # One end of a two-sided interval; below a half, the other end of the opposite one.
        both = level if alternative == "two-sided" else max(abs(2 * level - 1), 1e-9)
        if self._pooled:
            ends = self._pooled_interval(both, method)
        else:
            ends = self._interval(both, cast(IntervalType, method), "full", False).T
        low, high = ends[::-1] if alternative != "two-sided" and level < 0.5 else ends
        low = np.full_like(low, -np.inf) if alternative == "less" else low
        high = np.full_like(high, np.inf) if alternative == "greater" else high
        own, shape = type(self).__new__(type(self)), self.bootstrap_distribution.shape[:-1]
        vars(own).update(vars(self), _request=request)
        own.confidence_interval = ConfidenceInterval(
            low.reshape(shape)[()], high.reshape(shape)[()]
        )
        return own

    def _pooled_interval(self, level: float, method: str) -> Floats:
        """The library holds only the last run's resamples."""
        from scipy.special import ndtr, ndtri

        ends = np.full((2, self._size), np.nan)
        estimates, accelerations = self.estimate, self._array("acceleration", self._size)
        for entry in np.flatnonzero(np.isfinite(self.se)):
            values = self.bootstrap_distribution.reshape(self._size, -1)[entry]
            values, estimate = values[np.isfinite(values)], estimates[entry]
            shares = np.array([1 - level, 1 + level]) / 2
            if method == "bca":
                bias = ndtri((np.mean(values < estimate) + np.mean(values <= estimate)) / 2)
                z = bias + ndtri(shares)
                with np.errstate(invalid="ignore"):
                    shares = ndtr(bias + z / (1 - accelerations[entry] * z))
            if np.isfinite(shares).all():
                found = np.quantile(values, shares)
                ends[:, entry] = 2 * estimate - found[::-1] if method == "basic" else found
        return ends

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self._asked_for()}"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}<pre>{self._asked_for()}</pre>"

    def _asked_for(self) -> str:
        (level, _, method), (low, high) = self._request, self.confidence_interval
        ends = " to ".join(np.array2string(np.asarray(end), precision=5) for end in (low, high))
        return f"confidence_interval ({100 * level:g}%, {method.replace('bca', 'BCa')}): {ends}"

    def __getstate__(self) -> dict[str, Any]:
        arrays = *self.confidence_interval, self.bootstrap_distribution, self.standard_error
        # As lists, which do not depend on NumPy's version.
        fields = [array.tolist() for array in arrays]
        return super().__getstate__() | {"scipy": (fields, self._pooled, tuple(self._request))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        fields, self._pooled, asked = state["scipy"]
        *ends, self.bootstrap_distribution, self.standard_error = (np.array(f)[()] for f in fields)
        self.confidence_interval, self._request = ConfidenceInterval(*ends), Request(*asked)
