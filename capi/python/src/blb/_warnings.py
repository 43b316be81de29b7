"""The library's notices as warnings, from the user's own line."""

import os
import threading
import warnings

from . import _abi, errors
from ._caller import find_caller

_WARNINGS: dict[str, type[errors.BlbWarning]] = {
    kind: getattr(errors, kind.title().replace("_", "") + "Warning")
    for kind, number in _abi.NOTICE.items()
    if number < _abi.FIRST_INFORMATIVE_NOTICE
} | {"fallback": errors.FallbackWarning}

# All threads share the warnings' filters and the global generators, so they take turns with them.
turn = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=turn._at_fork_reinit)  # type: ignore[attr-defined]


# The library spells its advice as R does.
_SPELLINGS = {
    "freq = TRUE": "freq=True",
    "freq = FALSE": "freq=False",
    'method = "': 'method="',
}


def in_python(text: str, studentized: bool) -> str:
    for theirs, ours in _SPELLINGS.items():
        text = text.replace(theirs, ours)
    ask = "Ask for" if studentized else "Fit again with studentize=True, and ask for"
    return text.replace('Ask for intervals of type "', f'{ask} intervals of type="')


def warn(text: str, terms: tuple[str, ...] = (), kind: str = "") -> None:
    warning = _WARNINGS.get(kind, errors.BlbWarning)(text, terms)
    with turn:
        warnings.warn(warning, stacklevel=find_caller()[0])
