"""Time limits, Ctrl-C and progress for long work."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float, float | None], None]
"""Told what is being done, how much of it is done, and how much there is if that is known."""


def quiet(task: str, done: float, total: float | None) -> None:
    """Progress that is not shown."""


class Watch:
    def __init__(self, seconds: float | None = None, progress: Progress = quiet) -> None:
        self.progress = progress
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """A first Ctrl-C ends the time allowed, so that the best plan so far comes back. A second stops at once."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def expire(*_: object) -> None:
            self._deadline = -math.inf
            signal.signal(signal.SIGINT, before)

        before = signal.signal(signal.SIGINT, expire)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
