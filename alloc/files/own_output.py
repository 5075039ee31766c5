"""Tells a result that railalloc has written, which a new result may replace, from any other file."""

import codecs
import re
import zipfile
from contextlib import suppress
from pathlib import Path

PRINTED_FOOTER = "&L&A&CPrinted &D&RPage &P of &N"
"""The footer of every sheet that we write, in this release and the last. It marks a workbook as ours."""
SIGNS = {
    ".html": rb"""content="default-src 'none'; style-src 'unsafe-inline';""",
    ".lp": rb"railalloc",
    ".mps": rb"railalloc",
    ".png": rb"Matplotlib version",
    ".svg": rb"Matplotlib v",
    ".pdf": rb"Matplotlib v",
}
"""For each other kind of file that we write, some bytes that ours have near their start or their end."""
BYTES_SEARCHED = 8_000
LEAST_SHARED_HEADINGS = 0.6
"""The share of their headings that two CSV files must have in common to count as the same kind of result."""


def is_own_result(path: Path) -> bool:
    """Return whether an existing file is safe to overwrite, because it is empty or is a result that railalloc wrote.

    A form that railalloc wrote for the user to fill in is not a result.
    """
    suffix = path.suffix.lower()
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        if not path.stat().st_size:
            return True
        if suffix == ".xlsx":
            return _is_result_workbook(path)
        if suffix == ".csv":
            return bool(_own_headings(path))
        with path.open("rb") as stream:
            start = stream.read(BYTES_SEARCHED)
            stream.seek(max(0, path.stat().st_size - BYTES_SEARCHED))
            return SIGNS[suffix] in start + stream.read()
    return False


def is_same_kind_of_table(old: Path, new: Path) -> bool:
    """Return whether the CSV file `old` seems to hold the same kind of result as `new`, judging by headings.

    They must have the same first heading, and share at least the fraction LEAST_SHARED_HEADINGS of all their headings.
    The result is also True if the first line of `old` is not in the style that railalloc writes. Headings are used
    because a CSV file has no metadata to say who wrote it.
    """
    was, now = _own_headings(old), _own_headings(new)
    return not was or (was[0] == now[0] and len({*was} & {*now}) >= LEAST_SHARED_HEADINGS * len({*was, *now}))


def _is_result_workbook(path: Path) -> bool:
    """Return whether an .xlsx file is a result that railalloc wrote, and not a study or a form to fill in.

    A result has railalloc's print footer, no drop-down lists, and no sheet called Settings, Structure or Catalog.
    """
    with zipfile.ZipFile(path) as book:
        if re.search(rb'(?i)name="(settings|structure|catalog)"', book.read("xl/workbook.xml")):
            return False
        has_footer = False
        for name in (name for name in book.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            after_cells = book.read(name).rpartition(b"sheetData")[2]
            if b"<dataValidation " in after_cells:
                return False
            has_footer = has_footer or PRINTED_FOOTER.replace("&", "&amp;").encode() in after_cells
        return has_footer


def _own_headings(path: Path) -> list[bytes]:
    """Return a CSV file's headings if its first line is in the style that railalloc writes, and otherwise [].

    That style is a UTF-8 byte order mark, lower-case names between commas, and CRLF.
    """
    with path.open("rb") as stream:
        line = stream.readline(BYTES_SEARCHED)
    written = re.fullmatch(re.escape(codecs.BOM_UTF8) + rb"([a-z0-9_,-]+)\r\n", line)
    return written[1].split(b",") if written else []
