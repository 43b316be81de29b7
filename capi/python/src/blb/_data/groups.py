"""The variables of `by`, and the groups that their values make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .columns import Coded, Column, as_coded


@dataclass(frozen=True)
class Crossed(Coded):
    """Its levels are tuples of values. Each variable may have declared an order of its own."""

    orders: Sequence[Sequence[Any]] = ()


def by_role(position: int) -> str:
    return f"by[{position}]" if position else "by"


def is_by(role: str) -> bool:
    return role.partition("[")[0] == "by"


def group_column(roles: Mapping[str, tuple[str, Column]]) -> tuple[str, Column]:
    given = [own for role, own in roles.items() if is_by(role)]
    if len(given) == 1:
        return given[0]
    import pandas as pd

    variables = [as_coded(*own) for own in given]
    codes, levels = np.zeros(len(variables[0]), np.int64), list[tuple[Any, ...]]([()])
    for variable in variables:
        count = len(variable.levels)
        codes, pairs = pd.factorize(codes * count + variable.codes)
        levels = [(*levels[pair // count], variable.levels[pair % count]) for pair in pairs]
    orders = [variable.levels if variable.declared else () for variable in variables]
    return ", ".join(name for name, _ in given), Crossed(codes, levels, orders=orders)


def joined_labels(groups: Sequence[tuple[Any, ...]]) -> list[str]:
    """Values are quoted where ("a, b", "c") would otherwise read as ("a", "b, c") does."""
    plain = {group: ", ".join(map(str, group)) for group in groups}
    if len(set(plain.values())) < len(plain):
        plain = {group: ", ".join(map(repr, group)) for group in plain}
    return [plain[group] for group in groups]
