"""What a regression keeps in order to predict, in a form that a pickle can hold for good."""

import importlib
import pickle
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._data.layout import Layout, role_column

if TYPE_CHECKING:
    from .._formula import Formula

# The link of a family that the library lacks. It is also the name of that family in the scope.
OWN_LINK = "(family)"


@dataclass(frozen=True)
class Predictor:
    """Its fields are the keys of a pickle, so they may be added to but not changed."""

    link: str
    taus: Sequence[float]
    # The fields of each term's Codings.
    terms: Sequence[Sequence[dict[str, Any]]]
    shapes: Mapping[str, tuple[int, ...]]
    kinds: Mapping[str, str]
    # The variables that add up to the offset. "(offset)" is one that was given apart.
    offsets: Sequence[str]
    # Each absorbed variable, and the labels of its levels.
    absorbed: Sequence[tuple[str, NDArray[np.int64]]]
    # The code of each variable that is not a column, with the state and meanings in its Traits.
    code: Mapping[str, tuple[str, dict[str, Any], dict[str, Any]]] = field(default_factory=dict)
    # As in Formula.
    pooled: Sequence[str] = ()
    scope: Mapping[str, Any] = field(default_factory=dict)
    # The scope after a pickle: each a module's name, or a pickle of its own.
    stored_scope: Mapping[str, str | bytes] = field(default_factory=dict)
    # What those labels of the absorbed variables stand for.
    levels: Sequence[NDArray[Any]] = ()
    # How they were made: see as_labels().
    by_blake: bool = True

    @classmethod
    def of(
        cls,
        layout: Layout,
        formula: "Formula | None",
        link: str,
        taus: Sequence[float],
    ) -> "Predictor":
        terms = [
            [
                vars(coding) | {"levels": coding.levels and list(map(plain_level, coding.levels))}
                for coding in term
            ]
            for term in (layout.design.terms if layout.design else ())
        ]
        if formula is None:
            names = {role: [role_column(role, given)] for role, given in layout.roles.items()}
        else:
            names = {role: [v.name for v in variables] for role, variables in formula.roles.items()}
        kinds = {name: kind for name, kind in layout.kinds.items() if name in layout.shapes}
        effects = [(names[role][0], levels.labels) for role, levels in layout.absorbed.items()]
        predictor = cls(link, taus, terms, layout.shapes, kinds, names.get("offset", []), effects)
        levels = [own.values for own in layout.absorbed.values()]
        predictor = replace(predictor, levels=levels, by_blake=False)
        if formula is None:
            return predictor
        needed = set(predictor.variables)
        computed = [v for v in formula.variables if v.name in needed]
        learnt = ((v.name, v.code, formula.traits[v.name]) for v in computed if v.code)
        code = {name: (text, traits.state, traits.meanings) for name, text, traits in learnt}
        used = {name for variable in computed for name in variable.functions + variable.values}
        scope = {name: value for name, value in formula.scope.items() if name in used}
        pooled = [name for name in formula.pooled if name in code]
        return replace(predictor, code=code, pooled=pooled, scope=scope)

    @property
    def variables(self) -> list[str]:
        names = [*self.shapes, *self.offsets, *(name for name, _ in self.absorbed)]
        return list(dict.fromkeys(names))

    def stored(self) -> dict[str, Any]:
        """A function of the user's may not pickle, or not load, and must not take the fit along."""
        scope = dict(self.stored_scope)
        for name, value in self.scope.items():
            with suppress(Exception):
                scope[name] = (
                    value.__name__ if isinstance(value, ModuleType) else pickle.dumps(value)
                )
        return asdict(replace(self, scope={}, stored_scope=scope))

    def known_scope(self) -> dict[str, Any]:
        scope = dict(self.scope)
        for name, stored in self.stored_scope.items():
            with suppress(Exception):
                if isinstance(stored, str):
                    scope[name] = importlib.import_module(stored)
                else:
                    scope[name] = pickle.loads(stored)
        return scope


def plain_level(level: Any) -> Any:
    """A number or text, since another object may need its class to be read from a pickle."""
    if isinstance(level, np.number | np.bool_):
        return level.item()
    return level if type(level) in (bool, int, float, bytes) else str(level)
