"""Runs numbered tasks here, on this machine's cores or on a Dask cluster. Results come back in the tasks' order."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import TypeVar

from alloc.optimize.watch import Progress
from alloc.study.problems import InputError

Result = TypeVar("Result")
MOST_WORKERS = 61  # the most that Windows allows


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_tasks(
    task: Callable[[int], Result], count: int, workers: int, scheduler: str | None, progress: Progress
) -> list[Result]:
    """A task whose worker dies is run again, so each must depend on its number alone."""
    results: dict[int, Result] = {}

    def collect(done: Iterator[tuple[int, Result]]) -> None:
        for number, result in done:
            results[number] = result
            progress("Sampling", len(results), count)

    if scheduler:
        collect(_on_cluster(task, count, scheduler))
    for _ in range(3):
        left = [number for number in range(count) if number not in results]
        if workers > 1 and len(left) > 1:
            with suppress(BrokenProcessPool):
                collect(_on_cores(task, left, min(workers, len(left), MOST_WORKERS)))
    collect((number, task(number)) for number in range(count) if number not in results)
    return [results[number] for number in range(count)]


def _on_cores(task: Callable[[int], Result], numbers: Sequence[int], workers: int) -> Iterator[tuple[int, Result]]:
    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), signal.signal, ignore_interrupts)
    try:
        futures = {pool.submit(task, number): number for number in numbers}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(task: Callable[[int], Result], count: int, scheduler: str) -> Iterator[tuple[int, Result]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install railalloc with its extra: pip install ".[cluster]".'
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {scheduler} has no workers.") from None
        futures = {client.submit(task, number, pure=False): number for number in range(count)}
        for future in distributed.as_completed(futures, loop=client.loop):
            with suppress(distributed.KilledWorker):
                yield futures[future], future.result()
