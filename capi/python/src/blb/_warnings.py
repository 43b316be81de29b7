"""The library's notices as warnings, from the user's own line."""

import inspect
import warnings
from pathlib import Path

from . import _abi, errors

_WARNINGS: dict[str, type[errors.BlbWarning]] = {
    kind: getattr(errors, kind.title().replace("_", "") + "Warning")
    for kind, number in _abi.NOTICE.items()
    if number < _abi.FIRST_INFORMATIVE_NOTICE
}


def warn(kind: str, text: str, terms: tuple[str, ...]) -> None:
    warning = _WARNINGS.get(kind, errors.BlbWarning)(text, terms)
    warnings.warn(warning, stacklevel=_callers_level())


def _callers_level() -> int:
    level, frame = 0, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parent):
        level, frame = level + 1, frame.f_back
    return level
