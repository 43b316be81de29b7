"""Arrow's text, which becomes Python's only if its levels are wanted.

A column of labels may have as many levels as rows, and is read anew in each pass.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .columns import Coded, in_sorted_order
from .dictionaries import from_dictionary, is_dictionary


def is_text(values: Any) -> bool:
    kind = values.type.value_type if is_dictionary(values) else getattr(values, "type", "")
    return str(kind) in ("string", "large_string", "string_view")


class Text(Coded):
    """It is sorted, unless it `keeps_order` of a dictionary."""

    def __init__(
        self, array: Any, declared: bool = False, ordered: bool = False, keeps_order: bool = False
    ) -> None:
        if str(array.type) == "string_view":
            array = array.cast("large_string")
        vars(self).update(declared=declared, ordered=ordered)
        self.array, self._keeps_order = array, keeps_order

    @cached_property
    def _decoded(self) -> Coded:
        coded = from_dictionary(self.array.dictionary_encode())
        return coded if self._keeps_order else in_sorted_order("text", coded)

    @property
    def codes(self) -> NDArray[Any]:
        return self._decoded.codes

    @property
    def levels(self) -> list[Any]:
        return self._decoded.levels

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, rows: Any) -> Coded:
        if "_decoded" in vars(self):
            return self.changed(codes=self.codes[rows])
        taken = self.array.take(np.arange(len(self))[rows])
        return Text(taken, self.declared, self.ordered, self._keeps_order)

    def __reduce__(self) -> tuple[Any, ...]:
        coded = self.array.dictionary_encode()
        return Text, (coded, self.declared, self.ordered, self._keeps_order)

    def missing(self) -> NDArray[np.bool_]:
        parts = getattr(self.array, "chunks", [self.array])
        has_null = any(is_dictionary(part) and part.dictionary.null_count for part in parts)
        return super().missing() if has_null else np.asarray(self.array.is_null())
