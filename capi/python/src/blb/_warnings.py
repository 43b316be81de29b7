"""The library's notices as warnings, from the user's own line."""

import warnings

from . import _abi, errors
from ._caller import find_caller

_WARNINGS: dict[str, type[errors.BlbWarning]] = {
    kind: getattr(errors, kind.title().replace("_", "") + "Warning")
    for kind, number in _abi.NOTICE.items()
    if number < _abi.FIRST_INFORMATIVE_NOTICE
}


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
    warnings.warn(warning, stacklevel=find_caller()[0])
