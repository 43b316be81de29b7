"""The library's notices as warnings, from the user's own line."""

import warnings

from . import _abi, errors
from ._caller import find_caller

_WARNINGS: dict[str, type[errors.BlbWarning]] = {
    kind: getattr(errors, kind.title().replace("_", "") + "Warning")
    for kind, number in _abi.NOTICE.items()
    if number < _abi.FIRST_INFORMATIVE_NOTICE
}


def warn(text: str, terms: tuple[str, ...] = (), kind: str = "") -> None:
    warning = _WARNINGS.get(kind, errors.BlbWarning)(text, terms)
    warnings.warn(warning, stacklevel=find_caller()[0])
