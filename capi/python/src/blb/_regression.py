"""What all regressions share: from their arguments, by way of a design, to a result."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ._data.design import Design
from ._data.frames import count_rows
from ._data.layout import GROUPS, Layout, Split, require_column, role_column
from ._data.table import ABSORBED
from ._ffi.arguments import flag, given_levels, refusal, texts, without_none
from ._ffi.caller import callers_names
from ._ffi.guard import Guard
from ._ffi.habits import check_order, either
from ._ffi.library import Handle
from ._ffi.options import Settings, make_options
from ._ffi.warnings import warn
from ._results.families import Family
from ._results.notes import add_notes
from ._results.predictor import OWN_LINK, Predictor
from ._results.repeat import current
from ._results.residuals import ROW, Observed
from ._results.result import Result
from ._results.run import Grouping, run_quietly
from ._sources.base import Data, Memory, anew
from ._sources.opening import as_data
from ._sources.roles import refuse_lists_of_columns, with_groups, with_two_ways
from .errors import ArgumentError

if TYPE_CHECKING:
    from ._formula import Formula


# Finds what a layout and a formula can learn from the data, in a reading of its own.
Survey = Callable[[Layout, "Formula"], tuple[Layout, Any]]


@dataclass
class Regression:
    """A subclass may add columns to the model's own, and tell its estimator of them."""

    estimator: Handle
    title: str
    family: str | None = None
    link: str = "identity"
    taus: tuple[float, ...] = ()
    # For the names in a formula that are not columns, before the caller's.
    scope: Mapping[str, Any] = field(default_factory=dict)
    law: Family | None = None

    def parse(self, text: str, columns: list[str], roles: Mapping[str, str]) -> "Formula":
        from ._formula import parse

        taken = repeat.scope if (repeat := current.get()) else {}
        formula = parse(text, columns, roles, {**callers_names(), **self.scope, **taken})
        taken.update(formula.scope)
        return formula

    def prepare(
        self, layout: Layout, formula: "Formula | None", survey: Survey
    ) -> tuple[Layout, "Formula | None"]:
        return layout, formula

    def arrange(self, layout: Layout, formula: "Formula | None", design: Design) -> Design:
        """The table's design, from the model's."""
        return design

    def estimator_for(self, data: Data, layout: Layout, options: Handle, guard: Guard) -> Handle:
        return self.estimator

    @property
    def predicts(self) -> bool:
        return True


def sorted_out(x: Any, y: Any, formula: Any, data: Any) -> tuple[str | None, Any, Any]:
    """The formula if there is one, the data, and the response if it is given apart."""
    if formula is None and is_formula(x):
        formula, x, y = x, y, None
    if formula is None:
        if data is not None and x is not None:
            raise refusal("x", x, "a formula such as 'y ~ x', since `data` is given")
        return None, either("data", data, "x", x), y
    if not isinstance(formula, str):
        raise refusal("formula", formula, "text such as 'y ~ x'")
    if y is not None:
        raise ArgumentError("a formula names the response, so `y` must be left out")
    if (data := either("data", data, "x", x)) is None:
        raise ArgumentError("a formula needs `data`")
    return formula, data, None


def is_formula(text: Any) -> bool:
    """A path may have a tilde too."""
    is_text = isinstance(text, str) and "~" in text and not text.startswith("~/")
    return is_text and not os.path.exists(text)


def fit(
    regression: Regression,
    given: tuple[str | None, Any, Any],
    roles: Mapping[str, Any],
    intercept: object,
    names: Iterable[str] | None,
    levels: object,
    settings: Settings,
) -> Result:
    text, rows, y = given
    roles = with_two_ways(without_none(y=y, **roles))
    labels = None if names is None else texts("names", names)
    if not flag("intercept", intercept) and text is not None:
        raise refusal("intercept", intercept, "left out with a formula; write 'y ~ 0 + x'")
    binomial = regression.family in ("binomial", "quasibinomial")
    with Guard() as guard, ExitStack() as opened:
        options = make_options(settings, guard)
        check_order(rows, y, regression.family, "weights" in roles)
        data = opened.enter_context(as_data(rows, settings))
        roles, by = with_groups(roles, data)
        refuse_lists_of_columns(roles, data)
        layout = Layout("model", roles, given_levels(levels), binomial)
        formula = parsed = None if text is None else _parsed(regression, text, data, roles)

        def survey(layout: Layout, formula: "Formula") -> tuple[Layout, Any]:
            with as_data(anew(rows), settings) as again:
                return _designed(layout, again, formula, True, labels)[:2]

        layout, formula = regression.prepare(layout, formula, survey)
        layout, formula, design = _designed(layout, data, formula, bool(intercept), labels)
        layout = replace(layout, design=regression.arrange(layout, formula, design))
        estimator = regression.estimator_for(data, layout, options, guard)
        grouping = Grouping(by, layout.levels.get(GROUPS, ()), design.names[0])
        result = run_quietly(data.source(layout, guard), estimator, options, guard, grouping)
    result._title = f"{regression.title}: {text}" if text else regression.title
    result._null = 0.0
    add_notes(result, layout, data)
    if by or not regression.predicts:
        return result._announced()
    used = {coding.name for term in design.terms for coding in term}
    shapes = {name: shape for name, shape in layout.shapes.items() if name in used}
    layout = replace(layout, design=design, shapes=shapes)
    model = Predictor.of(layout, formula, regression.link, regression.taus)
    if regression.law and regression.link == OWN_LINK:
        model = replace(model, scope={**model.scope, OWN_LINK: regression.law.link})
    result._predictor = model
    if isinstance(data, Memory):
        result._observed = Observed(
            rows, partial(_read_again, rows, parsed, roles), layout, regression.law
        )
    _check_constant(result._announced())
    return result


def _read_again(rows: Any, formula: "Formula | None", roles: Mapping[str, Any]) -> Split:
    if formula is None:
        return Layout("model", roles).split(rows)
    from ._formula import Variable

    data, positions = Memory(rows), {f"({ROW})": np.arange(count_rows(rows))}
    formula = replace(formula, roles={**formula.roles, ROW: list(map(Variable, positions))})
    formula.applied_to(data, _vectors(roles) | positions)
    split: Split = data.given
    return split


def _designed(
    layout: Layout, data: Data, formula: "Formula | None", intercept: bool, names: list[str] | None
) -> tuple[Layout, "Formula | None", Design]:
    """Both, with what they have learnt from the data, and the model's design."""
    absorbs = any(role.startswith(ABSORBED) for role in (formula or layout).roles)
    if formula is None:
        layout = data.settle(layout)
        design = Design.of_columns(
            layout.shapes, layout.levels, data.suffixes, intercept or absorbs
        )
    else:
        if len(formula.roles["y"]) > 1 and not layout.binomial:
            raise ArgumentError(
                "the formula has two responses, which only a binomial model takes, as successes "
                "and failures; for their sum, write I()"
            )
        formula = formula.applied_to(data, _vectors(layout.roles))
        known = given_levels({**layout.levels, **formula.levels()})
        layout = data.settle(replace(layout, roles={}, levels=known))
        design = formula.design(layout)
    design = design.without_intercept() if absorbs else design
    return layout, formula, design.renamed(names)


def _parsed(regression: Regression, text: str, data: Data, roles: Mapping[str, Any]) -> "Formula":
    columns = data.columns()
    data.check_roles(roles)
    for role, given in roles.items():
        if isinstance(given, str):
            require_column(role, given, columns)
    named = {role: role_column(role, given) for role, given in roles.items()}
    if taken := _vectors(roles).keys() & columns:
        raise ArgumentError(f"{min(taken)!r} is blb's name for an argument; rename that column")
    return regression.parse(text, columns, named)


def _vectors(roles: Mapping[str, Any]) -> dict[str, Any]:
    return {role_column(role, v): v for role, v in roles.items() if not isinstance(v, str)}


def _check_constant(result: Result) -> None:
    names = result.names
    if names[0] == "(Intercept)" and "const" in names and np.isnan(result.se[names.index("const")]):
        text = "'const' has no coefficient, as blb adds the intercept; leave out add_constant()"
        warn(text, ("const",))
