"""Arguments that may name several columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._data.frames import count_rows, parts_of
from .._data.groups import by_role
from .._data.table import CROSSED
from .._ffi.arguments import refusal
from ..errors import ArgumentError
from .base import Data, Memory


def with_two_ways(roles: Mapping[str, Any]) -> dict[str, Any]:
    """`cluster` may be two names or vectors, or a frame or matrix of two columns."""
    ways: Any = roles.get("cluster")
    if len(getattr(ways, "shape", ())) == 2:
        ways = [ways[name] for name in ways.columns] if hasattr(ways, "columns") else list(ways.T)
    listed = ways if isinstance(ways, list | tuple) else ()
    # Any longer list of text has a label for each row.
    are_names = len(listed) <= 2 and all(isinstance(way, str) for way in listed)
    if not listed or not (are_names or np.ndim(listed[0]) == 1 or np.ndim(listed[-1]) == 1):
        return dict(roles)
    if len(ways) > 2:
        raise ArgumentError(f"`cluster` has {len(ways)} ways; rows are clustered in at most two")
    return {**roles, **dict(zip(("cluster", CROSSED), ways, strict=False))}


def with_groups(roles: Mapping[str, Any], data: Data) -> tuple[dict[str, Any], list[str]]:
    """With a role for each variable of `by`; and the names of those."""
    given = roles.get("by")
    if given is None:
        return dict(roles), []
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        names, variables = list(parts_of(given)), list(parts_of(given).values())
    else:
        variables = list(given) if _are_variables(given, data) else [given]
        unnamed = [f"group{k + 1}" for k in range(len(variables))] if variables[1:] else ["group"]
        names = [
            one if isinstance(one, str) else str(getattr(one, "name", None) or default)
            for one, default in zip(variables, unnamed, strict=True)
        ]
    if not variables or len(set(names)) < len(names):
        raise refusal("by", names, "one or more variables, with distinct names")
    return {**roles, **{by_role(k): one for k, one in enumerate(variables)}}, names


def _are_variables(given: Any, data: Data) -> bool:
    """A list may also have a label for each row."""
    if not isinstance(given, list | tuple):
        return False
    if not all(isinstance(one, str) for one in given):
        return any(np.ndim(one) == 1 for one in (given[0], given[-1]))
    in_memory = isinstance(data, Memory) and len(given) == count_rows(data.given)
    return not in_memory or set(given) <= set(data.columns())


def refuse_lists_of_columns(roles: Mapping[str, Any], data: Data) -> None:
    for role, given in roles.items():
        is_text = isinstance(given, list | tuple) and all(isinstance(name, str) for name in given)
        if is_text and given and set(given) <= set(data.columns()):
            advice = f"combine several into one, as pandas' groupby({list(given)}).ngroup() does"
            also = ", or two in a built-in model or statistic" * (role == "cluster")
            raise refusal(role, given, f"one vector or column{also}; {advice}")
