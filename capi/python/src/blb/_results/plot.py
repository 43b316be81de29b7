"""Pictures of a result: its intervals, its convergence, and its resamples."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._ffi.arguments import Floats
from .._ffi.optional import need
from ..errors import UnavailableError
from .view import IntervalType, View

KINDS = ("intervals", "trace", "replicates", "balance")
# More would be unreadable.
_MOST = {"intervals": 25, "forest": 60, "trace": 25, "replicates": 1}
_GUIDE = {"color": "0.55", "linewidth": 1, "zorder": 1}


def plot(
    result: View,
    which: str,
    chosen: list[int] | None,
    alpha: float,
    type: IntervalType,
    ax: Any,
) -> Any:
    if which == "balance":
        return _balance(result, ax)
    names, se = result.names, result.se
    at = [k for k in chosen or range(len(names)) if not np.isnan(se[k])]
    if not at:
        raise UnavailableError("there is no standard error to plot")
    if chosen is None:
        # The intercept's scale would flatten the others.
        at = [k for k in at if names[k].removeprefix("exp(").strip("()") != "Intercept"] or at
    is_forest = which == "intervals" and result._integer("is_comparison")
    shown = at if chosen else at[: _MOST["forest" if is_forest else which]]
    if is_forest and not chosen and (metrics := result._keys.others.get("metric")):
        shown.sort(key=lambda k: metrics.index(metrics[k]))
    ax = ax or _new_axes(len(shown) if which == "intervals" else None, 8.4 if is_forest else 6.4)
    labels = [_escaped(names[k]) for k in shown]
    if which == "intervals":
        title = _intervals(ax, result, shown, labels, alpha, type)
    else:
        title = (_trace if which == "trace" else _replicates)(ax, result, shown, labels)
    ax.set_title(title + (f" (first {len(shown)} of {len(at)})" if len(shown) < len(at) else ""))
    return ax


def _new_axes(rows: int | None, width: float = 6.4) -> Any:
    size = width, 4 if rows is None else 1.4 + 0.28 * rows
    return need("matplotlib.pyplot", "plot()").subplots(figsize=size, layout="constrained")[1]


def _escaped(name: str) -> str:
    """matplotlib reads what stands between dollar signs as mathematics."""
    return name.replace("$", r"\$")


def worst_balance(result: View) -> tuple[list[str], Floats]:
    """The worst before weighting come first."""
    names, values = result._report("balance")
    order = np.argsort(-np.abs(values[:, 0]), kind="stable")
    return [names[k] for k in order], values[order]


def _balance(result: View, ax: Any) -> Any:
    names, values = worst_balance(result)
    if not names:
        raise UnavailableError("only blb.treatment() with covariates has a balance to plot")
    rows = np.arange(min(len(names), _MOST["intervals"]))
    ax = ax or _new_axes(len(rows))
    for x in (-0.1, 0, 0.1):
        ax.axvline(x, linestyle=":" if x else "--", **_GUIDE)
    ax.plot(values[rows, 0], rows, "o", color="0.55", fillstyle="none", label="Unweighted")
    ax.plot(values[rows, 1], rows, "o", label="Weighted")
    ax.set_yticks(rows, [_escaped(names[k]) for k in rows])
    ax.set(xlabel="Standardised difference, treated less untreated", ylim=(len(rows) - 0.5, -0.5))
    ax.legend(fontsize="small")
    worst = f" (worst {len(rows)} of {len(names)})" if len(rows) < len(names) else ""
    ax.set_title(f"Balance{worst}")
    return ax


def _intervals(
    ax: Any,
    result: View,
    at: list[int],
    labels: Sequence[str],
    alpha: float,
    type: IntervalType,
) -> str:
    table, rows = result._table(alpha, type), np.arange(len(at))
    if "width" in table:
        ax.hlines(rows, 0, table["width"][at], linewidth=2)
    else:
        ax.hlines(rows, table["lower"][at], table["upper"][at], linewidth=2)
        ax.plot(table["estimate"][at], rows, "o", color="black", markersize=4)
    if result._null is not None:
        ax.axvline(result._null, linestyle="--", **_GUIDE)
    ax.set_yticks(rows, labels)
    ax.set(xlabel="Width" if "width" in table else "Estimate", ylim=(len(at) - 0.5, -0.5))
    if result._integer("is_comparison"):
        ends = zip(*(table[name][at] for name in ("estimate", "lower", "upper")), strict=True)
        figures = ax.secondary_yaxis("right")
        figures.set_yticks(rows, ["{:.3g} ({:.3g}, {:.3g})".format(*row) for row in ends])
        figures.tick_params(length=0)
        ax.set_xlabel(
            _escaped(result._title)
            if "lift" in result._title
            else "Ratio"
            if result._null
            else "Difference"
        )
    return f"{100 - 100 * alpha:g}% {type.replace('bca', 'BCa')} intervals"


def _trace(ax: Any, result: View, at: list[int], labels: Sequence[str]) -> str:
    trace = result._array("trace", result.used["s"], len(result.names))[:, at]
    # A standard error that is zero throughout has not moved.
    ratios = np.divide(trace, trace[-1], np.ones(trace.shape), where=trace[-1] != 0)
    ax.axhspan(0.95, 1.05, color="0.92")
    lines = ax.plot(np.arange(1, len(trace) + 1), ratios, marker=".")
    if len(at) <= 10:  # the colours in matplotlib's cycle
        ax.legend(lines, labels, fontsize="small")
    ax.set(xlabel="Subsets used", ylabel="Standard error / its final value")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return "Convergence"


def _replicates(ax: Any, result: View, at: list[int], labels: Sequence[str]) -> str:
    centred = bool(result._integer("has_estimate"))
    replicates = result.deviations[:, at] + (result.estimate[at] if centred else 0)
    for values, label in zip(replicates.T, labels, strict=True):
        ax.hist(values[np.isfinite(values)], bins=40, alpha=0.7, label=label)
    ax.legend(fontsize="small")
    ax.set(xlabel="Estimate" if centred else "Deviation", ylabel="Resamples")
    return "Bootstrap distribution"
