"""Opens the tables of a GTFS feed, which is a zip archive or a folder of text files."""

import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path, PurePosixPath
from typing import IO

import pandas

from alloc.study.problems import InputError, Problem

MOST_BYTES = 1_000_000_000
"""The largest table of a feed that is read, once it is unpacked."""


def is_feed(path: Path) -> bool:
    """Return whether a path is a folder or an archive with GTFS's table of stop times."""
    if path.is_dir():
        return (path / "stop_times.txt").is_file()
    try:
        with zipfile.ZipFile(path) as archive:
            return _member(archive, "stop_times.txt") is not None
    except (OSError, zipfile.BadZipFile):
        return False


def feed_table(path: Path, name: str, required: Collection[str], optional: Collection[str] = ()) -> pandas.DataFrame:
    """Return these columns of one of a feed's tables as text, blank where absent. A table that is absent has no rows.

    Raise InputError if the table cannot be read, or lacks a `required` column.
    """
    wanted, table = [*required, *optional], None
    try:
        if path.is_dir() and (path / name).is_file():
            with (path / name).open("rb") as stream:
                table = _parsed(stream, wanted)
        elif not path.is_dir():
            with zipfile.ZipFile(path) as archive:
                if (member := _member(archive, name)) and member.file_size > MOST_BYTES:
                    raise ValueError("it is too large. Cut the feed down to its rail routes")
                table = _parsed(archive.open(member), wanted) if member else None
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as fault:
        raise InputError([Problem(path.name, name, f"The table cannot be read: {str(fault).strip()}.")]) from None
    if table is None:
        return pandas.DataFrame({column: [] for column in wanted}, dtype=str)
    if missing := [column for column in required if column not in table]:
        raise InputError([Problem(path.name, name, f'The table has no column "{missing[0]}", which GTFS requires.')])
    return table.reindex(columns=wanted, fill_value="").fillna("")


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo | None:
    """Return the archive's file of this name, which may lie in a folder; or None."""
    found = (each for each in archive.infolist() if PurePosixPath(each.filename).name.casefold() == name)
    return min(found, key=lambda each: len(each.filename), default=None)


def _parsed(stream: IO[bytes], wanted: list[str]) -> pandas.DataFrame | None:
    """Return the `wanted` columns of a text table, or None if the file is empty."""
    try:
        table = pandas.read_csv(
            stream,
            dtype=str,
            usecols=lambda heading: heading.strip() in wanted,
            keep_default_na=False,
            skipinitialspace=True,
            index_col=False,
            encoding="utf-8-sig",
            encoding_errors="replace",
        )
    except pandas.errors.EmptyDataError:
        return None
    return table.rename(columns=str.strip)
