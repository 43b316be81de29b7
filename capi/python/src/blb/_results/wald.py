"""Joint Wald tests. The library computes them, and this reads the hypotheses."""

import re
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.utils.constraints import LinearConstraints

from .._data.design import Coding, Design
from .._ffi.arguments import Floats, choice, refusal
from .._ffi.library import call
from .._ffi.warnings import warn
from ..errors import UnavailableError
from .view import View


class WaldTest(NamedTuple):
    statistic: float
    pvalue: float
    df: int


class TermTests(pd.DataFrame):  # type: ignore[misc]
    @property
    def table(self) -> pd.DataFrame:
        """Where statsmodels keeps it."""
        return pd.DataFrame(self)


def constraints(name: str, given: Any, names: list[str]) -> tuple[Floats, Floats]:
    """A row of weights for each, and the values that they are to give."""
    if isinstance(given, list) and all(isinstance(one, str) for one in given):
        given = ", ".join(given)
    if isinstance(given, str):
        # Such names as C(k)[T.b] are written as they are printed.
        either = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        given = re.sub(
            rf"`[^`]*`|(?<![\w.])({either})(?![\w.])",
            lambda m: f"`{m[1]}`" if m[1] else m[0],
            given,
        )
        given = ", ".join(map(_unchained, _outside_names(",", given)))
    try:
        found = LinearConstraints.from_spec(given, names)
        rows = np.array(found.constraint_matrix, np.float64)
        values = np.array(found.constraint_values, np.float64)
        if rows.size and np.isfinite(rows).all() and np.isfinite(values).all():
            return rows, values
    except (FormulaicError, KeyError, RuntimeError, TypeError, ValueError):
        pass
    raise refusal(name, given, f"linear in {names[:20]}, as 'x = z' or 'x - 2 * z' is")


def _unchained(constraint: str) -> str:
    """a = b = 0 is two constraints, though formulaic would read it as a - b - 0 = 0."""
    sides = _outside_names("=", constraint)
    return ", ".join(map("=".join, pairwise(sides))) or constraint


def _outside_names(separator: str, text: str) -> list[str]:
    return re.split(separator + r"(?=(?:[^`]*`[^`]*`)*[^`]*$)", text)


def wald_test(result: View, hypothesis: Any) -> WaldTest:
    rows, values = constraints("r_matrix", hypothesis, list(result.names))
    if np.linalg.matrix_rank(rows) < len(rows):
        raise refusal("r_matrix", hypothesis, "constraints of which none follows from the others")
    return _test(result, "the hypothesis", rows, values)


def term_tests(result: View, type: str) -> TermTests:
    marginal, model = choice("type", type, {"II": 1, "III": 0}), result._predictor
    if model is None or len(model.taus) > 1:
        raise UnavailableError(
            "only a regression without `by`, and at one `tau`, has terms; use wald_test()"
        )
    design = Design([tuple(Coding(**coding) for coding in term) for term in model.terms], ())
    estimate, terms = result.estimate, dict[frozenset[str], tuple[str, list[int]]]()
    for term, at in zip(design.terms, design.positions(), strict=True):
        names = [coding.name for coding in term]
        _, columns = terms.setdefault(frozenset(names), (":".join(names) or result.names[0], []))
        columns += [j for j in at if not np.isnan(estimate[j])]
    tests = {}
    for variables, (label, columns) in terms.items():
        if variables or not marginal:
            given = [j for other, (_, own) in terms.items() if variables < other for j in own]
            given = given if marginal else []
            rows = np.equal.outer(given + columns, range(len(estimate))).astype(np.float64)
            tests[label] = _test(result, repr(label), rows, np.zeros(len(rows)), len(given))
    return TermTests(list(tests.values()), list(tests), ["statistic", "pvalue", "df_constraint"])


def _test(result: View, label: str, rows: Floats, values: Floats, given: int = 0) -> WaldTest:
    if len(rows) == given:
        return WaldTest(np.nan, np.nan, 0)
    rows, test = np.asfortranarray(rows), np.empty(3)
    hypothesis = rows.ctypes.data, len(rows), given, values.ctypes.data
    call("result_wald", result._handle, *hypothesis, None, test.ctypes.data)
    if np.isnan(test[0]):
        text = f"There is no test of {label}: its covariance is unknown or singular."
        warn(text, kind="unassessable")
    elif test[2]:
        warn(
            f"The test of {label} has too many coefficients for so few resamples, and its p-value "
            "is too small. Raise s or r."
        )
    return WaldTest(float(test[0]), float(test[1]), len(rows) - given)
