"""Reads CSV in any usual encoding, with any usual separator."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from io import StringIO
from itertools import islice

from alloc.files.cells import Grid
from alloc.files.limits import MAX_ROWS, FileFault, too_large

SEPARATORS = ",;\t|"
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp950", "gb18030", "cp932", "cp949", "cp1251", "cp1250", "cp1253", "cp1254", "cp1252", "cp850"]
NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f\xa0€£¥°µ²³×·–—‘’“”„«»…§©®™ºªœŒÀ-ÿ]")
"""A sign that text decoded as cp1252 is in another code page: four accented letters in a row, or a rare symbol."""
END_MARKER = "\uffff"
"""A character that is added as a last row. If it does not come back as a row by itself, a quotation is unclosed."""
FORMULA_GUARD = re.compile(r"^'(?=[=+\-@'])")
"""The leading apostrophe that stops a spreadsheet from taking a name such as =1+1 for a formula."""


def _unicode_encoding(data: bytes) -> str | None:
    """Return the name of the Unicode encoding that the bytes are in, or None if they are not Unicode."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2000].count(0) > len(data[:2000]) / 8:
        return "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    # Text in a code page is rarely valid UTF-8 for long, so mostly valid text is UTF-8 with a fault in it.
    text = data.decode(errors="replace")
    faults = text.count("\ufffd")
    return "utf-8" if len(text) - len(text.encode("ascii", "ignore")) >= 4 * faults else None


def _code_page(samples: Sequence[bytes]) -> str:
    """Guess one code page for all the files in `samples` that are not Unicode.

    The files of a folder share one guess, so that a name is decoded alike in all of them.
    """
    from charset_normalizer import from_bytes

    data = b"\n".join(
        sample[:200_000].rpartition(b"\n")[0] or sample for sample in samples if not _unicode_encoding(sample)
    )
    if not NOT_WESTERN.search(data.decode("cp1252", "replace")):
        return "cp1252"
    words = b" ".join(dict.fromkeys(word for word in re.split(rb"[,;\t\r\n]", data) if not word.isascii()))
    best = from_bytes(words, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def decoded(data: bytes, encoding: str | None, siblings: Sequence[bytes] = ()) -> tuple[str, str | None]:
    """Return a file's text, and a warning if its code page had to be guessed (otherwise None).

    `encoding` is used only if the file is not valid Unicode. `siblings` are the contents of all the text files in the
    same folder, from which the code page is guessed.
    """
    codec, remark = _unicode_encoding(data), None
    if encoding and (codec is None or (codec == "utf-8" and "\ufffd" in data.decode(errors="replace"))):
        codec = encoding
    if codec is None:
        codec = _code_page(siblings or [data])
        remark = f"The file is not Unicode and was read as {codec}. If names look wrong, give --encoding."
    try:
        return data.decode(codec), remark
    except LookupError:
        raise FileFault(f'"{codec}" is not a known encoding. Try one such as cp1252, big5 or gbk.') from None
    except UnicodeDecodeError as fault:
        line = data.count(b"\n", 0, fault.start) + 1
        raise FileFault(f"Line {line} is not text in {codec}. Save it as CSV UTF-8, or give --encoding.") from None


def read_csv(
    data: bytes, grid: Grid, encoding: str | None, is_expected: Callable[[str], bool], siblings: Sequence[bytes] = ()
) -> Grid:
    """Fill `grid` with the rows of a CSV file, and return the grid.

    `is_expected` says whether a text is a heading that the caller looks for, which helps to choose the separator.
    `encoding` and `siblings` are passed to `decoded`.
    """
    text, remark = decoded(data, encoding, siblings)
    grid.remarks += [remark] if remark else []
    if "\0" in text.rstrip("\0"):
        raise FileFault("It is not a spreadsheet or a text file. Save it as .xlsx or CSV.")
    if len(text) > MAX_ROWS and sum(1 for _ in islice(re.finditer(r"\w[^\r\n]*", text), MAX_ROWS + 1)) > MAX_ROWS:
        raise too_large(grid.name)
    if stated := re.match(r'"?sep=(.)"?\r?\n', text, re.IGNORECASE):
        text = text[stated.end() :]
    sample = text[:100_000]
    grid.separator = (
        stated[1] if stated else max(SEPARATORS, key=lambda each: _separator_score(sample, each, is_expected))
    )
    number = width = 0
    try:
        for cells in _rows(text.rstrip("\0\x1a") + "\n" + END_MARKER, grid.separator):
            if cells and cells[-1].endswith(END_MARKER):
                if cells != [END_MARKER]:
                    raise csv.Error
                break
            for row in _without_stray_quotes(cells, width, grid, number + 1):
                number, width = number + 1, max(width, len(row))
                grid.add(
                    number,
                    [FORMULA_GUARD.sub("", cell) if cell[:1] == "'" else _unwrap_text_formula(cell) for cell in row],
                )
    except csv.Error:
        raise FileFault(f"A quotation mark near row {number + 1} is never closed. Mend or remove it.") from None
    return grid


def _without_stray_quotes(cells: list[str], width: int, grid: Grid, number: int) -> list[list[str]]:
    """Split a parsed CSV row back into several if two stray quotation marks made the parser join lines of the file.

    The row is split, with a warning, if each of its lines has `width` cells, as the rows above do. Otherwise it is
    returned alone, with a warning if some of its lines look like whole rows.
    """
    separator = grid.separator or ","
    joined = separator.join(cells)
    if width < 2 or ("\n" not in joined and "\r" not in joined):
        return [cells]
    lines = [line.split(separator) for line in joined.splitlines() if line]
    if len(lines) > 1 and all(len(line) == width for line in lines):
        grid.remarks.append(f"A stray quotation mark in row {number} joins {len(lines)} lines. Each is read as a row.")
        return lines
    if len(lines) > 1 and len(lines[0]) >= width and any(len(line) >= width for line in lines[1:]):
        grid.remarks.append(
            f"A quoted cell in row {number} runs over lines that look like rows, which are not counted."
        )
    return [cells]


def _unwrap_text_formula(cell: str) -> str:
    """Return 007 for ="007", which exports write to keep leading zeros. Return any other text unchanged."""
    return cell[2:-1] if cell[:2] == '="' and cell.count('"') == 2 and cell[-1] == '"' else cell


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator_score(text: str, separator: str, is_expected: Callable[[str], bool]) -> tuple[int, int]:
    """Score how well a separator splits the first rows of a text. A higher score is better.

    The score is the most expected headings in one row (0 if fewer than two), and then the most cells in rows of equal
    width.
    """
    rows = [row for row in islice(_rows(text, separator), 60) if len(row) > 1]
    expected = max((len(list(filter(is_expected, row[:60]))) for row in rows), default=0)
    regular_cells = max((count * width for width, count in Counter(map(len, rows)).items()), default=0)
    return expected if expected > 1 else 0, regular_cells
