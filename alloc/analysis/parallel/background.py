"""Runs one piece of work in a second thread, so that its worker processes are busy while this thread does the rest."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from alloc.analysis.parallel.worker_process import POLL_SECONDS
from alloc.control import Control

Result = TypeVar("Result")


class _BackgroundControl(Control):
    """The time limit and progress reporter of background work. It ends that work when the main work is stopped.

    Progress is shown only once the main thread is waiting for the result.
    """

    def __init__(self, main: Control) -> None:
        super().__init__()
        self._main, self.is_awaited = main, threading.Event()

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else self._main.seconds_left

    def progress(self, task: str, done: float, total: float | None) -> None:
        if self.is_awaited.is_set():
            self._main.progress(task, done, total)


@contextmanager
def in_background(work: Callable[[Control], Result], control: Control) -> Iterator[Callable[[], Result]]:
    """Start `work` in a second thread, and give the `with` block a function that waits for its result.

    Leaving the block early stops the work.
    """
    own = _BackgroundControl(control)
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work, own)

        def result() -> Result:
            own.is_awaited.set()
            while not future.done():  # a wait with no timeout cannot be interrupted on Windows
                wait([future], POLL_SECONDS)
            return future.result()

        try:
            yield result
        finally:
            own.interrupted = True
