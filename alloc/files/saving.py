"""Writes files atomically, and never over anything but an earlier result of our own."""

import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from alloc.files.own_output import is_own_result, is_same_kind_of_table
from alloc.study.problems import InputError

NOT_OURS = "it is not an earlier result of this kind, and may hold a study or a bid. Choose another name, or delete it."


def check_target(
    path: Path, inputs: Iterable[str | Path], suffixes: tuple[str, ...] = (), *, is_update: bool = False
) -> None:
    """Raise InputError unless `path` can and may be written. Call this before the work, so that none is wasted.

    An existing file must be none of the `inputs`. It must also be a result that railalloc wrote, unless `is_update`
    says that the caller has read it and is editing it. If `suffixes` are given, the name must end in one of them.
    """
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder.")
    if os.path.exists(path):
        if any(os.path.exists(each) and path.samefile(each) for each in inputs):
            raise InputError(f"Cannot write {path}: it is an input of this run. Choose another name.")
        if not is_update and not is_own_result(path):
            raise InputError(f"Cannot write {path}: {NOT_OURS}")
        if not path.stat().st_mode & stat.S_IWUSR or not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only. Choose another name.")
    with _as_input_error(path):
        _try_writing(Path(os.path.realpath(path)))


@contextmanager
def saving(path: Path, inputs: Iterable[str | Path] = (), *, is_update: bool = False) -> Iterator[Path]:
    """Yield a temporary path to write to, and move that file to `path` once the block ends without an error.

    A file that is replaced keeps its permissions, and a link keeps pointing to it. Raises as `check_target` does.
    """
    check_target(path, inputs, is_update=is_update)
    target = Path(os.path.realpath(path))
    draft = _draft_of(target)
    try:
        with _as_input_error(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            draft.touch()
            if target.exists():
                shutil.copymode(target, draft)
            yield draft
            if target.suffix.lower() == ".csv" and target.exists() and not is_same_kind_of_table(target, draft):
                raise InputError(f"Cannot write {path}: {NOT_OURS}")
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{os.getpid()}.{path.name}")


def _try_writing(path: Path) -> None:
    """Raise OSError if no file can be made where `path` would be, or if another program holds that file open."""
    folder = next(each for each in path.parents if os.path.lexists(each))
    trial = folder / f"{_draft_of(path).name}~"
    trial.touch()
    trial.unlink()
    if path.exists():
        path.open("r+b").close()


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise InputError(f"Cannot write {path}: it is open in another program, or the folder is read-only.") from error
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
