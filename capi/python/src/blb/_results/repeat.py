"""Lets a result make its call again, since studentizing is too costly to do unasked."""

import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .._ffi.warnings import turn
from .._sources.base import anew
from ..errors import BlbWarning

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Repeat:
    entry: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    # What its formulas took from the caller.
    scope: dict[str, Any] = field(default_factory=dict)

    def run(self, **settings: Any) -> Any:
        token = current.set(self)
        try:
            return self.entry(*self.arguments, **{**self.keywords, **settings})
        finally:
            current.reset(token)

    def studentized(self, seed: int) -> Any:
        again = Repeat(self.entry, tuple(map(anew, self.arguments)), self.keywords, self.scope)
        with turn, warnings.catch_warnings():
            warnings.simplefilter("ignore", BlbWarning)
            return again.run(seed=seed, studentize=True)

    @property
    def is_possible(self) -> bool:
        given = (*self.arguments, *self.keywords.values())
        return not any(isinstance(one, Iterator) for one in given)


current = ContextVar[Repeat | None]("current", default=None)


def repeatable(entry: Callable[P, R]) -> Callable[P, R]:
    @wraps(entry)
    def remembered(*arguments: P.args, **keywords: P.kwargs) -> R:
        result: R = Repeat(entry, arguments, keywords).run()
        return result

    return remembered
