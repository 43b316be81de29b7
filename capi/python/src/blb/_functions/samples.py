"""The samples of a SciPy-style statistic, laid end to end as the rows of one table."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.columns import Column
from .._data.labels import as_labels
from .._data.layout import Roles
from .._data.reading import read_column
from .._ffi.arguments import Floats, refusal
from ..errors import ArgumentError, DataError
from .entries import returned
from .evaluator import Rows
from .on_rows import OnRows, unspoilt

# The most values in the arrays of one vectorized call for several sets.
_MOST_VALUES = 2**20


class Samples:
    """Each sample has its observations along the last axis."""

    def __init__(self, data: Any, axis: int, paired: bool) -> None:
        if not hasattr(data, "__len__") or len(data) == 0:
            raise refusal("data", data, "a sequence of at least one sample, such as (x,)")
        if any(np.ma.is_masked(sample) for sample in data):
            raise DataError("`data` has masked values; drop or fill those first")
        arrays = [np.asarray(sample) for sample in data]
        if min(array.ndim for array in arrays) == 0:
            raise refusal("data", data, "a sequence of samples; write one sample x as (x,)")
        most = max(array.ndim for array in arrays)
        if not -most <= axis < most:
            raise np.exceptions.AxisError(axis, most)
        arrays = [np.moveaxis(a[(np.newaxis,) * (most - a.ndim)], axis, -1) for a in arrays]
        sizes = [array.shape[-1] for array in arrays]
        if min(sizes) < 2:
            raise DataError(f"each sample needs two or more observations along `axis`, not {sizes}")
        if paired and len(set(sizes)) > 1:
            raise DataError(f"paired samples must have the same length along `axis`, not {sizes}")
        try:
            self.slices = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
        except ValueError:
            shapes = [np.shape(sample) for sample in data]
            raise DataError(f"the shapes {shapes} do not broadcast, apart from `axis`") from None
        self.arrays = [np.broadcast_to(a, (*self.slices, a.shape[-1])) for a in arrays]
        self.apart = len(arrays) > 1 and not paired
        self._ends = np.cumsum([0, *(sizes if self.apart else sizes[:1])]).tolist()
        self.rows: int = self._ends[-1]

    def roles(self, cluster: Any, strata: Any) -> Roles:
        """Independent samples are strata."""
        given = {"cluster": cluster, "strata": strata}
        roles = {
            role: (role, self._labels(role, labels))
            for role, labels in given.items()
            if labels is not None
        }
        if not self.apart:
            return roles
        sample = np.repeat(np.arange(len(self.arrays)), np.diff(self._ends))
        if cluster is not None:
            clusters = np.split(as_labels(*roles["cluster"]), self._ends[1:-1])
            if sum(len(np.unique(own)) for own in clusters) > len(np.unique(np.hstack(clusters))):
                raise DataError(
                    "a label of `cluster` is in two samples, which must be independent; give "
                    "different clusters different labels, or use blb.stat() on the joined rows"
                )
        if strata is not None:
            sample += (
                len(self.arrays) * np.unique(as_labels(*roles["strata"]), return_inverse=True)[1]
            )
        return roles | {"strata": ("strata", sample)}

    def _labels(self, role: str, given: Any) -> Column:
        if not self.apart:
            return read_column(role, given)
        sizes = np.diff(self._ends).tolist()
        if not hasattr(given, "__len__") or [np.size(own) for own in given] != sizes:
            raise ArgumentError(f"`{role}` must have a vector for each sample, of lengths {sizes}")
        return np.concatenate([as_labels(role, read_column(role, own)) for own in given])

    def split(self, rows: Rows) -> list[Rows]:
        """Each sample's own positions."""
        if not self.apart:
            return [rows] * len(self.arrays)
        return [rows[(rows >= start) & (rows < end)] - start for start, end in pairwise(self._ends)]

    def taken(self, positions: list[Rows]) -> list[NDArray[Any]]:
        return [
            array.take(at, axis=-1) if array.flags.c_contiguous else array[..., at]
            for array, at in zip(self.arrays, positions, strict=True)
        ]


class OfSamples:
    """The statistic as a function of the table's rows."""

    def __init__(
        self,
        statistic: Callable[..., Any],
        samples: Samples,
        vectorized: bool,
        batch: int | None,
        cluster: tuple[str, Column] | None,
    ) -> None:
        self._statistic, self._samples, self._cluster = statistic, samples, cluster
        self._vectorized, self._batch = vectorized, batch
        # Copies need fresh ids only where the labels can be among paired samples.
        self._labelled = cluster is not None and not samples.apart and not samples.slices
        self._labelled &= len(samples.arrays) > 1
        self._stacks: bool | None = None if vectorized and not self._labelled else False

    def whole(self) -> Any:
        arrays = self._samples.arrays
        return unspoilt(self._of, arrays, lambda: [array.copy() for array in arrays])

    def __call__(self, rows: Rows, copies: Rows | None) -> Any:
        if self._labelled:
            return self._on_rows(rows, copies)
        return self._of(self._samples.taken(self._samples.split(rows)))

    def together(self, sets: list[Rows]) -> Floats | None:
        """Sets of one size share a call, once that has been seen to give each its own value."""
        if self._stacks is False or len(sets) == 1:
            return None
        alike = defaultdict(list)
        for k, rows in enumerate(sets):
            positions = self._samples.split(rows)
            alike[tuple(map(len, positions))].append((k, positions))
        values: dict[int, Floats] = {}
        try:
            for sizes, members in alike.items():
                fitting = _MOST_VALUES // max(1, sum(sizes) * int(np.prod(self._samples.slices)))
                step = max(1, min(fitting, self._batch or fitting))
                for start in range(0, len(members), step):
                    numbers, stack = zip(*members[start : start + step], strict=True)
                    stacked = self._of(
                        self._samples.taken(list(map(np.array, zip(*stack, strict=True))))
                    )
                    found = returned("statistic", stacked).reshape(-1, len(numbers)).T
                    if self._stacks is None and len(numbers) > 1:
                        alone = returned("statistic", self(sets[numbers[-1]], None))
                        self._stacks = np.allclose(alone, found[-1], 1e-6, 0, equal_nan=True)
                        if not self._stacks:
                            return None
                    values.update(zip(numbers, found, strict=True))
            return np.array([values[k] for k in range(len(sets))])
        except Exception:  # one by one, the set that raised it will be known
            return None

    @cached_property
    def _on_rows(self) -> OnRows:
        return OnRows(self._of, tuple(self._samples.arrays), self._cluster)

    def _of(self, arrays: Any) -> Any:
        if self._vectorized:
            return self._statistic(*arrays, axis=-1)
        if not (slices := self._samples.slices):
            return self._statistic(*arrays)
        values = [self._statistic(*(array[at] for array in arrays)) for at in np.ndindex(slices)]
        return np.stack(values, axis=-1).reshape(*np.shape(values[0]), *slices)
