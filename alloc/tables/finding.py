"""Finds the sheet that holds a table. To those who call it, a sheet is only something to hand to a Reader."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from alloc.files.cells import Book, Grid, cell_text
from alloc.files.opening import Inputs
from alloc.study.names import Names
from alloc.study.problems import InputError, Origin
from alloc.tables.columns import Table
from alloc.tables.headers import match_heading, sheet_key, sheets_named, squash
from alloc.tables.layout import HEADER_SEARCH_ROWS, find_layout
from alloc.tables.reader import Reader
from alloc.tables.tabulation import parts_of

Sheet = Grid
Sheets = Book
EXPECTED_EXTRAS = ("notes", "readme", "about", "instructions", "cover")
MISSPELT_WITHIN = 0.8


def inputs_for(tables: Sequence[Table], encoding: str | None) -> Inputs:
    """The headings of these tables help to tell which separator a CSV file has."""
    return Inputs(encoding, partial(_is_heading, tables))


def _is_heading(tables: Sequence[Table], text: str) -> bool:
    return any(match_heading(text, table) for table in tables)


def sheet_for(book: Book, table: Table) -> Sheet:
    """The sheet with the table's name, or else the first with its headings, or else the first."""
    grids = [book[name]() for name in sheets_named(list(book), table) or book]
    return next((grid for grid in grids if not find_layout(grid, table).missing), grids[0])


def sheet_called(book: Book, wanted: str, path: Path) -> str:
    if name := Names(book).find(wanted):
        return name
    raise InputError(f'{path} has no sheet "{wanted}". It has: {", ".join(book)}.')


def find_sheets(
    reader: Reader, book: Book, file: Origin, tables: Iterable[Table], required: list[Table]
) -> dict[Table, Sheet]:
    """The sheet of each table. An optional sheet with nothing under its headings counts as absent."""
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
    """All that stands in a column of the table, titles and notes too."""
    index = find_layout(sheet, table, reader.answers).columns.get(name)
    rows = sheet.rows.values()
    return [] if index is None else [cell_text(row[index]) for row in rows if index < len(row) and row[index]]


def sheet_texts(sheet: Sheet) -> Iterator[str]:
    return (cell for row in sheet.rows.values() for cell in row if type(cell) is str)


def quoting_sheets(reader: Reader, book: Book, table: Table, known: Callable[[str], object]) -> list[Sheet]:
    """The visible sheets that hold the table, or else the one that comes nearest, so that its faults are named."""
    grids = [book[name]() for name in sheets_named(list(book), table) or book]
    grids = [grid for grid in grids if not grid.is_hidden] or grids
    fits = (
        [parts_of(grid, table, reader.answers, known)[0].layout.fit for grid in grids]
        if len(grids) > 1
        else [(True, 0)]
    )
    whole = [grid for grid, (has_required, columns) in zip(grids, fits, strict=True) if has_required and columns > 2]
    return whole or [grids[fits.index(max(fits))]]


def adjacent_pairs(sheet: Sheet, endings: tuple[str, ...]) -> Iterator[tuple[Origin, int, str, str]]:
    """Each text under a heading with such an ending, with the text to its right. Tables may stand side by side."""
    top, columns = 0, []
    for top, row in islice(sheet.rows.items(), HEADER_SEARCH_ROWS):  # noqa: B007
        texts = [squash(cell_text(cell)) for cell in row]
        if columns := [i for i, text in enumerate(texts[:-1]) if text.endswith(endings) and texts[i + 1]]:
            break
    for number, row in sheet.rows.items():
        for column in columns if number > top else ():
            left, right = (cell_text(row[at]) if at < len(row) else "" for at in (column, column + 1))
            if left and right:
                yield sheet.origin(number), column, left, right
