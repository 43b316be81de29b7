"""Finds the user's own line, past the package's frames."""

import inspect
from collections import ChainMap
from collections.abc import Mapping
from pathlib import Path
from types import FrameType
from typing import Any


def find_caller() -> tuple[int, FrameType | None]:
    """Its stack level for the function that asks, and its frame."""
    level, frame = 0, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parents[1]):
        level, frame = level + 1, frame.f_back
    return level, frame


def callers_names() -> Mapping[str, Any]:
    frame = find_caller()[1]
    return {} if frame is None else ChainMap(frame.f_locals, frame.f_globals)
