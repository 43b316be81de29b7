"""A blb_table over NumPy arrays, which it borrows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._ffi import abi
from .._ffi.arguments import Floats
from .._ffi.library import Handle, c_text, c_texts, call
from ..errors import DataError
from .columns import Column, as_numbers
from .labels import as_labels

# The role of the second of two ways of clustering.
CROSSED = "cluster[1]"
LABEL_SETTERS = {
    "cluster": "table_set_clusters",
    CROSSED: "table_cross_clusters",
    "strata": "table_set_strata",
}
# Starts the role of each absorbed factor.
ABSORBED = "absorb"
_ROLES = abi.ROLE | {"y": abi.ROLE["response"], "inclusion": abi.ROLE["probabilities"]}


class Table(Handle):
    def __init__(self, rows: int) -> None:
        super().__init__("table")
        self.rows = rows
        call("table_create", rows, self.output)

    def add_intercept(self) -> None:
        call("table_add_intercept", self)

    def add_numbers(self, name: str, values: Floats) -> None:
        matrix = values[:, np.newaxis] if values.ndim == 1 else values
        rows, columns = matrix.shape
        if columns == 0:
            return
        down, across = (stride / matrix.itemsize for stride in matrix.strides)
        if matrix.flags.f_contiguous:
            layout, stride = abi.COLUMN_MAJOR, 0.0
        elif down == 1 and across >= rows and across.is_integer():
            layout, stride = abi.COLUMN_MAJOR, across
        elif (across == 1 or columns == 1) and down >= columns and down.is_integer():
            layout, stride = abi.ROW_MAJOR, down
        else:
            self.add_numbers(name, np.asfortranarray(matrix))
            return
        call("table_add_matrix", self, self._borrow(name, matrix), columns, layout, int(stride))

    def add_sparse(self, name: str, matrix: Any, fullest: int) -> None:
        self._require_rows(name, matrix.shape[0])
        arrays: list[NDArray[Any]] = [
            np.ascontiguousarray(matrix.indptr, np.int64),
            np.ascontiguousarray(matrix.indices, np.int32),
            np.ascontiguousarray(matrix.data, np.float64),
        ]
        self.borrowed += arrays
        addresses = (array.ctypes.data for array in arrays)
        call("table_add_sparse", self, *addresses, matrix.shape[1], fullest)

    def add_factor(
        self, name: str, codes: NDArray[np.int32], levels: int, columns: int, contrasts: Any = None
    ) -> None:
        contrasts = None if contrasts is None else np.asfortranarray(contrasts, np.float64)
        address = None if contrasts is None else contrasts.ctypes.data
        call("table_add_factor", self, self._borrow(name, codes), 0, levels, address, columns)

    def interact(self, terms: int) -> None:
        call("table_interact", self, terms)

    def add_extra(self, name: str, values: NDArray[Any]) -> None:
        address = self._borrow(name, np.ascontiguousarray(values, np.float64))
        call("table_add_extra", self, address, c_text(name))

    def add_guide(self, name: str, values: Floats) -> None:
        stride, rest = divmod(values.strides[0], values.itemsize)
        if stride < 1 or rest:
            values, stride = values.copy(), 1
        call("table_add_guide", self, self._borrow(name, values), stride)

    def add_guide_labels(self, name: str, labels: NDArray[np.int64]) -> None:
        call("table_add_guide_labels", self, self._borrow(name, labels))

    def absorb(self, name: str, codes: NDArray[np.int32], levels: int) -> None:
        call("table_absorb", self, self._borrow(name, codes), 0, max(1, levels), c_text(name))

    def set_role(self, role: str, name: str, column: Column) -> None:
        """`role` is the argument of `glm` or `stat` that gave the column."""
        if role in LABEL_SETTERS:
            call(LABEL_SETTERS[role], self, self._borrow(name, as_labels(name, column)))
            return
        values = np.ascontiguousarray(as_numbers(name, column))
        if values.size != len(values):
            raise DataError(f"{name!r} has shape {values.shape}; it must have one value a row")
        call("table_set_values", self, _ROLES[role], self._borrow(name, values), c_text(name))

    def set_names(self, names: Sequence[str]) -> None:
        call("table_set_names", self, c_texts(names), len(names))

    def _borrow(self, name: str, array: NDArray[Any]) -> int:
        self._require_rows(name, len(array))
        self.borrowed.append(array)
        return array.ctypes.data

    def _require_rows(self, name: str, rows: int) -> None:
        if rows != self.rows:
            raise DataError(f"{name!r} has {rows} rows, but the data have {self.rows}")
