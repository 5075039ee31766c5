"""Runs numbered tasks in this process, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeVar

from alloc.analysis.parallel.worker_process import POLL_SECONDS, run_own_task, start_worker
from alloc.control import Control

Result = TypeVar("Result")
Task = Callable[[int, Control], Result]
"""A function that does the piece of work with a given number.

Its result must depend on the number alone, since it may run in any process, and again if its worker dies.
"""

MOST_WORKERS = 61  # the most that Windows allows
WORTH_SHARING_SECONDS = 3.0
"""The least remaining work for which worker processes are started. Starting them takes about a second."""
ATTEMPTS = 3
"""The most pools of processes that are started, if workers keep dying, before this process does the rest."""


class Workers(NamedTuple):
    """The means of running tasks: a number of local processes, and the address of a Dask scheduler if there is one."""

    processes: int = 1
    scheduler: str | None = None
    warn: Callable[[str], None] | None = None
    """The function that is given a warning when the cluster fails and this machine takes over the work."""


def all_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_tasks(task: Task[Result], count: int, workers: Workers, control: Control, title: str) -> dict[int, Result]:
    """Run the task for each number from 0 to `count` − 1, and return the results by number.

    Some results are missing if `control` stops the work. Progress is reported under `title`.
    """
    results: dict[int, Result] = {}
    shared = workers.scheduler or workers.processes > 1
    payload = pickle.dumps(task) if shared else b""

    def left() -> list[int]:
        return [] if control.stopped else [number for number in range(count) if number not in results]

    def collect(finished: Iterator[tuple[int, Result]]) -> None:
        for number, result in finished:
            results[number] = result
            control.progress(title, len(results), count)

    control.progress(title, 0, count)
    if workers.scheduler and left():
        from alloc.analysis.parallel.cluster import on_cluster  # on demand: most runs use no cluster

        with closing(on_cluster(payload, left(), workers.scheduler, control, workers.warn)) as finished:
            collect(finished)
    collect(_in_this_process(task, left(), control, until_worth_sharing=workers.processes > 1))
    for _ in range(ATTEMPTS):
        if workers.processes > 1 and len(numbers := left()) > 1:
            with suppress(BrokenProcessPool), closing(_on_cores(payload, numbers, workers.processes, control)) as each:
                collect(each)
    collect(_in_this_process(task, left(), control, until_worth_sharing=False))
    return results


def _in_this_process(
    task: Task[Result], numbers: Sequence[int], control: Control, until_worth_sharing: bool
) -> Iterator[tuple[int, Result]]:
    """Run the tasks one by one, and yield each (number, result).

    With `until_worth_sharing`, stop as soon as the rest looks like taking longer than WORTH_SHARING_SECONDS.
    """
    began = time.monotonic()
    for done, number in enumerate(numbers, 1):
        result = task(number, control)
        if control.stopped:  # the task may have been cut short, so its result is dropped
            return
        yield number, result
        to_go = (time.monotonic() - began) / done * (len(numbers) - done)
        if until_worth_sharing and to_go > WORTH_SHARING_SECONDS:
            return


def _on_cores(
    payload: bytes, numbers: Sequence[int], processes: int, control: Control
) -> Generator[tuple[int, Any], None, None]:
    """Run the pickled task for each number in a pool of new processes, and yield (number, result) as each ends."""
    context = multiprocessing.get_context("spawn")
    worker_end, parent_end = context.Pipe(duplex=False)
    # As plain bytes, a large task would fill the pipe to a process that dies on starting, and block this one for ever.
    shared = context.RawArray("B", len(payload))
    memoryview(shared).cast("B")[:] = payload
    pool = ProcessPoolExecutor(min(processes, len(numbers), MOST_WORKERS), context, start_worker, (worker_end, shared))
    try:
        with _interrupts_blocked():
            waiting = {pool.submit(run_own_task, number): number for number in numbers}
        # `concurrent.futures.wait` would take every future's lock, and a signal at that moment would leave them held.
        finished: SimpleQueue[Future[Any]] = SimpleQueue()
        for future in waiting:
            future.add_done_callback(finished.put)
        while waiting and not control.stopped:
            with suppress(Empty):
                future = finished.get(timeout=POLL_SECONDS)
                yield waiting.pop(future), future.result()
    finally:
        parent_end.close()
        pool.shutdown(cancel_futures=True)
        worker_end.close()


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Hold back Ctrl-C within a `with` block. Workers started there inherit this, so only the parent gets it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
