"""The variables that have effects: what each moves, and to which settings."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._data.layout import Layout
from ..errors import ArgumentError
from .formula import Formula
from .moved import Moved
from .variables import Variable


@dataclass(frozen=True)
class Mover:
    """An input of the model's variables, or one of those that moves alone."""

    name: str
    uses: Sequence[Variable]
    # The settings of a contrast. Without them it is a number, or one `column` of a matrix.
    values: Sequence[Any] | None = None
    column: int = 0
    binary: bool = False
    range: tuple[float, float] = (0, 0)
    jumps: Sequence[Variable] = ()  # the factors that are cut from it

    @property
    def compared(self) -> Sequence[Any] | None:
        """Its `values`, or 0 and 1 if it has only those."""
        return self.values or ((0, 1) if self.binary else None)

    def is_itself(self, variable: Variable) -> bool:
        """Whether the variable's values are the mover's own."""
        return self.name in (variable.name, variable.factored)

    def moved(self, variable: Variable, type: str, formula: Formula) -> list[Variable]:
        """A variable that is computed from it, at each setting; or for a slope, the derivative."""
        if variable.name in formula.pooled:
            raise ArgumentError(
                f"{variable.name!r} depends on other rows than its own, so one row cannot be moved "
                "alone; give it its constants, or use center() or scale()"
            )
        state = formula.traits[variable.name].state
        base = Moved(f"{variable.name} at {self.name}", variable.code, self.name, state=state)
        if values := self.compared:
            return [replace(base, name=f"{base.name} = {v}", change="set", value=v) for v in values]
        if type == "ratio":
            return [variable, replace(base, name=f"{base.name} + 1")]
        name = f"{variable.name} by {self.name}"
        return [replace(base, name=name, change="slope", value=self.range)]


def model_variables(formula: Formula) -> list[Variable]:
    return list(dict.fromkeys(variable for term in formula.terms for variable in term))


def computed_from(formula: Formula, columns: Collection[str]) -> list[str]:
    """The columns that calls other than C() read."""
    calls = (v for v in model_variables(formula) if v.code and not v.factored)
    return list(dict.fromkeys(name for v in calls for name in v.values if name in columns))


def movers_of(variables: Sequence[Variable], layout: Layout) -> list[Mover]:
    """`layout` has the extents and levels of the variables, and of all they are computed from."""
    inputs = {v: [n for n in v.values if n in layout.shapes or n == v.factored] for v in variables}
    found: list[Mover] = []
    for name in dict.fromkeys(name for names in inputs.values() for name in names):
        found += input_movers(name, [v for v in variables if name in inputs[v]], layout)
    for variable in variables:
        if any(variable in (*mover.uses, *mover.jumps) for mover in found):
            continue
        if variable.name not in layout.levels:
            raise ArgumentError(
                f"{variable.name!r} is not computed from single columns of the data, so an effect "
                "cannot move it; put its variables in the data, and fit again"
            )
        found.append(Mover(variable.name, [variable], layout.levels[variable.name]))
    return sorted(found, key=lambda mover: variables.index(mover.uses[0]))


def input_movers(name: str, uses: Sequence[Variable], layout: Layout) -> Iterator[Mover]:
    leveled = [name, *(v.name for v in uses if v.factored == name)]
    if levels := next((layout.levels[n] for n in leveled[::-1] if n in layout.levels), None):
        yield Mover(name, uses, levels)
        return
    others, least, greatest = layout.extents[name]
    if len(others) > 1 and any(variable.code for variable in uses):
        return
    for j, is_wider in enumerate(others):
        # A factor that is cut from a number has no slope in it. It moves alone only if no other
        # term has that number, since it would otherwise contradict them.
        jumps = [v for v in uses if is_wider and v.name in layout.levels]
        if own := [v for v in uses if v not in jumps]:
            yield Mover(name, own, None, j, not is_wider, (-least[j], greatest[j]), jumps)


def refuse_offsets(movers: Sequence[Mover], formula: Formula) -> None:
    offsets = {name for variable in formula.roles.get("offset", ()) for name in variable.values}
    if shared := [mover.name for mover in movers if mover.name in offsets]:
        raise ArgumentError(
            f"{shared[0]!r} is in the offset too, which its effect would not move; name the others "
            "as `variables`, or give the offset a copy of that column"
        )


def moved_variables(movers: Sequence[Mover], type: str, formula: Formula) -> list[Variable]:
    computed = ((mover, v) for mover in movers for v in mover.uses if not mover.is_itself(v))
    return [moved for mover, v in computed for moved in mover.moved(v, type, formula)]
