"""A progress bar, which appears only once a run has lasted a while."""

import sys
import time
from typing import Any

_DELAY = 2.0


def is_interactive() -> bool:
    """At Python's prompt, or in IPython or a notebook."""
    return hasattr(sys, "ps1") or "ipykernel" in sys.modules


class ProgressBar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _DELAY
        self._stage, self._done, self._total, self._ahead = "scan", 0, 0, 0
        self._bar: Any = None

    def report(self, stage: str, done: int, total: int) -> None:
        if stage != self._stage:
            self.close()
        self._stage, self._done, self._total, self._ahead = stage, done, total, 0
        self.tick()

    def expect(self, share: float) -> None:
        """Of the resamples still due, this share is done, though the library has yet to hear."""
        self._ahead = round(share * (self._total - self._done)) if self._stage == "resample" else 0
        self.tick()

    def tick(self) -> None:
        if time.monotonic() < self._due:
            return
        if self._bar is None:
            from tqdm import tqdm

            if self._stage == "scan":
                self._bar = tqdm(leave=False, bar_format="Reading the data: {n} passes [{elapsed}]")
            else:
                self._bar = tqdm(
                    desc="Resampling", total=self._total, initial=self._done, leave=False, unit=""
                )
        self._bar.total = self._total or None
        self._bar.update(self._done + self._ahead - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
