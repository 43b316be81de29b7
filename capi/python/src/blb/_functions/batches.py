"""A function of rows as a blb_estimator: the library's batches go to an Evaluator."""

import ctypes
from collections.abc import Iterator
from itertools import chain
from math import ceil
from typing import Any

import numpy as np

from .._ffi import abi
from .._ffi.guard import Guard
from .._ffi.library import Handle, c_texts, call, create
from .evaluator import Evaluator, Rows, RowSet
from .surroundings import Shown, one_thread, show, thread_pools
from .workers import Answer, Workers

# Sets are fetched until they hold this many rows, and then evaluated.
_CHUNK_ROWS = 2**17
_CHUNKS_PER_WORKER = 4


class Batches:
    """`shown` has the warnings that the function has given already."""

    def __init__(self, evaluator: Evaluator, guard: Guard, shown: Shown) -> None:
        self._evaluator, self._guard, self._shown = evaluator, guard, shown
        self._tick = guard.bar.tick if guard.bar else None
        self._workers = Workers(evaluator, self._tick)
        guard.opened.callback(self._workers.close)
        thread_pools()  # or the first set would seem slow

    def estimator(self, flags: int = 0) -> Handle:
        names = self._evaluator.entries.names
        estimator = create("estimator", "estimator_rows", self._callback(), None, len(names), flags)
        call("estimator_set_names", estimator, c_texts(names), len(names))
        return estimator

    def check(self, of_weights: Handle, flags: int = 0) -> None:
        """Has the library check the same statistic, as a function of weights, against this."""
        call("estimator_set_rows", of_weights, self._callback(), flags)

    def _callback(self) -> object:
        """Only the guard holds it, or a cycle would keep the data until a gc."""
        return self._guard.callback(abi.rows_fn, self._evaluate)

    def _evaluate(self, batch: int, estimates: Any) -> None:
        answers: Any = ctypes.c_int64(), ctypes.c_int32(), ctypes.c_int32(), ctypes.c_double()
        call("batch_describe", batch, *map(ctypes.byref, answers))
        sets, trial, processors = (int(answer.value) for answer in answers[:3])
        out = np.ctypeslib.as_array(estimates, (sets, self._evaluator.size))
        with one_thread():
            if sets > 1 and self._workers.would_pay(processors, answers[3].value):
                self._workers.start(processors, next(_chunks(batch, 1, 1)), bool(trial))
            shares = processors * _CHUNKS_PER_WORKER if self._workers.started else 1
            done, chunks = 0, _chunks(batch, sets, ceil(sets / shares))
            for values, warned in self._answers(chunks, bool(trial), sets > 1):
                out[done : done + len(values)] = values
                done += len(values)
                show(warned, self._shown)

    def _answers(
        self, chunks: Iterator[list[RowSet]], trial: bool, several: bool
    ) -> Iterator[Answer]:
        for chunk in chunks:
            if several and self._workers.ready():
                yield from self._workers.map(chain([chunk], chunks), trial)
            else:
                yield self._evaluator(chunk, trial, self._tick)


def _chunks(batch: int, sets: int, most: int) -> Iterator[list[RowSet]]:
    rows, copies = ctypes.c_void_p(), ctypes.c_void_p()
    count, seed = ctypes.c_int64(), ctypes.c_int32()
    outputs = [ctypes.byref(output) for output in (rows, copies, count, seed)]
    chunk, held = [], 0
    for k in range(sets):
        call("batch_rows", batch, k, *outputs)
        size = count.value
        chunk.append(
            RowSet(_copied(rows, size), _copied(copies, size) if copies else None, seed.value)
        )
        held += size
        if held >= _CHUNK_ROWS or len(chunk) == most or k == sets - 1:
            yield chunk
            chunk, held = [], 0


def _copied(address: ctypes.c_void_p, count: int) -> Rows:
    if count < _CHUNK_ROWS:  # several times faster for a few
        return np.frombuffer(ctypes.string_at(address, 8 * count), np.int64)
    rows = np.empty(count, np.int64)
    ctypes.memmove(rows.ctypes.data, address, rows.nbytes)
    return rows
