"""The types that hold a sheet as rows of cells, whatever file format the sheet came from."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alloc.files.limits import MAX_COLUMNS, MAX_ROWS, MAX_TEXT, Allowance, too_large
from alloc.study.problems import Origin

HIDDEN_ROW = "Hidden rows are read like any other. Delete those that should not count."
STRUCK_OUT = "Cells that are struck through are read like any other. Delete those that should not count."
MERGED_FIGURE = "A figure merged over several rows counts in full for each of them."

INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ud800-\udfff\ufeff\ufffe\uffff]")
DIGITS_ONLY = re.compile(r"(?i)general|@|(?:[0#?.e+ -]|,(?=[0#?]))*")
"""An Excel number format that only lays out digits: no words, currency, percentage or division by thousands."""
LEADING_ZEROS = re.compile(r"(00+)(;.*)?")
"""An Excel number format such as 000, which pads a number with zeros."""
ERROR_VALUE = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")


class Unreadable(NamedTuple):
    """A cell that holds no usable value, such as #N/A.

    `reason` is worded to follow the column's name in a message, as in "mtbf_hours holds the error #N/A".
    """

    reason: str


NO_RESULT = Unreadable("is a formula with no stored result. Open the file in Excel, save it, and run again")


def error_value(text: object) -> Unreadable:
    """Return the cell that stands for a spreadsheet error such as #N/A."""
    return Unreadable(f"holds the error {text}. Mend the formula, or type the value")


class Formatted(NamedTuple):
    """A number whose format shows more than its digits, such as a currency. `number_format` is Excel's code."""

    value: float
    number_format: str


class Duration(NamedTuple):
    """A length of time, or a time of day. If `shows_seconds` is false, the cell shows only hours and minutes."""

    seconds: float
    shows_seconds: bool = True

    def __str__(self) -> str:
        minutes, seconds = divmod(round(self.seconds), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if self.shows_seconds else "")


def telling_format(number_format: str) -> str:
    """Return a spreadsheet cell's number format if it may affect what the number means, or else "".

    Such a format shows words, a currency or per cent sign, or leading zeros, or divides by thousands. One that only
    lays out digits, such as "#,##0.00", gives "".
    """
    return "" if DIGITS_ONLY.fullmatch(number_format) and not LEADING_ZEROS.fullmatch(number_format) else number_format


Cell = Any
"""The value of one cell: None if blank, or text, a number, a bool, a datetime, Duration, Formatted or Unreadable."""


def cell_text(cell: Cell) -> str:
    """Return a cell as text, with any leading zeros that its format shows. A blank or unreadable cell gives ""."""
    if isinstance(cell, Formatted):
        zeros = LEADING_ZEROS.fullmatch(cell.number_format)
        return cell_text(cell.value).zfill(len(zeros[1]) if zeros else 0)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None or isinstance(cell, Unreadable) else str(cell)


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1 and columns from 0, and both ends are included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass
class Grid:
    """One sheet of a file: its cells, and what the file says about hidden, struck-out and merged cells."""

    file: str
    name: str
    allowance: Allowance = field(default_factory=Allowance)
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    """The cells of each row that is not blank, by row number. Rows count from 1 and columns from 0."""
    doubts: dict[str, list[tuple[int, int | None]]] = field(default_factory=dict)
    """The places to which each warning about appearance applies, as (row, column). A column of None is a whole row."""
    hidden_columns: set[int] = field(default_factory=set)
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    """The last column of each cell that is merged across columns, by the cell's row and first column."""
    is_hidden: bool = False
    is_transposed: bool = False
    """Whether the grid's rows are the file's columns."""
    separator: str | None = None
    """The character between the cells of a CSV file, or None for any other format."""
    remarks: list[str] = field(default_factory=list)
    """The warnings about the whole file, such as that its encoding was guessed."""

    def origin(self, row: int = 0, columns: Mapping[str, int] | None = None) -> Origin:
        """Return the location (file, sheet and row) that an error message cites. Row 0 stands for the whole sheet.

        `columns` gives each column's index by name, so that a message can cite one cell.
        """
        return Origin(self.file, self.name, row, columns or {}, self.is_transposed)

    def at(self, row: int, column: int) -> Cell:
        """Return the cell at a row (from 1) and a column (from 0), or None if there is no cell there."""
        cells = self.rows.get(row, ())
        return cells[column] if 0 <= column < len(cells) else None

    def add(self, number: int, cells: Iterable[Cell]) -> None:
        """Store a row with its text cleaned, unless the row is blank. Raise FileFault if a size limit is passed."""
        row = [clean(cell) if type(cell) is str else cell for cell in cells]
        if row.count(None) == len(row):
            return
        self.rows[number] = row
        if len(self.rows) > MAX_ROWS or any(cell is not None for cell in row[MAX_COLUMNS:]):
            raise too_large(self.name)
        self.allowance.spend(rows=1, cells=len(row))

    def doubt(self, message: str, row: int, column: int | None = None) -> None:
        """Record a warning about the appearance of a cell, or of a whole row if `column` is None."""
        self.doubts.setdefault(message, []).append((row, column))

    def doubt_area(self, message: str, area: Merge) -> None:
        """Record a warning about the appearance of each filled cell within a range."""
        for number, row in self.rows.items():
            if area.first_row <= number <= area.last_row:
                self.allowance.spend(cells=1)
                for column in range(area.first_column, min(area.last_column + 1, len(row))):
                    if row[column] is not None:
                        self.doubt(message, number, column)

    def merge(self, ranges: Iterable[Merge]) -> None:
        """Copy the value of each merged range down its first column, into the rows that are not blank.

        A merge across columns is only recorded in `spans`, because its meaning depends on the table.
        """
        numbers = sorted(self.rows)
        for first_row, last_row, column, last_column in ranges:
            if (value := self.at(first_row, column)) is None:
                continue
            if last_column > column:
                self.spans[first_row, column] = min(last_column, MAX_COLUMNS)
            below = numbers[bisect_right(numbers, first_row) : bisect_right(numbers, last_row)]
            self.allowance.spend(cells=sum(max(1, column + 1 - len(self.rows[number])) for number in below))
            for number in below:
                row = self.rows[number]
                row += [None] * (column + 1 - len(row))
                row[column] = value
                if isinstance(value, int | float | Formatted):
                    self.doubt(MERGED_FIGURE, number, column)

    def spread(self, number: int) -> dict[int, Cell]:
        """Return a row's filled cells by column, with a cell that is merged across repeated in each of its columns."""
        cells = {column: cell for column, cell in enumerate(self.rows.get(number, ())) if cell is not None}
        for column, cell in list(cells.items()):
            cells |= dict.fromkeys(range(column + 1, self.spans.get((number, column), column) + 1), cell)
        return cells

    def transposed(self) -> "Grid":
        """Return a copy of the sheet with rows and columns swapped, and its warnings and hidden flags moved too."""
        turned = Grid(self.file, self.name, is_hidden=self.is_hidden, is_transposed=True, remarks=self.remarks)
        turned.separator = self.separator
        rows = [self.spread(number) for number in range(1, max(self.rows, default=0) + 1)]
        for column in sorted(set().union(*rows)):
            turned.add(column + 1, (row.get(column) for row in rows))
        for column in self.hidden_columns:
            turned.doubt("Hidden columns are read like any other. Delete those that should not count.", column + 1)
        for message, places in self.doubts.items():
            for row, at in places:
                if at is None:
                    turned.hidden_columns.add(row - 1)
                else:
                    turned.doubt(message, at + 1, row - 1)
        return turned


Book = dict[str, Callable[[], Grid]]
"""The sheets of a file by name, each as a function that reads the sheet when called."""


def clean(text: str) -> Cell:
    """Return text as a cell, without invisible characters or surrounding spaces.

    Blank text gives None. Text that is too long, or is an error value such as #N/A, gives an Unreadable.
    """
    if len(text) > MAX_TEXT:
        return Unreadable(f"is longer than {MAX_TEXT:,} characters. Shorten it")
    if not text.isprintable():
        text = " ".join(INVISIBLE.sub("", text).split())
    text = text.strip()
    if text[:1] == "#" and ERROR_VALUE.fullmatch(text):
        return error_value(text)
    return text or None
