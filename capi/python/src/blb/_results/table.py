"""Several results side by side, as in a paper."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._ffi.arguments import refusal, whole
from .result import Result


def table(results: Mapping[str, Result] | Sequence[Result], digits: int = 3) -> Any:
    """A frame of text, with a column for each result: estimates, and standard errors in brackets.

    The numbers of rows and of clusters come last. pandas' to_latex() and the like write it out.
    """
    import pandas as pd

    if isinstance(results, Sequence):
        results = {f"({k})": result for k, result in enumerate(results, 1)}
    if not isinstance(results, Mapping) or not all(isinstance(r, Result) for r in results.values()):
        raise refusal("results", results, "a dict or a list of blb's results")
    form, entries, sizes = f".{whole('digits', digits)}f", {}, {}
    for title, result in results.items():
        found = zip(result.names, result.estimate, result.se, strict=True)
        entries[title] = {
            name: f"{value:{form}} ({se:{form}})" for name, value, se in found if value == value
        }
        sizes[title] = {"Observations": f"{result.nobs:,}"}
        if result.used["n"] < result.nobs:
            sizes[title]["Clusters"] = f"{result.used['n']:,}"
    return pd.concat([pd.DataFrame(entries), pd.DataFrame(sizes)]).fillna("")
