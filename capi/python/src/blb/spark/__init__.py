"""Fits to a Spark DataFrame. Executors scan its partitions and run the subsets; the driver merges.

Every executor needs this package. Spark's own retries apply, and do not change the result.
"""

from typing import Any

from pyspark.sql import DataFrame

from .. import _glm, _rq, _stat
from .._function import Statistic
from .._result import Result
from ._partitions import Partitions

__all__ = ["glm", "rq", "stat"]


def glm(frame: DataFrame, y: str, **arguments: Any) -> Result:
    """As `blb.glm`. The predictors are the columns that no argument names."""
    with _model_rows(frame, y, arguments) as data:
        return _glm.glm(data, y, **arguments)


def rq(frame: DataFrame, y: str, **arguments: Any) -> Result:
    """As `blb.rq`. The predictors are the columns that no argument names."""
    with _model_rows(frame, y, arguments) as data:
        return _rq.rq(data, y, **arguments)


def _model_rows(frame: DataFrame, y: str, arguments: dict[str, Any]) -> Partitions:
    numeric = [
        y,
        arguments.get("weights"),
        arguments.get("offset"),
        *(arguments.get("levels") or ()),
    ]
    names = [name for name in numeric if isinstance(name, str)]
    return Partitions(frame, arguments.get("threads"), names)


def stat(frame: DataFrame, statistic: str | Statistic, **arguments: Any) -> Result:
    """As `blb.stat`. A function gets a subset's columns as a dict of NumPy arrays."""
    with Partitions(frame, arguments.get("threads")) as data:
        return _stat.stat(data, statistic, **arguments)
