"""What a fit gives: the library's result, with tables, pictures and predictions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Unpack

import numpy as np

from .._data.frames import UNPAIRING
from .._ffi import abi
from .._ffi.arguments import Floats, choice, number, refusal, texts
from .._ffi.guard import Guard
from .._ffi.habits import ATTRIBUTE_HINTS
from .._ffi.library import Handle, c_integers, c_texts, call, deserialize, serialize
from .._ffi.options import Settings
from .._ffi.warnings import warn
from .._functions.entries import Entries, Named, position_of
from ..errors import FormatError, UnavailableError
from .call import Call
from .display import Summary
from .keys import Keys, pairs_of
from .notices import Notice
from .plot import KINDS, plot
from .predictor import Predictor
from .repeat import repeatable
from .summary import full_table, short_table
from .view import REPORT_COLUMNS, SLIP, IntervalType, View, copied

if TYPE_CHECKING:
    import pandas

    from .residuals import Observed
    from .wald import TermTests, WaldTest

Comparison = Literal["difference", "ratio", "lift"]

_PICKLE_VERSION = 5


class Result(View):
    """An estimate and its bootstrap distribution. It pickles, without any of the data.

    Arrays are in the order of `names`, and statsmodels' names give pandas objects. NaN marks what
    is aliased or cannot be assessed.
    """

    # Pickles name the class, so its name must not depend on the private layout.
    __module__ = "blb"
    _dropped = 0
    _observed: Observed | None = None
    _effects_of: ClassVar[Callable[..., Result]]

    def __init__(self) -> None:
        raise TypeError("a Result comes from blb.glm() or blb.stat()")

    @classmethod
    def _owning(cls, handle: Handle) -> Result:
        result = cls.__new__(cls)
        result._handle = handle
        return result

    def _announced(self) -> Result:
        for notice in self.notices:
            if notice.is_warning:
                warn(notice.text, notice.terms, notice.kind)
        return self

    @property
    def params(self) -> pandas.Series[float]:
        return _series(self.estimate, self.names)

    @property
    def bse(self) -> pandas.Series[float]:
        return _series(self.se, self.names)

    @property
    def tvalues(self) -> pandas.Series[float]:
        """Of z tests against 0. Those of any comparison are of its differences."""
        return _series(self._tests()[0], self.names)

    @property
    def pvalues(self) -> pandas.Series[float]:
        """Of those tests, two-sided."""
        return _series(self._tests()[1], self.names)

    @property
    def nobs(self) -> int:
        return self._integer("rows")

    @property
    def dropped(self) -> int:
        """The rows that a formula left out for missing values."""
        return self._dropped

    @property
    def first_stage(self) -> pandas.DataFrame:
        """With instruments: each endogenous column's F, usual and robust, and its freedom."""
        return self._reported("first_stage", "a model with instruments")

    @property
    def overlap(self) -> pandas.DataFrame:
        """Of a treatment: each arm's rows, their effective number, and their propensities."""
        return self._reported("overlap", "blb.treatment()")

    @property
    def balance(self) -> pandas.DataFrame:
        """Of a treatment: the covariates' standardised differences, before and after weighting."""
        return self._reported("balance", "blb.treatment() with covariates")

    @repeatable
    def effects(
        self,
        variables: str | Iterable[str] | None = None,
        by: Any = None,
        type: Literal["difference", "ratio"] = "difference",
        *,
        data: Any = None,
        cluster: Any = None,
        strata: Any = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """A GLM's average slopes of numbers and contrasts of categories, on the response's scale.

        It reads the fit's data again, so after a pickle it needs them as `data`. The standard
        errors include the sampling of the covariates.

        Args:
            variables: Those to take effects of; by default, all.
            by: Labels of groups to average within, as a vector or a column's name.
            type: A "ratio" is of two mean predictions: for a number, at x + 1 and at x.
            cluster: In place of the fit's, as are `strata` and the settings.
        """
        roles = {"by": by, "cluster": cluster, "strata": strata}
        return Result._effects_of(self, variables, type, data, roles, settings)

    def fixef(self) -> dict[str, pandas.Series[float]]:
        """Each absorbed factor's effects. Only their sums over the factors have a meaning."""
        import pandas

        model = self._predictor
        if model is None or not model.levels:
            raise UnavailableError("only a model that absorbs effects, from 1.3 on, has them")
        return {
            name: pandas.Series(self._effects(k, len(levels))[0], levels).dropna().sort_index()
            for k, ((name, _), levels) in enumerate(zip(model.absorbed, model.levels, strict=True))
        }

    def wild(
        self,
        parm: Any = None,
        null: float | Iterable[float] = 0,
        draws: int = 9999,
        level: float = 0.95,
        weights: Literal["rademacher", "webb"] | None = None,
    ) -> pandas.DataFrame:
        """Tests and intervals by the restricted wild cluster bootstrap, for few clusters.

        The frame has a row for each test, and the columns estimate, pvalue, lower and upper.

        Args:
            parm: A coefficient's name or position; a contrast, as text such as "x - 2 * z" or a
                dict of weights; a list of those; or an array with a row of weights for each test.
                By default, every coefficient.
            null: The value that is tested, or one for each test.
            draws: Signs are all enumerated instead if that takes no more.
            weights: By default Webb's below 12 clusters, and Rademacher's signs from there on.
        """
        from .wild import wild

        return wild(self, parm, null, draws, level, weights)

    def wald_test(self, r_matrix: Any) -> WaldTest:
        """A joint chi-squared test on the bootstrap covariance.

        Args:
            r_matrix: Text such as "x = z" or "x = 0, 2 * z = 1", or a list of such; an array with
                a row of weights for each constraint; or a pair of that array and the rows' values.
        """
        from .wald import wald_test

        return wald_test(self, r_matrix)

    def wald_test_terms(self, type: Literal["II", "III"] = "III") -> TermTests:
        """A regression's joint test of each term's columns, as a frame.

        Type "III" is statsmodels' table. Type "II", as R's anova() gives, tests a term as if the
        interactions that contain it were absent.
        """
        from .wald import term_tests

        return term_tests(self, type)

    def residuals(
        self, type: Literal["deviance", "pearson", "working", "response"] = "deviance"
    ) -> Any:
        """A regression's, as a Series over the rows that were used, which must be in memory.

        They are those of R's glm(). A quantile regression's are always of the response.
        """
        return self._fitted_rows().residuals(self, type)

    @property
    def fittedvalues(self) -> Any:
        return self._fitted_rows().fitted(self)

    resid = resid_response = property(lambda self: self.residuals("response"))
    resid_deviance = property(lambda self: self.residuals("deviance"))
    resid_pearson = property(lambda self: self.residuals("pearson"))
    resid_working = property(lambda self: self.residuals("working"))

    def conf_int(
        self, alpha: float = 0.05, type: IntervalType = "percentile", *, simultaneous: bool = False
    ) -> pandas.DataFrame:
        """As `interval` at the level 1 - alpha, with the ends in columns 0 and 1."""
        return _frame(self._interval(1 - _alpha(alpha), type, "full", simultaneous), self.names)

    def cov_params(self) -> pandas.DataFrame:
        return _frame(self.covariance, self.names, self.names)

    def to_frame(self, alpha: float = 0.05, type: IntervalType = "percentile") -> pandas.DataFrame:
        """Columns estimate, se, z, pvalue, lower and upper; without the estimate, se and width.

        With groups or several statistics, the variables of `by` and the metric follow.
        """
        table = self._table(_alpha(alpha), type)
        return _frame(table | self._keys.columns(table), self.names)

    def summary(self, alpha: float = 0.05, type: IntervalType = "percentile") -> Summary:
        """The full table, with how the run went."""
        return full_table(self, _alpha(alpha), type)

    def predict(
        self,
        new: Any = None,
        *,
        interval: Literal["none", "confidence"] | bool = "none",
        alpha: float = 0.05,
        type: Literal["response", "link"] = "response",
        offset: Any = None,
    ) -> Any:
        """A regression's fitted mean or quantile in each row of `new`, as a pandas Series.

        `new` has the predictors, in any form that the fit could take. A row that lacks one gets
        NaN. With interval="confidence" it is a frame of estimate, se, lower and upper. Several
        `tau` stand side by side. `offset` is for a fit whose offset was given as a vector.
        """
        if self._predictor is None:
            raise UnavailableError(
                "only a result of blb.glm() without `by`, or of blb.rq(), from 1.2 on, can predict"
            )
        if new is None:
            raise refusal("new", new, "the rows to predict")
        from .prediction import predict

        if not isinstance(interval, bool):
            interval = bool(choice("interval", interval, {"none": 0, "confidence": 1}))
        on_link = bool(choice("type", type, {"response": 0, "link": 1}))
        return predict(
            self, self._predictor, new, offset, on_link, _alpha(alpha) if interval else None
        )

    def plot(
        self,
        which: Literal["intervals", "trace", "replicates", "balance"] | None = None,
        terms: str | Iterable[str] | None = None,
        *,
        alpha: float = 0.05,
        type: IntervalType = "percentile",
        ax: Any = None,
    ) -> Any:
        """Draws with matplotlib, and returns the Axes.

        The default is "intervals", or for a treatment the "balance" of its covariates.
        A comparison's is a forest plot, with its figures.
        "trace" shows the standard errors settling as subsets are added, and "replicates" the
        bootstrap distribution. By default the first few `terms` but the intercept are shown.
        """
        if which is None:
            which = "balance" if terms is None and self._report("balance")[0] else "intervals"
        choice("which", which, dict.fromkeys(KINDS, 0))
        chosen = None if terms is None else self._positions(terms)
        return plot(self, which, chosen, _alpha(alpha), type, ax)

    def transform(
        self, function: Callable[[Floats], Any], names: Iterable[str] | None = None
    ) -> Result:
        """The result for a function of the estimate, which it may index by position or name."""
        own = self.names
        if names is not None:
            entries = Entries("function", texts("names", names))
        elif isinstance(function, np.ufunc):
            entries = Entries("function", [f"{function.__name__}({name})" for name in own])
        else:
            entries = Entries.like("function", function(Named.of(self.estimate, own)))

        def evaluate(estimate: Any, size: int, out: Any) -> None:
            value = entries.read(function(Named.of(copied(estimate, size), own)))
            np.ctypeslib.as_array(out, value.shape)[:] = value

        handle = Handle("result")
        with Guard() as guard:
            callback = guard.callback(abi.transform_fn, evaluate)
            arguments = callback, None, len(entries.names), c_texts(entries.names), handle.output
            guard.call("result_transform", self._handle, *arguments)
        transformed = self._derived(self._owning(handle))
        # An odds ratio tested against 0 would always pass.
        if function is np.exp and self._null == 0 and not self._integer("is_comparison"):
            transformed._null, transformed._inherited_tests = 1.0, self._tests().tolist()
        return transformed

    def compare(
        self,
        type: Comparison = "difference",
        reference: int | str = 0,
        within: str | Iterable[str] | None = None,
    ) -> Result:
        """Each other group against the reference group, or without groups, each other entry.

        Args:
            type: A "lift" is in percent.
            reference: A position, or as text a name.
            within: Variables of `by`, in each of whose segments the others are compared. If it
                has all of them, the columns are compared in each group, as two models' scores.
        """
        kind, handle = choice("type", type, abi.COMPARISON), Handle("result")
        pairs = pairs_of(self.names, self.groups, self._keys, type, reference, within)
        sides = c_integers(pairs.entries), c_integers(pairs.references), c_texts(pairs.names)
        call("result_compare_pairs", self._handle, kind, *sides, len(pairs.names), handle.output)
        compared = self._owning(handle)
        compared._is_derived = True
        if pairs.left_out:
            text = (
                f"There is no comparison in {pairs.left_out[:10]}, for want of "
                f"{pairs.reference!r} or of another side."
            )
            compared._notes = (Notice("no_reference", text, (), True),)
        compared._announced()
        compared._notes, compared._dropped = self._notes + compared._notes, self._dropped
        compared._null, compared._keys = float(type == "ratio"), pairs.keys
        compared._title = f"Percent lift over {pairs.reference}" if type == "lift" else ""
        if pairs.by_row and self._null is None:
            text = f"The sides are paired by row. {UNPAIRING}"
            compared._notes += (Notice("paired", text, (), False),)
        return compared

    def __getitem__(self, terms: str | Iterable[str]) -> Any:
        """The numbers in the row of `to_frame()` with that name, or the rows with those."""
        at = self._positions(terms)
        return _frame(self._table(0.05, "percentile"), self.names).iloc[
            at[0] if isinstance(terms, str) else at
        ]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    # Or Python would iterate by looking up 0, 1, ...
    __iter__ = None

    if not TYPE_CHECKING:  # which would then accept any misspelling

        def __getattr__(self, name: str) -> Any:
            hint = f"; {ATTRIBUTE_HINTS[name]}" if name in ATTRIBUTE_HINTS else ""
            raise AttributeError(f"a blb.Result has no attribute {name!r}{hint}")

    def __repr__(self) -> str:
        return repr(short_table(self))

    def _repr_html_(self) -> str:
        return short_table(self, titled=True)._repr_html_()

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": _PICKLE_VERSION,
            "result": serialize("result", self._handle),
            "title": self._title,
            "notes": list(map(tuple, self._notes)),
            "dropped": self._dropped,
            "null": self._null,
            "tests": self._inherited_tests,
            "keys": self._keys.stored(),
            "call": self._call and self._call.stored(),
            "predictor": self._predictor and self._predictor.stored(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("version") not in range(1, _PICKLE_VERSION + 1):
            raise FormatError(
                f"this pickled result has version {state.get('version')!r}, and this blb reads "
                f"versions up to {_PICKLE_VERSION}; upgrade blb"
            )
        self._handle = deserialize("result", state["result"])
        if state["version"] > 1:
            self._title, self._dropped, self._null = state["title"], state["dropped"], state["null"]
            self._inherited_tests = state["tests"]
            self._notes = tuple(Notice(*note) for note in state["notes"])
            self._predictor = state["predictor"] and Predictor(**state["predictor"])
        if state["version"] > 2:
            self._call = state["call"] and Call(**state["call"])
        if state["version"] > 4:
            self._keys = Keys(**state["keys"])

    def _fitted_rows(self) -> Observed:
        if self._observed is None:
            raise UnavailableError(
                "only a regression without `by` on data in memory, until it is pickled, has fitted "
                "values and residuals; give rows to predict()"
            )
        return self._observed

    def _reported(self, kind: str, maker: str) -> pandas.DataFrame:
        names, values = self._report(kind)
        if not names:
            raise UnavailableError(f"only the full-data estimate of {maker} has a `{kind}`")
        return _frame(values, names, REPORT_COLUMNS[kind])

    def _positions(self, terms: str | Iterable[str]) -> list[int]:
        names, wanted = self.names, [terms] if isinstance(terms, str) else texts("terms", terms)
        return [position_of(name, names) for name in wanted]

    def _derived(self, result: Result) -> Result:
        result._notes, result._dropped = self._notes, self._dropped
        result._is_derived = True
        return result


def _alpha(alpha: object) -> float:
    value = number("alpha", alpha)
    if not 0 < value < 1:
        raise refusal("alpha", alpha, "between 0 and 1, as 0.05 is for 95% intervals")
    if value >= 1 - SLIP:
        warn(f"alpha={value:g} gives {100 - 100 * value:g}% intervals; it is 1 less the level")
    return value


def _series(values: Floats, names: Iterable[str]) -> pandas.Series[float]:
    import pandas

    return pandas.Series(values, list(names))


def _frame(values: Any, names: Iterable[str], columns: Any = None) -> pandas.DataFrame:
    import pandas

    return pandas.DataFrame(values, list(names), columns and list(columns))
