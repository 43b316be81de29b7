"""Says how the data were read, where a reader of the table could not tell."""

from .._data.columns import TIMES
from .._data.design import column_names
from .._data.layout import OUTCOMES, Layout
from .._ffi.warnings import warn
from .._sources.base import Data, describe_dropped
from .notices import Notice
from .result import Result

# The share of the rows that a column may lose to the missing values of others.
_MOST_SHARED_LOSS = 0.05
_SUBPOPULATION = (
    "The strata are taken to hold only the rows that are used. For a subpopulation of a survey, "
    "keep the other rows, with any values and a weight of 0."
)


def note(result: Result, kind: str, text: str, is_warning: bool = False) -> None:
    result._notes += (Notice(kind, text, (), is_warning),)
    if is_warning:
        warn(text)


def add_notes(result: Result, layout: Layout, data: Data) -> None:
    if data.dropped:
        note(result, "dropped_rows", describe_dropped(data.dropped) + ".")
    if data.dropped and "strata" in layout.role_names:
        note(result, "subpopulation", _SUBPOPULATION)
    if OUTCOMES in layout.levels:
        failure, success = layout.levels[OUTCOMES]
        text = f"In {layout.role_names['y']}, {success!r} is 1 and {failure!r} is 0."
        note(result, "response", text)
    times = [name for name, kind in layout.kinds.items() if kind in TIMES.values()]
    if measured := ", ".join(name for name in times if name not in layout.levels):
        note(result, "days", f"The unit of {measured} is a day; dates count from 1970-01-01 UTC.")
    result._dropped = data.dropped[None]


def note_shared_loss(result: Result, layout: Layout, data: Data) -> None:
    """An incomplete row is dropped from every column, which may leave a select part of each."""
    names = (own for name, shape in layout.shapes.items() for own in column_names(name, shape))
    missing = {name: data.dropped[name] for name in names}
    lost = min(sum(missing.values()), result.dropped) - min(missing.values())
    if lost > _MOST_SHARED_LOSS * (result.nobs + result.dropped):
        worst = max(missing, key=missing.__getitem__)
        text = (
            f"na_rm drops a row from every column, so {worst!r} lacks {missing[worst]:,} values "
            "and costs the others those rows too. To drop by column, call blb.stat() on one column "
            "at a time, which `columns` can name."
        )
        note(result, "dropped_rows", text, is_warning=True)
