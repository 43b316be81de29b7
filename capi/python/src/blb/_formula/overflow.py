"""Finds arithmetic that 64-bit integers would wrap around."""

import ast
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .missing import outside_scopes

_OPERATORS = ast.Add | ast.Sub | ast.Mult | ast.Pow
_FUNCTIONS = {"square", "power", "pow", "multiply", "mul", "add", "subtract", "sub"}


def floats_if_needed(
    tree: ast.AST, inputs: Mapping[str, Any], evaluate: Callable[[ast.AST, Mapping[str, Any]], Any]
) -> dict[str, Any]:
    """The integer inputs as floats, or none of them. Integers are exact, and name their levels."""
    integers = {name: values for name, values in inputs.items() if values.dtype.kind in "iu"}
    steps = [node for node in outside_scopes(tree) if _is_arithmetic(node)]
    if not integers or not steps:
        return {}
    floats = {name: values.astype(np.float64) for name, values in integers.items()}
    least = 0 if any(values.dtype.kind == "u" for values in integers.values()) else -(2**63)
    for step in steps:
        # What fails on floats needs its integers.
        with suppress(Exception), np.errstate(all="ignore"):
            values = np.asarray(evaluate(step, floats))
            if values.dtype.kind == "f" and ((values < least) | (values >= least + 2**64)).any():
                return floats
    return {}


def _is_arithmetic(node: ast.AST) -> bool:
    match node:
        case ast.BinOp(op=operator):
            return isinstance(operator, _OPERATORS)
        case ast.Call(ast.Attribute(attr=name)):
            return name in _FUNCTIONS
    return False
