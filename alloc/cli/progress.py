"""Shows the progress of long work on standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from alloc.control import STOPPING, Progress

QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.1
LINE_EVERY_SECONDS = 3.0
WIDTH = 76


@contextmanager
def progress(first_task: str, at_once: bool = False) -> Iterator[Progress]:
    """Show progress while the block runs, and yield the function to which the work reports.

    A terminal gets a bar, and anything else an occasional line. Nothing shows in the first second, unless `at_once`. A
    thread does the drawing, so the seconds go on counting through a long step that reports nothing.
    """
    began, finished, on_terminal = time.monotonic(), threading.Event(), sys.stderr.isatty()
    latest: tuple[str, float, float | None] = (first_task, 0, None)

    def note(task: str, done: float, total: float | None) -> None:
        nonlocal latest
        latest = task, done, total

    def draw() -> None:
        due, shown = 0.0 if at_once else QUIET_SECONDS, None
        while True:
            state, seconds = latest, time.monotonic() - began
            if seconds >= due or (state[0] == STOPPING and shown != STOPPING):
                text = f"{_progress_text(*state)} ({seconds:.0f} s)"
                click.echo(f"\r{text:{WIDTH}}" if on_terminal else text, err=True, nl=not on_terminal)
                due, shown = seconds + (0 if on_terminal else LINE_EVERY_SECONDS), state[0]
            if finished.wait(REDRAW_SECONDS):
                break
        if on_terminal and shown:
            click.echo(f"\r{'':{WIDTH}}\r", err=True, nl=False)

    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield note
    finally:
        finished.set()
        drawer.join()


def _progress_text(task: str, done: float, total: float | None) -> str:
    """Format a task with a bar if its total is known, or else with the count done so far."""
    if total:
        share = min(1.0, max(0.0, done / total))
        return f"{task} [{'#' * round(25 * share):-<25}] {share:.0%}"
    return f"{task}: {done:,.0f}" if done else task
