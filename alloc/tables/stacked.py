"""A tabulation with a column for each bidder, and under each component a row for each of its figures."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from alloc.files.cells import Cell, Grid, cell_text
from alloc.tables.answers import Answers
from alloc.tables.columns import Quotes, Table
from alloc.tables.layout import ROWS_WEIGHED, layout_of

COLUMNS_SEARCHED = 5
Blocks = dict[str, list[int]]
"""The rows of each component."""


def stacked_views(grid: Grid, table: Table, answers: Answers, known: Callable[[str], object]) -> list[Grid]:
    """A transposed table for each component. Empty if the sheet is laid out otherwise."""
    for column in range(1, COLUMNS_SEARCHED):
        texts = {number: cell for number in grid.rows if type(cell := grid.at(number, column)) is str}
        if not layout_of(grid, 0, dict(islice(texts.items(), ROWS_WEIGHED)), table, answers).numeric:
            continue
        figures = list(layout_of(grid, 0, texts, table, answers).numeric)
        top = max((number for number in grid.rows if number < figures[0]), default=0)
        if top and table.quotes and known(cell_text(grid.at(figures[0], column - 1))):
            blocks = _blocks(grid, [number for number in texts if number > top], column - 1)
            return _views(grid, blocks, (top, column), table.columns[0].name, table.quotes)
    return []


def _blocks(grid: Grid, numbers: list[int], column: int) -> Blocks:
    blocks, name = Blocks(), ""
    for number in numbers:
        name = cell_text(grid.at(number, column)) or name
        blocks.setdefault(name, []).append(number)
    return blocks


def _views(grid: Grid, blocks: Blocks, corner: tuple[int, int], first_heading: str, quotes: Quotes) -> list[Grid]:
    """Each figure keeps its place, so that a message names its cell. Titles and notes stand among the headings."""
    (top, left), turned, views = corner, grid.transposed(), []
    in_blocks, height = {top}.union(*blocks.values()), max(grid.rows)
    around = {number: " ".join(filter(None, map(cell_text, row))) for number, row in grid.rows.items()}
    for name, numbers in blocks.items():
        rows: dict[int, list[Cell]] = {}
        for column in (column for column in turned.rows if column > left):
            cells = {number: turned.at(column, number - 1) for number in (top, *numbers)}
            if column == left + 1:
                cells |= {number: text for number, text in around.items() if number not in in_blocks}
                cells[top] = quotes.bidder
            last = first_heading if column == left + 1 else name
            rows[column] = [*(cells.get(number) for number in range(1, height + 1)), last]
        grid.allowance.spend(cells=height * len(rows))
        views.append(replace(turned, rows=rows))
    return views
