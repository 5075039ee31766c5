"""Where a table stands in a sheet: its headings and their units."""

from dataclasses import dataclass
from itertools import islice

from alloc.files.cells import Cell, Grid
from alloc.tables.columns import TEXT_KINDS, Column, Kind, Table
from alloc.tables.headers import Heading, match_heading
from alloc.tables.numbers import NotANumber, parse_number

HEADER_SEARCH_ROWS = 100


@dataclass
class Layout:
    """The header row. `names` is each column's key in a record: a second column for one name gets a #."""

    row: int
    last_row: int
    texts: dict[int, str]
    headings: dict[int, Heading]
    table: Table

    def __post_init__(self) -> None:
        self.names: dict[int, str] = {}
        self.columns: dict[str, int] = {}
        for index, heading in self.headings.items():
            name = heading.column.name
            self.names[index] = f"{name}#{index}" if name in self.columns else name
            self.columns[self.names[index]] = index
        self.required = [column for column in self.table.columns if column.required and not column.may_be_blank]

    @property
    def missing(self) -> list[str]:
        return [column.name for column in self.table.columns if column.required and column.name not in self.columns]


def find_layout(grid: Grid, table: Table) -> Layout:
    """The first of the rows that hold the most headings, joined with a row of units under it."""
    best = Layout(0, 0, {}, {}, table)
    for number, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        layout = _layout_of(number, number, {i: cell for i, cell in enumerate(row) if type(cell) is str}, table)
        if (not layout.missing, len(layout.columns)) > (not best.missing, len(best.columns)):
            best = layout
        elif not best.missing and len(best.columns) > 1 and number > best.row + 10:
            break
    below, above = grid.rows.get(best.row + 1, []), best.texts
    units = {i: cell for i, cell in enumerate(below) if cell is not None and cell != above.get(i)}
    numeric = {i for i, heading in best.headings.items() if heading.column.kind not in TEXT_KINDS}
    if numeric.intersection(units) and all(
        _may_be_unit(cell, i in numeric or i not in best.headings) for i, cell in units.items()
    ):
        texts = {i: f"{text} ({units[i].strip('()[]')})" if i in units else text for i, text in above.items()}
        return _layout_of(best.row, best.row + 1, texts, table)
    return best


def _may_be_unit(cell: Cell, over_numbers: bool) -> bool:
    return over_numbers and type(cell) is str and not is_figure(cell.removeprefix("1/"))


def _layout_of(row: int, last_row: int, texts: dict[int, str], table: Table) -> Layout:
    matches = {index: match_heading(text, table) for index, text in texts.items()}
    headings = {index: heading for index, heading in matches.items() if heading}
    # Beside the column's own name, a text column with a synonym is something else: "Item" beside "Component".
    own = {heading.column for index, heading in headings.items() if _is_own(texts[index], heading.column)}
    kept = {
        index: heading
        for index, heading in headings.items()
        if heading.column not in own or heading.column.kind != Kind.TEXT or _is_own(texts[index], heading.column)
    }
    return Layout(row, last_row, texts, kept, table)


def _is_own(text: str, column: Column) -> bool:
    return text.casefold().startswith(column.name)


def is_figure(cell: Cell) -> bool:
    try:
        return not isinstance(cell, str) or len(parse_number(cell, ".").unit) < 8
    except NotANumber:
        return False
