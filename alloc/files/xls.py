"""Reads the Excel 97-2003 format."""

from functools import partial
from io import StringIO
from typing import Any

import xlrd

from alloc.files.cells import HIDDEN_ROW, STRUCK_OUT, Book, Cell, Grid, Merge, error_value
from alloc.files.excel_formats import BUILT_IN, reading_of
from alloc.files.limits import Allowance
from alloc.files.rich_text import TextRun, joined_runs

MACHINE_CURRENCY = (5, 6, 7, 8)
"""The numbers of the built-in formats that Excel saves with the computer's currency, whatever the sheet means."""


def read_xls(data: bytes, file: str, allowance: Allowance) -> Book:
    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True, "ignore_workbook_corruption": True}
    book = xlrd.open_workbook(file_contents=data, logfile=StringIO(), **options)
    allowance.spend(sheets=book.nsheets)
    return {name: partial(_grid, book, name, file, allowance) for name in book.sheet_names()}


def _grid(book: Any, name: str, file: str, allowance: Allowance) -> Grid:
    codes = BUILT_IN | {each.format_key: each.format_str for each in book.format_list}
    codes |= dict.fromkeys(MACHINE_CURRENCY, "")
    readings = [reading_of(codes.get(style.format_key, ""), bool(book.datemode)) for style in book.xf_list]
    struck = {number for number, style in enumerate(book.xf_list) if book.font_list[style.font_index].struck_out}

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "value"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        read = readings[cell.xf_index] if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) else None
        return read(cell.value) if read else cell.value

    sheet = book.sheet_by_name(name)
    grid = Grid(file, name, allowance, is_hidden=bool(sheet.visibility))
    grid.hidden_columns = {index for index, column in sheet.colinfo_map.items() if column.hidden}
    for index in range(sheet.nrows):
        cells = sheet.row(index)
        row = list(map(value, cells))
        for column, cell in enumerate(cells):
            if starts := sheet.rich_text_runlist_map.get((index, column)):
                runs = _runs(book, cell.value, [(0, book.xf_list[cell.xf_index].font_index), *starts])
                row[column] = joined_runs(runs, partial(grid.doubt, row=index + 1, column=column))
            elif cell.xf_index in struck and cell.value != "":
                grid.doubt(STRUCK_OUT, index + 1, column)
        grid.add(index + 1, row)
        if index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden:
            grid.doubt(HIDDEN_ROW, index + 1)
    grid.merge(Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells)
    return grid


def _runs(book: Any, text: str, starts: list[tuple[int, int]]) -> list[TextRun]:
    """Return a text's runs, given the position at which each starts and the number of its font."""
    ends = [start for start, _ in starts[1:]] + [len(text)]
    fonts = (book.font_list[number] for _, number in starts)
    return [
        TextRun(text[start:end], bool(font.struck_out), font.escapement == 1)
        for (start, _), end, font in zip(starts, ends, fonts, strict=True)
    ]
