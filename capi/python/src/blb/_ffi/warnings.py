"""The library's notices as warnings, from the user's own line."""

import os
import threading
import warnings

from .. import errors
from . import abi
from .caller import find_caller

_WARNINGS: dict[str, type[errors.BlbWarning]] = {
    kind: getattr(errors, kind.title().replace("_", "") + "Warning")
    for kind, number in abi.NOTICE.items()
    if number < abi.FIRST_INFORMATIVE_NOTICE
} | {"fallback": errors.FallbackWarning}

# All threads share the warnings' filters and the global generators, so they take turns with them.
turn = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=turn._at_fork_reinit)  # type: ignore[attr-defined]


def warn(text: str, terms: tuple[str, ...] = (), kind: str = "") -> None:
    warning = _WARNINGS.get(kind, errors.BlbWarning)(text, terms)
    with turn:
        warnings.warn(warning, stacklevel=find_caller()[0])
