"""Reads the Excel 97-2003 format."""

from functools import partial
from io import StringIO
from typing import Any

import xlrd

from alloc.files.cells import HIDDEN_ROW, Book, Cell, Formatted, Grid, error_value, telling_format

LAST_BUILT_IN = 44
PERCENTAGES = (9, 10)


def read_xls(data: bytes, file: str) -> Book:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO())
    formats = [telling_format(_number_format(book, style.format_key)) for style in book.xf_list]
    return {sheet.name: partial(_grid, book, sheet, formats, file) for sheet in book.sheets()}


def _number_format(book: Any, key: int) -> str:
    """Built-in formats show the reader's own currency, so of them only the percentages say anything."""
    found = book.format_map.get(key) if key > LAST_BUILT_IN or key in PERCENTAGES else None
    return (found and found.format_str) or ""


def _grid(book: Any, sheet: Any, formats: list[str], file: str) -> Grid:
    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "value"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        number_format = formats[cell.xf_index] if cell.ctype == xlrd.XL_CELL_NUMBER else ""
        return Formatted(cell.value, number_format) if number_format else cell.value

    grid = Grid(file, sheet.name, is_hidden=bool(sheet.visibility))
    grid.doubts[HIDDEN_ROW] = [(index + 1, None) for index, row in sheet.rowinfo_map.items() if row.hidden]
    for index in range(sheet.nrows):
        grid.add(index + 1, map(value, sheet.row(index)))
    for first, last, column, _ in sheet.merged_cells:
        grid.fill_down(column, first + 1, last)
    return grid
