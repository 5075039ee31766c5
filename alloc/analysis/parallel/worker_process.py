"""The code that runs inside a worker process, whether on this machine or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from contextlib import suppress
from functools import lru_cache
from typing import Any

from alloc.control import Control

POLL_SECONDS = 0.1
"""The pause between two checks on whether any worker has finished a task."""
EXIT_SECONDS = 1.0
"""The time that a worker is given to end tidily, before it is ended by force."""
_WORKER_CONTROL = Control()
_OWN_PAYLOADS: list[bytes] = []
"""The pickled task that a local worker was started with. It may be large, so it is sent only once."""


def run_pickled(payload: bytes, number: int) -> Any:
    """Unpickle the task function in `payload`, call it for the piece of work `number`, and return its result."""
    return _unpickled(payload)(number, _WORKER_CONTROL)


def run_own_task(number: int) -> Any:
    """Call the task that this local worker was started with for the piece of work `number`, and return its result."""
    return run_pickled(_OWN_PAYLOADS[0], number)


@lru_cache(maxsize=1)
def _unpickled(payload: bytes) -> Any:
    """Return the task in `payload`, unpickled only once in each process so that it can keep what it has priced."""
    return pickle.loads(payload)


def start_worker(parent_pipe: Any, payload: Any) -> None:
    """Give a local worker its pickled task. It ignores Ctrl-C, and exits when the other end of `parent_pipe` closes.

    That end closes when the parent process has finished the work, has been stopped, or has been killed.
    """

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            parent_pipe.recv()
        _WORKER_CONTROL.interrupted = True
        time.sleep(EXIT_SECONDS)
        os._exit(0)

    _OWN_PAYLOADS.append(bytes(payload))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
