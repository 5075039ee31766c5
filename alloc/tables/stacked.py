"""Reads a bid comparison sheet that has a column for each bidder and a group of rows for each component.

Each row of a group gives one figure, such as the price or the MTBF.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from alloc.files.cells import Cell, Grid, cell_text
from alloc.tables.answers import Answers
from alloc.tables.columns import Quotes, Table
from alloc.tables.layout import ROWS_SAMPLED, layout_of

COLUMNS_SEARCHED = 5
Blocks = dict[str, list[int]]
"""The row numbers that belong to each component, by the component's name."""


def grids_by_component(grid: Grid, table: Table, answers: Answers, known: Callable[[str], object]) -> list[Grid]:
    """Turn a sheet with a column for each bidder, and a row for each figure, into one plain table per component.

    The list is empty if the sheet is laid out otherwise. `table` and `answers` say what the rows' labels mean.
    `known` tests whether a text is the name of a component.
    """
    for column in range(1, COLUMNS_SEARCHED):
        texts = {number: cell for number in grid.rows if type(cell := grid.at(number, column)) is str}
        if not layout_of(grid, 0, dict(islice(texts.items(), ROWS_SAMPLED)), table, answers).numeric:
            continue
        figures = list(layout_of(grid, 0, texts, table, answers).numeric)
        top = max((number for number in grid.rows if number < figures[0]), default=0)
        if top and table.quotes and known(cell_text(grid.at(figures[0], column - 1))):
            blocks = _blocks(grid, [number for number in texts if number > top], column - 1)
            return _transposed_blocks(grid, blocks, (top, column), table.columns[0].name, table.quotes)
    return []


def _blocks(grid: Grid, numbers: list[int], column: int) -> Blocks:
    """Group the rows `numbers` by the component named in `column`. A blank name continues the component above."""
    blocks, name = Blocks(), ""
    for number in numbers:
        name = cell_text(grid.at(number, column)) or name
        blocks.setdefault(name, []).append(number)
    return blocks


def _transposed_blocks(
    grid: Grid, blocks: Blocks, corner: tuple[int, int], first_heading: str, quotes: Quotes
) -> list[Grid]:
    """Turn each component's rows of a bid comparison sheet into a separate sheet that has one row for each bidder.

    `blocks` holds the row numbers for each component. The component's name goes in an added column, headed
    `first_heading`. `corner` is the row of the bidders' names and the column of labels such as "Price". Each figure
    keeps its position, so that a message names the right cell. The sheet's titles and notes end up in the row of
    headings.
    """
    (top, left), turned, grids = corner, grid.transposed(), []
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
        grids.append(replace(turned, rows=rows))
    return grids
