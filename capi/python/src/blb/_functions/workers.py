"""Local processes for one run. Whatever they cannot do is done here, with the same result."""

import mmap
import os
import pickle
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import lru_cache
from typing import Any, cast

import numpy as np

from .._ffi.arguments import Floats
from .evaluator import Evaluator, RowSet
from .surroundings import Warned, one_thread

# About what it takes to start a process and import the user's libraries there.
_START_SECONDS = 3.0
# And to send it the number of a row.
_ROW_SECONDS = 2e-8
_ALIGNMENT = 64
_ONE_THREAD = {
    f"{name}_THREADS": "1"
    for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")
}

Answer = tuple[Floats, list[Warned]]
# A file, and the start and end of each piece of a pickle in it.
Parcel = tuple[str, tuple[tuple[int, int], ...]]


class Workers:
    def __init__(self, evaluator: Evaluator, tick: Callable[[], None] | None) -> None:
        self._evaluator, self._tick = evaluator, tick
        self._opened = ExitStack()
        self._pool: Any = None
        self._probes: list[Any] = []
        self._tried = False

    @property
    def started(self) -> bool:
        return self._pool is not None

    def ready(self) -> bool:
        """Once they have given this process's values: the state of their modules may differ."""
        if self._pool is None or not all(probe.done() for probe in self._probes):
            return False
        for answer in map(self._awaited, self._probes):
            if answer is None or not np.array_equal(answer[0], self._expected, equal_nan=True):
                self.close()
        self._probes.clear()
        return self._pool is not None

    def would_pay(self, processors: int, seconds: float) -> bool:
        if self._tried or processors < 2 or seconds * (1 - 1 / processors) < _START_SECONDS:
            return False
        import multiprocessing

        # A worker of the user's own has siblings on the other processors.
        return multiprocessing.parent_process() is None

    def start(self, processors: int, probe: list[RowSet], trial: bool) -> None:
        """It does not wait for them, so that the work goes on here meanwhile."""
        began = time.perf_counter()
        self._expected = self._evaluator(probe, trial)[0]
        if time.perf_counter() - began < _ROW_SECONDS * len(probe[0].rows):
            self._tried = True
        if self._tried or np.isnan(self._expected).all():
            return
        self._tried, self._ahead = True, 2 * processors
        from joblib.externals.loky import ProcessPoolExecutor

        try:
            self._parcel = self._packed()
            pool = ProcessPoolExecutor(
                processors,
                initializer=signal.signal,
                initargs=(signal.SIGINT, signal.SIG_IGN),
                env=_ONE_THREAD,
            )
            self._opened.callback(pool.shutdown, kill_workers=True)
            self._probes = [
                pool.submit(_work, self._parcel, probe, trial) for _ in range(processors)
            ]
            self._pool = pool
        except Exception:
            self.close()

    def map(self, chunks: Iterable[list[RowSet]], trial: bool) -> Iterator[Answer]:
        pending: deque[tuple[list[RowSet], Any]] = deque()
        for chunk in chunks:
            pending.append((chunk, self._submitted(chunk, trial)))
            if len(pending) > self._ahead:
                yield self._answer(*pending.popleft(), trial)
        for chunk, future in pending:
            yield self._answer(chunk, future, trial)

    def close(self) -> None:
        self._pool = None
        self._opened.close()

    def _submitted(self, chunk: list[RowSet], trial: bool) -> Any:
        with suppress(RuntimeError):  # a worker has died
            return self._pool and self._pool.submit(_work, self._parcel, chunk, trial)

    def _awaited(self, future: Any) -> Answer | None:
        from concurrent.futures import wait

        if future is None or self._pool is None:
            return None
        while not wait([future], 0.1).done:
            if self._tick:
                self._tick()
        return None if future.exception() else future.result()

    def _answer(self, chunk: list[RowSet], future: Any, trial: bool) -> Answer:
        """If the function raised, it does so again here, where the user can look into it."""
        if (answer := self._awaited(future)) is None:
            self.close()
        return answer or self._evaluator(chunk, trial, self._tick)

    def _packed(self) -> Parcel:
        """Arrays go beside the pickle, so that all workers share one copy of them."""
        import tempfile

        import cloudpickle

        arrays: list[pickle.PickleBuffer] = []
        state = self._evaluator, warnings.filters, np.geterr()
        rest = cloudpickle.dumps(state, protocol=5, buffer_callback=arrays.append)
        descriptor, path = tempfile.mkstemp(prefix="blb-")
        self._opened.callback(os.remove, path)
        spans = []
        with open(descriptor, "wb") as file:
            for piece in (rest, *(array.raw() for array in arrays)):
                file.write(bytes(-file.tell() % _ALIGNMENT))
                spans.append((file.tell(), file.tell() + file.write(piece)))
        return path, tuple(spans)


def _work(parcel: Parcel, chunk: list[RowSet], trial: bool) -> Answer | None:
    with suppress(BaseException):
        evaluator = _unpacked(parcel)
        with one_thread():
            return evaluator(chunk, trial)
    return None


@lru_cache(1)
def _unpacked(parcel: Parcel) -> Evaluator:
    with open(parcel[0], "rb") as file:
        memory = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
    rest, *arrays = (memory[start:end] for start, end in parcel[1])
    evaluator, filters, errors = pickle.loads(rest, buffers=arrays)
    warnings.filters = filters
    np.seterr(**errors)
    return cast(Evaluator, evaluator)
