"""One call of blb_run()."""

from collections.abc import Sequence
from typing import Any

from .._data.layout import GROUPS
from .._ffi.guard import Guard
from .._ffi.library import Handle, c_text, c_texts, call
from .result import Result


def run(
    source: Handle,
    estimator: Handle,
    options: Handle,
    guard: Guard,
    groups: Sequence[Any] | None = None,
) -> Result:
    if groups:
        names = c_texts([str(group) for group in groups])
        call("estimator_set_groups", estimator, c_text(GROUPS), names, len(groups))
    handle = Handle("result")
    guard.call("run", source, estimator, options, handle.output)
    return Result._announced(handle)
