"""One call of blb_run()."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._data.groups import joined_labels
from .._data.layout import GROUPS
from .._ffi.guard import Guard
from .._ffi.library import Handle, c_text, c_texts, call
from .keys import Keys
from .repeat import current
from .result import Result


class Grouping(NamedTuple):
    """The names of the variables of `by`, their levels, and the rest as in Keys.of()."""

    by: Sequence[str] = ()
    levels: Sequence[Any] = ()
    metric: str = ""
    several: bool = False


def run(source: Handle, estimator: Handle, options: Handle, guard: Guard) -> Result:
    return run_quietly(source, estimator, options, guard, Grouping())._announced()


def run_quietly(
    source: Handle, estimator: Handle, options: Handle, guard: Guard, grouping: Grouping
) -> Result:
    """Its warnings are yet to be given."""
    by, levels, metric, several = grouping
    groups = list(levels) if len(by) > 1 else [(level,) for level in levels]
    if groups:
        names = c_texts(joined_labels(groups))
        call("estimator_set_groups", estimator, c_text(GROUPS), names, len(groups))
    handle = Handle("result")
    guard.call("run", source, estimator, options, handle.output)
    result = Result._owning(handle)
    result._keys = Keys.of(result.names, by, groups, metric, several)
    repeat = current.get()
    result._repeat = repeat if repeat and repeat.is_possible else None
    return result
