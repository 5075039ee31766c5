"""Runs numbered tasks here, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from alloc.analysis.parallel.worker_process import POLL_SECONDS, run_pickled, start_worker
from alloc.control import Control

Result = TypeVar("Result")
Task = Callable[[int, Control], Result]
"""Its result must depend on its number alone: it may run anywhere, and again if its worker dies."""

MOST_WORKERS = 61  # the most that Windows allows
WORTH_SHARING_SECONDS = 3.0
"""Starting the workers takes about a second, so less work than this is done here."""
ATTEMPTS = 3


class Workers(NamedTuple):
    processes: int = 1
    scheduler: str | None = None
    warn: Callable[[str], None] | None = None
    """Told when a cluster fails and the work goes on here."""


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_tasks(task: Task[Result], count: int, workers: Workers, control: Control, title: str) -> dict[int, Result]:
    """The results by number: all of them, unless the work is stopped."""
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
    collect(_here(task, left(), control, until_worth_sharing=workers.processes > 1))
    for _ in range(ATTEMPTS):
        if workers.processes > 1 and len(numbers := left()) > 1:
            with suppress(BrokenProcessPool), closing(_on_cores(payload, numbers, workers.processes, control)) as each:
                collect(each)
    collect(_here(task, left(), control, until_worth_sharing=False))
    return results


def _here(
    task: Task[Result], numbers: Sequence[int], control: Control, until_worth_sharing: bool
) -> Iterator[tuple[int, Result]]:
    began = time.monotonic()
    for done, number in enumerate(numbers, 1):
        result = task(number, control)
        if control.stopped:  # it may have been cut short
            return
        yield number, result
        to_go = (time.monotonic() - began) / done * (len(numbers) - done)
        if until_worth_sharing and to_go > WORTH_SHARING_SECONDS:
            return


def _on_cores(
    payload: bytes, numbers: Sequence[int], processes: int, control: Control
) -> Generator[tuple[int, Any], None, None]:
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(processes, len(numbers), MOST_WORKERS), context, start_worker, (lifeline,))
    try:
        with _interrupts_blocked():
            waiting = {pool.submit(run_pickled, payload, number): number for number in numbers}
        while waiting and not control.stopped:
            for future in wait(waiting, POLL_SECONDS, FIRST_COMPLETED).done:
                yield waiting.pop(future), future.result()
    finally:
        held_end.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Workers inherit this, so that a Ctrl-C while they start reaches only us."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
