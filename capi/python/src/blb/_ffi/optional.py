"""Loads a library that not every user has."""

import importlib
from typing import Any


def need(module: str, purpose: str, install: str | None = None) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        text = f"{purpose} needs {package}; install it with: pip install {install or package}"
        raise ModuleNotFoundError(text, name=package) from None
