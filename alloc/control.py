"""The time limit, Ctrl-C and progress of long work."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float, float | None], None]
"""A function that is told what is being done, how much of it is done, and the total, or None if that is unknown."""
STOPPING = "Stopping, and keeping what is done"
SOLVER_THREAD = "railalloc solver"
"""The name of the thread in which the solver runs. It may outlive a stop, because the solver is slow to heed one."""


def quiet(task: str, done: float, total: float | None) -> None:
    """Ignore a report of progress."""


class Stoppable:
    """A progress callback that keeps its `latest` report for another thread to read.

    That thread can stop the work by setting `is_stopped`.
    """

    def __init__(self) -> None:
        self.latest: tuple[str, float, float | None] = ("Waiting", 0, None)
        self.is_stopped = False

    def __call__(self, task: str, done: float, total: float | None) -> None:
        self.latest = task, done, total


class Control:
    """The time limit, the request to stop and the progress reports of one piece of long work.

    The work should check `stopped` often, and return what it has once that is true. `time_limit` is in seconds.
    """

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self._progress = progress or quiet
        self.interrupted = False
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    @property
    def seconds_left(self) -> float:
        """The seconds until the time limit: infinite if there is none, and 0 once the work has been interrupted."""
        if isinstance(self._progress, Stoppable) and self._progress.is_stopped:
            self.interrupted = True
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        """Whether the work should end, because time is up or it has been interrupted."""
        return self.seconds_left == 0

    def progress(self, task: str, done: float, total: float | None) -> None:
        """Report progress, unless the work has been interrupted."""
        if not self.interrupted:
            self._progress(task, done, total)

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Make a first Ctrl-C within a `with` block stop the work, so that the work returns what it has.

        A second Ctrl-C raises KeyboardInterrupt. Outside the main thread, nothing is changed.
        """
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
