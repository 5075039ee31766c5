"""Extracts the cells around the one that an error message points to, and lists a sheet's unknown headings."""

import re
from itertools import count

from alloc.files.cells import Grid, Unreadable, cell_text
from alloc.results.notices import Excerpt
from alloc.study.problems import column_letters
from alloc.tables.answers import Answers
from alloc.tables.columns import Table
from alloc.tables.layout import find_layout
from alloc.tables.surroundings import REMARK_HEADING
from alloc.tables.tabulation import FoundTable, find_quote_tables

ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,7})")
COLUMNS_BESIDE, ROWS_UNDER_HEADINGS, LONGEST_TEXT = 3, 2, 40
HEADINGS_WITHIN_ROWS = 30


def excerpt_of(grid: Grid, address: str, heading: str | None = None) -> Excerpt | None:
    """Return the cells around an address such as F14, with the sheet's first column and its headings.

    If `heading` is one of the headings, the excerpt marks that heading instead of the cell. Return None if `address` is
    not a cell's address.
    """
    if not (place := _place(address)):
        return None
    row, column = place
    top = _headings_row(grid, row)
    headings = [cell_text(cell) for cell in grid.rows.get(top, ())]
    if heading in headings:
        row, column = top, headings.index(heading)
    below = [number for number in grid.rows if number > row][:ROWS_UNDER_HEADINGS] if row == top else []
    numbers = sorted({top, row, *below})
    width = max(column + 1, *(len(grid.rows.get(number, ())) for number in numbers))
    columns = sorted({0, *range(max(0, column - COLUMNS_BESIDE), min(width, column + COLUMNS_BESIDE + 1))})
    rows = {number: [_text(grid, number, at)[:LONGEST_TEXT] for at in columns] for number in numbers}
    return Excerpt(list(map(column_letters, columns)), rows, (row, columns.index(column)))


class HeadedSheet:
    """A sheet and the table found in it, for listing the column headings that are not recognised.

    The table is located as it is when its rows are read: the meanings that the user gave to headings apply, and a table
    of suppliers' prices may be transposed or have its bidders side by side.
    """

    def __init__(self, grid: Grid, table: Table, answers: Answers) -> None:
        self.grid, self.table = grid, table
        if table.quotes:
            self._found_tables = find_quote_tables(grid, table, answers, known=lambda _: False)
        else:
            self._found_tables = [FoundTable(grid, find_layout(grid, table, answers))]

    def unknown_headings(self) -> dict[str, str]:
        """Return the column headings that are neither recognised nor explained by the user, by cell address.

        An address is written like Bid!C3. Headings of columns of remarks, such as "Notes", are left out.
        """
        grid, layout, *_ = self._found_tables[0]
        return {
            grid.origin(layout.row).cell(at): text
            for at, text in layout.texts.items()
            if at not in layout.headings and at not in layout.evidence and not REMARK_HEADING.fullmatch(text)
        }


def _place(address: str) -> tuple[int, int] | None:
    """Return the row (from 1) and the column (from 0) of an address such as F14, or None for other text."""
    parts = ADDRESS.fullmatch(address)
    return (int(parts[2]), next(at for at in count() if column_letters(at) == parts[1])) if parts else None


def _headings_row(grid: Grid, row: int) -> int:
    """Guess the row of headings: of the sheet's first rows, down to `row`, the first with the most text cells."""
    above = [number for number in grid.rows if number <= row][:HEADINGS_WITHIN_ROWS]
    return max(above, key=lambda number: sum(type(cell) is str for cell in grid.rows[number]), default=row)


def _text(grid: Grid, row: int, column: int) -> str:
    """Return a cell's text, or "(error)" for an unreadable cell."""
    cell = grid.at(row, column)
    return "(error)" if isinstance(cell, Unreadable) else cell_text(cell)
