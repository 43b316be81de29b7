"""Fits to a Spark DataFrame. Executors scan its partitions and run the subsets; the driver merges.

Every executor needs this package. Spark's own retries apply, and do not change the result.
"""

# ruff: noqa: E402

from collections.abc import Callable
from typing import Any

from .._ffi.optional import need

need("pyspark", "blb.spark", "'pyspark[sql]'")
need("pyarrow", "blb.spark")

from pyspark.sql import DataFrame

from .. import _glm, _rq, _stat, _treatment
from .._functions.function import Statistic
from .._regression import is_formula, sorted_out
from .._results.result import Result
from ._partitions import Partitions

__all__ = ["glm", "rq", "stat", "treatment"]


def glm(frame: DataFrame | str | None = None, y: Any = None, **arguments: Any) -> Result:
    """As `blb.glm`: glm("y ~ x", frame), or glm(frame, "y") on all other columns."""
    return _regress(_glm.glm, frame, y, arguments)


def rq(frame: DataFrame | str | None = None, y: Any = None, **arguments: Any) -> Result:
    """As `blb.rq`, and called as `glm` is."""
    return _regress(_rq.rq, frame, y, arguments)


def treatment(formula: str, treatment: str, data: DataFrame, **arguments: Any) -> Result:
    """As `blb.treatment`."""
    rows = Partitions(data, arguments.get("threads"), _numeric_columns(None, arguments))
    return _treatment.treatment(formula, treatment, rows, **arguments)


def _numeric_columns(y: Any, arguments: dict[str, Any]) -> list[str]:
    named = y, arguments.get("weights"), arguments.get("offset"), *(arguments.get("levels") or ())
    return [name for name in named if isinstance(name, str)]


def _regress(fit: Callable[..., Result], frame: Any, y: Any, arguments: dict[str, Any]) -> Result:
    if is_formula(y) and y not in getattr(frame, "columns", ()):
        frame, y = y, frame
    formula, rows, y = sorted_out(
        frame, y, arguments.pop("formula", None), arguments.pop("data", None)
    )
    names = _numeric_columns(y, arguments)
    return fit(Partitions(rows, arguments.get("threads"), names), y, formula=formula, **arguments)


def stat(frame: DataFrame, statistic: str | Statistic, **arguments: Any) -> Result:
    """As `blb.stat`. A function gets a subset's columns as a dict of NumPy arrays."""
    return _stat.stat(Partitions(frame, arguments.get("threads")), statistic, **arguments)
