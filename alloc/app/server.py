"""The web server for the workbench, which listens only on the user's own machine."""

import logging
import os
import secrets
import socket
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask
from waitress.server import create_server

from alloc.app.background_worker import BackgroundWorker
from alloc.app.open_files import OpenFiles
from alloc.app.record import is_record
from alloc.app.routes import MOST_REQUEST_BYTES, create_app
from alloc.app.temporary_folder import temporary_folder
from alloc.study.problems import InputError

LOOPBACK = "127.0.0.1"


def serve(
    study: Path | None, bids: list[Path], encoding: str | None, port: int, on_ready: Callable[[str], None]
) -> None:
    """Serve the local web app until Ctrl-C is pressed.

    `study` may be a record.zip of saved work. `on_ready` is called with the URL to open, access token included. A
    `port` of 0 means any free port.
    """
    if missing := [path for path in (study, *bids) if path and not path.exists()]:
        raise InputError(f"There is no such file or folder: {missing[0]}")
    study, bids = study and _absolute(study), [_absolute(bid) for bid in bids]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    token = secrets.token_urlsafe(32)
    record = study if study and is_record(study) else None
    with temporary_folder() as folder:
        worker = BackgroundWorker(OpenFiles(folder, None if record else study, bids, encoding))
        try:
            if record:
                worker.open_record(record, bids)
            server = _listening_server(create_app(worker, token), port)
            on_ready(f"http://{LOOPBACK}:{server.effective_port}/?token={token}")
            server.run()
        finally:
            worker.close()


def _absolute(path: Path) -> Path:
    """Return the absolute form of a path, so that a folder given as "." or ".." has its real name.

    That name is used on the web page and in record.zip, the archive of the user's saved work.
    """
    return Path(os.path.abspath(path))


def _listening_server(app: Flask, port: int) -> Any:
    """Return a waitress server that has the port to itself, or raise InputError if the port cannot be used."""
    listener = socket.socket()
    try:
        if sys.platform == "win32":  # there, waitress's SO_REUSEADDR would let two programs listen on one port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        else:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((LOOPBACK, port))
        return create_server(app, sockets=[listener], max_request_body_size=MOST_REQUEST_BYTES)
    except OSError as error:
        listener.close()
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Choose another, or leave it out.") from None
