"""Lets a result make its call again, since studentizing is too costly to do unasked."""

import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .._data.samples import is_same, samples_of
from .._ffi.warnings import turn
from .._sources.base import anew
from ..errors import BlbWarning, DataError

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Repeat:
    entry: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    # What its formulas took from the caller.
    scope: dict[str, Any] = field(default_factory=dict)
    # Some rows of each argument that has rows, by its position or name.
    samples: dict[Any, Any] = field(default_factory=dict)

    def run(self, **settings: Any) -> Any:
        token = current.set(self)
        try:
            return self.entry(*self.arguments, **{**self.keywords, **settings})
        finally:
            current.reset(token)

    def studentized(self, seed: int) -> Any:
        self.require_same_order()
        again = Repeat(self.entry, tuple(map(anew, self.arguments)), self.keywords, self.scope)
        with turn, warnings.catch_warnings():
            warnings.simplefilter("ignore", BlbWarning)
            return again.run(seed=seed, studentize=True)

    def require_same_order(self) -> None:
        """Sorting data in place parts them from their clusters, yet leaves the estimate alone."""
        now = samples_of(self.arguments, self.keywords) if self.samples else {}
        if not all(is_same(rows, now[key]) for key, rows in self.samples.items() if key in now):
            raise DataError(
                "the data have changed in place since the fit, and may no longer line up with the "
                "values that were given apart from them; fit again"
            )

    @property
    def is_possible(self) -> bool:
        given = (*self.arguments, *self.keywords.values())
        return not any(isinstance(one, Iterator) for one in given)


current = ContextVar[Repeat | None]("current", default=None)


def repeatable(entry: Callable[P, R]) -> Callable[P, R]:
    @wraps(entry)
    def remembered(*arguments: P.args, **keywords: P.kwargs) -> R:
        result: R = Repeat(entry, arguments, keywords, {}, samples_of(arguments, keywords)).run()
        return result

    return remembered
