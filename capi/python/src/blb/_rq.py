"""Linear quantile regression."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from ._arguments import flag, given_levels, texts, vector, without_none
from ._data import as_data
from ._guard import Guard
from ._layout import Layout
from ._library import create
from ._options import Settings, make_options
from ._result import Result
from ._run import run


def rq(
    x: Any,
    y: Any = None,
    *,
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
    layout = Layout(
        "model",
        without_none(y=y, weights=weights, offset=offset, cluster=cluster, strata=strata),
        flag("intercept", intercept),
        None if names is None else texts("names", names),
        given_levels(levels),
    )
    with Guard() as guard:
        options = make_options(settings, guard)
        data = as_data(x, reads_once=bool(settings.get("one_pass")))
        return run(data.source(data.settle(layout), guard), estimator, options, guard)
