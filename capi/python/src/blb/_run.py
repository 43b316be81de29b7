"""One call of blb_run()."""

from ._guard import Guard
from ._library import Handle
from ._result import Result


def run(source: Handle, estimator: Handle, options: Handle, guard: Guard) -> Result:
    handle = Handle("result")
    guard.call("run", source, estimator, options, handle.output)
    return Result._announced(handle)
