"""The `app` command, which starts the local web app."""

import signal
import sys
from pathlib import Path

import click

from alloc.cli import options


@options.command()
@click.argument("study", type=options.PATH, required=False)
@click.option("--catalog", "catalogs", type=options.PATH, multiple=True, help="A supplier's file, or a folder of them.")
@options.encoding
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(study: Path | None, catalogs: tuple[Path, ...], encoding: str | None, port: int, no_browser: bool) -> None:
    """Do the whole job in a browser, on this machine. STUDY may be a record.zip."""
    import threading
    import webbrowser

    from alloc.app.server import serve

    def announce(address: str) -> None:
        click.echo(address)
        click.echo("The workbench is open at that address. Press Ctrl-C here to close it.", err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    for name in ("SIGHUP", "SIGBREAK"):  # the terminal's window is closed, and the uploads must still be removed
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
    serve(study, list(catalogs), encoding, port, announce)


COMMANDS = [app]
