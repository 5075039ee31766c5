"""Serves the workbench on this machine alone."""

import logging
import os
import secrets
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import Flask
from waitress.server import create_server

from alloc.app.background_worker import BackgroundWorker
from alloc.app.open_files import OpenFiles
from alloc.app.routes import MOST_REQUEST_BYTES, create_app
from alloc.study.problems import InputError

LOOPBACK = "127.0.0.1"


def serve(
    study: Path | None, bids: list[Path], encoding: str | None, port: int, on_ready: Callable[[str], None]
) -> None:
    """Until Ctrl-C. `on_ready` is given the address. A port of 0 is any that is free."""
    if missing := [path for path in (study, *bids) if path and not path.exists()]:
        raise InputError(f"There is no such file or folder: {missing[0]}")
    study, bids = study and _absolute(study), [_absolute(bid) for bid in bids]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    token = secrets.token_urlsafe(32)
    with TemporaryDirectory(prefix="railalloc-", ignore_cleanup_errors=True) as folder:
        worker = BackgroundWorker(OpenFiles(Path(folder), study, bids, encoding))
        try:
            server = _listening_server(create_app(worker, token), port)
            on_ready(f"http://{LOOPBACK}:{server.effective_port}/?token={token}")
            server.run()
        finally:
            worker.close()


def _absolute(path: Path) -> Path:
    """The page and the record need a name for the folders . and .. too."""
    return Path(os.path.abspath(path))


def _listening_server(app: Flask, port: int) -> Any:
    try:
        return create_server(app, host=LOOPBACK, port=port, max_request_body_size=MOST_REQUEST_BYTES)
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Choose another, or leave it out.") from None
