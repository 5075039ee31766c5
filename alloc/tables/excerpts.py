"""The cells round one that a message names."""

import re
from itertools import count

from alloc.files.cells import Grid, Unreadable, cell_text
from alloc.results.notices import Excerpt
from alloc.study.problems import column_letters
from alloc.tables.columns import Table
from alloc.tables.headers import match_heading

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


def column_at(grid: Grid, address: str, table: Table) -> str | None:
    """The name of the table's column that the cell is under."""
    place = _place(address)
    return _columns_above(grid, place[0], table).get(place[1]) if place else None


def row_by_column(grid: Grid, address: str, table: Table) -> dict[str, str]:
    """The text in the cell's row, by the name of each column."""
    place = _place(address)
    columns = _columns_above(grid, place[0], table) if place else {}
    return {name: _text(grid, place[0], at) for at, name in columns.items() if place}


def _place(address: str) -> tuple[int, int] | None:
    """The row's number and the column's index."""
    parts = ADDRESS.fullmatch(address)
    return (int(parts[2]), next(at for at in count() if column_letters(at) == parts[1])) if parts else None


def _headings_row(grid: Grid, row: int) -> int:
    """The first of those down to `row` that has the most text."""
    above = [number for number in grid.rows if number <= row][:HEADINGS_WITHIN_ROWS]
    return max(above, key=lambda number: sum(type(cell) is str for cell in grid.rows[number]), default=row)


def _columns_above(grid: Grid, row: int, table: Table) -> dict[int, str]:
    top = _headings_row(grid, row)
    headings = (match_heading(cell_text(cell), table) for cell in grid.rows.get(top, ()) if top < row)
    return {at: heading.column.name for at, heading in enumerate(headings) if heading}


def _text(grid: Grid, row: int, column: int) -> str:
    cell = grid.at(row, column)
    return "(error)" if isinstance(cell, Unreadable) else cell_text(cell)
