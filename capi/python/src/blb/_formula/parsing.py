"""From a formula's text to its variables, and the names that they take from the caller."""

import builtins
import copy
import difflib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import formulaic
import numpy as np
from formulaic.errors import FormulaicError

from .._data.table import ABSORBED
from ..errors import ArgumentError
from .formula import Formula
from .operators import check_operators, warn_of_lost_terms
from .tokens import OPERATORS, pieces
from .transforms import TRANSFORMS
from .variables import Variable

Terms = list[tuple[Variable, ...]]

_SPELLINGS = {
    "factor": "write C()",
    "cbind": "write successes + failures ~",
    "ns": "write cr()",
    "cluster": "leave it out, and give its column as `cluster`",
    "strata": "write C(), or give its column as `strata`",
    "sqrt": "write np.sqrt()",
    "te": "write the product of two splines, as in cr(x, df=4):cr(z, df=4)",
}


def parse(
    text: str, columns: Collection[str], roles: Mapping[str, str], scope: Mapping[str, Any]
) -> Formula:
    """`roles` names the columns of the weights and the like, which `.` leaves out."""
    items = [_item(text, piece, columns) for piece in pieces(text)]
    bar = [*items, "|"].index("|")
    # fixest writes firm^year for the combinations of two factors.
    for at in range(bar, len(items) - 1):
        items[at] = ":" if items[at] == "^" and isinstance(items[at + 1], Variable) else items[at]
    check_operators(text, items)
    split = items.index("~")
    left = _terms(text, items[:split])
    absorbed = [(Variable.crossing(term),) for term in _terms(text, items[bar + 1 :])]
    if not 1 <= len(left) <= 2 or any(len(term) != 1 for term in left):
        raise ArgumentError(
            f"in {text!r}, the response must be one variable; combine several inside I()"
        )
    taken = {*roles.values(), *(name for (other,) in left + absorbed for name in other.values)}
    dotted = [Variable(name) for name in columns if name not in taken]
    right = _terms(text, items[split + 1 : bar], dotted)
    for side in (items[split + 1 : bar], items[bar + 1 :]):
        warn_of_lost_terms(side, partial(_terms, text))
    if absorbs := bool(absorbed) or any(role.startswith(ABSORBED) for role in roles):
        # Factors are coded as beside an intercept, which the effects then replace.
        right = [(), *filter(None, right)]
    offsets = [term[0] for term in right if len(term) == 1 and _is_offset(term[0])]
    terms = [term for term in right if term not in [(offset,) for offset in offsets]]
    if stray := [v.name for term in terms + absorbed for v in term if "offset" in v.functions]:
        raise ArgumentError(f"{stray[0]!r} must be a term of its own, as in y ~ x + offset(z)")
    if not any(terms) and (absorbs or not terms):
        raise ArgumentError(f"the formula {text!r} has no coefficient to estimate")
    given = {role: [Variable(name)] for role, name in roles.items()}
    given |= {f"{ABSORBED}[{k}]": list(term) for k, term in enumerate(absorbed, len(roles))}
    if offsets:
        given["offset"] = given.get("offset", []) + offsets
    formula = Formula(terms, {"y": [variable for (variable,) in left], **given})
    known = [*columns, *roles.values()]
    return replace(formula, scope=names_outside(formula.variables, known, scope))


def _item(text: str, piece: str, columns: Collection[str]) -> str | Variable:
    """An operator, a number or a dot stays text."""
    if piece in OPERATORS or piece == "." or piece.isdigit():
        return piece
    if piece in columns or piece.isidentifier():
        return Variable(piece)
    if piece[0] == piece[-1] == "`" and piece.count("`") == 2:
        return Variable(piece[1:-1])
    code = piece[1:-1] if piece[0] + piece[-1] == "{}" else piece
    variable = Variable(code, code)
    try:
        has_caret_power = variable.has_caret_power
    except SyntaxError as error:
        raise ArgumentError(f"the formula {text!r} cannot be read: {error.msg} in {code}") from None
    if has_caret_power:
        raise ArgumentError(f"in {code!r}, ^ is Python's exclusive or; for a power, write **")
    return variable


def _terms(text: str, items: list[str | Variable], dotted: list[Variable] | None = None) -> Terms:
    """Only the predictors, among which a dot stands for `dotted`, may have the intercept."""
    written = [item for item in items if isinstance(item, Variable)]
    variables = list(dict.fromkeys(written + (dotted or [])))
    names = {variable: f"v{k}" for k, variable in enumerate(variables)}
    dot = "(" + " + ".join(names[variable] for variable in dotted) + ")" if dotted else "1"
    words = (names[i] if isinstance(i, Variable) else dot if i == "." else i for i in items)
    try:
        parsed = formulaic.Formula(" ".join(words), _ordering="none")
    except FormulaicError as error:
        reason = str(error).partition("\n")[0]
        raise ArgumentError(f"the formula {text!r} cannot be read: {reason}") from None
    terms = [[factor.expr for factor in term.factors if factor.expr != "1"] for term in parsed]
    if scales := [word for term in terms for word in term if word.isdigit()]:
        raise ArgumentError(f"a formula cannot scale a term by {scales[0]}; write I()")
    kept = (term for term in terms if term or dotted is not None)
    return [tuple(variables[int(word[1:])] for word in term) for term in kept]


def _is_offset(variable: Variable) -> bool:
    return variable.functions[:1] == ["offset"] and (variable.code or "").startswith("offset(")


def names_outside(
    variables: Iterable[Variable], columns: Collection[str], scope: Mapping[str, Any]
) -> dict[str, Any]:
    """What the variables use of `scope`. A name that is nowhere is an error."""
    found = {}
    for variable in variables:
        for name in variable.functions:
            # A number named C or I is common, and is not what the formula calls.
            if callable(scope.get(name)):
                found[name] = scope[name]
            elif name in _SPELLINGS:
                raise ArgumentError(f"{variable.name!r} is not known here; {_SPELLINGS[name]}")
        for name in variable.values:
            if name in columns:
                continue
            if name in scope and not (variable.code is None and callable(scope[name])):
                # Knots that change later must not change the predictions.
                is_list = isinstance(scope[name], list | dict | np.ndarray)
                found[name] = copy.copy(scope[name]) if is_list else scope[name]
            elif variable.code is None or not (name in TRANSFORMS or hasattr(builtins, name)):
                close = difflib.get_close_matches(name, columns, 1)
                hint = (
                    f"did you mean {close[0]!r}?"
                    if close
                    else f"they have {[c for c in dict.fromkeys(columns) if c[:1] != '('][:20]}"
                )
                raise ArgumentError(f"the model uses {name!r}, which is not in the data; {hint}")
    return found
