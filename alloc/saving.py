"""Writes files atomically, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from alloc.study.problems import InputError


def check_target(path: Path, inputs: Iterable[str | Path], suffixes: tuple[str, ...] = ()) -> None:
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder.")
    if os.path.exists(path) and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"Cannot write {path}: it is an input of this run. Choose another name.")


@contextmanager
def saving(path: Path, inputs: Iterable[str | Path] = ()) -> Iterator[Path]:
    """Yields a draft beside `path`, which takes its place only once it is complete."""
    check_target(path, inputs)
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        yield draft
        os.replace(draft, path)
    except PermissionError as error:
        raise InputError(f"Cannot write {path}: it is open in another program, or the folder is read-only.") from error
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
