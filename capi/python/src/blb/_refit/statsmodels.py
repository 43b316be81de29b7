"""A statsmodels result, whose model is made again for some of its rows."""

import copy
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._data.labels import as_labels
from .._data.layout import read_roles
from .._ffi.arguments import Floats
from .._ffi.caller import callers_names
from .._functions.evaluator import Rows
from .._functions.surroundings import quiet
from ..errors import ArgumentError, NumericError
from .base import Fitted, Refit
from .formula import Rebuilder, spec_of
from .identified import free_columns, separated_columns
from .recipe import Recipe

_TITLES = "xnames", "ynames", "param_names", "exog_re_names", "exog_re_names_full"
_BY_HAND = "fit it inside a function of rows, as in blb.stat(data, lambda d: fit(d).params)"


class StatsmodelsRefit(Refit):
    """Its rows are the model's, or all of the frame's where a formula is evaluated anew."""

    def __init__(self, result: Any, roles: Mapping[str, Any], blocks: bool, labelled: bool) -> None:
        """A refit is `labelled`, with names and its formula, only if a statistic will see it."""
        if "weights" in roles:
            raise ArgumentError("a statsmodels result has its own weights; leave out `weights`")
        model, self.full = result.model, result
        self._shape, self._formula = np.shape(result.params), getattr(model, "formula", "")
        self._name = type(model).__name__
        self._recipe = recipe = Recipe(result, _BY_HAND)
        self._x, self._y = np.asarray(model.data.exog), recipe.response
        frame, used = _frame_of(model)
        # Each row's place in the model, or -1.
        self._places = np.arange(len(self._x))
        self._spec = spec_of(model.data) if labelled else None
        self._titles = {name: getattr(model.data, name, None) for name in _TITLES if labelled}
        self._header = getattr(model.data.orig_exog, "columns", None) if labelled else None
        self._rebuild: Rebuilder | None = None
        if frame is not None and _has_code(str(model.formula)):
            self._choose_rebuilding(Rebuilder(model, frame, callers_names()), used)
        kept = np.flatnonzero(used) if self._rebuild is None else slice(None)
        x = self._x if frame is None else frame.iloc[kept]
        self.data = x, self._y if self._places.min() >= 0 else self._y[self._places]
        self.roles = {
            role: (name, column[kept] if len(column) == len(used) else self._spread(column))
            for role, (name, column) in read_roles(roles, {} if frame is None else frame).items()
        }
        self._add_clusters(blocks)
        self.has_shares = recipe.has_shares
        self.prior = np.where(self._places < 0, 1.0, recipe.prior[self._places])
        if np.any(self.prior != 1):
            self.roles["weights"] = recipe.weights, self.prior
            self.freq = recipe.freq
        self.takes_weights = self.smooth = bool(recipe.weights) and self._rebuild is None
        self._lack = free_columns(self._x[recipe.prior > 0], recipe.has_hidden_intercept)[0]
        self._find_separation()
        self._require_reproduced()
        if self.separated is None and not _converged(result):
            raise NumericError(f"the {self._name} has not converged; raise its `maxiter`")

    def fit(self, rows: Rows, copies: Rows | None, w: Floats) -> Fitted | None:
        if copies is not None:  # a group's rows keep their order
            order = np.lexsort((rows, copies))
            rows, copies, w = rows[order], copies[order], w[order]
        try:
            result, x = self._fitted(rows, copies, w)
        except (ValueError, ArithmeticError):
            return None
        converged = _converged(result) or self.separated is not None
        if not converged or np.shape(result.params) != self._shape:
            return None
        lack, free = free_columns(x, self._recipe.has_hidden_intercept)
        return Fitted(result, self._placed(free) if lack > self._lack else None)

    def coefficients(self, model: Any) -> Floats:
        return np.asarray(model.params, np.float64).ravel("F")

    def names(self) -> list[str]:
        model, params = self.full.model, self.full.params
        if np.ndim(params) == 2:
            classes = list(model._ynames_map.values())[1:]
            return [f"{own}:{name}" for own in classes for name in model.exog_names]
        names = list(params.index if hasattr(params, "index") else model.data.param_names)
        return [*map(str, names), *(f"t{k + 1}" for k in range(len(names), len(params)))]

    def __getstate__(self) -> dict[str, Any]:
        """A worker needs no full fit, and would evaluate its formula again to read it."""
        return vars(self) | {"full": None}

    def _fitted(self, rows: Rows, copies: Rows | None, w: Floats) -> tuple[Any, Floats]:
        used = self._places[rows] >= 0
        at, spec = self._places[rows][used], self._spec
        x, y = self._x[at], self._y[at]
        if self._rebuild is not None:
            built, x, spec = self._rebuild(rows, used)
            y = built.reshape(y.shape) if self._rebuilds_y and built is not None else y
        exog = x if self._header is None else pd.DataFrame(x, columns=list(self._header))
        model = self._recipe.model(y, exog, at, None if copies is None else copies[used], w[used])
        if self._spec is not None:
            model.formula = model.data.formula = self._formula
            model.data.model_spec = model.data.design_info = spec
        with warnings.catch_warnings():
            # These make a failure, which is counted.
            warnings.filterwarnings("ignore", category=ConvergenceWarning)
            # Those coefficients are NaN.
            warnings.filterwarnings("ignore", "The design matrix is rank-deficient")
            result = model.fit(**self._recipe.options)
        for name, titles in self._titles.items():
            if titles is not None:
                setattr(model.data, name, copy.copy(titles))
        return result, x

    def _choose_rebuilding(self, rebuild: Rebuilder, used: Any) -> None:
        """The model's own matrices serve if every term is a function of its row alone."""
        places, self._rebuilds_y = np.where(used, used.cumsum() - 1, -1), False
        complete, differs = np.flatnonzero(used), False
        # Rows spread evenly could have the mean or the median of all.
        skewed = complete[np.argsort(self._x @ np.cos(np.arange(self._x.shape[1])))[:500]]
        for rows in (complete[:: 2 + len(complete) // 1000], skewed[: len(complete) // 3 + 1]):
            try:
                with quiet():
                    y, x, _ = rebuild(rows, used[rows])
            except Exception as error:
                raise ArgumentError(
                    f"the formula cannot be evaluated on some of the rows ({error}); put all its "
                    f"variables in the data frame, or {_BY_HAND}"
                ) from None
            known = np.asarray(self.full.model.data.orig_endog)[places[rows]]
            self._rebuilds_y |= y is not None and not np.allclose(
                y.ravel(), known.ravel(), 1e-12, 0
            )
            differs |= not np.allclose(x, self._x[places[rows]], 1e-12, 0)
        if differs or self._rebuilds_y:
            self._rebuild, self._places = rebuild, places

    def _spread(self, column: Any) -> Any:
        """From the model's rows to ours. A row outside the model joins the one before it."""
        is_models = len(column) == len(self._x)
        return column[np.maximum.accumulate(self._places.clip(0))] if is_models else column

    def _add_clusters(self, blocks: bool) -> None:
        recipe, kind = self._recipe, str(getattr(self.full, "cov_type", "")).lower()
        own = recipe.clusters
        if "cluster" not in self.roles and own is not None and own.ndim == 1:
            self.roles["cluster"] = "groups", self._spread(own)
        if "cluster" not in self.roles:
            if not blocks and kind.startswith(("cluster", "hac", "nw")):
                raise ArgumentError(
                    f"the result has cov_type={kind!r}, so its rows are not independent; give one "
                    "vector as `cluster`, or `block` for a time series"
                )
            return
        labels = as_labels(*self.roles["cluster"])
        if len(labels) == len(self._places):  # or else the table says so
            recipe.nest(np.unique(labels[self._places >= 0], return_inverse=True)[1])

    def _placed(self, columns: Any) -> Any:
        """From the columns to the parameters, of which any others are thresholds or variances."""
        hidden = int(self._recipe.has_hidden_intercept)
        shape = self._shape
        others = np.full(shape[0] - len(columns) + hidden, bool(hidden and columns[0]))
        return np.tile(np.append(columns[hidden:], others), shape[1:] or 1)

    def _find_separation(self) -> None:
        recipe, rows = self._recipe, self._recipe.prior > 0
        responses, family = recipe.outcomes()
        x = self._x if rows.all() else self._x[rows]
        signs = separated_columns(
            x, (y[rows] for y in responses), family, recipe.has_hidden_intercept
        )
        if self._name == "OrderedModel":  # it must run off in one direction at every threshold
            signs = [np.abs(np.sum(signs, axis=0)) == len(signs)]
        if np.any(signs):
            self.separated = self._placed(np.any(signs, axis=0))

    def _require_reproduced(self) -> None:
        """A result does not record all of its call."""
        expected = self.coefficients(self.full)
        slack, rows = 1e-6 * np.abs(expected) + 1e-12, np.flatnonzero(self.prior)
        with quiet(), suppress(Exception):
            slack = slack + 0.01 * np.nan_to_num(np.asarray(self.full.bse).ravel("F"))
        why = "its coefficients differ, as they do after fit_regularized() or fit_constrained()"
        try:
            with quiet():
                found = self.coefficients(self._fitted(rows, None, self.prior[rows])[0])
            close = np.abs(found - expected) <= slack
            if np.all(close if self.separated is None else close | self.separated):
                return
        except Exception as error:
            why = f"{type(error).__name__}: {error}"
        raise ArgumentError(f"refitting the {self._name} to all rows fails ({why}); {_BY_HAND}")


def _frame_of(model: Any) -> tuple[Any, Any]:
    """A formula's data, and which of the rows that were given are in the model."""
    missing = list(getattr(model.data, "missing_row_idx", None) or [])
    used = np.ones(len(model.data.exog) + len(missing), bool)
    used[missing] = False
    frame = getattr(model.data, "frame", None)
    if frame is not None and not isinstance(frame, pd.DataFrame):
        frame = frame.to_pandas() if hasattr(frame, "to_pandas") else pd.DataFrame(frame)
    return frame, used


def _has_code(formula: str) -> bool:
    return bool(re.search(r"[\w\]]\s*[(\[]|\{", re.sub(r"\bC\(\w+\)", "", formula)))


def _converged(result: Any) -> bool:
    found = getattr(result, "mle_retvals", None) or {}
    return bool(found.get("converged", getattr(result, "converged", True)))
