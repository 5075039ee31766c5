"""The web app's temporary folder for uploads, which is removed even if the app's process is killed."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PREFIX, LOCK = "railalloc-uploads-", "in-use"
REMOVER = """
import os, shutil, sys, time
sys.stdin.read()
for _ in range(50):
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    if not os.path.exists(sys.argv[1]):
        break
    time.sleep(0.1)
"""
"""A program that waits until its input is closed, as it is when the workbench ends in any way, and removes a folder."""
SECONDS_TO_LOCK = 5
"""The age below which a folder is left alone, since another workbench may be about to lock it."""


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a new private folder. A separate process removes it once this one has ended.

    Folders that are left even so, as after a power cut, are removed here at the next start.
    """
    for left in Path(tempfile.gettempdir()).glob(f"{PREFIX}*"):
        if _is_abandoned(left):
            shutil.rmtree(left, ignore_errors=True)
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, ignore_cleanup_errors=True) as folder,
        Path(folder, LOCK).open("wb") as lock,
    ):
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        remover = _start_remover(folder)
        try:
            yield Path(folder)
        finally:
            lock.close()
            remover.communicate()


def _start_remover(folder: str) -> "subprocess.Popen[bytes]":
    """Start the process that deletes `folder` when this one ends, detached so that it survives the console closing."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", REMOVER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=flags,
    )


def _is_abandoned(folder: Path) -> bool:
    """Return whether a temporary folder was left behind by a run of the web app that has ended.

    A running app holds the folder's lock file open. A lock file that is missing or very new gives False.
    """
    with suppress(OSError):
        if time.time() - (folder / LOCK).stat().st_mtime < SECONDS_TO_LOCK:
            return False
        if sys.platform == "win32":
            (folder / LOCK).unlink()  # Windows refuses this while the file is open
        else:
            import fcntl

            with (folder / LOCK).open("rb") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False
