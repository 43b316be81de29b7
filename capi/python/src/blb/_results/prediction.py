"""Predictions, with standard errors from the bootstrap covariance."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_scalar

from .._data.absorbed import codes_among
from .._data.columns import (
    TIMES,
    Coded,
    Column,
    as_numbers,
    is_sparse,
    missing_rows,
    shape_of,
    time_kind,
)
from .._data.design import Coding, Design
from .._data.frames import count_rows, is_pandas, parts_of, require_beside
from .._data.labels import as_labels
from .._data.layout import require_kinds
from .._data.levels import Found
from .._data.table import Table
from .._ffi import abi
from .._ffi.arguments import Floats
from .._ffi.caller import callers_names
from .._ffi.library import call
from .._ffi.warnings import warn
from .._formula import Formula, Traits, Variable, names_outside
from .._sources.base import Chunks, Memory
from .._sources.opening import as_data
from ..errors import ArgumentError, DataError, UnavailableError
from .predictor import OWN_LINK, Predictor, plain_level
from .view import View

_OFFSET = "(offset)"


def predict(
    result: View, model: Predictor, new: Any, offset: Any, on_link: bool, alpha: float | None
) -> Any:
    """Intervals, unless `alpha` is None."""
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

        link, level = "identity" if on_link else model.link, 0 if alpha is None else 1 - alpha
        pieces = [
            predicted(result, model, *_columns(model, formula, chunk, offset), link, level)
            for chunk in chunks
        ]
    names = ["estimate", "se", "lower", "upper"][: 4 if level else 1]
    values = np.concatenate([np.empty((len(model.taus) or 1, len(names), 0)), *pieces], axis=2)
    index = new.index if is_pandas(new, "DataFrame", "Series") else None
    planes = [pd.DataFrame(plane.T, index, names) for plane in values]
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
            columns[name] = column.changed(levels=list(map(plain_level, column.levels)))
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


def predicted(
    result: View, model: Predictor, columns: dict[str, Column], rows: int, link: str, level: float
) -> Floats:
    """Planes x values x rows. A model has one plane, and a quantile regression several."""
    found = np.full((len(model.taus) or 1, 4 if level else 1, rows), np.nan)
    complete = np.flatnonzero(sum(map(missing_rows, columns.values()), np.zeros(rows)) == 0)
    if len(complete) < rows:
        columns = {name: column[complete] for name, column in columns.items()}
    if len(complete) == 0:
        return found
    table, values = Table(len(complete)), np.empty((found.shape[1], len(complete)))
    fullest = {name: Found.of(name, c).fullest for name, c in columns.items() if is_sparse(c)}
    terms = [tuple(Coding(**coding) for coding in term) for term in model.terms]
    Design(terms, ()).add_to(table, columns, fullest)
    offsets = (as_numbers(name, columns[name]).reshape(table.rows) for name in model.offsets)
    table.set_role("offset", _OFFSET, sum(offsets, np.zeros(table.rows)))
    _absorb(result, model, columns, table)
    for k, plane in enumerate(found):
        where = table, k * result._size // len(found), abi.LINK.get(link, abi.LINK["identity"])
        call("result_predict", result._handle, *where, level, values.ctypes.data, values.size)
        plane[:, complete] = _through_own_link(model, values) if link == OWN_LINK else values
    return found


def _through_own_link(model: Predictor, values: Floats) -> Floats:
    link = model.known_scope().get(OWN_LINK)
    if link is None:
        raise UnavailableError('the pickle could not keep the link; predict with type="link"')
    mean = link.inverse(values[0])
    if len(values) == 1:
        return np.array([mean])
    ends = np.sort([link.inverse(end) for end in values[2:]], axis=0)
    # Across a pole or a fold of the link, the ends no longer bound the values between them.
    ends[:, (mean < ends[0]) | (mean > ends[1])] = np.nan
    return np.array([mean, values[1] * np.abs(link.inverse_deriv(values[0])), *ends])


def _absorb(result: View, model: Predictor, columns: Mapping[str, Column], table: Table) -> None:
    links = np.zeros(table.rows)
    for factor, (name, known) in enumerate(model.absorbed):
        codes = codes_among(known, as_labels(name, columns[name], model.by_blake))
        if (new := np.flatnonzero(codes < 0)).size:
            column = columns[name][new[:1]]
            (level,) = (column.objects() if isinstance(column, Coded) else column).tolist()
            raise DataError(f"{name!r} has the value {level!r}, which is not one of its levels")
        table.absorb(name, codes, len(known))
        effects, own = result._effects(factor, len(known))[:, codes]
        links += own + 0 * effects
    if (np.abs(links) > 0).any():
        warn("no fitted rows connect some rows' absorbed levels, so those get NaN")
