"""Several results side by side, as in a paper."""

from collections.abc import Mapping, Sequence
from math import ceil, log10
from typing import Any

from .._ffi.arguments import refusal, whole
from ..errors import ArgumentError
from .result import Result


def table(results: Mapping[str, Result] | Sequence[Result], digits: int = 3) -> Any:
    """A frame of text, with a column for each result: estimates, and standard errors in brackets.

    An error that would round to zero gets more `digits`. The numbers of rows and of clusters, and
    the absorbed factors, come last. pandas' to_latex() and the like write it out.
    """
    import pandas as pd

    if isinstance(results, Sequence):
        results = {f"({k})": result for k, result in enumerate(results, 1)}
    if not isinstance(results, Mapping):
        raise refusal("results", results, "a dict or a list of blb's results")
    digits, entries, sizes = whole("digits", digits), {}, {}
    for title, result in results.items():
        if not isinstance(result, Result):
            raise ArgumentError(f"{title!r} is a {type(result).__name__}, and not a result of blb")
        found = zip(result.names, result.estimate, result.se, strict=True)
        entries[title] = {
            name: _cell(value, se, digits) for name, value, se in found if value == value
        }
        sizes[title] = {"Observations": f"{result.nobs:,}"}
        if result.used["n"] < result.nobs:
            sizes[title]["Clusters"] = f"{result.used['n']:,}"
        for name, _ in result._predictor.absorbed if result._predictor else ():
            sizes[title][f"FE: {name}"] = "X"
    return pd.concat([pd.DataFrame(entries), pd.DataFrame(sizes)]).fillna("")


def _cell(value: float, se: float, digits: int) -> str:
    if se > 0 and round(se, digits) == 0:
        digits = ceil(-log10(se)) + 1
    return f"{value:.{digits}f} ({se:.{digits}f})"
