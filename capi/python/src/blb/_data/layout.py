"""Which columns play which part, settled once so that every chunk becomes the same table."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from .._ffi.arguments import Floats
from ..errors import ArgumentError, DataError
from .absorbed import AbsorbedLevels
from .columns import (
    Coded,
    Column,
    as_coded,
    as_codes,
    as_measured,
    as_numbers,
    complete_rows,
    is_long,
    is_sparse,
    refuse_stray_words,
    shape_of,
    time_kind,
)
from .design import Design, column_names
from .frames import count_rows, parts_of, require_beside
from .groups import group_column, is_by
from .guides import add_guide
from .halves import halves
from .labels import label_kind
from .levels import Found, Levels, extents_of, outcomes
from .reading import read_column
from .table import ABSORBED, LABEL_SETTERS, Table

# The keys of two roles among the levels. The first also names the extra column of the groups.
GROUPS, OUTCOMES = "(by)", "(response)"
FACTOR_ROLES = {GROUPS: "by", OUTCOMES: "y"}

# Each role's name for messages, and its values.
Roles = dict[str, tuple[str, Column]]


@dataclass(frozen=True)
class Split:
    """A chunk, with the columns that make terms apart from those that have a role."""

    terms: dict[str, Column]
    roles: Roles
    rows: int
    # The rows left out, as complete_rows() counts them.
    dropped: Counter[str | None] = field(default_factory=Counter)

    @property
    def shape(self) -> tuple[int]:
        return (self.rows,)


@dataclass(frozen=True)
class Layout:
    """`roles` maps arguments such as "y" and "cluster" to a column's name or to values.

    A model takes a factor as its design says, a function as one column of codes, and a built-in
    statistic not at all. Only a function also sees the columns that have a role.
    """

    purpose: Literal["model", "statistic", "function"]
    roles: Mapping[str, Any]
    levels: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # Whether the response may be two categories.
    binomial: bool = False
    # Learnt from the first chunk: each part's shape after its rows, and those that need a pass.
    shapes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    unsettled: tuple[str, ...] = ()
    # The types of the integer and boolean columns, which the library holds as reals.
    discrete: Mapping[str, np.dtype[Any]] = field(default_factory=dict)
    # Likewise of a function's times and long integers, which it holds as two.
    halved: Mapping[str, np.dtype[Any]] = field(default_factory=dict)
    # The columns that hold "dates" or "durations", or "sparse rows".
    kinds: Mapping[str, str] = field(default_factory=dict)
    # The factors that are so only because they are text.
    implied: tuple[str, ...] = ()
    # The name of each role's column, and what the labels of the clusters and strata are.
    role_names: Mapping[str, str] = field(default_factory=dict)
    label_kinds: Mapping[str, str] = field(default_factory=dict)
    # Learnt from that pass: the most entries in a row of each sparse matrix.
    fullest: Mapping[str, int] = field(default_factory=dict)
    design: Design | None = None
    # By their roles. They grow with each table.
    absorbed: Mapping[str, AbsorbedLevels] = field(default_factory=dict)
    # If effects are wanted: the columns whose range is needed, and from a pass the extents of all
    # that hold numbers.
    ranged: Collection[str] | None = None
    extents: Mapping[str, Any] = field(default_factory=dict)

    def seeing(self, chunk: Any) -> "Layout":
        split = self.split(chunk)
        terms, roles, levels = split.terms, split.roles, dict(self.levels)
        if taken := FACTOR_ROLES.keys() & terms.keys():
            raise DataError(f"blb keeps the name {min(taken)!r} for itself; rename that column")
        factors = {
            name: column
            for name, column in terms.items()
            if isinstance(column, Coded) and name not in levels and self.purpose != "statistic"
        }
        if "by" in roles:
            factors[GROUPS] = as_coded(*group_column(roles))
        if self.binomial:
            name, column = roles["y"]
            if name in levels and name not in terms:
                levels[OUTCOMES] = outcomes(name, levels.pop(name), declared=True)
            elif isinstance(column, Coded):
                factors[OUTCOMES] = column
        if stray := levels.keys() - {OUTCOMES, *terms}:
            raise ArgumentError(f"`levels` names {min(stray)!r}, which is not among {list(terms)}")
        sparse = [name for name, column in terms.items() if is_sparse(column)]
        measured = [] if self.ranged is None else terms.keys() - {*factors, *levels, *sparse}
        return replace(
            self,
            levels=levels | {name: column.levels for name, column in factors.items()},
            shapes={name: shape_of(column) for name, column in terms.items()},
            unsettled=(*factors, *sparse, *sorted(measured)),
            discrete={
                name: column.dtype
                for name, column in terms.items()
                if not isinstance(column, Coded) and column.dtype.kind in "biu"
            },
            halved={
                name: column.dtype
                for name, column in terms.items()
                if self.purpose == "function"
                and not isinstance(column, Coded)
                and name not in levels
                and (time_kind(column) or (column.dtype.kind != "O" and is_long(column)))
            },
            kinds=kinds_in(split),
            implied=tuple(name for name, column in factors.items() if not column.declared),
            role_names={role: name for role, (name, _) in roles.items()},
            label_kinds={
                role: label_kind(*roles[role])
                for role in roles
                if role in LABEL_SETTERS or role.startswith(ABSORBED)
            },
            absorbed={role: AbsorbedLevels() for role in roles if role.startswith(ABSORBED)},
        )

    def levels_in(self, chunk: Any) -> Levels:
        split = self._split_as_first(chunk)
        return {
            name: Found.of(*(group_column(split.roles) if name == GROUPS else split.roles["y"]))
            if name in FACTOR_ROLES
            else self._found(name, split.terms[name])
            for name in self.unsettled
        }

    def _found(self, name: str, column: Column) -> Found:
        if self.ranged is None or name in self.levels:
            return Found.of(name, column)
        found = Found.of(name, column) if is_sparse(column) else Found()
        return replace(found, extents=extents_of(name, column, name in self.ranged))

    def settled(self, survey: Levels) -> "Layout":
        levels, fullest = dict(self.levels), {}
        for name, found in survey.items():
            if found.fullest:
                fullest[name] = found.fullest
            elif found.extents is not None:
                continue
            elif name == GROUPS:
                levels[name] = found.groups()
            elif name == OUTCOMES:
                response = self.role_names["y"]
                used = found.used_levels(response, levels[name])
                # Categories in their sorted order say no more than text does.
                declared = name not in self.implied and used != sorted(used, key=str)
                levels[name] = outcomes(response, used, declared)
            else:
                if self.purpose == "model" and name in self.implied:
                    refuse_stray_words(name, found.present)
                levels[name] = found.used_levels(name, levels[name])
        extents = {name: found.extents for name, found in survey.items() if name not in levels}
        return replace(self, levels=levels, unsettled=(), fullest=fullest, extents=extents)

    def table(self, chunk: Any) -> Table:
        split = self._split_as_first(chunk)
        table, roles = Table(split.rows), dict(split.roles)
        if self.design is None:
            self._add_columns(table, split.terms)
        else:
            self.design.add_to(table, split.terms, self.fullest)
            table.set_names(self.design.names)
            roles["y"] = roles["y"][0], self.response(split)
        for role, levels in self.absorbed.items():
            name, labels = roles.pop(role)
            table.absorb(name, levels.codes(name, labels), len(levels.labels))
        set_roles(table, roles, self.levels.get(GROUPS, ()))
        return table

    def response(self, split: Split) -> Floats:
        if OUTCOMES in self.levels:
            return as_codes(*split.roles["y"], self.levels[OUTCOMES]).astype(np.float64)
        return as_measured(*split.roles["y"])

    def without_missing(self, chunk: Any) -> Split:
        split = self.split(chunk)
        columns, dropped = complete_rows(split.terms | dict(split.roles.values()), split.rows)
        for name, matrix in split.terms.items():
            if name in dropped and isinstance(matrix, np.ndarray) and matrix.ndim > 1:
                counts = (matrix != matrix).sum(axis=0).tolist()
                named = zip(column_names(name, shape_of(matrix)), counts, strict=True)
                dropped += Counter(dict(named))
                del dropped[name]
        terms = {name: columns[name] for name in split.terms}
        roles = {role: (name, columns[name]) for role, (name, _) in split.roles.items()}
        return Split(terms, roles, split.rows - dropped[None], dropped)

    def _add_columns(self, table: Table, terms: Mapping[str, Column]) -> None:
        names: list[str] = []
        for name, shape in self.shapes.items():
            column = terms[name]
            if name in self.levels:
                column = as_codes(name, column, self.levels[name])
            if self.purpose == "statistic" and is_sparse(column):
                table.add_sparse(name, column, self.fullest[name])
            elif name in self.halved:
                table.add_numbers(name, halves(name, column, self.halved[name]))
                names += column_names(name, shape)
            else:
                table.add_numbers(name, as_measured(name, column))
            if self.purpose == "function":
                is_text = name in self.levels
                add_guide(table, name, Coded(np.asarray(column), []) if is_text else column)
            names += column_names(name, shape)
        table.set_names(names)

    def split(self, chunk: Any) -> Split:
        if isinstance(chunk, Split):
            return chunk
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
        return Split(terms, read_roles(roles, parts), count_rows(chunk))

    def _split_as_first(self, chunk: Any) -> Split:
        split = self.split(chunk)
        shapes = {name: shape_of(column) for name, column in split.terms.items()}
        if shapes != self.shapes:
            raise DataError(
                f"a chunk has the columns {listed(shapes)}, but the first has {listed(self.shapes)}"
            )
        require_kinds(kinds_in(split), self.kinds, "one chunk", "the first")
        for role, first in self.label_kinds.items():
            if (kind := label_kind(*split.roles[role])) != first:
                raise DataError(
                    f"{split.roles[role][0]!r} holds {kind} in one chunk and {first} in the first, "
                    "so a group could count as two; give it one type, as dtype=str does in "
                    "read_csv()"
                )
        return split


def kinds_in(split: Split) -> dict[str, str]:
    columns = split.terms | dict([split.roles["y"]] if "y" in split.roles else [])
    kinds = {name: "sparse rows" if is_sparse(c) else time_kind(c) for name, c in columns.items()}
    return {name: kind for name, kind in kinds.items() if kind}


def require_kinds(
    kinds: Mapping[str, str], known: Mapping[str, str], here: str, there: str
) -> None:
    if changed := kinds.items() ^ known.items():
        name, _ = min(changed)
        raise DataError(
            f"{name!r} holds {kinds.get(name, 'numbers or text')} in {here}, "
            f"but {known.get(name, 'numbers or text')} in {there}"
        )


def set_roles(table: Table, roles: Roles, groups: Sequence[Any]) -> None:
    if "by" in roles:
        table.add_extra(GROUPS, as_codes(*group_column(roles), groups))
    for role, (name, column) in roles.items():
        if not is_by(role):
            table.set_role(role, name, column)


def prior_weights(roles: Roles, rows: int) -> Floats:
    if "weights" not in roles:
        return np.broadcast_to(1.0, rows)
    prior = as_numbers(*roles["weights"]).ravel()
    if not np.all(np.isfinite(prior) & (prior >= 0)):
        raise DataError(f"the weights {roles['weights'][0]!r} must be finite and not negative")
    return prior


def read_roles(roles: Mapping[str, Any], data: Any) -> Roles:
    found, parts = {}, parts_of(data)
    for role, given in roles.items():
        if isinstance(given, str):
            require_column(role, given, parts)
            found[role] = given, read_column(given, parts[given])
        else:
            require_beside(role, given, parts)
            found[role] = (
                role_column(role, given) if role in parts else role,
                read_column(role, given),
            )
    return found


def require_column(role: str, name: str, columns: Collection[str]) -> None:
    if name not in columns:
        raise ArgumentError(f"`{role}` is {name!r}, which is not among {list(columns)}")


def role_column(role: str, given: object) -> str:
    """The name of its column, or one for values that were given apart."""
    return given if isinstance(given, str) else f"({role})"


def listed(shapes: Mapping[str, tuple[int, ...]]) -> str:
    return ", ".join(
        f"{name!r} ({shape[0]} wide)" if shape else repr(name) for name, shape in shapes.items()
    )
