"""Opens a workbook, a CSV file, an archive or a folder of them. The content decides the format, not the name."""

import gzip
import hashlib
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from io import BytesIO
from pathlib import Path, PurePath

from alloc.files.archives import member_name
from alloc.files.cells import Book, Grid
from alloc.files.delimited import decoded, read_csv
from alloc.files.limits import MAX_FILE_BYTES, Allowance, FileFault
from alloc.study.problems import InputError, Problem

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_FILES = (".csv", ".tsv", ".txt")
OTHER_FILES = (".zip", ".gz", ".htm", ".html", ".xml")
READABLE = WORKBOOKS + TEXT_FILES + OTHER_FILES
ZIP, GZIP, OLD_OFFICE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
MOST_NESTING = 3
ENCRYPTED = "It is protected by a password. Save a copy without the password, and use that."
DAMAGED = "It is damaged, cut short or not a workbook. Open it in Excel and save it again, or ask for a new copy."


@dataclass
class Inputs:
    """The opener of a run's input files, which records the hash of each file that it reads."""

    encoding: str | None
    """The encoding of text files that are not Unicode, or None to guess it."""
    is_expected: Callable[[str], bool]
    """A test of whether a text is a heading that the caller looks for. It helps to choose a CSV file's separator."""
    hashes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 hash of each file read, by path."""
    warnings: list[Problem] = field(default_factory=list)
    """The warnings about members of archives: those that are not read, and those whose names may be wrong."""

    def open(self, path: Path) -> Book:
        """Return the sheets, by name, of a file, of all the files in an archive, or of a folder's CSV files."""
        if path.is_dir():
            return self._folder(path)
        books = self.open_each(path)
        if len(books) == 1:
            return next(iter(books.values()))
        return {
            name if name == PurePath(file).name else f"{file}: {name}": sheet
            for file, book in books.items()
            for name, sheet in book.items()
        }

    def open_each(self, path: Path, name: str | None = None) -> dict[str, Book]:
        """Return {file name: its sheets} for one file or, if the file is an archive, for each file within it.

        `name` is what messages call the file, if not by its own name.
        """
        data = self._read(path)
        with _as_input_error(path):
            books = dict(self._books(name or shown_name(path.name), data, Allowance(), 0))
            if not books or not all(books.values()):
                raise FileFault(DAMAGED if books else "The archive holds no workbook or CSV file.")
        return {
            file: {name: _cached_reader(path, sheet) for name, sheet in book.items()} for file, book in books.items()
        }

    def _folder(self, path: Path) -> Book:
        """Return a folder of CSV or other text files as if it were a workbook, with one sheet for each file.

        Raise InputError if the folder has no such files.
        """
        contents = {each: self._read(each) for each in files_in(path, TEXT_FILES)}
        if not contents:
            raise _fault(path, "The folder has no CSV files. Name a workbook, or a CSV folder.")
        texts = list(contents.values())
        return {
            shown_name(each.name): _cached_reader(
                each, partial(self._csv, shown_name(each.name), data, Allowance(), texts)
            )
            for each, data in contents.items()
        }

    def _read(self, path: Path) -> bytes:
        """Return a file's bytes, and record their hash. Raise InputError if the file is unreadable or too large."""
        with _as_input_error(path), path.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
            if len(data) > MAX_FILE_BYTES:
                raise FileFault(f"It is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
        self.hashes[str(path)] = hashlib.sha256(data).hexdigest()
        return data

    def _csv(self, file: str, data: bytes, allowance: Allowance, siblings: Sequence[bytes] = ()) -> Grid:
        grid = Grid(file, PurePath(file).stem, allowance)
        return read_csv(data, grid, self.encoding, self.is_expected, siblings)

    def _books(self, file: str, data: bytes, allowance: Allowance, depth: int) -> Iterator[tuple[str, Book]]:
        """Yield (file name, book) for a file, or for each file within an archive.

        `depth` is the number of archives that enclose the file.
        """
        if depth > MOST_NESTING:
            raise FileFault("It holds archives within archives. Unpack it first.")
        if not data:
            raise FileFault(f"{file} in it is empty." if depth else "The file is empty.")
        if data.startswith(GZIP):
            unpacked = gzip.GzipFile(fileobj=BytesIO(data)).read(allowance.bytes + 1)
            allowance.unpack(len(unpacked))
            yield from self._books(re.sub(r"(?i)\.gz(ip)?$", "", file), unpacked, allowance, depth + 1)
        elif not data.startswith(ZIP):
            yield file, self._uncompressed_book(file, data, allowance)
        elif (
            book := _zipped_workbook(file, data, archive := _checked_archive(data, allowance), allowance)
        ) is not None:
            yield file, book
        else:
            for name, member in self._readable_members(file, archive):
                allowance.spend(sheets=1)
                yield from self._books(name, archive.read(member), allowance, depth + 1)

    def _readable_members(self, file: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, zipfile.ZipInfo]]:
        """Yield the name and entry of each workbook or text file in an archive, and warn of what else it holds."""
        for member in sorted(archive.infolist(), key=lambda each: each.filename):
            name, is_guessed = member_name(member, self.encoding)
            if member.is_dir() or _is_lock_or_hidden(PurePath(name).name) or "__MACOSX" in name:
                continue
            if PurePath(name).suffix.lower() not in READABLE:
                self.warnings.append(
                    Problem(file, "", f'"{name}" in it is not a workbook or CSV file, and is not read.')
                )
                continue
            if is_guessed:
                message = f'The name "{name}" in it is in an unknown code page. If it looks wrong, give --encoding.'
                self.warnings.append(Problem(file, "", message))
            yield name, member

    def _uncompressed_book(self, file: str, data: bytes, allowance: Allowance) -> Book:
        """Return the sheets of a file that is not compressed: an .xls workbook, Excel 2003 XML, HTML or CSV."""
        if data.startswith(OLD_OFFICE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise FileFault(ENCRYPTED)
            from alloc.files.xls import read_xls

            return read_xls(data, file, allowance)
        opening = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
        if re.match(rb"<(\?xml|!|html|head|body|meta|table|div|style|(ss:)?workbook|(?s:.*)<table)", opening):
            from alloc.files.html_tables import read_html
            from alloc.files.spreadsheet_xml import read_spreadsheet_xml

            if re.search(rb"<(ss:)?workbook\b", opening) and b"<html" not in opening:
                return read_spreadsheet_xml(data, file, allowance)
            declared = re.search(rb"charset=[\"']?([\w-]+)", opening)
            text, _ = decoded(data, self.encoding or (declared[1].decode() if declared else None))
            return read_html(text, file, allowance)
        is_table_text = re.search(rb"[\t,;|].*\n", opening) and not re.search(rb"[\x01-\x08]", opening)
        if PurePath(file).suffix.lower() in WORKBOOKS and not is_table_text:
            raise FileFault(DAMAGED)
        return {PurePath(file).name: partial(self._csv, file, data, allowance)}


def files_in(folder: Path, suffixes: Sequence[str] = ()) -> list[Path]:
    """List a folder's entries in order, without lock files or hidden files. Any `suffixes` restrict the list."""
    with _as_input_error(folder):
        found = sorted(folder.iterdir())
    return [
        path
        for path in found
        if not _is_lock_or_hidden(path.name) and (path.suffix.lower() in suffixes or not suffixes)
    ]


def shown_name(name: str | Path) -> str:
    """Return a file name with any bytes that are not UTF-8 replaced, so that a page or workbook can hold it."""
    return os.fsencode(name).decode("utf-8", "replace")


def _is_lock_or_hidden(name: str) -> bool:
    """Return whether a name is that of an office program's lock file, or of a hidden file."""
    return name.startswith(("~$", "."))


def _checked_archive(data: bytes, allowance: Allowance) -> zipfile.ZipFile:
    """Open a zip archive, or raise FileFault if it is encrypted or would be too large when unpacked.

    `allowance` sets the limit on the unpacked size.
    """
    archive = zipfile.ZipFile(BytesIO(data))
    # zipfile never yields more than a member's stated size, so the stated sizes are a true bound.
    allowance.unpack(sum(member.file_size for member in archive.infolist()))
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise FileFault(ENCRYPTED)
    return archive


def _zipped_workbook(file: str, data: bytes, archive: zipfile.ZipFile, allowance: Allowance) -> Book | None:
    """Return the sheets of a zip archive that is an .ods, .xlsb or .xlsx workbook, or None for any other archive."""
    names = {name.replace("\\", "/").lower() for name in archive.namelist()}
    if names & {"content.xml", "encrypted-package"}:
        if "meta-inf/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise FileFault(ENCRYPTED)
        from alloc.files.ods import read_ods

        return read_ods(archive, file, allowance)
    if "xl/workbook.bin" in names:
        from alloc.files.xlsb import read_xlsb

        return read_xlsb(data, file, allowance)
    if names & {"[content_types].xml", "xl/workbook.xml"}:
        from alloc.files.xlsx import read_xlsx

        return read_xlsx(archive, file, allowance)
    return None


def _cached_reader(path: Path, sheet: Callable[[], Grid]) -> Callable[[], Grid]:
    """Wrap a function that reads a sheet, to cache its result and raise any failure as an InputError about `path`."""

    @cache
    def load() -> Grid:
        with _as_input_error(path):
            return sheet()

    return load


def _fault(path: Path, message: str) -> InputError:
    return InputError([Problem(shown_name(path), "", message)])


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    """Turn any exception in the block into an InputError that says in plain words why `path` cannot be read."""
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
        raise _fault(path, message) from error


def readable_files(paths: Iterable[Path]) -> list[Path]:
    """Return the paths with each folder replaced by the files in it that can be read."""
    files = []
    for path in paths:
        files += files_in(path, READABLE) if path.is_dir() else [path]
    return files
