"""Generalised linear models."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar, Unpack, cast

from ._data.table import ABSORBED
from ._ffi import abi
from ._ffi.arguments import choice, given_levels, number, refusal, texts, without_none
from ._ffi.habits import either, lacks, spelt_family
from ._ffi.library import Handle, call, create
from ._ffi.options import Settings, seed_of
from ._instruments import Instrumented, has_instruments
from ._own_family import OwnFamily
from ._regression import Regression, fit, sorted_out
from ._results.call import Call
from ._results.families import Family
from ._results.predictor import OWN_LINK
from ._results.repeat import repeatable
from ._results.result import Result
from ._sources.roles import with_two_ways
from .errors import ArgumentError

R = TypeVar("R", bound=Regression)

_DEFAULT_LINKS = {
    "gaussian": "identity",
    "binomial": "logit",
    "quasibinomial": "logit",
    "gamma": "inverse",
    "inverse_gaussian": "inverse_square",
}


@repeatable
def glm(
    x: Any = None,
    y: Any = None,
    *,
    formula: str | None = None,
    data: Any = None,
    family: Any = "gaussian",
    link: Any = None,
    intercept: bool = True,
    weights: Any = None,
    offset: Any = None,
    cluster: Any = None,
    strata: Any = None,
    absorb: Any = None,
    names: Iterable[str] | None = None,
    levels: Mapping[str, Iterable[Any]] | None = None,
    ridge: float | None = None,
    theta: float | None = None,
    solver: Literal["auto", "newton", "lbfgs"] = "auto",
    by: Any = None,
    **settings: Unpack[Settings],
) -> Result:
    """Fits a generalised linear model to all rows, with bootstrap standard errors.

    Call it as glm("y ~ x + C(k)", data) or as glm(x, y). A formula drops incomplete rows.

    Args:
        x: A formula, or the predictors: an array, a sparse matrix, or data as below. Text and
            categorical columns are factors.
        formula: As in statsmodels, with offset() and `| absorbed` as in R. Instruments are
            written as in fixest: "y ~ x | d ~ z", or "y ~ x | firm | d ~ z".
        data: A data frame or a dict of columns. For data larger than memory: the path of a
            Parquet or CSV file or folder, an Arrow dataset, a polars LazyFrame, a DuckDB relation,
            or a function that returns an iterator of frames or of (x, y) pairs.
        y: The response. It, `weights`, `offset`, `cluster`, `strata` and `absorb` are each a
            vector or the name of a column of `x`, which is then not a predictor.
        family: "gaussian", "binomial", "poisson", "gamma", "inverse_gaussian",
            "quasibinomial", "quasipoisson" or "negative_binomial"; or a statsmodels family. One
            of your own needs `variance(mu)` and a `link`, as theirs have, and is fitted in Python.
        link: As R names it, with "inverse_square" for 1/mu^2. By default, the family's own.
            One of your own is a function of the mean, with `inverse` and `inverse_deriv`.
        intercept: Whether to put a column of ones first.
        weights: Prior weights. For the binomial, the trials of which `y` is the share.
        offset: Added to the linear predictor.
        cluster: Labels of groups that are resampled whole, or a list of two such for two-way
            clusters.
        strata: Labels of groups whose sizes every resample keeps.
        absorb: Labels of a factor, or a list of such factors, whose effects are swept out. They
            replace the intercept, and the first is the default of `cluster`.
        names: A name for each coefficient but the intercept.
        levels: A factor's levels by its column's name, the reference first.
        ridge: Adds ridge * (sum of squared coefficients but the intercept) to the deviance.
        theta: The negative binomial's known shape.
        solver: "auto" is Newton's method, or L-BFGS for very many columns.
        by: Labels of groups, or a list of several, each of which gets a model of its own.
        **settings: b, s, r, seed, threads and the others in docs/python.md.
    """
    family = family() if isinstance(family, type) else family
    is_own = lacks(family, link)
    if not is_own:
        family, link, theta = spelt_family(family, link, theta)
    # R's name for it is one of Python's keywords.
    for other in ("lambda", "lambda_"):
        ridge = either("ridge", ridge, other, cast(dict[str, Any], settings).pop(other, None))
    given = sorted_out(x, y, formula, data)
    spec = {"family": family, "link": link, "theta": theta, "ridge": ridge, "solver": solver}
    regression = _own_regression(spec, settings) if is_own else glm_regression(Regression, spec)
    roles = {"weights": weights, "offset": offset, "cluster": cluster, "strata": strata, "by": by}
    roles = with_two_ways(without_none(**roles)) | _absorbed_roles(absorb)
    labels = None if names is None else texts("names", names)
    levels, settings["seed"] = given_levels(levels), seed_of(settings)
    if given[0] is not None and has_instruments(given[0]):
        if (family, regression.link, ridge or 0, by is None) != ("gaussian", "identity", 0, True):
            raise ArgumentError(
                "instruments are for one linear model, with no `family`, `ridge` or `by`"
            )
        regression = Instrumented(
            regression.estimator, "Two-stage least squares", family, law=regression.law
        )
        return fit(regression, given, roles, intercept, labels, levels, settings)
    result = fit(regression, given, roles, intercept, labels, levels, settings)
    if is_own:
        return result
    own = {name: value for name, value in settings.items() if name not in ("threads", "progress")}
    result._call = Call.of(spec, given, roles, (intercept, labels, levels), own)
    return result


def glm_regression(kind: type[R], spec: Mapping[str, Any]) -> R:
    family, link, ridge = spec["family"], spec["link"], spec["ridge"]
    estimator = create(
        "estimator",
        "estimator_glm",
        choice("family", family, abi.FAMILY),
        choice("link", "default" if link is None else link, abi.LINK),
    )
    call("estimator_set_ridge", estimator, 0 if ridge is None else number("ridge", ridge))
    call("estimator_set_solver", estimator, choice("solver", spec["solver"], abi.SOLVER))
    if spec["theta"] is not None:
        call("estimator_set_theta", estimator, number("theta", spec["theta"]))
    link = _DEFAULT_LINKS.get(family, "log") if link in (None, "default") else link
    title = f"{family.replace('_', ' ').capitalize()} model with the {link} link"
    title += f" and a ridge penalty of {ridge:g}" if ridge else ""
    return kind(estimator, title, family, link, law=Family(family, link, spec["theta"]))


def _own_regression(spec: Mapping[str, Any], settings: Settings) -> Regression:
    law, link = spec["family"], spec["link"]
    link = getattr(law, "link", None) if link is None else link
    link = link() if isinstance(link, type) else link
    if not (callable(link) and hasattr(link, "inverse") and hasattr(link, "inverse_deriv")):
        rule = "a function with inverse() and inverse_deriv(), for a family of your own"
        raise refusal("link", link, rule)
    if spec["ridge"]:
        raise refusal("ridge", spec["ridge"], "0 for a family or link that is not built in")
    name, _, theta = spelt_family(law, None, spec["theta"])
    if not hasattr(law, "variance"):
        law = name
        glm_regression(Regression, {**spec, "family": name, "link": None})  # checks it
        if law == "negative_binomial" and theta is None:
            raise refusal("theta", theta, "given for the negative binomial")
    name = name if isinstance(name, str) else type(law).__name__
    title = f"{name.capitalize()} model with the {type(link).__name__} link"
    family, counted = Family(law, link, theta), bool(settings.get("freq"))
    return OwnFamily(Handle("estimator"), title, name, OWN_LINK, law=family, counted=counted)


def _absorbed_roles(absorb: Any) -> dict[str, Any]:
    if not isinstance(absorb, list | tuple):
        return without_none(**{ABSORBED: absorb})
    return {f"{ABSORBED}[{index}]": factor for index, factor in enumerate(absorb)}
