"""The cells round one that a message names."""

import re
from itertools import count
from typing import NamedTuple

from alloc.files.cells import Grid, Unreadable, cell_text
from alloc.results.notices import Excerpt
from alloc.study.problems import column_letters
from alloc.tables.answers import Answers
from alloc.tables.columns import Table
from alloc.tables.layout import find_layout
from alloc.tables.surroundings import REMARK_HEADING
from alloc.tables.tabulation import Part, parts_of

ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,7})")
COLUMNS_BESIDE, ROWS_UNDER_HEADINGS, LONGEST_TEXT = 3, 2, 40
HEADINGS_WITHIN_ROWS = 30


def excerpt_of(grid: Grid, address: str, heading: str | None = None) -> Excerpt | None:
    """With the first column and the headings. If `heading` is among them, it is marked in the cell's place."""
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


class Figure(NamedTuple):
    """The name of a cell's column, and the text in its row by the name of each column."""

    column: str
    row: dict[str, str]


class HeadedSheet:
    """A sheet as the readers take it: with the user's answers, and whichever way its table runs."""

    def __init__(self, grid: Grid, table: Table, answers: Answers) -> None:
        self.grid, self.table = grid, table
        if table.quotes:
            self._parts = parts_of(grid, table, answers, known=lambda _: False)
        else:
            self._parts = [Part(grid, find_layout(grid, table, answers))]

    def figure_at(self, address: str) -> Figure | None:
        if not (place := _place(address)):
            return None
        for grid, layout, bidder, _ in self._parts:
            row, column = (place[1] + 1, place[0] - 1) if grid.is_transposed else place
            if column in layout.names and row > layout.last_row and row in grid.rows:
                above = {self.table.quotes.bidder: bidder} if bidder and self.table.quotes else {}
                texts = {name: text for at, name in layout.names.items() if (text := _text(grid, row, at))}
                return Figure(layout.names[column], above | texts)
        return None

    def unknown_headings(self) -> dict[str, str]:
        """The text of each that is neither understood nor answered, by its cell."""
        grid, layout, *_ = self._parts[0]
        return {
            grid.origin(layout.row).cell(at): text
            for at, text in layout.texts.items()
            if at not in layout.headings and at not in layout.evidence and not REMARK_HEADING.fullmatch(text)
        }


def _place(address: str) -> tuple[int, int] | None:
    """The row's number and the column's index."""
    parts = ADDRESS.fullmatch(address)
    return (int(parts[2]), next(at for at in count() if column_letters(at) == parts[1])) if parts else None


def _headings_row(grid: Grid, row: int) -> int:
    """The first of those down to `row` that has the most text."""
    above = [number for number in grid.rows if number <= row][:HEADINGS_WITHIN_ROWS]
    return max(above, key=lambda number: sum(type(cell) is str for cell in grid.rows[number]), default=row)


def _text(grid: Grid, row: int, column: int) -> str:
    cell = grid.at(row, column)
    return "(error)" if isinstance(cell, Unreadable) else cell_text(cell)
