"""Average effects in a generalised linear model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ._data.design import Design
from ._data.layout import Layout
from ._data.table import CROSSED
from ._ffi.arguments import choice, refusal, texts, without_none
from ._ffi.library import create
from ._ffi.options import Settings
from ._glm import glm_regression
from ._regression import Regression, Survey, fit
from ._results.call import Call
from ._results.keys import Keys
from ._results.result import Result
from ._sources.base import anew
from .errors import ArgumentError, DataError, UnavailableError

if TYPE_CHECKING:
    from ._formula import Formula
    from ._formula.movers import Mover


@dataclass
class Averaged(Regression):
    wanted: list[str] | None = None
    type: str = "difference"
    label: str = ""  # of the last variable
    _columns: list[str] = field(default_factory=list)
    # Known once there has been a survey, with the formula that it gave.
    _surveyed: "tuple[list[Mover], Formula] | None" = None

    @property
    def predicts(self) -> bool:
        return False

    def parse(self, text: str, columns: list[str], roles: Mapping[str, str]) -> "Formula":
        self._columns = columns
        return super().parse(text, columns, roles)

    def prepare(
        self, layout: Layout, formula: "Formula | None", survey: Survey
    ) -> tuple[Layout, "Formula | None"]:
        """A variable that is computed from a moved column needs that column's levels or range."""
        from ._formula import Variable
        from ._formula.movers import computed_from, moved_variables

        inputs = self._moved_among(computed_from(formula, self._columns)) if formula else []
        if formula is None or not inputs:
            return self._measuring(layout), formula
        others = [*formula.others, *map(Variable, inputs)]
        seen, learnt = survey(replace(layout, ranged=inputs), replace(formula, others=others))
        movers = self._movers(seen, learnt, learnt.design(seen))
        self._surveyed = movers, learnt
        moved = moved_variables(movers, self.type, learnt)
        return layout, replace(formula, others=[*formula.others, *moved])

    def arrange(self, layout: Layout, formula: "Formula | None", design: Design) -> Design:
        from ._formula.effects import Effects

        movers, learnt = self._surveyed or (self._movers(layout, formula, design), formula)
        self.estimator = create("estimator", "estimator_effects", self.estimator, len(design.names))
        effects = Effects(self.estimator, design, learnt)
        for mover in movers:
            self.label = _label(mover, design)
            effects.add(mover, self.type, self.label)
        return effects.store.design

    def _moved_among(self, inputs: list[str]) -> list[str]:
        return inputs

    def _measuring(self, layout: Layout) -> Layout:
        return replace(layout, ranged=())

    def _movers(self, layout: Layout, formula: "Formula | None", design: Design) -> "list[Mover]":
        from ._formula import Variable
        from ._formula.movers import model_variables, movers_of, refuse_offsets

        plain = [Variable(coding.name) for term in design.terms for coding in term]
        found = movers_of(model_variables(formula) if formula else plain, layout)
        named = {_label(mover, design): _from_reference(mover, design) for mover in found}
        if not named:
            raise ArgumentError("the model has no variable to take effects of")
        if unknown := [name for name in self.wanted or () if name not in named]:
            raise refusal("variables", unknown, f"among {list(named)[:30]}")
        movers = [named[name] for name in dict.fromkeys(self.wanted or named)]
        if formula is not None:
            refuse_offsets(movers, formula)
        if self.type == "ratio" and (mover := next((m for m in movers if m.jumps), None)):
            raise ArgumentError(
                f"{mover.jumps[0].name!r} jumps with {mover.name!r}, so that has no ratio; name "
                "the others as `variables`"
            )
        return movers


def _from_reference(mover: "Mover", design: Design) -> "Mover":
    """With its reference level first, if the formula chose one, as Treatment('b') does."""
    own = {variable.name for variable in mover.uses if mover.is_itself(variable)}
    for coding in (coding for term in design.terms for coding in term if coding.name in own):
        if coding.levels is not None and coding.columns < len(coding.levels):
            return replace(mover, values=coding.levels)
    return mover


def _label(mover: "Mover", design: Design) -> str:
    """A number that is a term of its own is named as its coefficient."""
    for term, at in zip(design.terms, design.positions(), strict=True):
        if mover.values is None and [coding.name for coding in term] == [mover.name]:
            return design.names[at[mover.column]]
    codings = (coding for term in design.terms for coding in term if coding.name == mover.name)
    is_matrix = mover.values is None and any(coding.columns > 1 for coding in codings)
    return f"{mover.name}[{mover.column}]" if is_matrix else mover.name


def effects(
    result: Result,
    variables: str | Iterable[str] | None,
    type: str,
    data: Any,
    given: Mapping[str, Any],
    settings: Settings,
) -> Result:
    """See Result.effects(), whose `by`, `cluster` and `strata` are `given`."""
    call, predictor = result._call, result._predictor
    if call is None or predictor is None:
        raise UnavailableError(
            "only a result of blb.glm() with a built-in family, and without `by` or instruments, "
            "has effects, unless it was pickled before 1.3; for effects in groups, put the "
            "groups in the formula and give them as `by` here"
        )
    coefficients = result.estimate
    regression = glm_regression(Averaged, call.spec)
    choice("type", type, {"difference": 0, "ratio": 1})
    regression.type, regression.scope = type, predictor.known_scope()
    regression.title = "Average effects in a " + regression.title[0].lower() + regression.title[1:]
    if variables is not None:
        regression.wanted = (
            [variables] if isinstance(variables, str) else texts("variables", variables)
        )
        if not regression.wanted:
            raise refusal("variables", variables, "one or more names")
    roles = _roles(call, without_none(**given))
    rows = call.rows if data is None else data
    if rows is None:
        raise refusal("data", data, "the data of the fit, since a pickle holds none of them")
    if data is None and call.vectors and result._repeat:
        result._repeat.require_same_order()
    own = cast(Settings, {**call.settings, **without_none(**settings)})
    arguments = call.formula, anew(rows), roles.pop("y", None)
    found = fit(regression, arguments, roles, call.intercept, call.names, call.levels, own)
    _require_same_model(result, coefficients, found)
    if found.groups and len(found.names) == len(found.groups):
        found._keys = Keys(found._keys.by, {"metric": [regression.label] * len(found.names)})
    found._null = float(type == "ratio")
    return found


def _roles(call: Call, given: Mapping[str, Any]) -> dict[str, Any]:
    roles = {**call.roles, **call.vectors}
    if "cluster" in given:
        roles.pop(CROSSED, None)
    roles |= given
    if lost := [role for role, value in roles.items() if value is None]:
        raise UnavailableError(
            f"the fit's `{lost[0]}` was a vector, which a pickle does not hold; fit again, or give "
            "such values as columns before pickling"
        )
    return roles


def _require_same_model(fitted: Result, coefficients: Any, found: Result) -> None:
    refitted = found._report("coefficients")[1].ravel()
    allowed = np.maximum(fitted.se / 100, 1e-8 * np.abs(coefficients))
    if (
        found.nobs != fitted.nobs
        or len(refitted) != len(coefficients)
        or (np.abs(refitted - coefficients) > allowed).any()
    ):
        raise DataError(
            "either `by`, `cluster` or `strata` is missing in some rows of the fit, so fill those "
            "in; or the data are no longer the fit's, so give those as `data`, or fit again"
        )
