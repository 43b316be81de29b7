"""What a fit gives: a typed view of a blb_result."""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from . import _abi
from ._arguments import Floats, choice, flag, number, refusal, texts, whole
from ._display import describe
from ._entries import Entries
from ._guard import Guard
from ._library import Handle, c_texts, call, deserialize, read, read_bytes, serialize
from ._options import METHODS
from ._warnings import warn
from .errors import BlbWarning, FormatError

IntervalType = Literal["percentile", "basic", "normal", "bca", "studentized"]
Center = Literal["full", "subsets"]
Comparison = Literal["difference", "ratio", "lift"]

_PICKLE_VERSION = 1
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


class Notice(NamedTuple):
    """Something that the library has to say about the entries named in `terms`."""

    kind: str
    text: str
    terms: tuple[str, ...]
    is_warning: bool


class Result:
    """An estimate and its bootstrap distribution. It holds none of the data, and pickles.

    Vectors are in the order of `names`. NaN marks what is aliased or cannot be assessed.
    """

    # Pickles name the class, so its name must not depend on the private layout.
    __module__ = "blb"
    _handle: Handle

    def __init__(self) -> None:
        raise TypeError("a Result comes from blb.glm() or blb.stat()")

    @classmethod
    def _owning(cls, handle: Handle) -> Result:
        result = cls.__new__(cls)
        result._handle = handle
        return result

    @classmethod
    def _announced(cls, handle: Handle) -> Result:
        """As `_owning`, and gives its warnings."""
        result = cls._owning(handle)
        for notice in result.notices:
            if notice.is_warning:
                warn(notice.kind, notice.text, notice.terms)
        return result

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
    def pvalues(self) -> Floats:
        """Of two-sided z tests against 0. Those of any comparison are of its differences."""
        return self._array("p_value", self._size)

    @property
    def covariance(self) -> Floats:
        return self._array("covariance", self._size, self._size)

    @property
    def deviations(self) -> Floats:
        """A row for each resample, subset after subset: its estimate less its subset's."""
        return self._array("deviations", self._integer("resamples"), self._size)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(self._notice(index) for index in range(self._integer("notices")))

    @property
    def used(self) -> dict[str, Any]:
        """The rows, n (clusters, if any), b, s, r, seed, sampling, method and passes of the run."""
        return {
            "rows": self._integer("rows"),
            "n": self._integer("units"),
            **{name: self._integer(f"used_{name}") for name in ("b", "s", "r")},
            "seed": self._integer("used_seed") % 2**64,
            "sampling": _abi.name_of(_abi.SAMPLING, self._integer("used_sampling")),
            "method": _abi.name_of(METHODS, self._integer("used_method")),
            "passes": self._integer("passes"),
        }

    @property
    def full_fit(self) -> dict[str, float]:
        """A GLM's deviance, null_deviance, log_likelihood, aic, pearson, rank and observations."""
        return {
            name: read(ctypes.c_double, "result_real", self._handle, which)
            for name, which in _abi.REAL.items()
        }

    @property
    def diagnostics(self) -> dict[str, Floats]:
        """For each entry: how far its standard error can be trusted, and its failed resamples."""
        return {name: self._array(name, self._size) for name in _DIAGNOSTICS}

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
        ends = np.empty((2, self._size))
        together = np.full(self._size, flag("simultaneous", simultaneous), np.int32)
        kind, level = choice("type", type, _abi.INTERVAL), number("level", level)
        call(
            "result_simultaneous",
            self._handle,
            kind,
            choice("center", center, _abi.CENTER),
            level,
            together.ctypes.data,
            *(end.ctypes.data for end in ends),
            self._size,
        )
        self._check_tails(kind, level)
        return ends.T

    def width(self, level: float = 0.95, type: IntervalType = "percentile") -> Floats:
        """The intervals' widths, which need no full-data estimate."""
        widths = np.empty(self._size)
        kind, level = choice("type", type, _abi.INTERVAL), number("level", level)
        call("result_width", self._handle, kind, level, widths.ctypes.data, len(widths))
        self._check_tails(kind, level)
        return widths

    def quality(self, measure: Callable[[Floats, Floats], Any], center: Center = "full") -> Floats:
        """The mean over subsets of `measure(estimates, center)`.

        `estimates` has a row for each of a subset's resamples, and lies around `center`.
        """
        entries: Entries | None = None

        def evaluate(estimates: Any, resamples: int, size: int, around: Any, out: Any) -> None:
            nonlocal entries
            value = measure(_copy(estimates, size, resamples).T, _copy(around, size))
            entries = entries or Entries.like("measure", value)
            np.ctypeslib.as_array(out, quality.shape)[:] = entries.read(value)[: len(quality)]

        which = choice("center", center, _abi.CENTER)
        # Only the measure knows its length, so a first round with room for one value learns it.
        quality = np.empty(1)
        with Guard() as guard:
            arguments = self._handle, which, guard.callback(_abi.quality_fn, evaluate), None
            guard.call("result_quality", *arguments, quality.ctypes.data, 1)
            if entries and len(entries.names) > 1:
                quality = np.empty(len(entries.names))
                guard.call("result_quality", *arguments, quality.ctypes.data, len(quality))
        return quality

    def transform(
        self, function: Callable[[Floats], Any], names: Iterable[str] | None = None
    ) -> Result:
        """The result for a function of the estimate, such as `numpy.exp`."""
        if names is not None:
            entries = Entries("function", texts("names", names))
        elif isinstance(function, np.ufunc):
            entries = Entries("function", [f"{function.__name__}({name})" for name in self.names])
        else:
            entries = Entries.like("function", function(self.estimate))

        def evaluate(estimate: Any, size: int, out: Any) -> None:
            value = entries.read(function(_copy(estimate, size)))
            np.ctypeslib.as_array(out, value.shape)[:] = value

        handle = Handle("result")
        with Guard() as guard:
            callback = guard.callback(_abi.transform_fn, evaluate)
            arguments = callback, None, len(entries.names), c_texts(entries.names), handle.output
            guard.call("result_transform", self._handle, *arguments)
        return self._owning(handle)

    def compare(self, type: Comparison = "difference", reference: int | str = 0) -> Result:
        """Each other group against the reference group, or without groups, each other entry.

        A "lift" is in percent. `reference` is a position, or as text a name.
        """
        sides = self.groups or self.names
        rule = f"a position below {len(sides)}, or one of {list(sides[:10])}"
        at = sides.index(str(reference)) if reference in sides else reference
        if isinstance(at, str) or whole("reference", at) >= len(sides):
            raise refusal("reference", reference, rule)
        if str(reference) in sides and sides[at] != str(reference):
            text = f"reference={at} is a position, and means {sides[at]!r}; a name is text: '{at}'"
            warnings.warn(BlbWarning(text, ()), stacklevel=2)
        handle = Handle("result")
        call(
            "result_compare",
            self._handle,
            choice("type", type, _abi.COMPARISON),
            int(at),
            handle.output,
        )
        return self._announced(handle)

    def __repr__(self) -> str:
        columns = {"std. error": self.se, "95% width": self.width()}
        if self._integer("has_estimate"):
            lower, upper = self.interval().T
            columns = {"estimate": self.estimate, "std. error": self.se}
            columns |= {"2.5%": lower, "97.5%": upper}
            if self._integer("is_comparison"):
                columns["p-value"] = self.pvalues
        notes = [("Warning: " if n.is_warning else "Note: ") + n.text for n in self.notices]
        return describe(self.names, columns, self.used, notes)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": _PICKLE_VERSION, "result": serialize("result", self._handle)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("version") != _PICKLE_VERSION:
            raise FormatError(
                f"this pickled result has version {state.get('version')!r}, and this blb reads "
                f"version {_PICKLE_VERSION}; upgrade blb"
            )
        self._handle = deserialize("result", state["result"])

    @property
    def _size(self) -> int:
        return self._integer("size")

    def _integer(self, name: str) -> int:
        return int(read(ctypes.c_int64, "result_integer", self._handle, _abi.INTEGER[name]))

    def _texts(self, function: str, count: int) -> tuple[str, ...]:
        return tuple(
            read(ctypes.c_char_p, function, self._handle, index).decode(errors="replace")
            for index in range(count)
        )

    def _array(self, name: str, *shape: int) -> Floats:
        values = np.empty(shape, order="F")
        call("result_array", self._handle, _abi.ARRAY[name], values.ctypes.data, values.size)
        return values

    def _check_tails(self, kind: int, level: float) -> None:
        text = read_bytes("result_interval_warning", self._handle, kind, level)[:-1].decode()
        if text:
            warnings.warn(BlbWarning(text, self.names), stacklevel=3)

    def _notice(self, index: int) -> Notice:
        kind, text = ctypes.c_int(), ctypes.c_char_p()
        concerns = np.empty(self._size, np.int32)
        outputs = ctypes.byref(kind), ctypes.byref(text), concerns.ctypes.data, len(concerns)
        call("result_notice", self._handle, index, *outputs)
        # The library spells this argument as R does.
        words = (text.value or b"").decode(errors="replace")
        return Notice(
            _abi.name_of(_abi.NOTICE, kind.value),
            words.replace("freq = TRUE", "freq=True").replace("freq = FALSE", "freq=False"),
            tuple(name for name, concerned in zip(self.names, concerns, strict=True) if concerned),
            kind.value < _abi.FIRST_INFORMATIVE_NOTICE,
        )


def _copy(values: Any, *shape: int) -> Floats:
    return np.array(np.ctypeslib.as_array(values, shape), np.float64)
