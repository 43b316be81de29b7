"""Generalised linear models."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Unpack

from . import _abi
from ._arguments import choice, flag, given_levels, number, texts, without_none
from ._data import Memory, as_data
from ._guard import Guard
from ._layout import Layout
from ._library import call, create
from ._options import Settings, make_options
from ._result import Result
from ._run import run
from ._table import ABSORBED
from .errors import ArgumentError


def glm(
    x: Any,
    y: Any = None,
    *,
    family: str = "gaussian",
    link: str | None = None,
    intercept: bool = True,
    weights: Any = None,
    offset: Any = None,
    cluster: Any = None,
    strata: Any = None,
    absorb: Any = None,
    names: Iterable[str] | None = None,
    levels: Mapping[str, Iterable[Any]] | None = None,
    ridge: float = 0.0,
    theta: float | None = None,
    solver: Literal["auto", "newton", "lbfgs"] = "auto",
    **settings: Unpack[Settings],
) -> Result:
    """Fits a generalised linear model to all rows, with bootstrap standard errors.

    Args:
        x: The predictors: an array, a data frame or a dict of columns. Text and categorical
            columns are factors. For data larger than memory, a function that returns an
            iterator of such chunks, or of (x, y) pairs.
        y: The response. It, `weights`, `offset`, `cluster`, `strata` and `absorb` are each a
            vector or the name of a column of `x`, which is then not a predictor.
        family: "gaussian", "binomial", "poisson", "gamma", "inverse_gaussian",
            "quasibinomial", "quasipoisson" or "negative_binomial".
        link: As R names it, with "inverse_square" for 1/mu^2. By default, the family's own.
        intercept: Whether to put a column of ones first.
        weights: Prior weights. For the binomial, the trials of which `y` is the share.
        offset: Added to the linear predictor.
        cluster: Labels of groups that are resampled whole.
        strata: Labels of groups whose sizes every resample keeps.
        absorb: Labels of a factor, or a list of such factors, whose effects a linear model on
            data in memory sweeps out. They replace the intercept, and the first is the default
            of `cluster`.
        names: A name for each coefficient but the intercept.
        levels: A factor's levels by its column's name, the reference first.
        ridge: Adds ridge * (sum of squared coefficients but the intercept) to the deviance.
        theta: The negative binomial's known shape.
        solver: "auto" is Newton's method, or L-BFGS for very many columns.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    estimator = create(
        "estimator",
        "estimator_glm",
        choice("family", family, _abi.FAMILY),
        choice("link", "default" if link is None else link, _abi.LINK),
    )
    call("estimator_set_ridge", estimator, number("ridge", ridge))
    call("estimator_set_solver", estimator, choice("solver", solver, _abi.SOLVER))
    if theta is not None:
        call("estimator_set_theta", estimator, number("theta", theta))
    absorbed = _absorbed_roles(absorb)
    roles = without_none(y=y, weights=weights, offset=offset, cluster=cluster, strata=strata)
    layout = Layout(
        "model",
        roles | absorbed,
        flag("intercept", intercept) and not absorbed,
        None if names is None else texts("names", names),
        given_levels(levels),
    )
    with Guard() as guard:
        options = make_options(settings, guard)
        data = as_data(x, reads_once=bool(settings.get("one_pass")))
        if absorbed and not isinstance(data, Memory):
            raise ArgumentError("`absorb` needs the data in memory, not in chunks or on Spark")
        return run(data.source(data.settle(layout), guard), estimator, options, guard)


def _absorbed_roles(absorb: Any) -> dict[str, Any]:
    if not isinstance(absorb, list | tuple):
        return without_none(**{ABSORBED: absorb})
    return {f"{ABSORBED}[{index}]": factor for index, factor in enumerate(absorb)}
