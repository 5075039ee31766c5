"""Writes result tables to Excel and CSV files, storing numbers as numbers and text always as text."""

import csv
import itertools
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

from alloc.files.own_output import PRINTED_FOOTER
from alloc.report.tables.table import TEXT_KINDS, Field, Table, as_text, reliability_digits
from alloc.study.problems import InputError

MOST_ROWS = 1_048_000
LONGEST_CELL = 32_767
FORMULA_LIKE = re.compile(r"[=+\-@'\t\r]")
WRAPPED = range(46, 400)
"""The lengths of text, in characters, that are wrapped onto several lines of a cell."""
MOST_ROWS_WRAPPED = 100
NAVY = "#1F3A5F"


def write_csv(path: Path, table: Table) -> None:
    """Write a table as CSV, with its columns' keys as the headings.

    Text that a spreadsheet would run as a formula gets an apostrophe, which our own reader takes off again.
    """
    with path.open("w", newline="", encoding="utf-8-sig") as stream:
        writer = csv.writer(stream)
        writer.writerow(field.key for field in table.fields)
        for row in table.rows:
            cells = (row.get(field.key) for field in table.fields)
            writer.writerow(
                f"'{cell}" if isinstance(cell, str) and FORMULA_LIKE.match(cell) else cell for cell in cells
            )


def write_tables(path: Path, tables: Sequence[Table]) -> None:
    """Write a workbook with one sheet for each table."""
    with workbook(path) as book:
        for table in tables:
            book.sheet(table.title).table(table, titled=False)


def number_format(value: float, kind: str) -> str:
    """Return the Excel number format for `value`, given its `kind` of quantity, such as "money" or "rate"."""
    size = abs(value)
    if kind == "interval":
        kind = "count" if size >= 100 else "hours"
    if kind == "year":
        return "0"
    if kind == "reliability":
        return f"0.{'0' * reliability_digits(value)}%"
    if kind == "share":
        return "0.000%" if 0 < size < 0.01 else "0.0%"
    if kind == "rate" or 0 < size < 1e-3 or size >= 1e15:
        return "0.000E+00"
    if kind == "count" or (kind in ("money", "number") and (size >= 1000 or not size % 1)):
        return "#,##0"
    return {"money": "#,##0.00", "score": "0.00", "hours": "#,##0.0" if size >= 10 else "0.000"}.get(kind, "0.0#####")


def _with_long_texts_continued(table: Table) -> Table:
    """Return the table with any text that is too long for one Excel cell continued in further columns."""
    fields, rows = list[Field](), table.rows
    for field in table.fields:
        fields.append(field)
        if field.kind != "text":
            continue
        texts = [text for row in rows if isinstance(text := row.get(field.key), str)]
        if not any(len(text) > LONGEST_CELL // 2 for text in texts):
            continue
        pieces = [_pieces(row.get(field.key) or "") for row in rows]
        keys = [field.key, *(f"{field.key}#{number}" for number in range(2, max(map(len, pieces)) + 1))]
        fields += [Field(key, f"{field.heading} (continued)") for key in keys[1:]]
        rows = [{**row, **dict(zip(keys, own, strict=False))} for row, own in zip(rows, pieces, strict=True)]
    return Table(table.title, fields, rows, table.note)


def _pieces(text: str) -> list[str]:
    """Split text into pieces that each fit an Excel cell, between the items of a list where there is one.

    Excel counts a character beyond U+FFFF twice.
    """
    most = LONGEST_CELL if max(text, default="") <= "\uffff" else LONGEST_CELL // 2
    pieces = []
    while len(text) > most:
        cut = text.rfind("; ", 0, most) + 2 if "; " in text[:most] else most
        pieces.append(text[:cut])
        text = text[cut:]
    return [*pieces, text]


class Book:
    """An XlsxWriter workbook that is being filled. `style` returns a cached cell format for the given properties."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.sheets: list[Sheet] = []
        self.style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))

    def sheet(self, title: str) -> "Sheet":
        """Add and return a sheet, named as closely to `title` as Excel allows, with a number if the name is taken."""
        name = re.sub(r"[\[\]:*?/\\]", "", title)
        if len(name) > 31:  # Excel's limit; cut at the end of a word if there is one
            name = name[:32].rpartition(" ")[0] or name[:31]
        name = name.strip("' ") or "Sheet"
        taken = {sheet.name.casefold() for sheet in self.book.worksheets()}
        numbered = (f"{name[:27]} {number}" for number in itertools.count(2))
        free = next(each for each in itertools.chain([name], numbered) if each.casefold() not in taken)
        self.sheets.append(Sheet(self, free))
        return self.sheets[-1]


class Sheet:
    """A worksheet that is filled from the top down.

    `row` is the next free row, counted from 0, and `cells` is the XlsxWriter worksheet.
    """

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.name, self.row = book, name, 0
        self.cells = book.book.add_worksheet(name)
        self.cells.hide_gridlines(2)
        self.cells.set_paper(9)
        self.cells.fit_to_pages(1, 0)
        self.cells.set_margins(left=0.4, right=0.4, top=0.6, bottom=0.7)
        self.cells.set_footer(PRINTED_FOOTER)
        self._widths: dict[int, int] = {}
        self._wraps = True
        self._heading_rows: list[int] = []

    @property
    def columns(self) -> int:
        """Return the number of columns that the sheet's tables have used so far."""
        return len(self._widths)

    def text(self, text: str, **style: Any) -> None:
        """Write one line of text in the first column, and move down a row."""
        self.cells.write_string(self.row, 0, text, self.book.style(**style))
        if size := style.get("font_size"):  # LibreOffice does not make room for a title by itself
            self.cells.set_row(self.row, 1.4 * size)
        self.row += 1

    def paragraph(self, text: str, **style: Any) -> None:
        """Write text in the first column, wrapped over as many rows as it needs."""
        for line in textwrap.wrap(text, 110):
            self.text(line, **style)

    def table(self, table: Table, titled: bool = True) -> range:
        """Write a table, and return the rows that hold its figures. Its title and note are written only if `titled`."""
        self._wraps, table = len(table.rows) <= MOST_ROWS_WRAPPED, _with_long_texts_continued(table)
        if len(table.rows) > MOST_ROWS:
            raise InputError(f"{len(table.rows):,} rows are more than a sheet holds. Write CSV, or give --tolerance.")
        if titled:
            self.text(table.title, bold=True, font_size=13, font_color=NAVY)
        self._heading_rows.append(self.row)
        for column, field in enumerate(table.fields):
            align = "left" if field.kind in TEXT_KINDS else "right"
            style = self.book.style(
                bold=True,
                font_color="white",
                bg_color=NAVY,
                text_wrap=True,
                align=align,
                indent=1 if align == "left" else 0,
            )
            self.cells.write_string(self.row, column, field.heading, style)
            self._widen(column, max(len(field.heading) // 3, *map(len, field.heading.split() or [""])))
        lines = (textwrap.wrap(field.heading, self._widths[at] - 2) for at, field in enumerate(table.fields))
        self.cells.set_row(self.row, 4 + 15 * max(map(len, lines), default=1))
        figures = range(self.row + 1, self.row + 1 + len(table.rows))
        for number, row in zip(figures, table.rows, strict=True):
            for column, (value, kind) in enumerate(table.cells(row)):
                self._write(number, column, value, kind, table.fields[column].kind in TEXT_KINDS)
            longest = max((len(value) for value, _ in table.cells(row) if isinstance(value, str)), default=0)
            if self._wraps and longest in WRAPPED:
                self.cells.set_row(number, 15 * (1 + longest // WRAPPED.start))
        self.row = figures.stop
        if titled:
            self.paragraph(table.note, italic=True, font_color="#666666")
        self.row += 1
        return figures

    def keep_headings_in_view(self) -> None:
        """Freeze the headings and repeat them on each printed page, if the sheet starts with its only table."""
        if self._heading_rows in ([0], [1]):
            self.cells.freeze_panes(self._heading_rows[0] + 1, 1)
            self.cells.repeat_rows(self._heading_rows[0])

    def _write(self, row: int, column: int, value: Any, kind: str, left: bool) -> None:
        """Write one cell of a table as a number or as text. None and a number that is not finite leave it blank."""
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return
        text = as_text(value, kind)
        self._widen(column, len(text))
        if isinstance(value, str) or kind == "yes":
            self.cells.write_string(
                row,
                column,
                text,
                self.book.style(
                    align="left" if left else "right", indent=int(left), text_wrap=self._wraps and len(text) in WRAPPED
                ),
            )
        else:
            self.cells.write_number(
                row, column, value, self.book.style(num_format=number_format(value, kind), align="right")
            )

    def _widen(self, column: int, characters: int) -> None:
        """Widen a column to hold so many characters, up to a limit, and turn the page sideways if the sheet is wide."""
        width = min(WRAPPED.start + 6, characters + 4)
        if width > self._widths.get(column, 0):
            self._widths[column] = width
            self.cells.set_column(column, column, width)
            if sum(self._widths.values()) > 125:
                self.cells.set_landscape()


@contextmanager
def workbook(path: Path) -> Iterator[Book]:
    """Yield an empty workbook, and write it to `path` when the block ends.

    The file is put together in memory, so that a full disk is one plain OSError.
    """
    import xlsxwriter

    packed = BytesIO()
    book = xlsxwriter.Workbook(packed, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    filled = Book(book)
    yield filled
    for sheet in filled.sheets:
        sheet.keep_headings_in_view()
    book.close()
    path.write_bytes(packed.getbuffer())
