"""Lists the rows of the answers workbook, which holds the buyer's decisions, as typed, for display and editing."""

from typing import NamedTuple

from alloc.sheets import spec
from alloc.sheets.settings_sheet import setting_named
from alloc.study.names import counted
from alloc.tables.finding import Sheet, Sheets, has_prices
from alloc.tables.headers import sheets_named
from alloc.tables.layout import find_layout
from alloc.tables.remarks import as_typed

TABLES = {table.name: table for table in spec.ANSWER_TABLES}
WHOLE_SHEET = 0
"""The row number used for a buyer's decision that replaces a whole sheet, as one on Demand or the Delay table does."""


class AnswerRow(NamedTuple):
    """One row of the workbook of the buyer's decisions: its table, its row number and its text by column name."""

    table: str
    number: int
    cells: dict[str, str]


class AnswerSheet(NamedTuple):
    """A sheet of the workbook of the buyer's decisions: its title, heading row, column indices and rows."""

    title: str
    heading_row: int
    columns: dict[str, int]
    rows: list[AnswerRow]


def answer_sheets(book: Sheets) -> dict[str, AnswerSheet]:
    """Return the rows of each sheet in a workbook of the buyer's corrections, by the sheet's standard name.

    Only the sheets in `spec.ANSWER_TABLES`, such as Settings and Constraints, are read.
    """
    found = {}
    for table in spec.ANSWER_TABLES:
        for title in sheets_named(list(book), table)[:1]:
            sheet = book[title]()
            layout = find_layout(sheet, table)
            rows = [
                _row(table.name, sheet, number, layout.columns) for number in sheet.rows if number > layout.last_row
            ]
            if table in spec.WHOLE_TABLES and len(sheet.rows) > 1:
                rows = [
                    AnswerRow(
                        table.name,
                        WHOLE_SHEET,
                        {"trips" if table is spec.DEMAND else "size": counted(len(sheet.rows), "row")},
                    )
                ]
            found[table.name] = AnswerSheet(
                title, layout.row or 1, dict(layout.columns), [row for row in rows if row.cells]
            )
    return found


def is_answers(book: Sheets) -> bool:
    """Return whether a workbook holds the buyer's decisions on a study, and is not itself a study or a bid."""
    sheets = answer_sheets(book)
    has_a_system = "Structure" in sheets and any("parent" not in row.cells for row in sheets["Structure"].rows)
    if has_a_system and any("parent" in row.cells for row in sheets["Structure"].rows) and "Settings" in sheets:
        return False
    usable = {name for name, sheet in sheets.items() if not find_layout(book[sheet.title](), TABLES[name]).missing}
    if usable & {"Headings", "Adjustments", "Names", "Constraints", "Lot bids", "Structure", "Delay table"}:
        return True
    has_existing = "Catalog" in sheets and "existing" in sheets["Catalog"].columns
    return (has_existing or bool(usable - {"Catalog"})) and not any(
        has_prices(load(), spec.CATALOG) for load in book.values()
    )


def _row(table: str, sheet: Sheet, number: int, columns: dict[str, int]) -> AnswerRow:
    """Return row `number` of a sheet of the buyer's decisions, as the text of its filled cells by column name.

    `table` is the sheet's standard name, and `columns` gives each column's index. In the Settings sheet, a setting's
    name is given its standard spelling, and a setting with no value gives a row with no cells.
    """
    cells = {name: as_typed(cell) for name, index in columns.items() if (cell := sheet.at(number, index)) is not None}
    if table == "Settings" and (heading := setting_named(cells.get("setting", ""), spec.SETTING_ROWS)):
        cells = {**cells, "setting": heading.column.name} if "value" in cells else {}
    return AnswerRow(table, number, cells)
