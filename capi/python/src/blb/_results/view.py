"""A typed view of a blb_result, in NumPy's terms."""

import ctypes
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .._ffi import abi
from .._ffi.arguments import Floats, choice, flag, number
from .._ffi.guard import Guard
from .._ffi.library import Handle, call, read, read_bytes
from .._ffi.options import METHODS
from .._ffi.warnings import warn
from .._functions.entries import Entries
from ..errors import DataError, UnavailableError
from .call import Call
from .keys import Keys
from .notices import Notice, read_notice, with_remedy
from .predictor import OWN_LINK, Predictor
from .repeat import Repeat

IntervalType = Literal["percentile", "basic", "normal", "bca", "studentized"]
Center = Literal["full", "subsets"]

# No one means a level up to this, and it is what the other convention would make of one.
SLIP = 0.1
_MISSING_ESTIMATE = 302  # a blb_cause
REPORT_COLUMNS = {
    "first_stage": ("F", "robust F", "df1", "df2"),
    "overlap": ("rows", "effective", "min. e", "max. e"),
    "balance": ("unweighted", "weighted"),
    "coefficients": ("estimate",),
}
_DIAGNOSTICS = (
    "bias",
    "monte_carlo_error",
    "subset_spread",
    "subset_distortion",
    "rank_deficient",
    "separated",
    "unconverged",
    "not_finite",
)


class View:
    _handle: Handle
    # What the library's result does not hold.
    _title = ""
    _notes: tuple[Notice, ...] = ()
    _predictor: Predictor | None = None
    _call: Call | None = None
    _keys = Keys()
    _repeat: Repeat | None = None
    _is_derived = False
    # The value that means no effect, if that is known.
    _null: float | None = None
    # Those of the coefficients, in the result for their exponentials.
    _inherited_tests: list[list[float]] | None = None

    @property
    def notices(self) -> tuple[Notice, ...]:
        count = self._integer("notices")
        names = self.names if count else ()
        own = [read_notice(self._handle, k, names, self._can_studentize) for k in range(count)]
        if self._predictor and self._predictor.link == OWN_LINK:
            # The library takes an aliased column of a family that it lacks for a failure.
            own = [notice for notice in own if notice.cause != _MISSING_ESTIMATE]
        return (*own, *self._notes)

    @property
    def names(self) -> tuple[str, ...]:
        return self._texts("result_name", self._size)

    @property
    def groups(self) -> tuple[str, ...]:
        """Those of `by`. The entries are the first group's, then the second's, and so on."""
        return self._texts("result_group", self._integer("groups"))

    @property
    def estimate(self) -> Floats:
        """From all the rows. Raises UnavailableError if the fit went without it."""
        return self._array("estimate", self._size)

    @property
    def se(self) -> Floats:
        return self._array("standard_error", self._size)

    @property
    def covariance(self) -> Floats:
        return self._array("covariance", self._size, self._size)

    @property
    def deviations(self) -> Floats:
        """A row for each resample, subset after subset: its estimate less its subset's."""
        return self._array("deviations", self._integer("resamples"), self._size)

    @property
    def used(self) -> dict[str, Any]:
        """The rows, n (clusters, if any), b, s, r, seed, sampling, method and passes of the run."""
        return {
            "rows": self._integer("rows"),
            "n": self._integer("units"),
            **{name: self._integer(f"used_{name}") for name in ("b", "s", "r")},
            "seed": self._integer("used_seed") % 2**64,
            "sampling": abi.name_of(abi.SAMPLING, self._integer("used_sampling")),
            "method": abi.name_of(METHODS, self._integer("used_method")),
            "passes": self._integer("passes"),
        }

    @property
    def full_fit(self) -> dict[str, float]:
        """A GLM's deviance, null_deviance, log_likelihood, aic, pearson, rank and observations."""
        return {
            name: read(ctypes.c_double, "result_real", self._handle, which)
            for name, which in abi.REAL.items()
        }

    @property
    def diagnostics(self) -> dict[str, Floats]:
        """For each entry: how far its standard error can be trusted, and its failed resamples."""
        return {name: self._array(name, self._size) for name in _DIAGNOSTICS}

    def _report(self, kind: str) -> tuple[list[str], Floats]:
        """The names and the values of its rows, of which there may be none."""
        names, rows = list[str](), list[Floats]()
        with suppress(UnavailableError):
            while True:
                name, values = ctypes.c_char_p(), np.empty(len(REPORT_COLUMNS[kind]))
                outputs = ctypes.byref(name), values.ctypes.data, len(values)
                call("result_report", self._handle, abi.REPORT[kind], len(rows), *outputs)
                names.append((name.value or b"").decode(errors="replace"))
                rows.append(values)
        return names, np.reshape(rows, (len(rows), len(REPORT_COLUMNS[kind])))

    def _effects(self, factor: int, levels: int) -> Floats:
        """Those of an absorbed factor's levels, and then their links to other factors' levels."""
        found = np.empty((2, levels))
        call("result_effects", self._handle, factor, *(row.ctypes.data for row in found), levels)
        return found

    def interval(
        self,
        level: float = 0.95,
        type: IntervalType = "percentile",
        center: Center = "full",
        *,
        simultaneous: bool = False,
    ) -> Floats:
        """A row of (lower, upper) for each entry.

        center="subsets" gives the paper's averaged endpoints, which cover too seldom. With
        `simultaneous`, the level is the chance that all the intervals cover at once.
        """
        if 0 < number("level", level) <= SLIP:
            warn(f"interval({level}) covers {100 * level:g}%; for an alpha, use conf_int({level})")
        return self._interval(level, type, center, simultaneous)

    def width(self, level: float = 0.95, type: IntervalType = "percentile") -> Floats:
        """The intervals' widths, which need no full-data estimate."""
        widths = np.empty(self._size)
        kind, level = choice("type", type, abi.INTERVAL), number("level", level)
        call("result_width", self._handle_for(type), kind, level, widths.ctypes.data, len(widths))
        self._check_resamples(kind, level)
        return widths

    def quality(self, measure: Callable[[Floats, Floats], Any], center: Center = "full") -> Floats:
        """The mean over subsets of `measure(estimates, center)`.

        `estimates` has a row for each of a subset's resamples, and lies around `center`.
        """
        entries: Entries | None = None

        def evaluate(estimates: Any, resamples: int, size: int, around: Any, out: Any) -> None:
            nonlocal entries
            value = measure(copied(estimates, size, resamples).T, copied(around, size))
            entries = entries or Entries.like("measure", value)
            np.ctypeslib.as_array(out, quality.shape)[:] = entries.read(value)[: len(quality)]

        which = choice("center", center, abi.CENTER)
        # Only the measure knows its length, so a first round with room for one value learns it.
        quality = np.empty(1)
        with Guard() as guard:
            arguments = self._handle, which, guard.callback(abi.quality_fn, evaluate), None
            guard.call("result_quality", *arguments, quality.ctypes.data, 1)
            if entries and len(entries.names) > 1:
                quality = np.empty(len(entries.names))
                guard.call("result_quality", *arguments, quality.ctypes.data, len(quality))
        return quality

    @property
    def _size(self) -> int:
        return self._integer("size")

    @property
    def _can_studentize(self) -> bool:
        return self._repeat is not None or bool(self._integer("has_studentized"))

    def _handle_for(self, type: IntervalType) -> Handle:
        has_them = type != "studentized" or self._integer("has_studentized")
        return self._handle if has_them else self._studentized

    @cached_property
    def _studentized(self) -> Handle:
        """The same seed gives the same resamples. Without a call, the library says what to do."""
        if self._is_derived:
            raise UnavailableError(
                "a function of a result has percentile, basic and normal intervals only"
            )
        if self._repeat is None:
            return self._handle
        again: View = self._repeat.studentized(self.used["seed"])
        if again.names != self.names or (
            self._integer("has_estimate")
            and (
                abs(again.estimate - self.estimate) > self.se / 100 + 1e-8 * abs(self.estimate)
            ).any()
        ):
            raise DataError(
                "the data or the statistic no longer give this estimate; fit again, with "
                "studentize=True"
            )
        return again._handle

    def _interval(
        self, level: float, type: IntervalType, center: Center, simultaneous: bool
    ) -> Floats:
        ends = np.empty((2, self._size))
        together = np.full(self._size, flag("simultaneous", simultaneous), np.int32)
        kind, level = choice("type", type, abi.INTERVAL), number("level", level)
        call(
            "result_simultaneous",
            self._handle_for(type),
            kind,
            choice("center", center, abi.CENTER),
            level,
            together.ctypes.data,
            *(end.ctypes.data for end in ends),
            self._size,
        )
        self._check_resamples(kind, level)
        remedy = ctypes.c_int()
        among = together.ctypes.data, self._size, ctypes.byref(remedy)
        if text := self._words("result_simultaneous_cause", kind, level, *among):
            warn(with_remedy(text, remedy.value, self._can_studentize), self.names)
        return ends.T

    def _tests(self) -> Floats:
        """The z values, and then the p-values."""
        if self._inherited_tests is not None:
            return np.array(self._inherited_tests)
        return np.array([self._array(name, self._size) for name in ("z_value", "p_value")])

    def _table(self, alpha: float, type: IntervalType) -> dict[str, Floats]:
        if not self._integer("has_estimate"):
            return {"se": self.se, "width": self.width(1 - alpha, type)}
        lower, upper = self._interval(1 - alpha, type, "full", False).T
        columns = self.estimate, self.se, *self._tests(), lower, upper
        return dict(zip(("estimate", "se", "z", "pvalue", "lower", "upper"), columns, strict=True))

    def _integer(self, name: str) -> int:
        return int(read(ctypes.c_int64, "result_integer", self._handle, abi.INTEGER[name]))

    def _texts(self, function: str, count: int) -> tuple[str, ...]:
        return tuple(
            read(ctypes.c_char_p, function, self._handle, index).decode(errors="replace")
            for index in range(count)
        )

    def _array(self, name: str, *shape: int) -> Floats:
        values = np.empty(shape, order="F")
        call("result_array", self._handle, abi.ARRAY[name], values.ctypes.data, values.size)
        return values

    def _words(self, function: str, *arguments: object) -> str:
        return read_bytes(function, self._handle, *arguments)[:-1].decode(errors="replace")

    def _check_resamples(self, kind: int, level: float) -> None:
        if text := self._words("result_interval_warning", kind, level):
            warn(text, self.names)


def copied(values: Any, *shape: int) -> Floats:
    return np.array(np.ctypeslib.as_array(values, shape), np.float64)
