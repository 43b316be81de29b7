"""Carries exceptions and Ctrl-C from Python callbacks past the C frames that called them."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any

from .library import call
from .progress import ProgressBar

_Handler = Callable[[int, FrameType | None], object]


class Guard:
    """Makes the callbacks of a library call, and raises their first exception once it returns."""

    def __init__(self) -> None:
        self._callbacks: list[object] = []
        self._error: BaseException | None = None
        self._catching = False
        # The run's, if it has one.
        self.bar: ProgressBar | None = None
        self.opened = ExitStack()

    def __enter__(self) -> "Guard":
        return self

    def __exit__(self, *_: object) -> None:
        # Callbacks refer back to the guard; the cycle would keep the caller's data until a gc.
        self._callbacks.clear()
        self._error = None
        if self.bar:
            self.bar.close()
        self.opened.close()

    def callback(self, prototype: Any, function: Callable[..., object]) -> object:
        """`function` as a C callback that lasts as long as the guard, less the user pointer."""

        def guarded(_user: object, *arguments: object) -> int:
            if self._error is None:
                try:
                    try:
                        self._catching = True
                        function(*arguments)
                    finally:
                        self._catching = False
                except BaseException as error:
                    self._error = error
            return int(self._error is not None)

        self._callbacks.append(prototype(guarded))
        return self._callbacks[-1]

    def call(self, name: str, *arguments: object) -> None:
        try:
            with self._relaying_signals():
                try:
                    call(name, *arguments)
                finally:
                    # Here a second Ctrl-C waits, and so cannot leave worker processes running.
                    if self._error is not None:
                        self.opened.close()
        except Exception:
            # The library's error only says that a callback failed or cancelled.
            if self._error is None:
                raise
        if self._error is not None:
            raise self._error

    # Python runs a pending signal handler on entering a callback, before its `try`, and ctypes
    # would print and drop what the handler raises.
    @contextmanager
    def _relaying_signals(self) -> Iterator[None]:
        with ExitStack() as restore:
            if threading.current_thread() is threading.main_thread():
                for number in signal.valid_signals():
                    if callable(handler := signal.getsignal(number)):
                        relay = self._relay(handler)
                        restore.callback(_put_back, number, relay, handler)
                        signal.signal(number, relay)
            yield

    def _relay(self, handler: _Handler) -> _Handler:
        def relay(number: int, frame: FrameType | None) -> None:
            try:
                handler(number, frame)
            except BaseException as error:
                # Ctrl-C is kept even if raised, as Python drops what is raised in a finalizer.
                kept = isinstance(error, KeyboardInterrupt) or not self._catching
                if kept and self._error is None:
                    self._error = error
                if self._catching:
                    raise

        return relay


def _put_back(number: int, relay: _Handler, handler: _Handler) -> None:
    if signal.getsignal(number) is relay:
        signal.signal(number, handler)
