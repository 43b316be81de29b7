"""What a GLM keeps of its call, so that its effects can fit it again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .predictor import plain_level


@dataclass(frozen=True)
class Call:
    """Its fields but the last two are the keys of a pickle, so they may only be added to."""

    spec: Mapping[str, Any]
    formula: str | None
    # The name of each role's column, or None for values that were given apart.
    roles: Mapping[str, str | None]
    intercept: bool
    names: list[str] | None
    levels: Mapping[str, list[Any]]
    settings: Mapping[str, Any]
    # The caller's own objects, which are not copied.
    rows: Any = None
    vectors: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        spec: Mapping[str, Any],
        given: tuple[str | None, Any, Any],
        roles: Mapping[str, Any],
        columns: tuple[bool, list[str] | None, Mapping[str, list[Any]]],
        settings: Mapping[str, Any],
    ) -> "Call":
        formula, rows, y = given
        every = {**roles} if y is None else {**roles, "y": y}
        vectors = {role: value for role, value in every.items() if not isinstance(value, str)}
        named = {role: None if role in vectors else value for role, value in every.items()}
        return cls(spec, formula, named, *columns, settings, rows, vectors)

    def stored(self) -> dict[str, Any]:
        levels = {name: list(map(plain_level, own)) for name, own in self.levels.items()}
        return {own.name: getattr(self, own.name) for own in fields(self)[:-2]} | {"levels": levels}
