"""Paths as a program may give them."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from alloc.study.types import FilePath


def as_paths(given: FilePath | Iterable[FilePath]) -> list[Path]:
    """One path, or several."""
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))
