"""Accepts, or catches, what users of statsmodels and of the R package would write."""

import inspect
from collections.abc import Collection
from typing import Any

import numpy as np

from ..errors import ArgumentError, DataError
from . import abi
from .warnings import warn

# By the name in statsmodels or R, in lower case and without dots.
_FAMILIES = {"inversegaussian": "inverse_gaussian", "negativebinomial": "negative_binomial"}
_LINKS = {
    "cauchy": "cauchit",
    "inversepower": "inverse",
    "inverse_power": "inverse",
    "inversesquared": "inverse_square",
    "inverse_squared": "inverse_square",
    "1/mu^2": "inverse_square",
}

_DATA_ORDER = "give the predictors and then the response, or a formula and `data`"
_CLUSTERS = "the errors are robust already, and `cluster` resamples groups whole"
KEYWORD_HINTS = {
    "endog": _DATA_ORDER,
    "exog": _DATA_ORDER,
    "cov_type": _CLUSTERS,
    "cov_kwds": _CLUSTERS,
    "groups": "`cluster` resamples groups whole, and `by` gives each group a statistic",
    "freq_weights": "give `weights`, and freq=True",
    "var_weights": "give `weights`",
    "sample_weight": "give `weights`",
    "exposure": "give its logarithm as `offset`, or write offset(np.log(t)) in the formula",
    "missing": "a formula drops incomplete rows, and otherwise they are an error",
    "dropna": "blb.stat() takes na_rm=True, and a formula drops incomplete rows",
    "subset": "select the rows of the data first",
    "q": "the quantile of a regression is `tau`",
    "alpha": "the penalty is `ridge`, and conf_int() takes the alpha of intervals",
    "random_state": "give `seed`",
    "n_jobs": "give `threads`",
}

ATTRIBUTE_HINTS = {
    "fit": "it is fitted already",
    "get_prediction": "use predict(new, interval='confidence')",
    "t_test": "use transform(), which gives the result for any function of the estimate",
    "rsquared": "for a linear model it is 1 - full_fit['deviance'] / full_fit['null_deviance']",
    "df_resid": "use full_fit['observations'] - full_fit['rank']",
    "f_test": "use wald_test()",
    "anova": "use wald_test_terms()",
    "llf": "use full_fit['log_likelihood']",
    **{name: f"use full_fit[{name!r}]" for name in ("aic", "deviance", "null_deviance")},
}


def either(name: str, value: Any, other: str, others: Any) -> Any:
    """The value of an argument that has a second name."""
    if value is not None and others is not None:
        raise ArgumentError(f"`{name}` and `{other}` mean the same; give only `{name}`")
    return others if value is None else value


def spelt_family(family: Any, link: Any, theta: Any) -> tuple[Any, Any, Any]:
    """Ours for the names of R, and for statsmodels' objects."""
    if hasattr(family, "links") and hasattr(family, "link"):
        link = family.link if link is None else link
        theta = 1 / family.alpha if theta is None and hasattr(family, "alpha") else theta
        family = type(family).__name__
    if hasattr(link, "inverse_deriv"):
        link = (link if inspect.isclass(link) else type(link)).__name__
    return _respelt(family, _FAMILIES), _respelt(link, _LINKS), theta


def lacks(family: Any, link: Any) -> bool:
    """Whether either is an object that is not one of statsmodels' which the library has too."""

    def is_other(given: Any, spellings: dict[str, str], known: Collection[str]) -> bool:
        kind = given if inspect.isclass(given) else type(given)
        is_theirs = kind.__module__.startswith("statsmodels.")
        return not (is_theirs and _respelt(kind.__name__, spellings) in known)

    if hasattr(family, "variance") and is_other(family, _FAMILIES, abi.FAMILY):
        return True
    link = getattr(family, "link", None) if link is None else link
    return hasattr(link, "inverse_deriv") and is_other(link, _LINKS, abi.LINK)


def _respelt(name: Any, spellings: dict[str, str]) -> Any:
    if not isinstance(name, str):
        return name
    name = name.lower().replace(".", "")
    return spellings.get(name, name)


def check_order(x: Any, y: Any, family: str | None, weighted: bool) -> None:
    """statsmodels takes the response first, and the reverse regression may well run."""
    x_shape, y_shape = getattr(x, "shape", ()), getattr(y, "shape", ())
    if len(x_shape) != 1 or getattr(getattr(x, "dtype", None), "names", None) or not y_shape:
        return
    advice = "unlike statsmodels, blb takes the predictors first and the response second"
    if y_shape[1:] not in ((), (1,)):
        raise DataError(f"'y' has shape {y_shape}; it must have one value a row: {advice}")
    if len(y_shape) == 2:
        warn(f"`x` is a vector and `y` a matrix, so they may be swapped: {advice}")
    elif not weighted and _is_response(x, family) and not _is_response(y, family):
        warn(f"`x` looks like a {family} response, and `y` does not: {advice}")


def _is_response(values: Any, family: str | None) -> bool:
    array = np.asarray(values)
    if family not in ("binomial", "poisson") or array.dtype.kind not in "iuf":
        return True
    most = 1 if family == "binomial" else np.inf
    return not np.any((array < 0) | (array > most) | (array > np.floor(array)))
