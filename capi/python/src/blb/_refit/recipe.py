"""The arguments with which a statsmodels model was made and fitted, as its result records them."""

import copy
import inspect
from typing import Any

import numpy as np

from .._ffi.arguments import Floats
from .._functions.evaluator import Rows
from .._functions.fresh_ids import is_nested
from ..errors import ArgumentError

_COUNTS = ("Poisson", "NegativeBinomial", "NegativeBinomialP", "GeneralizedPoisson", "Tweedie")
_MODELS = (
    *("OLS", "WLS", "GLM", "Logit", "Probit", "MNLogit", "OrderedModel", *_COUNTS[:-1]),
    *("QuantReg", "RLM", "PHReg", "GEE", "MixedLM"),
)
_BY_ROW = (
    *("offset", "exposure", "weights", "var_weights", "freq_weights", "status", "entry"),
    *("time", "dep_data", "exog_re"),
)
_SHARED = ("family", "M", "loglike_method", "p", "ties", "distr", "update_dep", "use_sqrt")
_TOLERANCES = ("maxiter", "tol", "gtol", "xtol", "ftol", "pgtol", "factr", "maxfun", "min_method")


class Recipe:
    """`weights` names the argument that takes the `prior` weights, if one can."""

    def __init__(self, result: Any, remedy: str) -> None:
        model = result.model
        self._class, name = type(model), type(model).__name__
        if name not in _MODELS or not type(model).__module__.startswith("statsmodels."):
            raise ArgumentError(f"blb.model() cannot refit a {name}; {remedy}")
        self._name, accepted = name, inspect.signature(self._class.__init__).parameters
        found: dict[str, Any] = {
            key: getattr(model, key, None) for key in (*_BY_ROW, *_SHARED) if key in accepted
        }
        found = {key: value for key, value in found.items() if value is not None}
        if "exposure" in found:  # held as its logarithm
            found["exposure"] = np.exp(found["exposure"])
        self._shared = {key: found[key] for key in _SHARED if key in found}
        self._by_row = {key: np.asarray(found[key]) for key in _BY_ROW if key in found}
        # A model replaces the response of a binomial by shares, and categories by their numbers.
        self.response = np.asarray(model.data.endog if name == "GLM" else model.endog)
        self._shares = np.asarray(model.endog)
        self.has_hidden_intercept = name in ("OrderedModel", "PHReg")
        counted = name == "GLM" and np.any(found["freq_weights"] != 1)
        self.weights = {"WLS": "weights", "GLM": "freq_weights" if counted else "var_weights"}.get(
            name, ""
        )
        self.prior = np.asarray(self._by_row.pop(self.weights, np.ones(len(self.response))), float)
        family = type(found.get("family")).__name__
        self.has_shares = family in ("Binomial", "Poisson") and bool(np.any(self.response % 1))
        # A GLM says which kind its weights are.
        self.freq = bool(counted and not self.has_shares) if name == "GLM" else None
        self._labels = {
            key: np.unique(getattr(model, key), return_inverse=True)[1]
            for key in ("groups", "strata")
            if key in accepted and getattr(model, key, None) is not None
        }
        self._nested: list[str] = []
        self._components = getattr(model, "exog_vc", None)
        self._dependence = _dependence(getattr(model, "cov_struct", None))
        self.options = _options(result, name)
        given = (getattr(result, "cov_kwds", None) or {}).get(
            "groups", getattr(model, "groups", None)
        )
        self.clusters = self._labels.get("groups", None if given is None else np.asarray(given))

    def nest(self, clusters: Rows) -> None:
        """Groups and strata within the clusters get new labels in a copy of one."""
        self._nested = [key for key, codes in self._labels.items() if is_nested(codes, clusters)]
        if "groups" in self._labels.keys() - self._nested:
            raise ArgumentError(f"`cluster` splits a group of the {self._name}; leave it out")

    def outcomes(self) -> tuple[list[Any], str]:
        """The responses that could be separated, and their family."""
        y = self._shares
        kind = type(self._shared["family"]).__name__ if "family" in self._shared else self._name
        if kind in ("MNLogit", "OrderedModel"):
            levels = np.unique(y)
            return (
                [y == k for k in levels] if kind == "MNLogit" else [y > k for k in levels[:-1]]
            ), "binomial"
        if kind in ("Logit", "Probit", "Binomial"):
            return [y], "quasibinomial"
        return [self._by_row["status"]] if kind == "PHReg" else [y] * (
            kind in _COUNTS
        ), "quasipoisson"

    def model(self, y: Any, x: Any, rows: Rows, copies: Rows | None, w: Floats) -> Any:
        given: dict[str, Any] = self._shared | {
            key: values[rows] for key, values in self._by_row.items()
        }
        if self.weights:
            given[self.weights] = w
        if "family" in given:  # a binomial one notes the trials
            given["family"] = copy.copy(given["family"])
        step = len(self.response)
        for key, codes in self._labels.items():
            given[key] = codes[rows]
            if copies is not None and key in self._nested:
                given[key] += step * copies
        if self._dependence:
            kind, arguments, start = self._dependence
            given["cov_struct"] = kind(**arguments)
            if not given["update_dep"]:
                given["cov_struct"].dep_params = start
        if self._components is not None and self._components.names:
            own, groups = self._components, np.unique(given["groups"]) % step
            picked = (
                [[each[g] for g in groups] for each in part] for part in (own.colnames, own.mats)
            )
            given["exog_vc"] = type(own)(own.names, *picked)
        return self._class(y, x, **given)


def _dependence(structure: Any) -> tuple[Any, dict[str, Any], Any] | None:
    """That of a GEE holds on to its rows, so it cannot be copied."""
    if structure is None:
        return None
    names = inspect.signature(type(structure)).parameters
    arguments = {name: getattr(structure, name) for name in names if hasattr(structure, name)}
    return type(structure), arguments, structure.dep_params


def _options(result: Any, name: str) -> dict[str, Any]:
    def recorded(*names: str) -> dict[str, Any]:
        return {own: getattr(result, own) for own in names if hasattr(result, own)}

    if name == "RLM":
        return {own: result.fit_options[own] for own in ("scale_est", "conv")}
    if name == "MixedLM":
        penalties = {"fe_pen": result.model.fe_pen, "free": getattr(result, "freepat", None)}
        return recorded("reml", "cov_pen") | penalties
    if name == "GEE":
        return recorded("maxiter", "ctol", "params_niter", "first_dep_update")
    settings = getattr(result, "mle_settings", None) or {}
    if settings.get("optimizer", "IRLS") == "IRLS":
        return recorded("q")
    options = {own: settings[own] for own in _TOLERANCES if settings.get(own) is not None}
    return options | {"method": settings["optimizer"], "disp": 0}
