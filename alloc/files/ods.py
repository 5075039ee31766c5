"""Reads OpenDocument spreadsheets.

No library is used, because the usual ones lose error values or expand a million blank rows.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from alloc.files.cells import (
    HIDDEN_ROW,
    NO_RESULT,
    STRUCK_OUT,
    Book,
    Cell,
    Duration,
    Formatted,
    Grid,
    Merge,
    clean,
    error_value,
    telling_format,
)
from alloc.files.excel_formats import iso_duration
from alloc.files.limits import MAX_COLUMNS, MAX_ROWS, Allowance, too_large
from alloc.files.ods_styles import Styles
from alloc.files.rich_text import TextRun, joined_runs

OFFICE, TABLE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text"))
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class _RepeatedRow(NamedTuple):
    """A spreadsheet row that occurs `repeats` times, from row number `first`.

    `doubts` holds the warnings about its cells' appearance, each as (message, column).
    """

    first: int
    repeats: int
    cells: list[Cell]
    doubts: list[tuple[str, int]]
    is_hidden: bool


@dataclass
class _Sheet:
    """A sheet being read.

    Repeated rows are expanded only once the whole file is known to be within its limits and the sheet is asked for.
    """

    grid: Grid
    repeated_rows: list[_RepeatedRow] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    column_styles: list[str | None] = field(default_factory=list)
    rows_passed: int = 0
    """The number of rows read so far, including blank ones."""
    rows_used: int = 0
    """The number of rows read so far that are not blank."""

    def add_columns(self, element: Element) -> None:
        """Record the default style and the visibility of the columns that a table-column element describes."""
        first = len(self.column_styles)
        repeats = min(_count(element, "number-columns-repeated"), MAX_COLUMNS - first)
        self.column_styles += [element.get(TABLE + "default-cell-style-name")] * repeats
        if element.get(TABLE + "visibility", "visible") != "visible":
            self.grid.hidden_columns.update(range(first, first + repeats))

    def add_rows(self, element: Element, styles: Styles) -> None:
        """Record the cells and merges of a table-row element, which may stand for many equal rows."""
        number, repeats = self.rows_passed + 1, _count(element, "number-rows-repeated")
        repeated = _RepeatedRow(number, repeats, [], [], element.get(TABLE + "visibility", "visible") != "visible")
        column = 0
        for cell in element:
            across = _count(cell, "number-columns-repeated")
            doubts: list[str] = []
            if cell.tag == TABLE + "table-cell" and (value := _value(cell, styles, doubts.append)) is not None:
                if column + across > MAX_COLUMNS:
                    raise too_large(self.grid.name)
                self.grid.allowance.spend(cells=repeats * (column + across - len(repeated.cells)))
                repeated.cells.extend([None] * (column - len(repeated.cells)))
                for at in range(column, column + across):
                    inherited = self.column_styles[at] if at < len(self.column_styles) else None
                    style = (
                        cell.get(TABLE + "style-name") or element.get(TABLE + "default-cell-style-name") or inherited
                    )
                    repeated.cells.append(_styled(cell, value, styles.number_format(style)))
                    repeated.doubts.extend((doubt, at) for doubt in doubts)
                    if styles.is_struck(style):
                        repeated.doubts.append((STRUCK_OUT, at))
                down, wide = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
                if down > 1 or wide > 1:
                    self.merges.append(Merge(number, number + down - 1, column, column + wide - 1))
            column += across
        self.rows_passed += repeats
        if repeated.cells:
            self.rows_used += repeats
            if self.rows_used > MAX_ROWS:
                raise too_large(self.grid.name)
            self.grid.allowance.spend(rows=repeats)
            self.repeated_rows.append(repeated)

    def expanded(self) -> Grid:
        """Return the sheet's grid, with each repeated row written out and the merges applied."""
        for first, repeats, cells, doubts, is_hidden in self.repeated_rows:
            for number in range(first, first + repeats):
                self.grid.rows[number] = cells.copy()
                if is_hidden:
                    self.grid.doubt(HIDDEN_ROW, number)
                for message, column in doubts:
                    self.grid.doubt(message, number, column)
        self.grid.merge(self.merges)
        self.repeated_rows, self.merges = [], []
        return self.grid


def read_ods(archive: ZipFile, file: str, allowance: Allowance) -> Book:
    styles, sheets = Styles(), list[_Sheet]()
    if "styles.xml" in archive.namelist():
        for _, element in iterparse(archive.open("styles.xml")):
            styles.add(element)
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if event == "start":
            if element.tag == TABLE + "table":
                allowance.spend(sheets=1)
                is_hidden = styles.hides_sheet(element.get(TABLE + "style-name"))
                sheets.append(_Sheet(Grid(file, element.get(TABLE + "name", ""), allowance, is_hidden=is_hidden)))
        elif element.tag == TABLE + "table-column":
            sheets[-1].add_columns(element)
        elif element.tag == TABLE + "table-row":
            sheets[-1].add_rows(element, styles)
            element.clear()
        else:
            styles.add(element)
    return {sheet.grid.name: sheet.expanded for sheet in sheets}


def _count(element: Element, name: str) -> int:
    """Return an element's count of repeats or of spanned cells from the attribute `name`, at least 1."""
    return max(1, int(element.get(TABLE + name, 1)))


def _styled(cell: Element, value: Cell, number_format: str) -> Cell:
    """Return a cell's value with its number format applied.

    A cell that declares itself a percentage or a currency is read as one even if its style is missing.
    """
    if isinstance(value, Duration):
        return value._replace(shows_seconds="s" in number_format or not number_format)
    if type(value) is not float:
        return value
    if cell.get(OFFICE + "value-type") == "percentage":
        number_format = "0%"
    elif "[$]" in number_format:  # the currency of the writer's locale, which only the text shown names
        sign = re.sub(
            r"[\d\s.,()'-]", "", "".join(text for each in cell.findall(TEXT + "p") for text in each.itertext())
        )
        number_format = number_format.replace("[$]", f"[${sign or cell.get(OFFICE + 'currency', '')}]")
    elif (currency := cell.get(OFFICE + "currency")) and "[$" not in number_format:
        number_format = f"[${currency}]{number_format}"
    return Formatted(value, number_format) if telling_format(number_format) else value


def _value(cell: Element, styles: Styles, doubt: Callable[[str], None]) -> Cell:
    """Return the value that a table-cell element holds, without its number format. A blank cell gives None."""
    kind, paragraphs = cell.get(OFFICE + "value-type"), cell.findall(TEXT + "p")
    text = joined_runs((run for each in paragraphs for run in (*_runs(each, styles, TextRun("")), TextRun(" "))), doubt)
    text = text.strip()
    if cell.get(CALC_TYPE) == "error":
        return error_value(text)
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(OFFICE + "value", "nan"))
    if kind == "date":
        return datetime.fromisoformat(cell.get(OFFICE + "date-value", "")).replace(tzinfo=None)
    if kind == "time" and (length := iso_duration(cell.get(OFFICE + "time-value", ""))):
        return length
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value") == "true"
    if kind is None and not paragraphs and cell.get(TABLE + "formula"):
        return NO_RESULT
    return clean(text or cell.get(OFFICE + "string-value") or "")


def _runs(element: Element, styles: Styles, around: TextRun) -> Iterator[TextRun]:
    """Yield the runs of text within an element, with tabs and line breaks as spaces. `around` has the outer format."""
    style = element.get(TEXT + "style-name")
    is_space = element.tag in (TEXT + "s", TEXT + "tab", TEXT + "line-break")
    is_struck = around.is_struck or bool(style and styles.is_struck(style))
    own = TextRun(" " if is_space else element.text or "", is_struck, around.is_raised or styles.is_raised(style))
    yield own
    for child in element:
        yield from _runs(child, styles, own)
        yield own._replace(text=child.tail or "")
