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
LAST_SECONDS = 1.0
"""For a worker to end tidily once it is told to."""
_WORKER_CONTROL = Control()


def run_pickled(payload: bytes, number: int) -> Any:
    """What a worker runs."""
    return _unpickled(payload)(number, _WORKER_CONTROL)


@lru_cache(maxsize=1)
def _unpickled(payload: bytes) -> Any:
    """Once a process, so that a task may keep what it has priced."""
    return pickle.loads(payload)


def start_worker(lifeline: Any) -> None:
    """A worker ends when the other end of its lifeline closes: we are done, were stopped, or were killed."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        _WORKER_CONTROL.interrupted = True
        time.sleep(LAST_SECONDS)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
