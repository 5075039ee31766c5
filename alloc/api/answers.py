"""Reads and edits the answers workbook, which holds the buyer's corrections to a study and its bids.

Whatever else the workbook holds is kept. This module is not public.
"""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from alloc.files.saving import check_target, saving
from alloc.sheets import spec
from alloc.sheets.adjusting import NO_UNIT
from alloc.sheets.answer_rows import TABLES, WHOLE_SHEET, AnswerSheet, answer_sheets, is_answers
from alloc.sheets.answer_rows import AnswerRow as AnswerRow
from alloc.sheets.lapsed_answers import with_new_supplier
from alloc.study.names import name_key
from alloc.study.problems import InputError
from alloc.study.types import CONFIRMED
from alloc.tables.columns import TEXT_KINDS
from alloc.tables.finding import inputs_for

NewRows = Mapping[str, Sequence[Mapping[str, str | float]]]
"""Some rows to add, by the name of their table. A row maps column names to cells."""
KEY_COLUMNS = {
    "Settings": ("setting",),
    "Structure": ("element",),
    "Catalog": ("component", "alternative", "supplier"),
    "Constraints": ("rule", "subject", "other"),
    "Lot bids": ("lot", "supplier"),
    "Adjustments": ("offer", "supplier", "column", "replaces"),
    "Headings": ("file", "heading"),
    "Names": ("file", "written"),
    "Funding": ("year",),
    "Failure modes": ("component", "alternative", "mode"),
}
"""The columns that identify a row of the buyer's corrections, by sheet. A new row replaces one that matches in them."""
JOINED = ("Structure", "Lot bids", "Catalog")
"""The tables in which a new row keeps the other cells of the row that is about the same thing."""
NUMBER = re.compile(r"-?(0|[1-9]\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?([eE][-+]?\d{1,2})?")
"""A figure as railalloc prints it: with a decimal point, and perhaps with commas between its thousands."""
COLUMN_WIDTH = 28


def answers_beside(study: Path) -> Path:
    """Return where the web app saves the buyer's corrections to a study: metro.answers.xlsx beside metro.xlsx."""
    whole = study.resolve()
    return whole.parent / f"{whole.stem}.answers.xlsx"


def read_answers(path: Path) -> list[AnswerRow]:
    """Return the rows of the buyer's workbook of corrections as they were typed, or [] if the file does not exist."""
    return [row for sheet in _sheets(path).values() for row in sheet.rows]


def check_answers_target(path: Path, inputs: Sequence[str | Path] = ()) -> None:
    """Raise InputError unless the buyer's corrections can be saved at `path`.

    The path must be a writable .xlsx that is new or is already a workbook of corrections, and none of the `inputs`.
    """
    check_target(path, inputs, (".xlsx",), is_update=True)
    _sheets(path)


def edit_answers(path: Path, added: NewRows, is_removed: Callable[[AnswerRow], bool] = lambda _: False) -> None:
    """Remove and add rows in the buyer's workbook of corrections, and save it, creating it if need be.

    Rows for which `is_removed` is true are removed, and `added` holds the new rows by sheet name. A new row replaces an
    old one on the same subject, such as the same setting; in the Structure and Lot bids sheets the two are merged
    instead. New rows for Demand or the Delay table replace all its old rows.
    """
    import openpyxl

    sheets = _sheets(path)
    book = openpyxl.load_workbook(path, rich_text=True) if sheets else openpyxl.Workbook()
    if not sheets:
        book.remove(book.worksheets[0])
    for name, sheet in list(sheets.items()):
        _refuse_formulas(path, book[sheet.title])
        gone = [row for row in sheet.rows if is_removed(row) or (TABLES[name] in spec.WHOLE_TABLES and name in added)]
        sheets[name] = sheet._replace(rows=[row for row in sheet.rows if row not in gone])
        for row in gone:
            if row.number == WHOLE_SHEET:
                book.remove(book[sheets.pop(name).title])
            else:
                _clear(book[sheet.title], row.number)
    if not book.worksheets and not added:
        added = {"Adjustments": []}
    for name in added:
        sheet = sheets.get(name) or AnswerSheet(book.create_sheet(name).title, 1, {}, [])
        _add_rows(book[sheet.title], sheet, name, added.get(name, ()))
    with saving(path, is_update=True) as draft:
        book.save(draft)


def rename_supplier(path: Path, written: str, new: str) -> None:
    """Record, in the corrections workbook at `path`, that the bid file named `written` is from the supplier `new`.

    Saved corrections that use the name last recorded for that supplier are changed to use the new one.
    """
    rows = read_answers(path)
    old = next(
        (row.cells.get("means") for row in rows if row.table == "Names" and row.cells.get("written") == written), None
    )
    added: dict[str, list[dict[str, str]]] = {"Names": [{"written": written, "means": new}]}
    outdated = []
    for row in rows:
        named = {name: text for name, text in row.cells.items() if name in ("offer", "supplier", "subject")}
        renamed = {
            name: new if text == old else with_new_supplier(text, old or new, new) for name, text in named.items()
        }
        if renamed != named:
            added.setdefault(row.table, []).append(row.cells | renamed)
            outdated.append(row)
    edit_answers(path, added, outdated.__contains__)


def _sheets(path: Path) -> dict[str, AnswerSheet]:
    """Return the sheets of the buyer's workbook of corrections by table name, or {} if there is no file.

    Raise InputError if the file is any other kind of workbook.
    """
    if not os.path.exists(path):
        return {}
    book = inputs_for(spec.ANSWER_TABLES, None).open(path)
    if not is_answers(book):
        raise InputError(f"{path} is not a workbook of answers, and is left as it is. Choose another name, or move it.")
    return answer_sheets(book)


def _refuse_formulas(path: Path, cells: Any) -> None:
    """Raise InputError if the worksheet `cells` has a formula, since openpyxl would save it without its result."""
    if formula := next((cell for row in cells.iter_rows() for cell in row if cell.data_type == "f"), None):
        place = f"{path.name} {cells.title}!{formula.coordinate}"
        raise InputError(f"{place} is a formula, and saving would lose its result. In Excel, paste it as a value.")


def _clear(cells: Any, number: int) -> None:
    """Empty a row. It is not deleted, since formulas on the user's own sheets may refer to the rows below."""
    for cell in cells[number]:
        cell.value = None


def _add_rows(cells: Any, sheet: AnswerSheet, table: str, rows: Sequence[Mapping[str, str | float]]) -> None:
    """Write `rows` in the openpyxl worksheet `cells`, whose existing headings and rows `sheet` describes.

    A row goes over the existing row on the same subject, such as the same setting, or else under the last row in use.
    """
    columns = dict(sheet.columns)
    for column in TABLES[table].columns:
        is_wanted = column.required or any(column.name in row for row in rows)
        if is_wanted and column.name not in columns:
            columns[column.name] = _add_heading(cells, sheet.heading_row, column.name)
    numbers = {_subject(table, row.cells): row.number for row in sheet.rows}
    last = max(cell.row for row in cells.iter_rows() for cell in row if cell.value is not None)
    for row in rows:
        if sum(cell != "" for cell in row.values()) < 2 and _subject(table, row) not in numbers and "" in row.values():
            continue  # it only clears a cell, in a row that is not there
        number = numbers.setdefault(_subject(table, row), last + 1) if table in KEY_COLUMNS else last + 1
        if number <= last and table not in JOINED:
            for index in columns.values():
                cells.cell(number, index + 1).value = None
        last = max(last, number)
        for name, value in row.items():
            is_figure = name == "value" or TABLES[table].column(name).kind not in TEXT_KINDS
            _write(cells.cell(number, columns[name] + 1), value, is_figure)


def _add_heading(cells: Any, row: int, name: str) -> int:
    """Write a heading in the first column after all that are in use, and return that column's index from 0."""
    from openpyxl.styles import Font

    index = max((cell.column for each in cells.iter_rows() for cell in each if cell.value is not None), default=0)
    heading = cells.cell(row, index + 1, name)
    heading.font = Font(bold=True)
    cells.column_dimensions[heading.column_letter].width = COLUMN_WIDTH
    return int(index)


def _write(cell: Any, value: str | float, is_figure: bool) -> None:
    """Write a figure as a number, so that no decimal mark can be misread, other text as text, and "" as blank."""
    cell.number_format = "General"
    if not isinstance(value, str) or not value:
        cell.value = None if value == "" else value
    elif is_figure and NUMBER.fullmatch(value):
        cell.value = float(value.replace(",", ""))
    elif is_figure and re.fullmatch(r"\d+(\.\d+)?%", value):
        cell.value, cell.number_format = float(f"{value[:-1]}e-2"), "0.0#####%"
    else:
        cell.value, cell.data_type = re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value), "s"


def _subject(table: str, cells: Mapping[str, str | float]) -> tuple[str, ...]:
    """Return a key for what a row of the buyer's corrections is about. Rows with equal keys replace each other.

    Each figure of an offer, such as its price, has one key, and so has each remark that the supplier wrote on it.
    """
    names = KEY_COLUMNS.get(table, ())
    keeps_figure = "factor" in cells or cells.get("value") == CONFIRMED
    is_on_a_remark = keeps_figure and re.search(r"[a-z]{3}", str(cells.get("replaces", "")).removesuffix(NO_UNIT))
    if table == "Adjustments" and "offer" in cells and not is_on_a_remark:
        names = ("offer", "column")
    return tuple(name_key(str(cells.get(name, ""))) for name in names)
