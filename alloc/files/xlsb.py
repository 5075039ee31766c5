"""Reads Excel's binary workbook (.xlsb). The library gives only the values, so each sheet carries a warning."""

from datetime import date, datetime, time, timedelta
from functools import partial
from io import BytesIO
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from alloc.files.cells import Book, Cell, Duration, Grid
from alloc.files.limits import MAX_COLUMNS, MAX_ROWS, Allowance, too_large

VALUES_ONLY = (
    "An .xlsb file gives only its values. A currency, percentage or unit in a number format, an error value, and "
    "merged or hidden cells are not seen. If it has any, save it as .xlsx."
)


def read_xlsb(data: bytes, file: str, allowance: Allowance) -> Book:
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    allowance.spend(sheets=len(sheets))
    return {sheet.name: partial(_grid, book, sheet, file, allowance) for sheet in sheets}


def _grid(book: CalamineWorkbook, about: Any, file: str, allowance: Allowance) -> Grid:
    """Read one sheet of the workbook. `about` is the library's metadata for the sheet."""
    sheet = book.get_sheet_by_name(about.name)
    if sheet.total_height > MAX_ROWS or sheet.total_width > MAX_COLUMNS:
        raise too_large(about.name)
    grid = Grid(file, about.name, allowance, is_hidden=about.visible != SheetVisibleEnum.Visible, remarks=[VALUES_ONLY])
    for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
        grid.add(number, map(_cell, row))
    return grid


def _cell(value: Any) -> Cell:
    """Convert a value read from an .xlsb workbook into a cell: a time becomes a Duration, a date a datetime."""
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return Duration(value.total_seconds())
    return datetime.combine(value, time()) if type(value) is date else value
