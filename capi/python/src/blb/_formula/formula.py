"""A formula's variables in a chunk of data, without its incomplete rows."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from .._data.columns import Coded, Column, as_numbers, complete_rows, missing_rows
from .._data.design import Design
from .._data.frames import count_rows, parts_of, require_beside
from .._data.layout import Layout, Roles, Split
from .._data.reading import read_column
from .._sources.base import Data, Memory
from ..errors import ArgumentError, DataError
from .coding import design_of
from .inputs import is_boolean
from .row_wise import Probe
from .variables import Traits, Variable


@dataclass(frozen=True)
class Evaluated(Split):
    traits: Mapping[str, Traits] = field(default_factory=dict)


@dataclass(frozen=True)
class Formula:
    terms: Sequence[tuple[Variable, ...]]
    # The response may have two variables, and the offset any number.
    roles: Mapping[str, Sequence[Variable]]
    # The functions and constants that it takes from the caller.
    scope: Mapping[str, Any] = field(default_factory=dict)
    # Learnt from the data: the traits, and the variables that a row alone would not give again.
    traits: Mapping[str, Traits] = field(default_factory=dict)
    pooled: Sequence[str] = ()
    # Further variables, for the columns that an estimator needs beside the model's.
    others: Sequence[Variable] = ()

    @property
    def predictors(self) -> list[Variable]:
        return list(dict.fromkeys(v for term in (*self.terms, self.others) for v in term))

    @property
    def variables(self) -> list[Variable]:
        in_roles = (variable for variables in self.roles.values() for variable in variables)
        return list(dict.fromkeys([*in_roles, *self.predictors]))

    @property
    def inputs(self) -> set[str]:
        return {name for variable in self.variables for name in variable.values}

    def applied_to(self, data: Data, vectors: Mapping[str, Any]) -> "Formula":
        """Makes the chunks of `data` Splits. `vectors` are columns that were given apart."""
        if isinstance(data, Memory):
            return self._applied_in_memory(data, vectors)
        data.select(self.inputs)
        probes = data.on_first(self._probes)
        data.prepare(partial(self._split_chunk, probes))
        data.if_complete(partial(self._split_chunk, None))
        named = {name: Traits(suffixes) for name, suffixes in data.suffixes.items()}
        return replace(self, traits=data.on_first(lambda split: split.traits) | named)

    def levels(self) -> dict[str, list[Any]]:
        """Those given to C()."""
        traits = self.traits.items()
        return {name: list(own.levels) for name, own in traits if own.levels is not None}

    def design(self, layout: Layout, terms: Iterable[tuple[Variable, ...]] | None = None) -> Design:
        """Of its own terms, unless others are given."""
        names = [[v.name for v in term] for term in (self.terms if terms is None else terms)]
        return design_of(names, layout, self.traits)

    def joined(self, other: "Formula", *more: Variable) -> "Formula":
        """With the predictors of the `other` among its others."""
        others = [*self.others, *other.predictors, *more]
        return replace(self, others=others, scope={**other.scope, **self.scope})

    def _applied_in_memory(self, data: Memory, vectors: Mapping[str, Any]) -> "Formula":
        rows = count_rows(data.given)
        outside = {name: value for name, value in self.scope.items() if _has_rows(value, rows)}
        for name, value in outside.items():
            require_beside(name, value, data.given)
        parts = {**parts_of(data.given), **vectors, **outside}
        formula = replace(self, scope={k: v for k, v in self.scope.items() if k not in outside})
        columns, traits, pooled = {}, {}, []
        for variable in self.variables:
            name = variable.name
            columns[name], traits[name], inputs = formula.evaluate(variable, parts, rows)
            if variable.needs_trial and rows and variable not in self.roles["y"]:
                probe = Probe.of(inputs, columns[name])
                if not probe.holds_alone(variable, formula.scope, traits[name].state):
                    pooled.append(name)
        data.prepare(lambda _: self._split(columns, traits, rows))
        return replace(formula, traits=traits, pooled=pooled)

    def evaluate(
        self, variable: Variable, parts: Mapping[str, Any], rows: int
    ) -> tuple[Column, Traits, dict[str, Any]]:
        """Its values, what they show of it, and the inputs from which it was computed."""
        name, known = variable.name, self.traits.get(variable.name)
        inputs = variable.inputs(parts, known) if variable.code else {}
        if variable.code:
            column, traits = variable.evaluate(inputs, self.scope, known.state if known else None)
        elif name in parts:
            column, traits = read_column(name, parts[name]), Traits()
        else:
            raise DataError(f"{name!r} is not among the columns {list(parts)[:20]}")
        if count_rows(column) != rows:
            raise DataError(f"{name!r} has {count_rows(column)} rows, but the data have {rows}")
        return column, traits, inputs

    def _probes(self, chunk: Any) -> dict[str, Probe]:
        parts, rows, probes = parts_of(chunk), count_rows(chunk), {}
        for variable in filter(lambda variable: variable.needs_trial, self.variables):
            column, _, inputs = self.evaluate(variable, parts, rows)
            probes[variable.name] = Probe.of(inputs, column)
            if not probes[variable.name].holds_alone(variable, self.scope):
                raise _depends_on_other_rows(variable)
        return probes

    def _split_chunk(self, probes: Mapping[str, Probe] | None, chunk: Any) -> Evaluated:
        """Without `probes`, the chunk is known to pass their trial and to be complete."""
        parts, rows, columns, traits = parts_of(chunk), count_rows(chunk), {}, {}
        for variable in self.variables:
            name = variable.name
            columns[name], traits[name], inputs = self.evaluate(variable, parts, rows)
            if probes and variable.needs_trial:
                together = probes[name].joined(Probe.of(inputs, columns[name]))
                if not together.holds(variable, self.scope):
                    raise _depends_on_other_rows(variable)
        return self._split(columns, traits, rows, complete=probes is None)

    def _split(
        self,
        columns: dict[str, Column],
        traits: dict[str, Traits],
        rows: int,
        complete: bool = False,
    ) -> Evaluated:
        dropped = Counter[str | None]()
        if not complete:
            columns, dropped = complete_rows(columns, rows)
        if dropped[None] == rows:
            return Evaluated({}, {}, 0, dropped)
        terms = {v.name: as_predictor(columns[v.name]) for v in self.predictors}
        return Evaluated(terms, self._roles(columns), rows - dropped[None], dropped, traits)

    def _roles(self, columns: Mapping[str, Column]) -> Roles:
        roles = {
            role: (first.name, columns[first.name]) for role, (first, *_) in self.roles.items()
        }
        if len(offsets := self.roles.get("offset", ())) > 1:
            roles["offset"] = "offset", total(offsets, columns)
        if len(counts := self.roles["y"]) == 2:
            roles |= _shares(counts, columns, roles.get("weights"))
        return roles


def as_predictor(column: Column) -> Column:
    """statsmodels, like R, makes a factor of booleans."""
    if not is_boolean(column):
        return column
    codes = np.where(missing_rows(column), -1, column == 1).astype(np.int8)
    return Coded(codes, [False, True], declared=True)


def total(variables: Iterable[Variable], columns: Mapping[str, Column]) -> Any:
    return sum(as_numbers(variable.name, columns[variable.name]) for variable in variables)


def _shares(counts: Sequence[Variable], columns: Mapping[str, Column], weights: Any) -> Roles:
    """The library sees only shares and totals, in which a negative count could hide."""
    for count in counts:
        values = as_numbers(count.name, columns[count.name])
        if (bad := values[(values < 0) | np.isinf(values)]).size:
            raise DataError(
                f"{count.name!r} has the count {bad[0]:g}; counts must be finite and not negative"
            )
    name, trials = " + ".join(count.name for count in counts), total(counts, columns)
    shares = np.divide(total(counts[:1], columns), trials, np.zeros(len(trials)), where=trials > 0)
    if weights is None:
        return {"y": (name, shares), "weights": (name, trials)}
    weighted = weights[0], trials * as_numbers(*weights)
    return {"y": (name, shares), "weights": weighted, "trials": (name, trials)}


def _has_rows(value: Any, rows: int) -> bool:
    shape = (len(value),) if isinstance(value, list) else getattr(value, "shape", None)
    return isinstance(shape, tuple) and shape[:1] == (rows,) and not hasattr(value, "columns")


def _depends_on_other_rows(variable: Variable) -> ArgumentError:
    return ArgumentError(
        f"{variable.name!r} depends on other rows than its own, so it cannot be computed chunk by "
        "chunk. Give it its constants, as in scale(x, 10, 2), poly(x, 2, raw=True), "
        "bs(x, knots=[5], lower_bound=0, upper_bound=9) or pd.cut(x, [0, 5, 9])"
    )
