"""Orders a formula's terms and codes their factors, as statsmodels does."""

import inspect
import reprlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import contrasts as kinds

from .._data.design import Coding, Design, Term, check_size
from .._data.layout import Layout
from ..errors import ArgumentError
from .variables import Traits


def design_of(
    terms: Sequence[Sequence[str]], layout: Layout, traits: Mapping[str, Traits]
) -> Design:
    check_size(terms, layout.shapes, layout.levels)
    coded: list[Term] = []
    names: list[str] = []
    for term in _products(terms, layout.levels):
        parts = [
            _factor(name, layout.levels[name], traits[name], reduced)
            if name in layout.levels
            else _numbers(name, layout.shapes[name], traits[name].suffixes)
            for name, reduced in term
        ]
        coded.append(tuple(coding for coding, _ in parts))
        crossed = product(*(own for _, own in reversed(parts)))
        names += [":".join(reversed(columns)) or "Intercept" for columns in crossed]
    return Design(coded, names)


def _products(
    terms: Sequence[Sequence[str]], factors: Collection[str]
) -> Iterator[list[tuple[str, bool]]]:
    """The products of variables that make the columns, with each factor marked if it loses a level.

    Terms with the same numeric variables stand together, and those with none come first. Where a
    term's factors can be coded in several ways, formulaic's choice is not that of statsmodels.
    """
    buckets: dict[frozenset[str], list[Sequence[str]]] = {frozenset(): []}
    for term in terms:
        buckets.setdefault(frozenset(term).difference(factors), []).append(term)
    for numbers, bucket in buckets.items():
        spanned: set[frozenset[str]] = set()
        for term in sorted(bucket, key=len):
            own = [name for name in term if name not in numbers]
            margins = [
                frozenset(some) for k in range(len(own) + 1) for some in combinations(own, k)
            ]
            new = [dict.fromkeys(margin, True) for margin in margins if margin not in spanned]
            spanned.update(margins)
            for part in _merged(new):
                yield [(name, part.get(name, False)) for name in term if name in {*part, *numbers}]


def _merged(margins: list[dict[str, bool]]) -> list[dict[str, bool]]:
    """A product, and that times a factor less one level, span the product times all its levels."""
    for (k, lower), (_, higher) in combinations(enumerate(margins), 2):
        if len(higher) == len(lower) + 1 and lower.items() <= higher.items():
            higher.update(dict.fromkeys(higher.keys() - lower.keys(), False))
            return _merged(margins[:k] + margins[k + 1 :])
    return margins


def _numbers(
    name: str, shape: tuple[int, ...], suffixes: Sequence[str] | None
) -> tuple[Coding, list[str]]:
    columns = shape[0] if shape else 1
    if columns == 1:
        return Coding(name, 1), [name]
    return Coding(name, columns), [f"{name}[{suffix}]" for suffix in suffixes or range(columns)]


def _factor(
    name: str, levels: Sequence[Any], traits: Traits, reduced: bool
) -> tuple[Coding, list[str]]:
    coding, given = Coding.of_factor(name, levels, reduced), traits.contrasts
    try:
        contrasts = given() if inspect.isclass(given) else given
        if not isinstance(contrasts, kinds.Contrasts):
            contrasts = (
                kinds.TreatmentContrasts() if given is None else kinds.CustomContrasts(given)
            )
        fields = list(contrasts.get_coding_column_names(levels, True))
        suffixes = _suffixes(contrasts, levels, fields, reduced, traits.zone)
        if not isinstance(contrasts, kinds.TreatmentContrasts):
            matrix = np.asarray(contrasts.get_coding_matrix(levels, True), np.float64)
            constant = np.ones((len(levels), len(suffixes) - len(fields)))
            coding = Coding(name, len(suffixes), levels, np.hstack([constant, matrix]))
        elif reduced:
            coding = Coding(name, len(fields), [*set(levels).difference(fields), *fields])
    except (ValueError, TypeError) as error:
        text = f"the contrasts of {name!r} do not suit its levels {reprlib.repr(levels)}: {error}"
        raise ArgumentError(text) from None
    return coding, [name + suffix for suffix in suffixes]


def _suffixes(
    contrasts: Any, levels: Sequence[Any], fields: list[Any], reduced: bool, zone: Any
) -> list[str]:
    """Where no level is lost, contrasts other than Treatment gain a constant column first."""
    named = all(isinstance(field, str) for field in fields)
    local = {level: _in_zone(level, zone) for level in levels} if zone else {}
    levels, fields = ([local.get(v) or _shown(v) for v in some] for some in (levels, fields))
    match contrasts:
        case kinds.TreatmentContrasts():
            return [f"[T.{f}]" for f in fields] if reduced else [f"[{level}]" for level in levels]
        case kinds.SumContrasts():
            suffixes = ["[mean]", *(f"[S.{field}]" for field in fields)]
        case kinds.HelmertContrasts():
            suffixes = [f"[H.{field}]" for field in ["intercept", *fields]]
        case kinds.PolyContrasts():
            words = [".Constant", ".Linear", ".Quadratic", ".Cubic"]
            suffixes = [*words, *(f"^{k}" for k in range(4, len(levels)))][: len(levels)]
        case kinds.DiffContrasts():
            return [f"[D.{level}]" for level in levels[: len(levels) - reduced]]
        case _:
            return [f"[{field if named else f'custom{k}'}]" for k, field in enumerate(fields)]
    return suffixes[reduced:]


def _shown(level: Any) -> str:
    return str(level) if isinstance(level, str | np.generic) else repr(level)


def _in_zone(level: str, zone: Any) -> str:
    """Times are levels as their text in UTC."""
    local = pd.Timestamp(level, tz="UTC").tz_convert(zone)
    return str(local) if local.utcoffset() else level
