"""Reads .xlsx and .xlsm workbooks with openpyxl, once `xlsx_repair` has made them acceptable to it."""

import datetime
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from zipfile import ZipFile

import openpyxl
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from alloc.files.cells import (
    HIDDEN_ROW,
    NO_RESULT,
    STRUCK_OUT,
    Book,
    Cell,
    Duration,
    Grid,
    Merge,
    error_value,
    telling_format,
)
from alloc.files.excel_formats import BUILT_IN, iso_duration, reading_of
from alloc.files.limits import MAX_COLUMNS, Allowance, too_large
from alloc.files.rich_text import TextRun, joined_runs
from alloc.files.xlsx_repair import FIRST_CUSTOM_FORMAT, RepairedPackage

YES = ("1", "true")
MAY_BE_STALE = "This workbook is calculated by hand, so a formula's result may be out of date. Press F9, and save it."
MAY_BE_STRUCK = "A conditional format may strike this cell through. It is read like any other."
MAY_LOOK_OTHERWISE = "A conditional format may show this figure in another unit or scale. It is read as it is stored."


class _Style(NamedTuple):
    """The two things that an Excel cell style says about how to read a cell.

    `read` converts the stored number, for example to a date, and is None if no conversion is needed. `is_struck` says
    that the cell's text is struck through.
    """

    read: Callable[[float], Cell] | None = None
    is_struck: bool = False


class _SheetParser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's streaming parser of one sheet, made to tell a formula's cell from a typed one.

    It is used directly because a read-only worksheet keeps back its merges and its hidden rows, and an ordinary
    worksheet makes an object for every cell of a merged range, however large.
    """

    def parse_cell(self, element: Any) -> Any:
        stored = element.findtext(VALUE_TAG) if element.get("t") == "d" else None
        if stored and (length := iso_duration(stored)):  # the strict form, which openpyxl reads only in part
            element.set("t", "str")
            return super().parse_cell(element) | {"value": length, "data_type": "d"}
        cell = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            cell["has_result"] = cell["value"] is not None or is_empty_text
        return cell

    def parse_formatting(self, element: Any) -> None:
        with suppress(ValueError):  # a colour scale with an odd colour, which says nothing of a figure's meaning
            super().parse_formatting(element)


def read_xlsx(archive: ZipFile, file: str, allowance: Allowance) -> Book:
    """Return the sheets of a workbook. Each is parsed only when it is asked for."""
    workbook = _Workbook(RepairedPackage(archive, allowance), file, allowance)
    return {unescape(sheet.title): partial(workbook.grid, number) for number, sheet in enumerate(workbook.sheets)}


class _Workbook:
    """A workbook that openpyxl has opened, with the meaning of each of its cell styles."""

    def __init__(self, package: RepairedPackage, file: str, allowance: Allowance) -> None:
        self._package, self._file, self._allowance = package, file, allowance
        with warnings.catch_warnings(action="ignore"):  # of the named styles that the repair has removed
            self._book = book = openpyxl.load_workbook(package.content, read_only=True, data_only=True, rich_text=True)
        self.sheets = book.worksheets
        codes = BUILT_IN | dict(enumerate(book._number_formats, FIRST_CUSTOM_FORMAT))
        struck = {number for number, font in enumerate(book._fonts) if font.strike}
        self._styles = {
            number: _Style(reading_of(codes.get(style.numFmtId, ""), book.epoch == MAC_EPOCH), style.fontId in struck)
            for number, style in enumerate(book._cell_styles)
        }

    def grid(self, number: int) -> Grid:
        """Read the sheet with this number, counting from 0."""
        sheet = self.sheets[number]
        grid = Grid(self._file, unescape(sheet.title), self._allowance, is_hidden=sheet.sheet_state != "visible")
        source = self._package.sheet(number, grid.name)
        parser = _SheetParser(source, sheet._shared_strings, data_only=True, rich_text=True)
        with warnings.catch_warnings(action="ignore"):
            for row, cells in parser.parse():
                grid.add(row, self._row(grid, row, cells))
        grid.rows = dict(sorted(grid.rows.items()))
        _note_hidden(grid, parser)
        self._note_conditional_formats(grid, parser.formatting)
        merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
        grid.merge(Merge(each.min_row, each.max_row, each.min_col - 1, each.max_col - 1) for each in merged)
        return grid

    def _row(self, grid: Grid, number: int, cells: list[dict[str, Any]]) -> list[Cell]:
        row: list[Cell] = []
        for cell in cells:
            column, style = cell["column"] - 1, self._styles.get(cell["style_id"] or 0) or _Style()
            if (value := self._value(cell, style, partial(grid.doubt, row=number, column=column))) is None:
                continue
            if column >= MAX_COLUMNS:
                raise too_large(grid.name)
            row += [None] * (column + 1 - len(row))
            row[column] = value
        return row

    def _value(self, cell: dict[str, Any], style: _Style, doubt: Callable[[str], None]) -> Cell:
        """Return the value of one of openpyxl's cells, and pass any warning about its appearance to `doubt`."""
        value = cell["value"]
        if isinstance(value, CellRichText):
            return joined_runs([_text_run(run, style) for run in value], doubt)
        if style.is_struck and (value is not None or "has_result" in cell):
            doubt(STRUCK_OUT)
        if "has_result" in cell:
            if not cell["has_result"] or (self._package.is_uncalculated and value in (0, "0")):
                return NO_RESULT
            if self._package.is_calculated_by_hand:
                doubt(MAY_BE_STALE)
        if type(value) in (int, float):
            return style.read(float(value)) if style.read else float(value)
        if cell["data_type"] == "e" and value:
            return error_value(value)
        return unescape(value) if type(value) is str and "_x" in value else _date_or_time(value)

    def _note_conditional_formats(self, grid: Grid, formats: list[Any]) -> None:
        """Warn of each cell that a conditional format may strike through, or show in another unit."""
        styles = self._book._differential_styles.styles
        for each in formats:
            applied = [styles[rule.dxfId] for rule in each.rules if rule.dxfId is not None and rule.dxfId < len(styles)]
            if any(style.font and style.font.strike for style in applied):
                message = MAY_BE_STRUCK
            elif any(style.numFmt and telling_format(style.numFmt.formatCode) for style in applied):
                message = MAY_LOOK_OTHERWISE
            else:
                continue
            for area in each.sqref.ranges:
                grid.doubt_area(message, Merge(area.min_row, area.max_row, area.min_col - 1, area.max_col - 1))


def _text_run(run: Any, style: _Style) -> TextRun:
    """Return one run of rich text. A run with no font of its own has the cell's."""
    if isinstance(run, str):
        return TextRun(unescape(run), style.is_struck)
    return TextRun(unescape(run.text), bool(run.font.strike), run.font.vertAlign == "superscript")


def _date_or_time(value: Any) -> Cell:
    """Convert a time of day to a Duration and a date to a datetime, and return any other value unchanged.

    openpyxl gives these types for the ISO dates and times in a Strict Open XML workbook.
    """
    if isinstance(value, datetime.time):
        return Duration(3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6)
    if type(value) is datetime.date:
        return datetime.datetime(value.year, value.month, value.day)
    return value


def _note_hidden(grid: Grid, parser: _SheetParser) -> None:
    """Record the rows and columns that are hidden, or that have no height or width."""
    for number, row in parser.row_dimensions.items():
        if row.get("hidden") in YES or row.get("ht") == "0":
            grid.doubt(HIDDEN_ROW, int(number))
    for column in parser.column_dimensions.values():
        if column.get("hidden") in YES or column.get("width") == "0":
            grid.hidden_columns.update(range(int(column["min"]) - 1, min(int(column.get("max", 1)), MAX_COLUMNS)))
