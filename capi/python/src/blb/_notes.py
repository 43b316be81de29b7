"""Says how the data were read, where a reader of the table could not tell."""

from ._columns import TIMES
from ._data import Data, describe_dropped
from ._layout import OUTCOMES, Layout
from ._result import Result
from ._view import Notice


def add_notes(result: Result, layout: Layout, data: Data) -> None:
    notes = {}
    if data.dropped:
        notes["dropped_rows"] = describe_dropped(data.dropped) + "."
    if OUTCOMES in layout.levels:
        failure, success = layout.levels[OUTCOMES]
        notes["response"] = f"In {layout.role_names['y']}, {success!r} is 1 and {failure!r} is 0."
    times = [name for name, kind in layout.kinds.items() if kind in TIMES.values()]
    if measured := ", ".join(name for name in times if name not in layout.levels):
        notes["days"] = f"The unit of {measured} is a day; dates count from 1970-01-01 UTC."
    result._notes = tuple(Notice(kind, text, (), False) for kind, text in notes.items())
    result._dropped = data.dropped[None]
