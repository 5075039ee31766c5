"""Accepts file paths in the forms in which a calling program may give them."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from alloc.study.types import FilePath


def as_paths(given: FilePath | Iterable[FilePath]) -> list[Path]:
    """Return one path, or several, as a list of Path objects."""
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))
