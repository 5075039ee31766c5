"""Sheets as rows of cells, whatever file they came from, and the limits on their size."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_TEXT = 32_767

HIDDEN_ROW = "Hidden rows are read like any other. Delete those that should not count."
STRUCK_OUT = "Cells that are struck through are read like any other. Delete those that should not count."
MERGED_FIGURE = "A figure merged over several rows counts in full for each of them."

INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff]")
DIGITS_ONLY = re.compile(r"(?i)general|[0#?,.e+@ -]*")
LEADING_ZEROS = re.compile(r"(00+)(;.*)?")
ERROR_VALUE = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")


class FileFault(ValueError):
    """A whole file cannot be read. The message says why, and what to do."""


class Unreadable(NamedTuple):
    """A cell that holds no value to use. `reason` follows the column's name in a message."""

    reason: str


NO_RESULT = Unreadable("is a formula with no stored result. Open the file in Excel, save it, and run again")


def error_value(text: object) -> Unreadable:
    return Unreadable(f"holds the error {text}. Mend the formula, or type the value")


class Formatted(NamedTuple):
    """A number whose format shows more than its digits. `number_format` is a code as Excel writes it."""

    value: float
    number_format: str


def telling_format(number_format: str) -> str:
    """The format if it shows words, signs or leading zeros, and else nothing."""
    return "" if DIGITS_ONLY.fullmatch(number_format) and not LEADING_ZEROS.fullmatch(number_format) else number_format


Cell = Any
"""None, text, a number, a truth value, a date or time, Formatted or Unreadable."""


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Formatted):
        zeros = LEADING_ZEROS.fullmatch(cell.number_format)
        return cell_text(cell.value).zfill(len(zeros[1]) if zeros else 0)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None or isinstance(cell, Unreadable) else str(cell)


@dataclass
class Grid:
    """The rows that are not blank, by their number from 1."""

    file: str
    name: str
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    doubts: dict[str, list[tuple[int, int | None]]] = field(default_factory=dict)
    """Warnings about how rows or cells look, each with its rows and columns."""
    is_hidden: bool = False
    separator: str | None = None
    remark: str | None = None
    _cells: int = 0

    def add(self, number: int, cells: Iterable[Cell]) -> None:
        row = [_clean(cell) if type(cell) is str else cell for cell in cells]
        if row.count(None) == len(row):
            return
        self.rows[number] = row
        self._cells += len(row)
        if len(self.rows) > MAX_ROWS or self._cells > MAX_CELLS or any(cell is not None for cell in row[MAX_COLUMNS:]):
            raise too_large(self.name)

    def doubt(self, message: str, row: int, column: int | None = None) -> None:
        self.doubts.setdefault(message, []).append((row, column))

    def fill_down(self, column: int, first: int, last: int) -> None:
        """Give each row of a merged range its value."""
        top = self.rows.get(first, [])
        if column < len(top) and top[column] is not None:
            for number in range(first + 1, min(last, next(reversed(self.rows))) + 1):
                if row := self.rows.get(number):
                    row += [None] * (column + 1 - len(row))
                    row[column] = top[column]
                    if isinstance(top[column], int | float | Formatted):
                        self.doubt(MERGED_FIGURE, number, column)


Book = dict[str, Callable[[], Grid]]
"""The sheets of a file by name. Each is read only when it is called for."""


def too_large(sheet: str) -> FileFault:
    return FileFault(
        f'The sheet "{sheet}" is beyond the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns '
        f"or {MAX_CELLS:,} cells. Remove what the study does not need."
    )


def _clean(text: str) -> Cell:
    if len(text) > MAX_TEXT:
        return Unreadable(f"is longer than {MAX_TEXT:,} characters. Shorten it")
    if not text.isprintable():
        text = " ".join(INVISIBLE.sub("", text).split())
    text = text.strip()
    return error_value(text) if text[:1] == "#" and ERROR_VALUE.fullmatch(text) else text or None
