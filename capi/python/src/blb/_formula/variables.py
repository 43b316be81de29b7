"""One of a formula's variables: a column, or Python code that is evaluated on columns."""

import ast
import copy
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from formulaic.utils.code import sanitize_variable_names
from formulaic.utils.stateful_transforms import stateful_eval

from .._columns import Coded, Column, as_numbers, encode, in_sorted_order, missing_rows, shape_of
from .._frames import is_pandas, require_aligned, through_narwhals
from .._reading import read_column
from ..errors import ArgumentError, DataError
from .transforms import TRANSFORMS, Categories

# These give False for a missing value, which would pass for an answer.
_COMPARING = {"lt", "le", "gt", "ge", "eq", "ne", "between", "contains", "startswith", "endswith"}
# An expression that calls one of these has its own plan for missing values.
_ASKING = {"isna", "isnull", "isnan", "notna", "notnull", "isfinite", "isnat"}


@dataclass(frozen=True)
class Traits:
    """What evaluating a variable tells of it, besides its values."""

    # What follows its name in those of several columns, unless that is 0, 1, ...
    suffixes: list[str] | None = None
    contrasts: Any = None
    levels: Any = None
    # What center(), bs() and the like learnt from the rows.
    state: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    name: str
    # None for the column of that name.
    code: str | None = None

    @cached_property
    def _syntax(self) -> tuple[ast.AST, dict[str, str]]:
        """Its tree, and the names that stand there for those in backticks."""
        aliases: dict[str, str] = {}
        code = sanitize_variable_names(self.code or "0", {}, aliases, template="_quoted_{}")
        return ast.parse(code, mode="eval"), aliases

    @cached_property
    def functions(self) -> list[str]:
        calls = (node.func for node in ast.walk(self._syntax[0]) if isinstance(node, ast.Call))
        return [function.id for function in calls if isinstance(function, ast.Name)]

    @cached_property
    def values(self) -> list[str]:
        """The names that it reads and does not call."""
        if self.code is None:
            return [self.name]
        tree, aliases = self._syntax
        names, called, bound = [], set[ast.AST](), set[str]()
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("Q") as function, [ast.Constant(str(name))]):
                    called.add(function)
                    names.append(name)
                case ast.Call(function):
                    called.add(function)
                case ast.arg(name) | ast.Name(name, ast.Store()):
                    bound.add(name)
                case ast.Name(name) if node not in called:
                    names.append(aliases.get(name, name))
        return [name for name in dict.fromkeys(names) if name not in bound]

    def inputs(self, parts: Mapping[str, Any]) -> dict[str, Any]:
        """Its columns as pandas has them, whichever library they came from."""
        given = {name: parts[name] for name in self.values if name in parts}
        indexed = (part.index for part in parts.values() if is_pandas(part, "Series"))
        index = next(indexed, None)
        return {name: _as_series(name, part, index) for name, part in given.items()}

    def evaluate(
        self, inputs: Mapping[str, Any], scope: Mapping[str, Any], state: dict[str, Any] | None
    ) -> tuple[Column, Traits]:
        """Without a `state`, it is learnt from these rows."""
        traits = Traits(state=copy.deepcopy(state or {}))
        names = ChainMap[str, Any]({}, dict(inputs), dict(scope), TRANSFORMS)
        names.maps[0] = {"Q": names.__getitem__} | {
            alias: names[name] for alias, name in self._syntax[1].items() if name in names
        }

        def value_of(node: ast.AST) -> Any:
            try:
                return stateful_eval(ast.unparse(node), names, None, traits.state, None)
            except Exception as error:
                kind = ArgumentError if isinstance(error, NameError) else DataError
                text = f"{self.name!r} cannot be evaluated: {type(error).__name__}: {error}"
                raise kind(text) from error

        column, traits = self._read(value_of(self._syntax[0]), traits, inputs)
        for operand in self._compared:
            if np.shape(value := value_of(operand)) == (column_rows(column),):
                column = _blanked(column, np.asarray(pd.isna(value)))
        return column, traits

    @cached_property
    def _compared(self) -> list[ast.AST]:
        """As in R, the comparison of a missing value is missing."""
        operands: list[ast.AST] = []
        for node in _outside_scopes(self._syntax[0]):
            match node:
                case ast.Attribute(attr=name) | ast.Name(name) if name in _ASKING:
                    return []
                case ast.Compare(left, _, right):
                    operands += [left, *right]
                case ast.Call(ast.Attribute(ast.Attribute(owner, "str") | owner, name)) if (
                    name in _COMPARING
                ):
                    operands.append(owner)
        return [operand for operand in operands if not isinstance(operand, ast.Constant)]

    def _read(self, value: Any, traits: Traits, inputs: Mapping[str, Any]) -> tuple[Column, Traits]:
        if isinstance(value, Categories):
            column = _as_categories(self.name, self._read(value.data, traits, inputs)[0])
            return column, replace(traits, contrasts=value.contrasts, levels=value.levels)
        notes = getattr(value, "__formulaic_metadata__", None)
        if getattr(notes, "encoder", None):
            raise ArgumentError(f"{self.name!r} makes its own columns; write C() for a factor")
        value, suffixes = getattr(value, "__wrapped__", value), getattr(notes, "column_names", None)
        if np.ndim(value) == 0 and not isinstance(value, dict):
            raise DataError(f"{self.name!r} is one value; it must have one for each row")
        require_aligned([(self.name, value), *inputs.items()])
        if isinstance(value, dict | pd.DataFrame):
            # statsmodels numbers a spline's columns from 0.
            numbered = notes is not None and all(isinstance(key, int) for key in value)
            suffixes = None if numbered else list(value)
            value = np.array([part for _, part in value.items()], np.float64).T
        named = None if suffixes is None else list(map(str, suffixes))
        return read_column(self.name, value), replace(traits, suffixes=named)


def column_rows(column: Column) -> int:
    return len(column) if isinstance(column, Coded) else column.shape[0]


def is_boolean(column: Column) -> bool:
    """Booleans that lack values are Python objects."""
    if isinstance(column, Coded) or column.ndim > 1:
        return False
    return bool(pd.api.types.infer_dtype(column, skipna=True) == "boolean")


def _outside_scopes(node: ast.AST) -> list[ast.AST]:
    """The nodes that can be evaluated alone, as those in a lambda cannot."""
    if isinstance(node, ast.Lambda | ast.ListComp | ast.GeneratorExp | ast.DictComp):
        return []
    return [
        node,
        *(inner for child in ast.iter_child_nodes(node) for inner in _outside_scopes(child)),
    ]


def _as_series(name: str, part: Any, index: Any) -> Any:
    if is_pandas(part, "Series") and _is_plain(part):
        return part
    column = read_column(name, part)
    if shape_of(column):
        return column
    if isinstance(column, Coded):
        categories = pd.Categorical.from_codes(column.codes, column.levels, ordered=True)
        series = pd.Series(categories, index)
        return series if column.declared else series.astype(categories.categories.dtype)
    if column.dtype.kind == "O" and pd.api.types.infer_dtype(column) != "boolean":
        return pd.Series(_as_numbers_if_short(name, column), index)
    series = pd.Series(column, index, copy=False)
    zone = getattr(getattr(through_narwhals(part), "dtype", None), "time_zone", None)
    return series.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else series


def _is_plain(series: Any) -> bool:
    """Of a type on which NumPy's functions work, and whose missing values compare as False."""
    kind = series.dtype
    if isinstance(kind, np.dtype):
        return bool(kind.kind != "O" or pd.api.types.infer_dtype(series) == "string")
    return bool(kind.name in ("category", "str") or hasattr(kind, "tz") or hasattr(kind, "freq"))


def _as_numbers_if_short(name: str, objects: Any) -> Any:
    if pd.api.types.infer_dtype(objects) == "integer" and not missing_rows(objects).any():
        return pd.to_numeric(objects)
    try:
        numbers = as_numbers(name, objects)
    except DataError:
        return objects
    return objects if (np.abs(numbers) >= 2**53).any() else numbers


def _as_categories(name: str, column: Column) -> Coded:
    if isinstance(column, Coded):
        return replace(column, declared=True)
    if column.dtype.kind != "M":
        return replace(in_sorted_order(name, encode(name, column)), declared=True)
    # As text, dates are the same levels in every unit and library.
    days = np.unique(column[column == column])
    texts = np.datetime_as_string(days, unit="auto").tolist()
    return Coded(encode(name, column).codes, texts, declared=True)


def _blanked(column: Column, rows: Any) -> Column:
    if not rows.any():
        return column
    if is_boolean(column):
        return np.where(rows, np.nan, column.astype(object))  # type: ignore[union-attr]
    if isinstance(column, Coded):
        return replace(column, codes=np.where(rows, -1, column.codes))
    blank = np.array("NaT", column.dtype) if column.dtype.kind in "Mm" else np.nan
    return np.where(rows, blank, column.T).T
