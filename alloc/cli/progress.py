"""Progress on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from alloc.optimize.watch import Progress

QUIET_SECONDS = 1.0
LINE_EVERY_SECONDS = 3.0


@contextmanager
def progress(at_once: bool = False) -> Iterator[Progress]:
    """A bar on a terminal and an occasional line elsewhere, once the work has taken a moment."""
    due = time.monotonic() + (0 if at_once else QUIET_SECONDS)
    on_terminal, shown = sys.stderr.isatty(), False

    def show(task: str, done: float, total: float | None) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due, shown = time.monotonic() + (0.1 if on_terminal else LINE_EVERY_SECONDS), True
            share = min(1.0, max(0.0, done / total)) if total else None
            text = f"{task}: {done:,.0f}" if share is None else f"{task} [{'#' * round(30 * share):-<30}] {share:.0%}"
            click.echo(f"\r{text:70}" if on_terminal else text, err=True, nl=not on_terminal)

    try:
        yield show
    finally:
        if shown and on_terminal:
            click.echo(f"\r{'':70}\r", err=True, nl=False)
