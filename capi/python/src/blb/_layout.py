"""Which columns play which part, settled once so that every chunk becomes the same table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ._columns import (
    Coded,
    Column,
    as_coded,
    as_codes,
    as_numbers,
    count_rows,
    parts_of,
    read_column,
    refuse_stray_words,
    require_aligned,
    sort_levels,
)
from ._guides import add_guide
from ._labels import label_kind
from ._table import ABSORBED, LABEL_SETTERS, Table
from .errors import ArgumentError, DataError, LimitError

_MOST_LEVELS = 1_000_000
# The key of the groups among the levels, and the name of the extra column that numbers them.
GROUPS = "(by)"


@dataclass
class Found:
    """The levels of a factor that rows have, and the longest list of them that a chunk had."""

    present: set[Any] = field(default_factory=set)
    order: Sequence[Any] = ()

    @classmethod
    def of(cls, column: Coded) -> "Found":
        return cls(column.present(), column.levels if column.declared else ())


Levels = dict[str, Found]


@dataclass(frozen=True)
class Layout:
    """`roles` maps arguments such as "y" and "cluster" to a column's name or to values.

    A model takes a factor as indicators, a function as one column of codes, and a built-in
    statistic not at all. Only a function also sees the columns that have a role.
    """

    purpose: Literal["model", "statistic", "function"]
    roles: Mapping[str, Any]
    intercept: bool = False
    names: Sequence[str] | None = None
    levels: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # Learnt from the first chunk: each part's shape after its rows, and the factors whose
    # levels a pass must still find.
    shapes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    unsettled: tuple[str, ...] = ()
    # The types of the integer and boolean columns, which the library holds as reals.
    discrete: Mapping[str, np.dtype[Any]] = field(default_factory=dict)
    # The factors that are so only because they are text.
    implied: tuple[str, ...] = ()
    # What the labels of the clusters and strata are, by role.
    label_kinds: Mapping[str, str] = field(default_factory=dict)

    def seeing(self, chunk: Any) -> "Layout":
        terms, roles = self._split(chunk)
        for name in self.levels:
            if name not in terms:
                raise ArgumentError(f"`levels` names {name!r}, which is not among {list(terms)}")
        factors = {
            name: column
            for name, column in terms.items()
            if isinstance(column, Coded) and name not in self.levels and self.purpose != "statistic"
        }
        if "by" in roles:
            factors[GROUPS] = as_coded(*roles["by"])
        return replace(
            self,
            levels={**self.levels, **{name: column.levels for name, column in factors.items()}},
            shapes={name: _shape(column) for name, column in terms.items()},
            unsettled=tuple(factors),
            discrete={
                name: column.dtype
                for name, column in terms.items()
                if not isinstance(column, Coded) and column.dtype.kind in "biu"
            },
            implied=tuple(name for name, column in factors.items() if not column.declared),
            label_kinds={role: label_kind(*roles[role]) for role in roles if role in LABEL_SETTERS},
        )

    def levels_in(self, chunk: Any) -> Levels:
        terms, roles = self._split_as_first(chunk)
        columns = {
            name: as_coded(*roles["by"] if name == GROUPS else (name, terms[name]))
            for name in self.unsettled
        }
        return {name: Found.of(column) for name, column in columns.items()}

    def settled(self, present: Levels) -> "Layout":
        """Unused levels go, but not groups. A chunk's order stands if it knew every level."""
        levels = dict(self.levels)
        for name, found in present.items():
            if name == GROUPS:
                levels[name] = group_order(found)
                continue
            if self.purpose == "model" and name in self.implied:
                refuse_stray_words(name, found.present)
            order = next(filter(found.present.issubset, (levels[name], found.order)), None)
            order = order or sort_levels(name, found.present)
            levels[name] = [level for level in order if level in found.present]
        return replace(self, levels=levels, unsettled=())

    def table(self, chunk: Any) -> Table:
        terms, roles = self._split_as_first(chunk)
        table = Table(count_rows(chunk))
        names = []
        if self.intercept:
            table.add_intercept()
            names.append("(Intercept)")
        has_constant = self.intercept or any(role.startswith(ABSORBED) for role in roles)
        for name, shape in self.shapes.items():
            if name in self.levels and self.purpose == "model":
                names += self._add_factor(table, name, terms[name], int(has_constant))
                has_constant = True
                continue
            column = terms[name]
            if name in self.levels:
                column = as_codes(name, column, self.levels[name])
            table.add_numbers(name, as_numbers(name, column))
            if self.purpose == "function":
                is_text = name in self.levels
                add_guide(table, name, Coded(np.asarray(column), []) if is_text else column)
            names += [f"{name}{j + 1}" for j in range(shape[0])] if shape else [name]
        table.set_names(names if self.names is None else self._given_names(names))
        set_roles(table, roles, self.levels.get(GROUPS, ()))
        return table

    def _add_factor(self, table: Table, name: str, column: Column, first: int) -> list[str]:
        levels = self.levels[name]
        codes = as_codes(name, column, levels)
        if len(levels) < 2:
            raise DataError(f"the factor {name!r} has the levels {list(levels)}; it needs two")
        table.add_factor(name, codes, len(levels), len(levels) - first)
        return [f"{name}[{level}]" for level in levels[first:]]

    def _given_names(self, defaults: list[str]) -> list[str]:
        given, fixed = list(self.names or ()), int(self.intercept)
        if len(given) != len(defaults) - fixed:
            raise ArgumentError(
                f"`names` has {len(given)} names; it must have one for each of the "
                f"{len(defaults) - fixed} columns besides the intercept"
            )
        return defaults[:fixed] + given

    def _split(self, chunk: Any) -> tuple[dict[str, Column], dict[str, tuple[str, Column]]]:
        roles = dict(self.roles)
        if self.purpose == "model" and "y" not in roles:
            if not isinstance(chunk, tuple) or len(chunk) != 2:
                raise ArgumentError(
                    "`y` is missing; give the response or its column's name, or (x, y) as chunks"
                )
            chunk, roles["y"] = chunk
        parts = parts_of(chunk)
        used = {given for given in roles.values() if isinstance(given, str)}
        terms = {
            name: read_column(name, values)
            for name, values in parts.items()
            if name not in used or self.purpose == "function"
        }
        return terms, read_roles(roles, chunk)

    def _split_as_first(
        self, chunk: Any
    ) -> tuple[dict[str, Column], dict[str, tuple[str, Column]]]:
        terms, roles = self._split(chunk)
        shapes = {name: _shape(column) for name, column in terms.items()}
        if shapes != self.shapes:
            raise DataError(
                f"a chunk has the columns {_listed(shapes)}, but the first has "
                f"{_listed(self.shapes)}"
            )
        for role, first in self.label_kinds.items():
            if (kind := label_kind(*roles[role])) != first:
                raise DataError(
                    f"{roles[role][0]!r} holds {kind} in one chunk and {first} in the first, so a "
                    "group could count as two; give it one type, as dtype=str does in read_csv()"
                )
        return terms, roles


def group_order(found: Found) -> list[Any]:
    known = found.present.issubset(found.order)
    return list(found.order) if known else sort_levels("by", found.present)


def set_roles(table: Table, roles: Mapping[str, tuple[str, Column]], groups: Sequence[Any]) -> None:
    for role, (name, column) in roles.items():
        if role == "by":
            table.add_extra(GROUPS, as_codes(name, column, groups))
        else:
            table.set_role(role, name, column)


def read_roles(roles: Mapping[str, Any], data: Any) -> dict[str, tuple[str, Column]]:
    """Each role's name for messages, and its values."""
    found = {}
    for role, given in roles.items():
        if isinstance(given, str):
            parts = parts_of(data)
            if given not in parts:
                raise ArgumentError(f"`{role}` is {given!r}, which is not among {list(parts)}")
            found[role] = given, read_column(given, parts[given])
        else:
            require_beside(role, given, data)
            found[role] = role, read_column(role, given)
    return found


def require_beside(role: str, given: Any, data: Any) -> None:
    """Values given apart from the data must have its pandas index, if both have one."""
    require_aligned([(role, given), *parts_of(data).items()])


def unite(found: Levels, more: Levels) -> Levels:
    for name, levels in more.items():
        known = found.setdefault(name, Found())
        known.present |= levels.present
        known.order = max(known.order, levels.order, key=len)
        if len(known.present) > _MOST_LEVELS:
            raise LimitError(f"{name!r} has over {_MOST_LEVELS:,} levels, too many for a factor")
    return found


def _shape(column: Column) -> tuple[int, ...]:
    return () if isinstance(column, Coded) else column.shape[1:]


def _listed(shapes: Mapping[str, tuple[int, ...]]) -> str:
    return ", ".join(
        f"{name!r} ({shape[0]} wide)" if shape else repr(name) for name, shape in shapes.items()
    )
