"""Instruments, as in y ~ x | d ~ z."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._data.design import Design, Term
from ._data.layout import Layout
from ._ffi.library import c_integers, create
from ._regression import Regression
from .errors import ArgumentError

if TYPE_CHECKING:
    from ._formula import Formula


def has_instruments(text: str) -> bool:
    from ._formula.tokens import pieces

    return list(pieces(text)).count("~") > 1


@dataclass
class Instrumented(Regression):
    _exogenous: list[Any] = field(default_factory=list)
    _instruments: list[Any] = field(default_factory=list)

    def parse(self, text: str, columns: list[str], roles: Mapping[str, str]) -> "Formula":
        def parsed(right_side: str) -> "Formula":
            return Regression.parse(self, f"{response} ~ {right_side}", columns, roles)

        response, exogenous, absorbed, *sides = _split(text)
        endogenous, excluded = map(parsed, sides)
        for side, formula in zip(sides, (endogenous, excluded), strict=True):
            has_offset = len(formula.roles.get("offset", ())) > ("offset" in roles)
            if (
                () not in formula.terms
                or not any(formula.terms)
                or has_offset
                or "." in side.split()
            ):
                raise ArgumentError(
                    f"{side!r} must name endogenous terms or instruments, and no more; write an "
                    "offset, or 0 for no intercept, before the first bar"
                )
        later = [*endogenous.predictors, *excluded.predictors]
        if "." in exogenous.split():
            read = dict.fromkeys(name for v in later for name in v.values if name in columns)
            exogenous += "".join(f" - `{name}`" for name in read)
            # That leaves them out of the dot, and they then come last.
            second = parsed(f"{exogenous} + {sides[0]}{absorbed}")
        else:
            second = parsed(f"{sides[0]} + {exogenous}{absorbed}")
        self._instruments = list(parsed(f"{exogenous} + {sides[1]}{absorbed}").terms)
        named = [set(term) for term in (*endogenous.terms, *excluded.terms) if term]
        self._exogenous = [term for term in self._instruments if set(term) not in named]
        own = parsed(f"{exogenous} + 1").terms
        for term in named:
            if named.count(term) > 1 or term in map(set, own):
                raise ArgumentError(
                    f"{':'.join(v.name for v in term)!r} is in two parts of the formula, but a "
                    "term is exogenous, endogenous or an instrument; exogenous ones are their own"
                )
        return second.joined(excluded)

    def arrange(self, layout: Layout, formula: "Formula | None", design: Design) -> Design:
        assert formula is not None
        exogenous = set(map(_variables, formula.design(layout, self._exogenous).terms))

        def beyond(some: Design) -> list[tuple[Term, range]]:
            placed = zip(some.terms, some.positions(), strict=True)
            return [(term, at) for term, at in placed if _variables(term) not in exogenous]

        first = formula.design(layout, self._instruments)
        excluded = beyond(first)
        names = [first.names[j] for _, at in excluded for j in at]
        endogenous = c_integers(j for _, at in beyond(design) for j in at)
        self.estimator = create(
            "estimator", "estimator_instruments", endogenous, len(endogenous), len(names)
        )
        return Design([*design.terms, *(term for term, _ in excluded)], [*design.names, *names])


def _variables(term: Term) -> frozenset[str]:
    return frozenset(coding.name for coding in term)


def _split(text: str) -> list[str]:
    """The response, the exogenous terms, any bar of absorbed effects, and the last two sides."""
    from ._formula.tokens import pieces

    parts, marks = [""], ""
    for piece in pieces(text):
        if piece in ("~", "|"):
            parts.append("")
            marks += piece
        else:
            parts[-1] += f" {piece}"
    if marks not in ("~|~", "~||~") or not all(parts):
        raise ArgumentError(
            f"the formula {text!r} has two ~, as for instruments; write 'y ~ x | d ~ z', where z "
            "is an instrument for d, or 'y ~ 1 | d ~ z', or 'y ~ x | firm | d ~ z'"
        )
    response, exogenous, *absorbed, endogenous, excluded = map(str.strip, parts)
    return [response, exogenous, "".join(f" | {bar}" for bar in absorbed), endogenous, excluded]
