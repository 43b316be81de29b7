"""A scikit-learn estimator or pipeline, every step of which is fitted again."""

import copy
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from .._data.columns import is_sparse
from .._data.frames import count_rows, is_pandas
from .._data.layout import prior_weights, read_roles
from .._ffi.arguments import Floats, refusal
from .._ffi.warnings import turn
from .._functions.evaluator import Rows
from .._functions.subsets import take
from ..errors import ArgumentError, NumericError
from .base import Fitted, Refit, observations
from .identified import free_columns, separated_columns
from .steps import (
    keep_meaning,
    last_of,
    match_centers,
    means_the_same,
    signs_of,
    splits_rows,
    steps_of,
)

_LINEAR = {"LinearRegression", "Ridge", "LogisticRegression"} | {
    f"{family}Regressor" for family in ("Poisson", "Gamma", "Tweedie")
}


class SklearnRefit(Refit):
    def __init__(
        self, estimator: Any, x: Any, y: Any, roles: Mapping[str, Any], freq: bool
    ) -> None:
        if isinstance(estimator, type) or not hasattr(estimator, "get_params"):
            rule = "an instance of a scikit-learn estimator, or the result of a statsmodels fit()"
            raise refusal("estimator", estimator, rule)
        if x is None:
            raise refusal("x", x, "the features, for a scikit-learn estimator")
        x = x.tocsr() if is_sparse(x) else x
        n = count_rows(x if y is None else (x, y))
        self.roles = read_roles(roles, x)
        self.prior = prior_weights(self.roles, n)
        if named := list({given for given in roles.values() if isinstance(given, str)}):
            x = x.drop(columns=named) if is_pandas(x, "DataFrame") else x.drop(named)
        self.data = x, y = take((x, y), slice(None))
        self._start, self._freq = clone(estimator), freq
        steps, last = steps_of(self._start), last_of(self._start)
        given = last.get_params(deep=False)
        if "precomputed" in map(str, map(given.get, ("kernel", "metric", "affinity"))):
            raise ArgumentError("a precomputed x has a column for each row; give the features")
        self.takes_weights = all(
            has_fit_parameter(step, "sample_weight") for step in steps.values()
        )
        if "weights" in roles and not freq and not has_fit_parameter(last, "sample_weight"):
            raise ArgumentError(
                f"the `fit` of {type(last).__name__} takes no `sample_weight`; leave out "
                "`weights`, or give freq=True if they count observations"
            )
        kinked = given.get("penalty") in ("l1", "elasticnet") or given.get("l1_ratio")
        self.smooth = type(last).__name__ in _LINEAR and not kinked and not given.get("positive")
        self._fit_all_rows()
        keep_meaning(self._start, self.full)
        self.splits = splits_rows(self._start)

    def fit(self, rows: Rows, copies: Rows | None, w: Floats) -> Fitted | None:
        x, y = take(self.data, rows)
        try:
            model, converged = self._fitted(x, y, w, self.prior[rows])
        except ValueError:
            return None
        if not (converged or self.separated is not None) or not means_the_same(model, self.full):
            return None
        match_centers(last_of(model), last_of(self.full))
        if self._lack is None:
            return Fitted(model)
        lack, free = free_columns(_features(model, x), _has_intercept(last_of(model)))
        return Fitted(model, self._placed(model, free, False) if lack > self._lack else None)

    def coefficients(self, model: Any) -> Floats:
        """For each class, target or centre in turn: any intercept, and then each feature's."""
        last = last_of(model)
        values = _table(last) * signs_of(model, self.full)
        if _has_intercept(last):
            values = np.column_stack([np.broadcast_to(last.intercept_, len(values)), values])
        return np.asarray(self._placed(model, values, np.nan), np.float64)

    def names(self) -> list[str]:
        last = last_of(self.full)
        names, count = ["(Intercept)"] * _has_intercept(last) + self._columns, len(_table(last))
        groups = getattr(last, "classes_", ())
        first = 0 if hasattr(last, "cluster_centers_") else 1
        groups = groups if len(groups) == count else range(first, first + count)
        return names if count == 1 else [f"{group}:{name}" for group in groups for name in names]

    def _fit_all_rows(self) -> None:
        rows = slice(None) if self.prior.all() else np.flatnonzero(self.prior)
        w = self.prior[rows]
        if self._freq and not self.takes_weights:
            rows = observations(self.prior)
            w = np.ones(len(rows))
        x, y = take(self.data, rows)
        # An estimator may be told to overwrite its input.
        self.full, converged = self._fitted(
            copy.deepcopy(x) if _writes(self._start) else x, y, w, w
        )
        last, self._lack = last_of(self.full), None
        if hasattr(last, "coef_") and _is_unpenalised(last):
            features, intercept = _features(self.full, x), _has_intercept(last)
            self._lack = free_columns(features, intercept)[0]
            signs = separated_columns(features, *_outcomes(last, np.asarray(y)), intercept)
            if np.any(signs):
                self.separated = np.tile(np.any(signs, axis=0), len(_table(last)))
        if not converged and self.separated is None:
            raise NumericError(
                f"{type(last).__name__} does not converge on all rows; raise its `max_iter`, or "
                "scale the features"
            )

    def _fitted(self, x: Any, y: Any, w: Floats, prior: Floats) -> tuple[Any, bool]:
        """And whether it converged. Prior weights are for the last step, and counts for all."""
        model = copy.deepcopy(self._start)
        *earlier, last = steps_of(model)
        weights = dict.fromkeys(earlier, w if self._freq else w / prior) | {last: w}
        given = {
            f"{step}sample_weight": np.array(v) for step, v in weights.items() if np.any(v != 1)
        }
        with turn, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ConvergenceWarning)
            model.fit(x, y, **given)
        others = [own for own in caught if not issubclass(own.category, ConvergenceWarning)]
        for own in others:
            warnings.showwarning(own.message, own.category, own.filename, own.lineno)
        return model, len(others) == len(caught)

    @cached_property
    def _columns(self) -> list[str]:
        width = _table(last_of(self.full)).shape[1]
        names = self._feature_names(self.full)
        return names if len(names) == width else [f"x{column + 1}" for column in range(width)]

    def _feature_names(self, model: Any) -> list[str]:
        x = self.data[0]
        names = [f"x{column + 1}" for column in range(x.shape[1] if len(x.shape) > 1 else 0)]
        framed = hasattr(x, "columns")
        if len(steps_of(model)) == 1:
            return list(map(str, getattr(x, "column_names", x.columns))) if framed else names
        try:
            return list(model[:-1].get_feature_names_out(None if framed else names or None))
        except (AttributeError, ValueError):
            return list(getattr(last_of(model), "feature_names_in_", []))

    def _placed(self, model: Any, values: Any, absent: Any) -> Any:
        """Flat, in the places of the full fit's features, of which a step may have dropped some."""
        last = last_of(model)
        values = np.broadcast_to(values, (len(_table(last)), np.shape(values)[-1]))
        first = int(_has_intercept(last))
        own = self._feature_names(model) if isinstance(model, Pipeline) else self._columns
        if own == self._columns or (not own and values.shape[1] == first + len(self._columns)):
            return values.ravel()
        places = {name: place for place, name in enumerate(own, first)}
        order = [*range(first), *(places.get(name, -1) for name in self._columns)]
        return np.column_stack([values, np.full(len(values), absent)])[:, order].ravel()


def _features(model: Any, x: Any) -> Any:
    for step in list(steps_of(model).values())[:-1]:
        x = step.transform(x)
    return x if is_sparse(x) else np.asarray(x, np.float64)


def _table(last: Any) -> Any:
    for name in ("coef_", "cluster_centers_"):
        if (values := getattr(last, name, None)) is not None:
            return np.atleast_2d(values.toarray() if is_sparse(values) else values)
    raise ArgumentError(f"{type(last).__name__} has no `coef_`; give a `statistic`")


def _has_intercept(last: Any) -> bool:
    return hasattr(last, "intercept_") and bool(getattr(last, "fit_intercept", True))


def _is_unpenalised(last: Any) -> bool:
    if type(last).__name__ == "LinearRegression" or getattr(last, "penalty", "") is None:
        return True
    # A huge C is the usual way to ask for none.
    return bool(getattr(last, "C", 0) >= 1e8 or not np.any(getattr(last, "alpha", 1)))


def _outcomes(last: Any, y: Any) -> tuple[list[Any], str]:
    """The responses that could be separated, and their family."""
    if type(last).__name__ == "LogisticRegression":
        classes = last.classes_[1:] if len(last.classes_) == 2 else last.classes_
        return [y.ravel() == own for own in classes], "binomial"
    counts = type(last).__name__ == "PoissonRegressor" or 1 <= getattr(last, "power", 0) < 2
    return [y.ravel()] * counts, "quasipoisson"


def _writes(estimator: Any) -> bool:
    given = estimator.get_params().items()
    return any(name.split("__")[-1].startswith("copy") and not value for name, value in given)
