"""Chooses what the short and the full table of a result say."""

from contextlib import suppress
from math import ceil

import numpy as np

from .._ffi.arguments import Floats
from ..errors import UnavailableError
from .display import Summary, describe_run
from .plot import worst_balance
from .view import REPORT_COLUMNS, IntervalType, View

_SHORT_ROWS, _REPORTED_ROWS = 50, 10


def short_table(result: View, titled: bool = False) -> Summary:
    columns = _titled(result, 0.05, "percentile")
    columns.pop("z", None)
    is_comparison = result._integer("is_comparison")
    if (p_values := columns.pop("p-value", None)) is not None and is_comparison:
        columns["p-value"] = p_values
    notes = [describe_run(result.used), *_notices(result)]
    title = result._title if titled or is_comparison else ""
    return Summary(title, result.names, columns, notes, _SHORT_ROWS)


def full_table(result: View, alpha: float, type: IntervalType) -> Summary:
    columns = _titled(result, alpha, type)
    notes = [describe_run(result.used), f"The intervals are {type.replace('bca', 'BCa')} ones."]
    errors = result.diagnostics["monte_carlo_error"]
    if np.isfinite(errors).any():
        worst = ceil(1000 * errors[np.isfinite(errors)].max()) / 10
        notes[-1] += f" The standard errors' Monte Carlo error is at most {worst}%."
    with suppress(UnavailableError):
        fit = result.full_fit
        figures = {"Deviance": "deviance", "null deviance": "null_deviance", "AIC": "aic"}
        known = [
            f"{title} {fit[key]:,.7g}" for title, key in figures.items() if fit[key] == fit[key]
        ]
        notes += [", ".join(known) + "."] if known else []
    if result._integer("is_comparison"):
        are_effects = result._report("coefficients")[0]
        notes.append(f"The z tests are {'against 1' if are_effects else 'of the differences'}.")
    elif result._inherited_tests:
        notes.append("The z tests are of the coefficients against 0, and so of these against 1.")
    elif "z" in columns and result._null is None:
        notes.append("The z tests are against 0, which may not suit a ratio or a score.")
    if result._predictor and (aliased := np.isnan(columns.get("estimate", [])).sum()):
        notes.append(
            f"Columns that are collinear with earlier ones have no coefficient: {aliased}."
        )
    return Summary(
        result._title, result.names, columns, notes + _notices(result), None, _reports(result)
    )


def _reports(result: View) -> list[Summary]:
    titles = {
        "first_stage": "First stage",
        "overlap": "Overlap, with the propensity e",
        "balance": "Balance, as standardised differences",
    }
    tables = []
    for kind, title in titles.items():
        names, values = worst_balance(result) if kind == "balance" else result._report(kind)
        columns = dict(zip(REPORT_COLUMNS[kind], values.T, strict=True))
        tables += [Summary(title, names, columns, (), _REPORTED_ROWS)] if names else []
    return tables


def _titled(result: View, alpha: float, type: IntervalType) -> dict[str, Floats]:
    titles = {
        "se": "std. error",
        "pvalue": "p-value",
        "lower": f"{50 * alpha:g}%",
        "upper": f"{100 - 50 * alpha:g}%",
        "width": f"{100 - 100 * alpha:g}% width",
    }
    return {titles.get(name, name): values for name, values in result._table(alpha, type).items()}


def _notices(result: View) -> list[str]:
    return [("Warning: " if n.is_warning else "Note: ") + n.text for n in result.notices]
