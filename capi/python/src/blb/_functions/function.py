"""A function of weights, as a blb_estimator."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from .._ffi import abi
from .._ffi.arguments import Floats
from .._ffi.guard import Guard
from .._ffi.library import Handle, c_texts, call, create, library
from .entries import Entries
from .subsets import lend

Statistic = Callable[[Any, Floats], Any]


@dataclass(frozen=True)
class Function:
    """`rows_of` builds a blb_subset's data, once for all of its resamples."""

    statistic: Statistic
    entries: Entries
    rows_of: Callable[[int], Any]

    def estimator(self, guard: Guard) -> Handle:
        size = len(self.entries.names)
        prepared: dict[int, Any] = {}
        tickets = count(1)

        def prepare(subset: int, state: Any) -> None:
            state[0] = ticket = next(tickets)
            prepared[ticket] = self.rows_of(subset)

        def evaluate(ticket: int, subset: int, weights: Any, estimate: Any) -> None:
            w = np.ctypeslib.as_array(weights, (library.blb_subset_size(subset),)).copy()
            if prior := library.blb_subset_values(subset, abi.ROLE["weights"]):
                w *= np.ctypeslib.as_array(prior, w.shape)
            values = np.ctypeslib.as_array(estimate, (size,))
            if not library.blb_subset_is_trial(subset):
                values[:] = self.entries.read(self.statistic(lend(prepared[ticket]), w))
                return
            values[:] = np.nan
            with suppress(Exception), np.errstate(all="ignore"):
                values[:] = self.entries.read(self.statistic(lend(prepared[ticket]), w))

        # Threads would only queue for the GIL, and few statistics are written to be shared.
        callback = guard.callback(abi.estimate_fn, evaluate)
        flags = abi.CALLING_THREAD | abi.ANY_ROWS
        estimator = create("estimator", "estimator_callback", callback, None, size, flags)
        call(
            "estimator_set_prepare",
            estimator,
            guard.callback(abi.prepare_fn, prepare),
            guard.callback(abi.release_fn, prepared.pop),
        )
        call("estimator_set_names", estimator, c_texts(self.entries.names), size)
        return estimator
