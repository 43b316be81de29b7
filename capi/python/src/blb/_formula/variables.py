"""One of a formula's variables: a column, or Python code that is evaluated on columns."""

import ast
import copy
import keyword
from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from formulaic.utils.code import sanitize_variable_names
from formulaic.utils.stateful_transforms import stateful_eval

from .._data.columns import Coded, Column, encode, in_sorted_order, without_zone, zone_of
from .._data.frames import count_rows, is_pandas, require_aligned
from .._data.reading import read_column
from .._ffi.arguments import without_none
from ..errors import ArgumentError, DataError
from .inputs import as_series, meaning_of, with_meaning
from .missing import ASKING, blanked, compared, names_given_to
from .overflow import floats_if_needed
from .transforms import CELLS, TRANSFORMS, Categories


@dataclass(frozen=True)
class Traits:
    """What evaluating a variable tells of it, besides its values."""

    # What follows its name in those of several columns, unless that is 0, 1, ...
    suffixes: list[str] | None = None
    contrasts: Any = None
    levels: Any = None
    # In which to name levels that are times.
    zone: Any = None
    # What center(), bs() and the like learnt from the rows.
    state: dict[str, Any] = field(default_factory=dict)
    # The order of its inputs' categories, and the zones of their times.
    meanings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    name: str
    # None for the column of that name.
    code: str | None = None

    @classmethod
    def crossing(cls, variables: Sequence["Variable"]) -> "Variable":
        """A label for each combination of their values."""
        if len(variables) == 1:
            return variables[0]
        codes = ", ".join(variable.written for variable in variables)
        return cls(":".join(variable.name for variable in variables), f"{CELLS}({codes})")

    @property
    def written(self) -> str:
        is_bare = self.name.isidentifier() and not keyword.iskeyword(self.name)
        return self.code or (self.name if is_bare else f"Q({self.name!r})")

    @property
    def needs_trial(self) -> bool:
        """Of whether a row's value depends on that row alone."""
        return self.code is not None

    @property
    def factored(self) -> str | None:
        """The x of C(x)."""
        tree, aliases = self._syntax
        match tree:
            case ast.Expression(ast.Call(ast.Name("C"), [ast.Name(name), *_])):
                return aliases.get(name, name)
        return None

    @cached_property
    def _syntax(self) -> tuple[ast.AST, dict[str, str]]:
        """Its tree, and the names that stand there for those in backticks or in Q()."""
        aliases: dict[str, str] = {}
        code = sanitize_variable_names(self.code or "0", {}, aliases, template="_quoted_{}")

        class Unquoter(ast.NodeTransformer):
            def visit_Call(self, node: ast.Call) -> ast.AST:
                match node:
                    case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                        alias = f"_quoted_{name.encode().hex()}"
                        aliases[alias] = name
                        return ast.Name(alias, ast.Load())
                return self.generic_visit(node)

        return Unquoter().visit(ast.parse(code, mode="eval")), aliases

    @cached_property
    def has_caret_power(self) -> bool:
        """R's x^2, which is an exclusive or in Python."""
        nodes = (node for node in ast.walk(self._syntax[0]) if isinstance(node, ast.BinOp))
        return any(isinstance(n.op, ast.BitXor) and _starts_with_number(n.right) for n in nodes)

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
                case ast.Call(function):
                    called.add(function)
                case ast.arg(name) | ast.Name(name, ast.Store()):
                    bound.add(name)
                case ast.Name(name) if node not in called:
                    names.append(aliases.get(name, name))
        return [name for name in dict.fromkeys(names) if name not in bound]

    def inputs(self, parts: Mapping[str, Any], known: Traits | None) -> dict[str, Any]:
        index = next((part.index for part in parts.values() if is_pandas(part, "Series")), None)
        meanings = known.meanings if known else {}
        return {
            name: with_meaning(name, as_series(name, parts[name], index), meanings.get(name))
            for name in self.values
            if name in parts
        }

    def evaluate(
        self, inputs: Mapping[str, Any], scope: Mapping[str, Any], state: dict[str, Any] | None
    ) -> tuple[Column, Traits]:
        """Without a `state`, it is learnt from these rows."""
        tree, aliases = self._syntax
        meanings = {name: meaning_of(v, ".cat." in str(self.code)) for name, v in inputs.items()}
        traits = Traits(state=copy.deepcopy(state or {}), meanings=without_none(**meanings))
        # NumPy cannot take a missing boolean. Unless the code asks about it, its row is missing.
        asked = {aliases.get(name, name) for name in names_given_to(tree, ASKING | {"fillna"})}
        flags = {n: v for n, v in inputs.items() if str(v.dtype) == "boolean" and n not in asked}
        filled = {name: flag.fillna(False).astype(bool) for name, flag in flags.items()}

        def evaluate(node: ast.AST, changed: Mapping[str, Any], state: dict[str, Any]) -> Any:
            names = ChainMap[str, Any]({**changed, **filled}, dict(inputs), dict(scope), TRANSFORMS)
            names.update({alias: names[name] for alias, name in aliases.items() if name in names})
            return stateful_eval(ast.unparse(node), names, None, state, None)

        # Labels that wrap around stay apart, as those that are rounded do not.
        trial = partial(evaluate, state=copy.deepcopy(traits.state))
        floats = {} if "C" in self.functions else floats_if_needed(tree, inputs, trial)

        def value_of(node: ast.AST) -> Any:
            try:
                return evaluate(node, floats, traits.state)
            except Exception as error:
                kind = ArgumentError if isinstance(error, NameError) else DataError
                text = f"{self.name!r} cannot be evaluated: {type(error).__name__}: {error!s:.200}"
                raise kind(text) from error

        column, traits = self._read(value_of(tree), traits, inputs)
        for value in (*map(value_of, compared(tree)), *flags.values()):
            if np.shape(value) == (count_rows(column),):
                column = blanked(column, np.asarray(pd.isna(value)))
        return column, traits

    def _read(self, value: Any, traits: Traits, inputs: Mapping[str, Any]) -> tuple[Column, Traits]:
        if isinstance(value, Categories):
            column = self._read(value.data, traits, inputs)[0]
            given = {"contrasts": value.contrasts, "levels": value.levels, "zone": zone_of(column)}
            return _as_categories(self.name, without_zone(column)), replace(traits, **given)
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


def _starts_with_number(node: ast.AST) -> bool:
    if isinstance(node, ast.BinOp):
        return _starts_with_number(node.left)
    return isinstance(node, ast.Constant) and not isinstance(node.value, bool)


def _as_categories(name: str, column: Column) -> Coded:
    if isinstance(column, Coded):
        return column.changed(declared=True)
    if column.dtype.kind != "M":
        return replace(in_sorted_order(name, encode(name, column)), declared=True)
    # As text, dates are the same levels in every unit and library.
    days = np.unique(column[column == column])
    texts = np.datetime_as_string(days, unit="auto").tolist()
    return Coded(encode(name, column).codes, texts, declared=True)
