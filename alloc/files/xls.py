"""Reads the Excel 97-2003 format."""

from functools import partial
from io import StringIO
from typing import Any

import xlrd

from alloc.files.cells import HIDDEN_ROW, Book, Cell, Grid, Style, Styled, error_value


def read_xls(data: bytes, file: str) -> Book:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO())
    formats = (
        book.format_map.get(style.format_key) if style.format_key > 44 or style.format_key in (9, 10) else None
        for style in book.xf_list
    )
    styles = [Style.of(each.format_str) if each and each.format_str else None for each in formats]
    return {sheet.name: partial(_grid, book, sheet, styles, file) for sheet in book.sheets()}


def _grid(book: Any, sheet: Any, styles: list[Style | None], file: str) -> Grid:
    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "value"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = styles[cell.xf_index] if cell.ctype == xlrd.XL_CELL_NUMBER else None
        return Styled(cell.value, style) if style else cell.value

    grid = Grid(file, sheet.name, is_hidden=bool(sheet.visibility))
    grid.doubts[HIDDEN_ROW] = [(index + 1, None) for index, row in sheet.rowinfo_map.items() if row.hidden]
    for index in range(sheet.nrows):
        grid.add(index + 1, map(value, sheet.row(index)))
    for first, last, column, _ in sheet.merged_cells:
        grid.fill_down(column, first + 1, last)
    return grid
