"""Predictions, with standard errors from the bootstrap covariance."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_scalar
from scipy import special

from ._arguments import Floats
from ._caller import callers_names
from ._columns import TIMES, Coded, Column, as_numbers, missing_rows, shape_of, time_kind
from ._data import Chunks, Memory
from ._design import Coding, Design
from ._formula import Formula, Traits, Variable, names_outside
from ._frames import count_rows, is_pandas, parts_of, require_beside
from ._labels import as_labels
from ._layout import require_kinds
from ._library import call
from ._predictor import Predictor, plain_level
from ._sources import as_data
from ._view import View
from ._warnings import warn
from .errors import ArgumentError, DataError, UnavailableError

# The model matrix exists only so many numbers at a time.
_BLOCK_VALUES = 2**22
_OFFSET = "(offset)"

# The mean for a linear predictor, and its slope there.
_LINKS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "identity": (np.positive, np.ones_like),
    "log": (np.exp, np.exp),
    "logit": (special.expit, lambda eta: special.expit(eta) * special.expit(-eta)),
    "probit": (special.ndtr, lambda eta: np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi)),
    "cauchit": (lambda eta: 0.5 + np.arctan(eta) / np.pi, lambda eta: 1 / np.pi / (1 + eta**2)),
    "cloglog": (lambda eta: -np.expm1(-np.exp(eta)), lambda eta: np.exp(eta - np.exp(eta))),
    "sqrt": (np.square, lambda eta: 2 * eta),
    "inverse": (np.reciprocal, lambda eta: -(eta**-2)),
    "inverse_square": (lambda eta: eta**-0.5, lambda eta: -0.5 * eta**-1.5),
}


def predict(
    result: View, model: Predictor, new: Any, offset: Any, on_link: bool, alpha: float | None
) -> Any:
    """Intervals, unless `alpha` is None."""
    if alpha is not None and model.absorbed:
        raise UnavailableError(
            "absorbed effects have no standard errors, so predictions have none; write C() instead"
        )
    _warn_of_doubts(result, model)
    new = _as_rows(new, model)
    with as_data(new, {}, reads_once=True) as data:
        formula = _formula_for(model, data.columns(), offset is not None)
        if isinstance(data, Memory):
            require_beside("offset", offset, new)
            chunks: Iterable[Any] = [new]
        elif isinstance(data, Chunks) and offset is None:
            data.select(formula.inputs)
            chunks = data.chunks()
        else:
            raise ArgumentError("`offset` can be given only with new data in memory")

        linear = _Linear(result, model, alpha is not None)
        pieces = [linear.of(*_columns(model, formula, chunk, offset)) for chunk in chunks]
    eta, se = np.concatenate([np.empty((2, 0, linear.planes)), *pieces], axis=1)
    columns = _on_scale(eta, se, "identity" if on_link else model.link, alpha)
    index = new.index if is_pandas(new, "DataFrame", "Series") else None
    planes = [
        pd.DataFrame({name: values[:, k] for name, values in columns.items()}, index)
        for k in range(linear.planes)
    ]
    found = [plane["estimate"].rename(None) if alpha is None else plane for plane in planes]
    return found[0] if len(found) == 1 else pd.concat(found, axis=1, keys=model.taus)


def _as_rows(new: Any, model: Predictor) -> Any:
    """statsmodels also takes one row as a Series or a dict of scalars, and a list of dicts."""
    inputs = [name for variable in _variables(model) for name in variable.values]
    if is_pandas(new, "Series") and new.index.isin(inputs).any():
        new = new.to_dict()
    if isinstance(new, list) and new and all(isinstance(row, Mapping) for row in new):
        return pd.DataFrame(new)
    if not isinstance(new, Mapping):
        return new
    rows = max((count_rows(part) for part in new.values() if not is_scalar(part)), default=1)
    return {name: [part] * rows if is_scalar(part) else part for name, part in new.items()}


def _variables(model: Predictor) -> list[Variable]:
    return [Variable(name, model.code.get(name, [None])[0]) for name in model.variables]


def _warn_of_doubts(result: View, model: Predictor) -> None:
    if aliased := [name for name, v in zip(result.names, result.estimate, strict=True) if v != v]:
        text = f"{aliased[:5]} have no coefficient and count as 0, so predictions may mislead"
        warn(text, tuple(aliased))
    if model.pooled:
        text = (
            f"{list(model.pooled)} depend on other rows, and are computed from the new rows alone; "
            "center() and scale() would keep the constants of the fit"
        )
        warn(text)


def _formula_for(model: Predictor, columns: list[str], has_offset: bool) -> Formula:
    if has_offset != (_OFFSET in model.offsets):
        raise ArgumentError(
            "give `offset` if, and only if, the fit's was given as a vector; one that was a column "
            "is read from the new data"
        )
    for name, _ in model.absorbed:
        if name.startswith("(absorb"):
            raise UnavailableError(
                "to predict with absorbed effects, give `absorb` as column names"
            )
    variables, scope = _variables(model), model.known_scope()
    # Only functions come from the caller: a vector that the new data lack would be the old one.
    functions = {name: value for name, value in callers_names().items() if callable(value)}
    known = [name for name in columns if name not in scope] + [_OFFSET]
    scope = names_outside(variables, known, functions | scope)
    traits = {
        name: Traits(state=state, meanings=meanings)
        for name, (_, state, meanings) in model.code.items()
    }
    return Formula([(variable,) for variable in variables], {}, scope, traits)


def _columns(
    model: Predictor, formula: Formula, chunk: Any, offset: Any
) -> tuple[dict[str, Column], int]:
    rows = count_rows(chunk)
    parts = {name: part for name, part in parts_of(chunk).items() if name not in formula.scope}
    parts[_OFFSET] = np.full(rows, offset) if np.isscalar(offset) else offset
    columns = {v.name: formula.evaluate(v, parts, rows)[0] for v in formula.predictors}
    for name, shape in model.shapes.items():
        column = columns[name]
        if isinstance(column, Coded):
            columns[name] = replace(column, levels=list(map(plain_level, column.levels)))
        if (found := shape_of(column) or (1,)) != (shape or (1,)):
            raise DataError(
                f"{name!r} has {found[0]} columns, but had {(shape or [1])[0]} in the fit"
            )
        given = {name: kind} if (kind := time_kind(column)) else {}
        fitted = {name: model.kinds[name]} if model.kinds.get(name) in TIMES.values() else {}
        # A column without values has no telling type.
        if given != fitted and not missing_rows(column).all():
            require_kinds(given, fitted, "the new data", "the fit")
    return columns, rows


class _Linear:
    """The linear predictor of each plane: a model has one, and a quantile regression several."""

    def __init__(self, result: View, model: Predictor, with_errors: bool) -> None:
        self._model = model
        self._design = Design([tuple(Coding(**coding) for coding in t) for t in model.terms], ())
        self.planes = max(1, len(model.taus))
        self._beta = np.nan_to_num(result.estimate).reshape(self.planes, -1).T
        self._covariances = []
        if with_errors:
            covariance = np.nan_to_num(result.covariance)
            unknown = np.isnan(result.se) & ~np.isnan(result.estimate)
            for own in np.arange(len(unknown)).reshape(self.planes, -1):
                self._covariances.append((covariance[np.ix_(own, own)], unknown[own]))
        self._effects = [_effects(result, k, len(v)) for k, (_, v) in enumerate(model.absorbed)]

    def of(self, columns: Mapping[str, Column], rows: int) -> Floats:
        """Its values and then their standard errors, NaN in rows that lack a value."""
        found = np.full((2, rows, self.planes), np.nan)
        incomplete = sum(map(missing_rows, columns.values()), np.zeros(rows))
        complete = np.flatnonzero(incomplete == 0)
        size = _BLOCK_VALUES // len(self._beta) + 1
        for first in range(0, len(complete), size):
            block = complete[first : first + size]
            own = {name: column[block] for name, column in columns.items()}
            x = self._design.matrix(own, len(block))
            found[0, block] = x @ self._beta + self._fixed_part(own, len(block))[:, np.newaxis]
            for k, (covariance, unknown) in enumerate(self._covariances):
                variance = np.maximum(x.multiply(x @ covariance).sum(axis=1), 0)
                found[1, block, k] = np.where(abs(x) @ unknown > 0, np.nan, np.sqrt(variance))
        return found

    def _fixed_part(self, columns: Mapping[str, Column], rows: int) -> Floats:
        total = np.zeros((2, rows))
        for name in self._model.offsets:
            total[0] += as_numbers(name, columns[name]).reshape(rows)
        for (name, known), effects in zip(self._model.absorbed, self._effects, strict=True):
            labels = as_labels(name, columns[name])
            at = np.searchsorted(known, labels).clip(max=len(known) - 1)
            if (new := np.flatnonzero(known[at] != labels)).size:
                column = columns[name][new[:1]]
                (level,) = (column.objects() if isinstance(column, Coded) else column).tolist()
                raise DataError(f"{name!r} has the value {level!r}, which is not one of its levels")
            total += effects[:, at]
        if total[1].any():
            warn("no fitted rows connect some rows' absorbed levels, so those get NaN")
        return np.where(total[1] == 0, total[0], np.nan)


def _effects(result: View, factor: int, levels: int) -> Floats:
    """Of each level, and its link to the levels of the other factors."""
    found = np.empty((2, levels))
    call("result_effects", result._handle, factor, *(row.ctypes.data for row in found), levels)
    return found


def _on_scale(eta: Floats, se: Floats, link: str, alpha: float | None) -> dict[str, Floats]:
    """Intervals are normal on the link's scale, so a probability's stay between 0 and 1."""
    mean, slope = _LINKS[link]
    with np.errstate(all="ignore"):
        middle = mean(eta)
        if alpha is None:
            return {"estimate": middle}
        margin = special.ndtri(1 - alpha / 2) * se
        ends = mean(eta - margin), mean(eta + margin)
        lower, upper = np.minimum(*ends), np.maximum(*ends)
        # Across a pole or a fold of the link, the ends no longer bound the values between them.
        broken = (middle < lower) | (middle > upper)
        lower[broken] = upper[broken] = np.nan
        return {"estimate": middle, "se": se * np.abs(slope(eta)), "lower": lower, "upper": upper}
