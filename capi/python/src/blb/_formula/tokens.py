"""Tells a formula's own operators from the Python code between them, as statsmodels does."""

import keyword
import re
from collections.abc import Iterator

_TOKEN = re.compile(
    r"""`[^`]*` | \w*"(?:\\.|[^"\\])*" | \w*'(?:\\.|[^'\\])*'
    | (?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w* | \w+ | \*\* | // | << | >> | [<>=!]= | \S""",
    re.VERBOSE,
)
OPERATORS = {*"~+-*/:|^()", "**"}
_PYTHON_OPERATORS = {*"+-*/%&|^<>@", "**", "//", "<<", ">>", "<=", ">=", "==", "!="}
_OPENING, _CLOSING = {*"([{"}, {*")]}"}


def pieces(formula: str) -> Iterator[str]:
    """Its operators, and each stretch between them as it is spelt in the names of coefficients."""
    code: list[str] = []
    depth = 0
    for token in _TOKEN.findall(formula):
        # After a name, a bracket opens a call.
        if depth == 0 and token in OPERATORS and not (token == "(" and code):
            if code:
                yield _spelt(code)
            yield token
            code = []
        else:
            code.append(token)
            depth += (token in _OPENING) - (token in _CLOSING)
    if code:
        yield _spelt(code)


def _spelt(tokens: list[str]) -> str:
    text, brackets, after_value = "", list[str](), False
    for token in tokens:
        is_word = keyword.iskeyword(token) and token not in ("True", "False", "None")
        is_operator = is_word or token in _PYTHON_OPERATORS
        if is_word or (is_operator and after_value):
            text += " " * after_value + token + " "
        elif token == "," or (token == ":" and brackets[-1:] != ["["]):
            text += token + " "
        else:
            text += " " * (after_value and re.match(r"[\w`'\"]", token) is not None) + token
        if token in _OPENING:
            brackets.append(token)
        elif token in _CLOSING:
            del brackets[-1:]
        after_value = not is_operator and token not in {*_OPENING, *",:=~."}
    return text.strip()
