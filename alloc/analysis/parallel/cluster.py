"""Runs tasks on a Dask cluster. If the cluster fails, the unfinished tasks are left for the caller to run."""

import logging
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from alloc.analysis.parallel.worker_process import POLL_SECONDS, run_pickled
from alloc.control import Control
from alloc.study.problems import InputError

ANSWER_SECONDS = 10.0
"""The longest wait for the scheduler to answer, for a worker to give its versions, or for a lost worker to return."""
FIRST_WORKER_SECONDS = 60.0
"""The longest wait for a cluster that has had no worker yet to get one."""
PACKAGES = ("railalloc", "numpy", "highspy")
"""The packages whose versions every Dask worker must match, since others might change a seed's results."""


class _ClusterError(Exception):
    """The reason why a cluster cannot go on, worded to be part of a warning to the user."""


def on_cluster(
    payload: bytes, numbers: Sequence[int], address: str, control: Control, warn: Callable[[str], None] | None
) -> Generator[tuple[int, Any], None, None]:
    """Run the pickled task for each number on the cluster at `address`, and yield (number, result) as each ends.

    Raise InputError if Dask is not installed or no scheduler answers. If the cluster fails later, call `warn` and stop
    yielding.
    """
    try:
        import distributed
    except ImportError:
        message = '--scheduler needs Dask. Install railalloc with its extra: pip install ".[cluster]".'
        raise InputError(message) from None
    with _dask_silenced():
        try:
            client = distributed.Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"No Dask scheduler of this version answers at {address}: {error}") from error
        try:
            yield from _results(client, payload, numbers, control)
        except Exception as error:
            cause = str(error) if isinstance(error, _ClusterError) else f"it failed ({type(error).__name__}: {error})"
            if warn:
                warn(f"The Dask cluster at {address} cannot go on: {cause}. The rest is done on this machine.")
        finally:
            with suppress(Exception):
                client.close(timeout=1)


def _results(client: Any, payload: bytes, numbers: Sequence[int], control: Control) -> Iterator[tuple[int, Any]]:
    """Submit the tasks once the cluster has a worker, and yield (number, result) until all end or work is stopped."""
    workers_last_seen, seconds_to_wait = time.monotonic(), FIRST_WORKER_SECONDS
    checked: set[str] = set()
    waiting: dict[int, Any] = {}
    left = set(numbers)
    while left and not control.stopped:
        if client.status != "running":
            raise _ClusterError("the scheduler is lost")
        if workers := set(client.sync(client.scheduler.ncores, callback_timeout=ANSWER_SECONDS)):
            workers_last_seen, seconds_to_wait = time.monotonic(), ANSWER_SECONDS
            _check_versions(client, sorted(workers - checked))
            checked |= workers
            if not waiting:
                sent = client.submit(bytes, payload, pure=False)  # it may be large, so the tasks share one copy
                waiting = {number: client.submit(run_pickled, sent, number, pure=False) for number in left}
        elif time.monotonic() - workers_last_seen > seconds_to_wait:
            raise _ClusterError("it has no workers")
        for number in [number for number, future in waiting.items() if future.done()]:
            yield number, waiting.pop(number).result(timeout=ANSWER_SECONDS)
            left.remove(number)
        time.sleep(POLL_SECONDS)


def _check_versions(client: Any, workers: list[str]) -> None:
    """Raise _ClusterError if a worker lacks one of the PACKAGES, or has another version of it.

    The workers are asked through `version`, from the standard library, which they can run whatever else they lack.
    """
    if not workers:
        return
    for package in PACKAGES:
        found = client.run(version, package, workers=workers, on_error="return", callback_timeout=ANSWER_SECONDS)
        for worker, theirs in found.items():
            if theirs != version(package):
                has = f"has {package} {theirs}" if isinstance(theirs, str) else f"lacks {package}"
                raise _ClusterError(f"the worker {worker} {has}, and needs version {version(package)}")


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Hide Dask's logs and all warnings within a `with` block, since Dask logs a traceback for each lost connection."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
