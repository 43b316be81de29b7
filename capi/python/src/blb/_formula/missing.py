"""Makes the comparison of a missing value missing, as R does. NumPy and pandas give False."""

import ast
from typing import Any

import numpy as np

from .._data.columns import Coded, Column
from .inputs import is_boolean

_COMPARING = {
    *("lt", "le", "gt", "ge", "eq", "ne", "between", "digitize"),
    *("less", "less_equal", "greater", "greater_equal", "equal", "not_equal"),
    *("contains", "startswith", "endswith", "match", "fullmatch"),
}
# Code that calls one of these on a column has its own plan for that column's missing values.
ASKING = frozenset({"isna", "isnull", "isnan", "notna", "notnull", "isfinite", "isnat"})


def compared(tree: ast.AST) -> list[ast.AST]:
    """The operands of its comparisons, but for those that it asks about."""
    operands: list[ast.AST] = []
    for node in outside_scopes(tree):
        if isinstance(node, ast.Compare):
            operands += [node.left, *node.comparators]
        elif not any(keyword.arg == "na" for keyword in getattr(node, "keywords", ())):
            operands += _operands(node, _COMPARING)
    asked = names_given_to(tree, ASKING)
    return [operand for operand in operands if not _names(operand) <= asked]


def names_given_to(tree: ast.AST, functions: frozenset[str]) -> set[str]:
    operands = (operand for node in ast.walk(tree) for operand in _operands(node, functions))
    return set().union(*map(_names, operands))


def blanked(column: Column, rows: Any) -> Column:
    if not rows.any():
        return column
    if isinstance(column, Coded):
        return column.changed(codes=np.where(rows, -1, column.codes))
    blank = np.array("NaT", column.dtype) if column.dtype.kind in "Mm" else np.nan
    return np.where(rows, blank, (column.astype(object) if is_boolean(column) else column).T).T


def _operands(node: ast.AST, functions: Any) -> list[ast.AST]:
    """Of a call to one of these functions or methods."""
    match node:
        case ast.Call(ast.Attribute(ast.Attribute(owner, "str") | owner, name), arguments):
            return [owner, *arguments] if name in functions else []
        case ast.Call(ast.Name(name), arguments) if name in functions:
            return list(arguments)
    return []


def _names(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} - {"np", "pd"}


def outside_scopes(node: ast.AST) -> list[ast.AST]:
    """The nodes that can be evaluated alone, as those in a lambda cannot."""
    if isinstance(node, ast.Lambda | ast.ListComp | ast.GeneratorExp | ast.DictComp):
        return []
    children = map(outside_scopes, ast.iter_child_nodes(node))
    return [node, *(inner for nodes in children for inner in nodes)]
