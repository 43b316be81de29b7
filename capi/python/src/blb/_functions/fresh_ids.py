"""Gives each copy of a cluster identifiers of its own, so that a function sees a new cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._data.columns import Coded, Column, is_sparse
from .._data.frames import is_pandas, through_narwhals
from .evaluator import Rows

# Puts new values in one column of some rows of the data, and returns those rows.
Setter = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Ids:
    """A column, each of whose values is in only one cluster."""

    put: Setter
    codes: Rows
    levels: Any
    # Or else they are numbers, which a function might be adding up.
    certain: bool

    def refreshed(self, part: Any, rows: Rows, copies: Rows) -> Any:
        codes, known = self.codes[rows], len(self.levels)
        copied = (copies > 0) & (codes >= 0)
        pairs, new = np.unique(copies[copied] * known + codes[copied], return_inverse=True)
        codes[copied] = known + new
        levels = self.levels.append(_unused(self.levels, len(pairs)))
        return self.put(part, pd.Categorical.from_codes(codes, levels))


def find_ids(data: Any, cluster: Column, clusters: Rows) -> list[Ids]:
    """`clusters` numbers the labels in `cluster` from 0."""
    labels = cluster.objects() if isinstance(cluster, Coded) else cluster
    found = []
    for values, put in _columns(data):
        is_labels = False
        with suppress(TypeError, ValueError):
            is_labels = np.array_equal(values[:9], labels[:9]) and np.array_equal(values, labels)
        kind = values.dtype.kind
        if kind == "b" or (kind == "f" and not is_labels and np.any(values % 1 > 0)):
            continue
        try:
            column = pd.Categorical(values)
        except (TypeError, NotImplementedError):  # lists, say
            continue
        codes, levels = column.codes.astype(np.int64), column.categories
        is_text = levels.inferred_type == "string"
        if (is_text or levels.dtype.kind in "iufM" or is_labels) and is_nested(codes, clusters):
            found.append(
                Ids(put, codes, levels, is_labels or is_text or values.dtype == "category")
            )
    return found


def is_nested(codes: Rows, clusters: Rows) -> bool:
    codes, clusters = codes[codes >= 0], clusters[codes >= 0]
    home = np.zeros(codes.max(initial=0) + 1, np.int64)
    home[codes] = clusters
    return len(codes) > 0 and np.array_equal(home[codes], clusters)


def _unused(levels: Any, count: int) -> Any:
    kind = levels.dtype.kind
    if kind == "M":
        return levels.max() + pd.to_timedelta(np.arange(1, count + 1), "D").as_unit(levels.unit)
    if kind in "iuf":
        wide: Any = (
            np.float64 if kind == "f" else np.uint64 if levels.dtype == "uint64" else np.int64
        )
        if abs(levels.max()) < 2**52:
            return pd.Index(np.arange(1, count + 1, dtype=wide) + wide(levels.max()))
        return pd.Index(np.setdiff1d(np.arange(len(levels) + count, dtype=wide), levels)[:count])
    if levels.inferred_type == "date":
        return pd.Index([levels.max() + timedelta(days + 1) for days in range(count)], object)
    prefix = "copy "
    while (names := pd.Index([f"{prefix}{k}" for k in range(count)])).isin(levels).any():
        prefix += " "
    return names.str.encode("ascii") if levels.inferred_type == "bytes" else names


def _columns(data: Any) -> Iterator[tuple[Any, Setter]]:
    if isinstance(data, tuple | Mapping):
        for key in data if isinstance(data, Mapping) else range(len(data)):
            for values, put in _columns(data[key]):
                yield values, partial(_put_within, key, put)
    elif is_pandas(data, "DataFrame", "Series"):
        for level in range(0 if isinstance(data.index, pd.RangeIndex) else data.index.nlevels):
            yield data.index.get_level_values(level), partial(_put_index, level)
        if data.ndim == 1:
            yield (
                _plain(data),
                lambda part, new: pd.Series(_like(part, new), part.index, name=part.name),
            )
        for at in range(data.shape[1] if data.ndim == 2 else 0):
            yield _plain(data.iloc[:, at]), partial(_put_pandas, at)
    elif (frame := through_narwhals(data)) is not None:
        for series in frame.iter_columns() if hasattr(frame, "columns") else [frame]:
            if not series.dtype.is_nested():
                yield series.to_numpy(), partial(_put_narwhals, series.name)
    elif not is_sparse(data) and isinstance(data, np.ndarray):
        if data.dtype.names:
            flat = (name for name in data.dtype.names if data[name].ndim == 1)
            yield from ((data[name], partial(_put_field, name)) for name in flat)
        elif data.ndim == 1:
            yield data, lambda part, new: np.asarray(new, str if part.dtype.kind == "U" else None)
        elif data.ndim == 2:
            yield from ((data[:, at], partial(_put_column, at)) for at in range(data.shape[1]))


def _plain(series: Any) -> Any:
    return series.to_numpy() if isinstance(series.dtype, np.dtype) else series.array


def _like(old: Any, new: Any) -> Any:
    if old.dtype == "category":
        new = new.remove_unused_categories()
        return new.as_ordered() if old.dtype.ordered else new
    fits = old.dtype.kind not in "iuf" or old.dtype.itemsize == 8
    return pd.Series(new).astype(old.dtype if fits else new.categories.dtype).array


def _put_within(key: Any, put: Setter, part: Any, new: Any) -> Any:
    if isinstance(part, Mapping):
        return {**part, key: put(part[key], new)}
    parts = (put(own, new) if at == key else own for at, own in enumerate(part))
    return getattr(part, "_make", tuple)(parts)


def _put_index(level: int, part: Any, new: Any) -> Any:
    levels = [part.index.get_level_values(at) for at in range(part.index.nlevels)]
    levels[level] = pd.Index(_like(levels[level], new), name=levels[level].name)
    return part.set_axis(levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels))


def _put_pandas(at: int, part: Any, new: Any) -> Any:
    part.isetitem(at, _like(part.iloc[:, at], new))
    return part


def _put_narwhals(name: str, part: Any, new: Any) -> Any:
    import narwhals.stable.v2 as nw

    frame = through_narwhals(part)
    old = frame[name] if hasattr(frame, "columns") else frame
    values = np.asarray(new)
    if values.dtype == object:
        values = pd.Series(values, dtype=object).where(new.codes >= 0, None).tolist()
    series = nw.new_series(name, values, backend=old.implementation)
    if old.dtype in (nw.Categorical, nw.Enum) and series.dtype == nw.String:
        series = series.cast(nw.Categorical)
    elif old.dtype.is_temporal():
        series = series.cast(old.dtype)
    return (series if old is frame else frame.with_columns(series)).to_native()


def _put_field(name: str, part: Any, new: Any) -> Any:
    values = np.asarray(new, str if part[name].dtype.kind == "U" else None)
    wide = np.result_type(part[name], values)
    part = part.astype(
        [(own, wide if own == name else part.dtype[own]) for own in part.dtype.names]
    )
    part[name] = values
    return part


def _put_column(at: int, part: Any, new: Any) -> Any:
    values = np.asarray(new, str if part.dtype.kind == "U" else None)
    if not np.array_equal(values.astype(part.dtype), values):
        part = part.astype(np.result_type(part, values))
    part[:, at] = values
    return part
