"""Fits a scikit-learn estimator to some of its rows, so that a weight counts as copies of a row."""

import copy
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn import linear_model
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from ._arguments import Floats, refusal
from ._frames import is_pandas
from ._subsets import take
from .errors import ArgumentError, NumericError

Rows = NDArray[np.int64]

# Their estimates are smooth in the weights, so a subset can stand for all rows.
_SMOOTH = (
    linear_model.LinearRegression,
    linear_model.Ridge,
    linear_model.LogisticRegression,
    linear_model.PoissonRegressor,
    linear_model.GammaRegressor,
    linear_model.TweedieRegressor,
)
# The default of 1e-4 can stop many standard errors short, since those shrink with the rows.
_TOLERANCE = 1e-10
# Past this many coefficients neither a Hessian nor the scores pay.
_MOST_COEFFICIENTS = 512


class Refitter:
    """`full` is the last step fitted to all rows, and `features` what the other steps give it."""

    def __init__(self, estimator: Any, x: Any, y: Any, prior: Floats, repeats: bool) -> None:
        self._steps, last = _split(estimator)
        self.features = x if self._steps is None else _transformed(self._steps[:-1], x, y)
        self.smooth = _is_smooth(last)
        self._columns = self._column_names(x)
        # scikit-learn takes longer to check a small data frame than to fit it.
        self._unframed = self.smooth and is_pandas(self.features, "DataFrame")
        if self._unframed:
            self._header, self.features = self.features.columns, _dense(self.features)
        self._y, self._prior, self._repeats = np.asarray(y), prior, repeats and not self.smooth
        self._balanced = self.smooth and getattr(last, "class_weight", None) == "balanced"
        self._start = self._tightened(last) if self.smooth else last
        rows = np.flatnonzero(prior > 0)
        try:
            self.full = self._fit(rows, prior[rows])
        except ConvergenceWarning as warning:
            raise NumericError(f"the model does not converge on all rows: {warning}") from None
        if self.smooth and hasattr(last, "warm_start"):
            self._start = copy.deepcopy(self.full).set_params(warm_start=True)
        self._basis = self._row_space(rows) if self.smooth and _is_unpenalised(last) else None

    def fit(self, rows: Rows, w: Floats) -> Any:
        """None if the fit fails, or lacks a class and so has other coefficients."""
        try:
            fitted = self._fit(rows, w)
        except (ConvergenceWarning, ValueError):
            return None
        same = not is_classifier(fitted) or np.array_equal(fitted.classes_, self.full.classes_)
        return fitted if same else None

    def whole(self, fitted: Any) -> Any:
        """The model that takes the user's x."""
        if self._unframed and all(isinstance(name, str) for name in self._header):
            fitted = copy.copy(fitted)
            fitted.feature_names_in_ = np.asarray(self._header, object)
        if self._steps is None:
            return fitted
        return Pipeline([*self._steps.steps[:-1], (self._steps.steps[-1][0], fitted)])

    def coefficients(self, fitted: Any) -> Floats:
        """For each class or target in turn, its intercept and then its slopes."""
        if not hasattr(fitted, "coef_"):
            raise ArgumentError(f"{type(fitted).__name__} has no `coef_`; give a `statistic`")
        slopes = np.atleast_2d(_dense(fitted.coef_))
        if _has_intercept(fitted):
            slopes = np.column_stack([np.broadcast_to(fitted.intercept_, len(slopes)), slopes])
        return slopes.ravel()

    def names(self) -> list[str]:
        names = ["(Intercept)"] * _has_intercept(self.full) + self._columns
        count = len(self.coefficients(self.full)) // len(names)
        groups = getattr(self.full, "classes_", ())
        groups = groups if len(groups) == count else range(1, count + 1)
        return names if count == 1 else [f"{group}:{name}" for group in groups for name in names]

    def undetermined(self, rows: Rows) -> NDArray[np.bool_]:
        """The coefficients that these rows leave free, to which scikit-learn gives some value."""
        if self._basis is None:
            return np.zeros(1, bool)
        scale, basis = self._basis
        values, vectors = np.linalg.eigh(basis.T @ self._products(rows) @ basis)
        free = np.linalg.qr(scale[:, None] * (basis @ vectors[:, values < 1e-9 * values[-1]]))[0]
        loose = np.linalg.norm(free, axis=1) > 1e-6
        return np.tile(loose, len(self.coefficients(self.full)) // len(loose))

    def scores(self) -> list[Floats]:
        """Columns that span the rows' influence. Sampling and matching need no more than that."""
        if not self.smooth or len(self.coefficients(self.full)) > _MOST_COEFFICIENTS:
            return []
        extra = []
        if is_classifier(self.full):
            classes = self._y.reshape(-1, 1) == self.full.classes_
            residuals = (classes - self.full.predict_proba(self.features))[:, 1:]
            given = self.full.class_weight or {}
            factors = [given.get(label, 1) for label in self.full.classes_]
            if self._balanced:
                factors, extra = self._prior.sum() / (self._prior @ classes), list(classes.T[1:])
            residuals *= (classes @ factors)[:, None]
        else:
            mean = self.full.predict(self.features).reshape(len(self._y), -1)
            residuals = (self._y.reshape(mean.shape) - mean) * _score_factor(self.full, mean)
        design = _dense(self._design(slice(None)))
        return [residual * column for residual in residuals.T for column in design.T] + extra

    def _fit(self, rows: Rows, w: Floats) -> Any:
        counts = w / self._prior[rows]
        # Many estimators also count rows, as a tree does in its leaves.
        if self._repeats and np.allclose(counts, np.rint(counts)):
            rows = np.repeat(rows, np.rint(counts).astype(np.intp))
            w = self._prior[rows]
        y = self._y[rows]
        if self._balanced:
            codes = np.unique(y.ravel(), return_inverse=True)[1]
            totals = np.bincount(codes, w)
            w = w * totals.mean() / totals[codes]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", ConvergenceWarning)
            given = None if self._repeats and np.all(w == 1) else w
            return copy.deepcopy(self._start).fit(take(self.features, rows), y, sample_weight=given)

    def _tightened(self, last: Any) -> Any:
        """The same objective, solved to far less than a standard error."""
        given = last.get_params()
        changes: dict[str, Any] = {"tol": min(given.get("tol", 0), _TOLERANCE), "verbose": 0}
        if "warm_start" in given:
            changes["max_iter"] = max(given["max_iter"], 1000)
            size = len(self._columns) * (len(np.unique(self._y)) if is_classifier(last) else 1)
            # liblinear also penalises the intercept, so it is another objective.
            if given["solver"] != "liblinear" and size <= _MOST_COEFFICIENTS:
                changes["solver"] = "newton-cholesky"
        if self._balanced:
            changes["class_weight"] = None
        return last.set_params(**{name: changes[name] for name in changes.keys() & given.keys()})

    def _column_names(self, x: Any) -> list[str]:
        names = getattr(self.features, "columns", None)
        if names is None and self._steps is not None:
            steps = [
                step for _, step in self._steps.steps[:-1] if step not in (None, "passthrough")
            ]
            if all(hasattr(step, "get_feature_names_out") for step in steps):
                given = None if hasattr(x, "columns") else _numbered(x)
                names = self._steps[:-1].get_feature_names_out(given)
        return _numbered(self.features) if names is None else [str(name) for name in names]

    def _design(self, rows: Rows | slice) -> Any:
        x = _dense(take(self.features, rows))
        return np.column_stack([np.ones(len(x)), x]) if _has_intercept(self.full) else x

    def _products(self, rows: Rows) -> Floats:
        blocks = (self._design(rows[at : at + 4096]) for at in range(0, len(rows), 4096))
        return np.asarray(sum(block.T @ block for block in blocks))

    def _row_space(self, rows: Rows) -> tuple[Floats, Floats]:
        """The columns' scales, and a basis in which all rows' products are the identity."""
        products = self._products(rows)
        scale = np.sqrt(np.where(products.diagonal() > 0, products.diagonal(), 1))
        values, vectors = np.linalg.eigh(products / np.outer(scale, scale))
        kept = values > 1e-12 * values[-1]
        return scale, vectors[:, kept] / np.sqrt(values[kept]) / scale[:, None]


def _split(estimator: Any) -> tuple[Any, Any]:
    """Unfitted copies of the pipeline, if it has other steps, and of its last step."""
    if not isinstance(estimator, BaseEstimator):
        raise refusal("estimator", estimator, "an instance of a scikit-learn estimator")
    estimator = clone(estimator)
    # One seed must give one result.
    given = estimator.get_params()
    unseeded = [name for name in given if name.endswith("random_state") and given[name] is None]
    estimator.set_params(**dict.fromkeys(unseeded, 0))
    piped = isinstance(estimator, Pipeline)
    last = estimator[-1] if piped else estimator
    steps = estimator if piped and len(estimator) > 1 else None
    _check_refittable(last)
    return steps, last


def _check_refittable(last: Any) -> None:
    name = type(last).__name__
    if "cv" in last.get_params(deep=False):
        raise ArgumentError(
            f"{name} tunes itself by cross-validation, in which copies of a row would be both "
            "fitted and tested; give the estimator with its tuning fixed"
        )
    if not has_fit_parameter(last, "sample_weight"):
        raise ArgumentError(f"the `fit` of {name} takes no `sample_weight`, which blb needs")


def _transformed(steps: Any, x: Any, y: Any) -> Any:
    features = steps.fit_transform(x, y)
    try:
        clone(steps).fit(x)
    except (TypeError, ValueError, IndexError):
        raise ArgumentError(
            "a step of the pipeline learns from y, and fitting it only once would understate the "
            "errors; fit the whole pipeline in a function for blb.stat()"
        ) from None
    return features.tocsr() if hasattr(features, "tocsr") else features


def _is_smooth(last: Any) -> bool:
    given = last.get_params()
    kinked = given.get("penalty") in ("l1", "elasticnet") or given.get("l1_ratio")
    return type(last) in _SMOOTH and not kinked and not given.get("positive")


def _is_unpenalised(last: Any) -> bool:
    if is_classifier(last):
        return getattr(last, "penalty", "") is None or bool(np.isinf(last.C))
    return not np.any(getattr(last, "alpha", 0))


def _has_intercept(fitted: Any) -> bool:
    return hasattr(fitted, "intercept_") and bool(getattr(fitted, "fit_intercept", True))


def _score_factor(fitted: Any, mean: Floats) -> Floats:
    """The slope of the inverse link over the variance, which is 1 for a canonical link."""
    power = 2 if isinstance(fitted, linear_model.GammaRegressor) else getattr(fitted, "power", None)
    if power is None:
        return np.ones_like(mean)
    link = getattr(fitted, "link", "log")
    logarithmic = link == "log" or (link == "auto" and power > 0)
    return np.asarray(mean ** (logarithmic - power))


def _dense(x: Any) -> Floats:
    return np.asarray(x.toarray() if hasattr(x, "toarray") else x, np.float64)


def _numbered(x: Any) -> list[str]:
    return [f"x{column}" for column in range(1, np.shape(x)[-1] + 1)]
