"""A model matrix as products of coded variables. The library never builds it whole."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import prod
from typing import Any

import numpy as np

from .._ffi.arguments import Floats
from ..errors import ArgumentError, DataError, LimitError
from .columns import Column, as_codes, as_measured, is_sparse
from .table import Table

# As in the R package. An identifier taken for a factor would use up the memory in names alone.
_MOST_LEVELS, _MOST_COLUMNS = 10_000, 1_000_000


@dataclass(frozen=True)
class Coding:
    """How a variable becomes columns. Without contrasts, a factor's are of its last levels."""

    name: str
    columns: int
    levels: Sequence[Any] | None = None
    contrasts: Floats | None = None

    @classmethod
    def of_factor(cls, name: str, levels: Sequence[Any], reduced: bool) -> "Coding":
        if len(levels) < 2:
            raise DataError(f"the factor {name!r} has the levels {list(levels)}; it needs two")
        return cls(name, len(levels) - reduced, levels)

    def read(self, column: Column) -> Any:
        if self.levels is not None:
            return as_codes(self.name, column, self.levels)
        return column if is_sparse(column) else as_measured(self.name, column)

    def expanded(self, column: Column) -> Any:
        values = self.read(column)
        if self.levels is None:
            return values.toarray() if is_sparse(values) else values.reshape(len(values), -1)
        indicators = np.eye(len(self.levels))[:, -self.columns :]
        return (indicators if self.contrasts is None else self.contrasts)[values]


# All products of its variables' columns, the first varying fastest. With none, the intercept.
Term = tuple[Coding, ...]


@dataclass(frozen=True)
class Design:
    terms: Sequence[Term]
    names: Sequence[str]
    # Variables that the estimator reads as extra columns.
    extras: Sequence[Coding] = ()

    @classmethod
    def of_columns(
        cls,
        shapes: Mapping[str, tuple[int, ...]],
        levels: Mapping[str, Sequence[Any]],
        suffixes: Mapping[str, Sequence[str]],
        intercept: bool,
    ) -> "Design":
        """A term for each column. Without an intercept, the first factor keeps every level."""
        check_size([[name] for name in shapes], shapes, levels)
        terms: list[Term] = [()] * intercept
        names, has_constant = ["(Intercept)"] * intercept, intercept
        for name, shape in shapes.items():
            if name in levels:
                terms.append((Coding.of_factor(name, levels[name], has_constant),))
                names += [f"{name}[{level}]" for level in levels[name][has_constant:]]
                has_constant = True
            elif shape != (0,):
                terms.append((Coding(name, *shape or [1]),))
                own = [f"{name}[{suffix}]" for suffix in suffixes.get(name, ())]
                names += own or column_names(name, shape)
        return cls(terms, names)

    def positions(self) -> list[range]:
        """Of each term's columns."""
        ends = list(accumulate(map(width_of, self.terms), initial=0))
        return [range(*pair) for pair in pairwise(ends)]

    def without_intercept(self) -> "Design":
        return Design(self.terms[1:], self.names[1:])

    def renamed(self, given: Sequence[str] | None) -> "Design":
        if given is None:
            return self
        fixed = int(() in self.terms)
        if len(given) != len(self.names) - fixed:
            raise ArgumentError(
                f"`names` has {len(given)} names; it must have one for each of the "
                f"{len(self.names) - fixed} columns besides the intercept"
            )
        return replace(self, names=[*self.names[:fixed], *given])

    def add_to(
        self, table: Table, columns: Mapping[str, Column], fullest: Mapping[str, int]
    ) -> None:
        # A variable in several terms is converted once.
        converted: dict[tuple[str, int], Any] = {}
        for term in self.terms:
            if not term:
                table.add_intercept()
            for coding in term:
                name, key = coding.name, (coding.name, id(coding.levels))
                if key not in converted:
                    converted[key] = coding.read(columns[name])
                if coding.levels is not None:
                    count = len(coding.levels)
                    table.add_factor(name, converted[key], count, coding.columns, coding.contrasts)
                elif is_sparse(converted[key]):
                    table.add_sparse(name, converted[key], fullest[name])
                else:
                    table.add_numbers(name, converted[key])
            if len(term) > 1:
                table.interact(len(term))
        for coding in self.extras:
            table.add_extra(coding.name, coding.read(columns[coding.name]).ravel())

    def matrix(self, columns: Mapping[str, Column], rows: int) -> Floats:
        """For a fit that is made in Python."""
        terms = []
        for term in self.terms:
            product = np.ones((rows, 1))
            for coding in term:
                own = coding.expanded(columns[coding.name])
                product = (own[:, :, np.newaxis] * product[:, np.newaxis]).reshape(rows, -1)
            terms.append(product)
        return np.hstack(terms)


class Store:
    """A design that takes further terms, and none twice."""

    def __init__(self, design: Design) -> None:
        self._terms, self._names = list(design.terms), list(design.names)
        self._known = dict(zip(map(self._key, design.terms), design.positions(), strict=True))

    @property
    def design(self) -> Design:
        return Design(self._terms, self._names)

    def add(self, term: Term, names: Sequence[str] | None = None) -> range:
        """The positions of its columns."""
        if (key := self._key(term)) not in self._known:
            self._known[key] = range(len(self._names), len(self._names) + width_of(term))
            self._terms.append(term)
            self._names += names or [":".join(c.name for c in term) or "1"] * width_of(term)
        return self._known[key]

    @staticmethod
    def _key(term: Term) -> tuple[tuple[str, int], ...]:
        return tuple((coding.name, coding.columns) for coding in term)


def width_of(term: Term) -> int:
    return prod(coding.columns for coding in term)


def check_size(
    terms: Iterable[Sequence[str]],
    shapes: Mapping[str, tuple[int, ...]],
    levels: Mapping[str, Sequence[Any]],
) -> None:
    widths = {
        name: len(levels[name]) - 1 if name in levels else prod(shapes[name]) for name in shapes
    }
    for name in shapes.keys() & levels.keys():
        if len(levels[name]) > _MOST_LEVELS:
            raise LimitError(
                f"{name!r} has {len(levels[name]):,} levels; the limit is {_MOST_LEVELS:,}. If it "
                "identifies rows or groups, leave it out or give it as `cluster`. A model "
                "can absorb it, after a | in the formula or as `absorb`, in a fraction of the time"
            )
    columns = {":".join(term): prod(widths[name] for name in term) for term in terms}
    if (total := sum(columns.values())) > _MOST_COLUMNS:
        raise LimitError(
            f"{max(columns, key=columns.__getitem__)!r} brings the model to at least {total:,} "
            f"columns; the limit is {_MOST_COLUMNS:,}"
        )


def column_names(name: str, shape: tuple[int, ...]) -> Iterable[str]:
    return [f"{name}{j + 1}" for j in range(shape[0])] if shape else [name]
