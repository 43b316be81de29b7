"""Formulas. formulaic parses and evaluates them, and the library forms the columns.

Importing this loads formulaic and pandas, so the rest of the package does so only on use.
"""

from .formula import Formula
from .parsing import names_outside, parse
from .variables import Traits, Variable

__all__ = ["Formula", "Traits", "Variable", "names_outside", "parse"]
