"""Linear quantile regression."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from ._ffi.arguments import vector
from ._ffi.library import create
from ._ffi.options import Settings
from ._regression import Regression, fit, sorted_out
from ._results.repeat import repeatable
from ._results.result import Result


@repeatable
def rq(
    x: Any = None,
    y: Any = None,
    *,
    formula: str | None = None,
    data: Any = None,
    tau: Any = 0.5,
    intercept: bool = True,
    weights: Any = None,
    offset: Any = None,
    cluster: Any = None,
    strata: Any = None,
    names: Iterable[str] | None = None,
    levels: Mapping[str, Iterable[Any]] | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Fits a linear quantile regression to all rows, exactly, with bootstrap standard errors.

    `tau` is one or more quantiles, above 0 and below 1. The estimate has all coefficients at the
    first, then at the second, and so on. The other arguments are as in `glm`.
    """
    taus = vector("tau", tau)
    estimator = create("estimator", "estimator_quantile_regression", taus.ctypes.data, len(taus))
    title = "Quantile regression at " + ", ".join(f"{tau:g}" for tau in taus)
    return fit(
        Regression(estimator, title, taus=tuple(taus.tolist())),
        sorted_out(x, y, formula, data),
        {"weights": weights, "offset": offset, "cluster": cluster, "strata": strata},
        intercept,
        names,
        levels,
        settings,
    )
