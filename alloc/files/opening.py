"""Opens a workbook, a CSV file or a folder of them. The content decides the format, not the name."""

import hashlib
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from io import BytesIO
from pathlib import Path

from alloc.files.cells import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, Book, FileFault, Grid
from alloc.files.delimited import read_csv
from alloc.study.problems import InputError, Problem

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_FILES = (".csv", ".tsv", ".txt")
ENCRYPTED = "It is protected by a password. Save a copy without the password, and use that."
DAMAGED = "It is damaged, cut short or not a workbook. Open it in Excel and save it again, or ask for a new copy."


@dataclass
class Inputs:
    """Opens files, and remembers the hash of each."""

    encoding: str | None
    is_expected: Callable[[str], bool]
    """Whether a text is one that the caller looks for, which helps to tell a CSV file's separator."""
    hashes: dict[str, str] = field(default_factory=dict)

    def open(self, path: Path) -> Book:
        if not path.is_dir():
            return self._open_file(path, self._read(path))
        contents = {each: self._read(each) for each in files_in(path, TEXT_FILES)}
        if not contents:
            raise InputError([Problem(str(path), "", "The folder has no CSV files. Name a workbook, or a CSV folder.")])
        texts = list(contents.values())
        return {each.name: partial(self._csv, each, data, texts) for each, data in contents.items()}

    def _read(self, path: Path) -> bytes:
        with _explained(path), path.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
            if len(data) > MAX_FILE_BYTES:
                raise FileFault(f"It is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        self.hashes[str(path)] = hashlib.sha256(data).hexdigest()
        return data

    def _csv(self, path: Path, data: bytes, siblings: Sequence[bytes] = ()) -> Grid:
        with _explained(path):
            return read_csv(data, path.name, path.stem, self.encoding, self.is_expected, siblings)

    def _open_file(self, path: Path, data: bytes) -> Book:
        with _explained(path):
            if not data:
                raise FileFault("The file is empty.")
            if data.startswith(b"PK\x03\x04"):
                book = _open_archive(data, path.name)
            elif data.startswith(b"\xd0\xcf\x11\xe0"):
                if "EncryptedPackage".encode("utf-16-le") in data:
                    raise FileFault(ENCRYPTED)
                from alloc.files.xls import read_xls

                book = read_xls(data, path.name)
            elif path.suffix.lower() in WORKBOOKS:
                raise FileFault(DAMAGED)
            else:
                return {path.name: partial(self._csv, path, data)}
            if not book:
                raise FileFault(DAMAGED)
        return {name: partial(_load, path, sheet) for name, sheet in book.items()}


def files_in(folder: Path, suffixes: Sequence[str] = ()) -> list[Path]:
    """Without the lock files and hidden files that office programs leave."""
    with _explained(folder):
        found = sorted(folder.iterdir())
    shown = [path for path in found if not path.name.startswith(("~$", "."))]
    return [path for path in shown if path.suffix.lower() in suffixes or not suffixes]


def _load(path: Path, sheet: Callable[[], Grid]) -> Grid:
    with _explained(path):
        return sheet()


def _open_archive(data: bytes, file: str) -> Book:
    archive = zipfile.ZipFile(BytesIO(data))
    names = archive.namelist()
    # zipfile never yields more than a member's stated size, so the stated sizes are a true bound.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise FileFault(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise FileFault(ENCRYPTED)
    if "content.xml" in names or "encrypted-package" in names:
        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise FileFault(ENCRYPTED)
        from alloc.files.ods import read_ods

        return read_ods(archive, file)
    from alloc.files.xlsx import read_xlsx

    workbook = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
    return read_xlsx(data, file, bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook)))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the parsers raise many kinds of error on a damaged file
        if isinstance(error, FileFault):
            message = str(error)
        elif isinstance(error, FileNotFoundError | NotADirectoryError):
            message = "There is no such file or folder."
        elif isinstance(error, PermissionError):
            message = "It is locked or not readable. Close it in Excel, or use a copy."
        elif isinstance(error, OSError) and error.strerror:
            message = f"It cannot be read: {error.strerror}."
        else:
            message = ENCRYPTED if "encrypted" in str(error) else DAMAGED
        raise InputError([Problem(str(path), "", message)]) from error
