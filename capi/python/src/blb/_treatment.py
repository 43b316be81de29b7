"""The effect of a treatment, adjusted for covariates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, Unpack

from ._data.design import Coding, Design, Store
from ._data.layout import Layout
from ._effects import Averaged
from ._ffi import abi
from ._ffi.arguments import choice, refusal
from ._ffi.habits import spelt_family
from ._ffi.library import c_integers, c_text, create
from ._ffi.options import Settings
from ._glm import glm_regression
from ._regression import fit, sorted_out
from ._results.notes import note
from ._results.repeat import repeatable
from ._results.result import Result
from .errors import ArgumentError, DataError

if TYPE_CHECKING:
    from ._formula import Formula, Variable
    from ._formula.movers import Mover

_ESTIMATORS = {"aipw": "the doubly robust estimator", "ipw": "inverse weighting"}


@repeatable
def treatment(
    formula: str,
    treatment: str,
    data: Any,
    *,
    family: Any = "gaussian",
    link: Any = None,
    estimator: Literal["aipw", "ipw", "gformula"] = "aipw",
    estimand: Literal["ATE", "ATT"] = "ATE",
    weights: Any = None,
    offset: Any = None,
    cluster: Any = None,
    strata: Any = None,
    levels: Mapping[str, Iterable[Any]] | None = None,
    theta: float | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """The effect of a treatment, and then the mean outcome with it and without it.

    The standard errors allow for the fitting of both models. The result's `overlap` and `balance`
    show how alike the arms are, and `plot()` draws the balance.

    Args:
        formula: The outcome's model, as in "y ~ x + z". One that names the treatment is fitted as
            it is written, and any other in each arm. Inverse weighting uses only its response.
        treatment: The logistic model of the treatment, as in "d ~ x + z". The treatment is 0 or 1,
            or has two categories, of which the second is treated.
        data: Any that `glm` takes.
        family: The outcome's. It, `link`, `theta`, `weights`, `offset`, `cluster`, `strata` and
            `levels` are as in `glm`.
        estimator: "aipw" is doubly robust, "ipw" is inverse weighting, normalised, and "gformula"
            averages the outcome model's predictions.
        estimand: "ATE" is the mean effect on all rows, and "ATT" that on the treated.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    family, link, theta = spelt_family(family, link, theta)
    spec = {"family": family, "link": link, "theta": theta, "ridge": None, "solver": "auto"}
    if not isinstance(treatment, str):
        raise refusal("treatment", treatment, "a formula such as 'd ~ x + z'")
    regression = glm_regression(_Treated, spec)
    bare = treatment.strip().removeprefix("~")
    regression.assignment = treatment if "~" in bare else f"{bare} ~ 1"
    regression.choices = (
        choice("estimator", estimator, abi.ADJUSTMENT),
        choice("estimand", estimand, {name.upper(): k for name, k in abi.ESTIMAND.items()}),
    )
    regression.title = (
        f"The effect of a treatment, by {_ESTIMATORS.get(estimator, 'the g-formula')}"
    )
    roles = {"weights": weights, "offset": offset, "cluster": cluster, "strata": strata}
    given = sorted_out(None, None, formula, data)
    result = fit(regression, given, roles, True, None, levels, settings)
    if regression.arms:
        untreated, treated = regression.arms
        text = f"In {regression.variable.name}, {treated!r} is treated, and {untreated!r} is not."
        note(result, "treated", text)
    return result


@dataclass
class _Treated(Averaged):
    assignment: str = ""
    choices: tuple[int, int] = (0, 0)
    arms: list[Any] = field(default_factory=list)
    _propensity: Any = None

    @property
    def variable(self) -> "Variable":
        found: Variable = self._propensity.roles["y"][0]
        return found

    def parse(self, text: str, columns: list[str], roles: Mapping[str, str]) -> "Formula":
        outcome = super().parse(text, columns, roles)
        responses = {name: name for variable in outcome.roles["y"] for name in variable.values}
        # A dot leaves out what has a role.
        named = {f"({role})": name for role, name in {**roles, **responses}.items()}
        self._propensity = assignment = super().parse(self.assignment, columns, named)
        if len(outcome.roles) > len({"y", "offset", *roles} & outcome.roles.keys()) or (
            assignment.roles.keys() - {"y", *named} or len(assignment.roles["y"]) > 1
        ):
            raise ArgumentError(
                "`treatment` takes one response and no offset, and neither formula takes a bar; "
                "write C() in place of one"
            )
        if set(outcome.roles["y"]) & {self.variable, *assignment.predictors}:
            raise ArgumentError(f"the outcome {min(responses)!r} must not be in `treatment`")
        if self.variable in assignment.predictors:
            raise ArgumentError(f"{self.variable.name!r} is on both sides of `treatment`")
        return outcome.joined(assignment, self.variable)

    def arrange(self, layout: Layout, formula: "Formula | None", design: Design) -> Design:
        assert formula is not None
        name = self.variable.name
        self.arms = self._arms(layout) if name in layout.levels else []
        store = Store(super().arrange(layout, formula, design))
        model = formula.design(layout, self._propensity.terms)
        placed = zip(model.terms, model.positions(), strict=True)
        added = [store.add(term, model.names[at.start : at.stop]) for term, at in placed]
        columns = c_integers(j for at in added for j in at)
        arguments = c_text(name), columns, len(columns), *self.choices
        self.estimator = create("estimator", "estimator_treatment", self.estimator, *arguments)
        return replace(store.design, extras=[Coding(name, 1, self.arms or None)])

    def _arms(self, layout: Layout) -> list[Any]:
        name = self.variable.name
        levels = list(layout.levels.get(name, (0, 1)))
        if len(levels) != 2:
            count = "only one value" if len(levels) == 1 else f"{len(levels)} values"
            raise DataError(f"the treatment {name!r} has {count}, {levels[:5]}; it must have two")
        return levels

    def _moved_among(self, inputs: list[str]) -> list[str]:
        return [self.variable.name] if self.variable.name in inputs else []

    def _measuring(self, layout: Layout) -> Layout:
        return layout

    def _movers(self, layout: Layout, formula: "Formula | None", design: Design) -> "list[Mover]":
        from ._formula.movers import Mover, model_variables, refuse_offsets

        assert formula is not None
        own, read = self.variable, set(self.variable.values) & set(self._columns)
        uses = [v for v in model_variables(formula) if v == own or read.intersection(v.values)]
        if own.code and (others := [variable.name for variable in uses if variable != own]):
            raise ArgumentError(
                f"{others[0]!r} uses what the treatment {own.name!r} is made of, so it could not "
                "stay as it is when that changes; make the treatment a column of the data, and "
                "write only its name in `treatment`"
            )
        movers = [Mover(own.name, uses, self._arms(layout))] if uses else []
        refuse_offsets(movers, formula)
        return movers
