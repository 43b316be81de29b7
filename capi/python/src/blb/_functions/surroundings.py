"""The process's state around calls of the user's function: generators, warnings and threads."""

import random
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from .._ffi.warnings import turn

# A warning's text, category, file and line.
Warned = tuple[str, type[Warning], str, int]
Shown = set[Warned]


def set_seed(seed: int) -> None:
    np.random.seed(seed % 2**32)
    random.seed(seed)


@contextmanager
def kept_generators(when_drawn: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Puts the global generators back, if they have been seeded or drawn from."""
    with turn:
        numpys, pythons = np.random.get_state(legacy=False), random.getstate()
        try:
            yield
        finally:
            if random.getstate() != pythons or _differ(np.random.get_state(legacy=False), numpys):
                np.random.set_state(numpys)
                random.setstate(pythons)
                when_drawn()


def _differ(one: Any, other: Any) -> bool:
    if isinstance(one, dict):
        return any(_differ(one[key], other[key]) for key in one)
    return bool(one.tobytes() != other.tobytes() if isinstance(one, np.ndarray) else one != other)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    with kept_generators():
        set_seed(seed)
        yield


@contextmanager
def quiet() -> Iterator[None]:
    with turn, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


@contextmanager
def recorded(warned: list[Warned]) -> Iterator[None]:
    """Holds back the warnings that the user's filters would show."""
    with turn, warnings.catch_warnings(record=True) as caught:
        try:
            yield
        finally:
            warned += dict.fromkeys(
                (str(w.message), w.category, w.filename, w.lineno) for w in caught
            )


def show(warned: Iterable[Warned], shown: Shown) -> None:
    """Warnings that differ only in their numbers count as one."""
    for text, category, file, line in warned:
        if (key := (re.sub(r"[-+.\de]*\d", "", text), category, file, line)) not in shown:
            shown.add(key)
            with turn:
                warnings.showwarning(text, category, file, line)


@contextmanager
def once(shown: Shown) -> Iterator[None]:
    warned: list[Warned] = []
    try:
        with recorded(warned):
            yield
    finally:
        show(warned, shown)


@contextmanager
def one_thread() -> Iterator[None]:
    """For the BLAS and OpenMP, whose rounding depends on their numbers of threads."""
    with ExitStack() as restore:
        for pool in thread_pools():
            if (threads := pool.num_threads) not in (None, 1):
                restore.callback(pool.set_num_threads, threads)
                pool.set_num_threads(1)
        yield


def thread_pools() -> Any:
    return _thread_pools(len(sys.modules))


@lru_cache(1)
def _thread_pools(_modules: int) -> Any:
    """The search takes milliseconds, and only an import is likely to change what it finds."""
    from threadpoolctl import ThreadpoolController

    with quiet():
        return ThreadpoolController().lib_controllers
