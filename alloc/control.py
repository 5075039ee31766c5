"""The time limit, Ctrl-C and progress of long work."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float, float | None], None]
"""Told what is being done, how much of it is done, and how much there is if that is known."""
STOPPING = "Stopping, and keeping what is done"
SOLVER_THREAD = "railalloc solver"
"""The name of a thread that may outlive a stop, because the solver in it is slow to heed one."""


def quiet(task: str, done: float, total: float | None) -> None:
    """Progress that is not shown."""


class Stoppable:
    """Progress that is kept for another thread to read, and by which that thread can stop the work."""

    def __init__(self) -> None:
        self.latest: tuple[str, float, float | None] = ("Waiting", 0, None)
        self.is_stopped = False

    def __call__(self, task: str, done: float, total: float | None) -> None:
        self.latest = task, done, total


class Control:
    """Long work asks `stopped` often. Once it is true, the work returns what it has."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self._progress = progress or quiet
        self.interrupted = False
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    @property
    def seconds_left(self) -> float:
        if isinstance(self._progress, Stoppable) and self._progress.is_stopped:
            self.interrupted = True
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        return self.seconds_left == 0

    def progress(self, task: str, done: float, total: float | None) -> None:
        if not self.interrupted:
            self._progress(task, done, total)

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """A first Ctrl-C stops the work, so that what it has comes back. A second raises KeyboardInterrupt."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True
            self._progress(STOPPING, 0, None)

        before = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
