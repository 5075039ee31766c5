"""Writes files atomically, and never over an input."""

import os
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from alloc.study.problems import InputError


def check_target(path: Path, inputs: Iterable[str | Path], suffixes: tuple[str, ...] = ()) -> None:
    """Raise InputError if `path` is a folder, is one of `inputs`, or is a workbook that holds a study or a bid.

    If `suffixes` are given, the name must also end in one of them.
    """
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder.")
    if os.path.exists(path) and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"Cannot write {path}: it is an input of this run. Choose another name.")
    if _is_a_study(path):
        raise InputError(f"Cannot write {path}: it holds a study or a bid. Choose another name.")


def _is_a_study(path: Path) -> bool:
    """Return whether the file is an .xlsx workbook with a sheet called Settings, Structure or Catalog."""
    with (
        suppress(OSError, KeyError, zipfile.BadZipFile),
        zipfile.ZipFile(path) as book,
        book.open("xl/workbook.xml") as names,
    ):
        return bool(re.search(rb'(?i)name="(settings|structure|catalog)"', names.read(1_000_000)))
    return False


@contextmanager
def saving(path: Path, inputs: Iterable[str | Path] = ()) -> Iterator[Path]:
    """Yield a temporary path to write to, and move that file to `path` once the block ends without an error.

    Raise InputError if `path` must not or cannot be written.
    """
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
