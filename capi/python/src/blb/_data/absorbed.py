"""The levels of an absorbed factor, numbered in the order that chunks bring them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .columns import Coded, Column
from .labels import as_labels


class AbsorbedLevels:
    def __init__(self) -> None:
        self.labels = np.empty(0, np.int64)
        self._values: list[NDArray[Any]] = []

    @property
    def values(self) -> NDArray[Any]:
        """Numbers, times or text, which any later pickle can read."""
        return np.concatenate(self._values)

    def codes(self, name: str, column: Column) -> NDArray[np.int32]:
        import pandas as pd

        own, labels = pd.factorize(as_labels(name, column), size_hint=1024)
        codes = codes_among(self.labels, labels)
        new = codes < 0
        codes[new] = np.arange(len(self.labels), len(self.labels) + new.sum())
        self.labels = np.append(self.labels, labels[new])
        rows = np.empty(len(labels), np.intp)
        rows[own] = np.arange(len(own))
        values = column[rows[new]]
        if isinstance(values, Coded) or values.dtype.kind == "O":
            objects = values.objects() if isinstance(values, Coded) else values
            values = np.array([v if type(v) in (int, float) else str(v) for v in objects], object)
        self._values.append(values)
        return np.asarray(codes[own], np.int32)


def codes_among(known: NDArray[np.int64], labels: NDArray[np.int64]) -> NDArray[np.int32]:
    """-1 for a label that is not known."""
    import pandas as pd

    return np.asarray(pd.Index(known).get_indexer(pd.Index(labels)), np.int32)
