"""A few cells round one that a message names."""

import re

from alloc.files.cells import Grid, Unreadable, cell_text
from alloc.results.notices import Excerpt
from alloc.study.problems import column_letters

ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,7})")
BESIDE, LONGEST_TEXT = 3, 40


def excerpt_of(grid: Grid, address: str, heading: str | None = None) -> Excerpt | None:
    """With the first column, and the row that looks most like the headings. A `heading` there is marked instead."""
    if not (parts := ADDRESS.fullmatch(address)):
        return None
    row, column = int(parts[2]), next(at for at in range(26**3 + 26**2 + 26) if column_letters(at) == parts[1])
    above = [number for number in grid.rows if number <= row][:30]
    top = max(above, key=lambda number: sum(type(cell) is str for cell in grid.rows[number]), default=row)
    headings = [cell_text(cell) for cell in grid.rows.get(top, ())]
    if heading in headings:
        row, column = top, headings.index(heading)
    numbers = sorted({top, row, *[number for number in grid.rows if number > row][: 2 if top == row else 0]})
    width = max(column + 1, *(len(grid.rows.get(number, ())) for number in numbers))
    columns = sorted({0, *range(max(0, column - BESIDE), min(width, column + BESIDE + 1))})

    def text(number: int, at: int) -> str:
        return "(error)" if isinstance(cell := grid.at(number, at), Unreadable) else cell_text(cell)[:LONGEST_TEXT]

    rows = {number: [text(number, at) for at in columns] for number in numbers}
    return Excerpt(list(map(column_letters, columns)), rows, (row, columns.index(column)))
