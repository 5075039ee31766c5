"""Finds the sheet that holds a table, and looks up texts in a sheet.

Callers treat a `Sheet` as opaque and hand it to a `Reader`, so that they need know nothing of cells.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from alloc.files.cells import Book, Grid, cell_text
from alloc.files.opening import Inputs
from alloc.study.names import Names
from alloc.study.problems import InputError, Origin
from alloc.study.types import Remark
from alloc.tables.columns import Kind, Table
from alloc.tables.headers import match_heading, sheet_key, sheets_named, squash
from alloc.tables.layout import HEADER_SEARCH_ROWS, NO_ANSWERS, ROWS_SAMPLED, find_layout
from alloc.tables.logs.layout import is_date
from alloc.tables.reader import Reader
from alloc.tables.remarks import text_remarks
from alloc.tables.tabulation import find_quote_tables

Sheet = Grid
Sheets = Book
EXPECTED_EXTRAS = ("notes", "readme", "about", "instructions", "cover")
"""The names of sheets that may go unused without a warning."""
MISSPELT_WITHIN = 0.8
"""The similarity, from 0 to 1, above which a sheet's name is taken for a misspelling of a table's name."""


def inputs_for(tables: Sequence[Table], encoding: str | None) -> Inputs:
    """Return a file opener that uses the headings of `tables` to choose a CSV file's separator."""
    return Inputs(encoding, partial(_is_heading, tables))


def _is_heading(tables: Sequence[Table], text: str) -> bool:
    return any(match_heading(text, table) for table in tables)


def sheet_for(book: Book, table: Table) -> Sheet:
    """Return the first sheet that has the table's required headings, or else the first sheet.

    If any sheets are named for the table, only those are considered.
    """
    grids = [book[name]() for name in sheets_named(list(book), table) or book]
    return next((grid for grid in grids if not find_layout(grid, table).missing), grids[0])


def sheet_called(book: Book, wanted: str, path: Path) -> str:
    """Return the book's own spelling of the sheet name `wanted`, or raise InputError if there is no such sheet."""
    if name := Names(book).find(wanted):
        return name
    raise InputError(f'{path} has no sheet "{wanted}". It has: {", ".join(book)}.')


def find_sheets(
    reader: Reader, book: Book, file: Origin, tables: Iterable[Table], required: list[Table]
) -> dict[Table, Sheet]:
    """Return the sheet of each table that the book holds, and report missing, misspelt and unused sheets.

    An optional sheet with nothing under its headings counts as absent.
    """
    grids, unused, absent = {}, list(book), []
    for table in tables:
        names = sheets_named(unused, table)
        unused = [name for name in unused if name not in names]
        if len(names) > 1:
            reader.findings.error(file, None, f'Both "{names[0]}" and "{names[1]}" could be {table.name}. Rename one.')
        if not names:
            absent.append(table)
            continue
        try:
            grid = book[names[0]]()
        except InputError as error:
            reader.findings.errors.update(dict.fromkeys(error.problems))
            continue
        if table in required or len(grid.rows) > 1 or (grid.rows and max(grid.rows) > find_layout(grid, table).row):
            grids[table] = grid
    for name in unused:
        sheet = file._replace(sheet=name)
        meant = Names(squash(table.name) for table in absent).closest(sheet_key(name), MISSPELT_WITHIN)
        if table_meant := next((table for table in absent if squash(table.name) == meant), None):
            absent.remove(table_meant)
            report = reader.findings.ask if table_meant.is_later else reader.findings.error
            report(sheet, None, f'Did you mean "{table_meant.name}"? If not, rename the sheet.')
        else:
            reader.note(sheet, None, name, "sheet not used", "no table is so called")
            if sheet_key(name) not in EXPECTED_EXTRAS:
                reader.findings.warn(sheet, None, "This sheet is not used.")
    for table in (table for table in absent if table in required):
        message = (
            f"There is no {table.name} sheet or {table.name.lower()}.csv. A starter, as from `railalloc init`, has one."
        )
        reader.findings.error(file, None, message)
    return grids


def column_texts(reader: Reader, sheet: Sheet, table: Table, name: str) -> list[str]:
    """Return the text of each cell in the sheet's column for `name`, including its heading, titles and notes.

    Blank cells and zeros are left out. The list is empty if the table has no such column.
    """
    index = find_layout(sheet, table, reader.answers).columns.get(name)
    rows = sheet.rows.values()
    return [] if index is None else [cell_text(row[index]) for row in rows if index < len(row) and row[index]]


def sheet_texts(sheet: Sheet) -> Iterator[str]:
    """Iterate over every cell of a sheet that holds text."""
    return (cell for row in sheet.rows.values() for cell in row if type(cell) is str)


def quoting_sheets(reader: Reader, book: Book, table: Table, known: Callable[[str], object]) -> list[Sheet]:
    """Return the sheets of a supplier's workbook that hold its offers, leaving out hidden ones unless all are hidden.

    `table` specifies the columns to look for. If no sheet has them, return the sheet that comes nearest, so that
    reading it reports what is missing. `known` tests whether a text is the name of a component.
    """
    grids = [book[name]() for name in sheets_named(list(book), table)]
    if not any(has_prices(grid, table) for grid in grids):  # a sheet of that name may be a form that is not filled in
        others = [load() for name, load in book.items() if squash(name) != "instructions" or len(book) == 1]
        grids = others if not grids or any(has_prices(grid, table) for grid in others) else grids
    grids = [grid for grid in grids if not grid.is_hidden] or grids
    if len(grids) == 1:
        return grids
    fits = [find_quote_tables(grid, table, reader.answers, known)[0].layout.fit for grid in grids]
    whole = [grid for grid, (has_required, columns) in zip(grids, fits, strict=True) if has_required and columns > 2]
    return whole or [grids[fits.index(max(fits))]]


def has_prices(sheet: Sheet, table: Table) -> bool:
    """Return whether a sheet has a heading for one of `table`'s money columns, with at least one cell filled in.

    The sheet may have one offer in each row, be transposed, or have several bidders side by side.
    """
    for grid, layout, *_ in find_quote_tables(sheet, table, NO_ANSWERS, lambda _: False):
        prices = [index for index, each in layout.numeric.items() if each.column.kind == Kind.MONEY]
        if any(grid.at(number, index) for index in prices for number in grid.rows if number > layout.last_row):
            return True
    return False


def has_dated_rows(sheet: Sheet) -> bool:
    """Return whether most of a sheet's first rows hold a date, as those of a log do."""
    rows = list(islice(sheet.rows.values(), ROWS_SAMPLED))
    return len(rows) > 2 and 2 * sum(any(map(is_date, row)) for row in rows) > len(rows)


def sheet_remarks(sheet: Sheet) -> list[Remark]:
    """Return the notes on tax, discounts, withdrawal and the like in the first rows of a sheet that has no offers."""
    return list(text_remarks(sheet, islice(sheet.rows, ROWS_SAMPLED)))


def adjacent_pairs(sheet: Sheet, endings: tuple[str, ...]) -> Iterator[tuple[Origin, int, str, str]]:
    """Yield the pairs of texts in two neighbouring columns, such as a code and its name, row by row.

    The left column is one whose heading ends in one of `endings`, and several such pairs of columns may stand side by
    side. Each result is (the row's location, the left column's index, the left text, the right text). A pair with a
    blank cell is left out.
    """
    top, columns = 0, []
    for top, row in islice(sheet.rows.items(), HEADER_SEARCH_ROWS):  # noqa: B007
        texts = [squash(cell_text(cell)) for cell in row]
        if columns := [i for i, text in enumerate(texts[:-1]) if text.endswith(endings) and texts[i + 1]]:
            break
    for number, row in sheet.rows.items():
        if number <= top:
            continue
        for column in columns:
            left, right = (cell_text(row[at]) if at < len(row) else "" for at in (column, column + 1))
            if left and right:
                yield sheet.origin(number), column, left, right
