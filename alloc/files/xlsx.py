"""Reads .xlsx and .xlsm."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.worksheet.cell_range import CellRange

from alloc.files.cells import (
    HIDDEN_ROW,
    MAX_COLUMNS,
    MAX_ROWS,
    NO_RESULT,
    STRUCK_OUT,
    Book,
    Cell,
    Formatted,
    Grid,
    error_value,
    telling_format,
    too_large,
)


class _Parser(WorkSheetParser):
    """openpyxl's public readers show a formula with no stored result as blank, and trust the stated dimension."""

    def rows(self) -> Iterator[tuple[int, list[Any], bool]]:
        """Each row's number, its cells and whether it is hidden. Merged ranges are left in `merges`."""
        self.merges: list[CellRange] = []
        # openpyxl would take defusedxml's parser, which is three times slower. Expat itself limits entity expansion.
        element: Any
        for _, element in iterparse(self.source):
            if element.tag == ROW_TAG:
                hidden = element.get("hidden") in ("1", "true")
                element.attrib = {key: value for key, value in element.items() if key == "r"}
                yield *self.parse_row(element), hidden
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                self.merges.append(CellRange(element.get("ref")))

    def parse_cell(self, element: Any) -> Any:
        cell: Any = super().parse_cell(element)
        if cell["data_type"] == "e":
            cell["value"] = error_value(cell["value"])
        elif not cell["value"] and element.find(FORMULA_TAG) is not None:
            blank_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            cell["formula"] = not blank_text
        return cell


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that are dropped on saving, which we never do
        yield


def read_xlsx(data: bytes, file: str, uncalculated: bool) -> Book:
    """With `uncalculated`, a formula's stored 0 is only the placeholder of the program that wrote it."""
    _refuse_long_sheets(ZipFile(BytesIO(data)))
    with _quietly():
        book: Any = load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formats = [telling_format(_number_format(book, style.numFmtId)) for style in book._cell_styles]
    return {
        sheet.title: partial(_grid, book, sheet, dict(enumerate(formats)), file, uncalculated)
        for sheet in book.worksheets
    }


def _refuse_long_sheets(archive: ZipFile) -> None:
    """Counting is far quicker than parsing, and merely opening the workbook parses a sheet that states no dimension."""
    for member in archive.infolist():
        if member.file_size > 20 * MAX_ROWS and "worksheets/" in member.filename:
            text = archive.read(member)
            if text.count(b"</v></c></row>") + text.count(b"</is></c></row>") > MAX_ROWS:
                raise too_large(Path(member.filename).stem)


def _number_format(book: Any, number: int) -> str:
    if number < BUILTIN_FORMATS_MAX_SIZE:
        return BUILTIN_FORMATS.get(number, "").replace("$", "")  # built-in formats show the reader's own currency
    return str(book._number_formats[number - BUILTIN_FORMATS_MAX_SIZE])


def _grid(book: Any, sheet: Any, formats: dict[int, str], file: str, uncalculated: bool) -> Grid:
    grid = Grid(file, sheet.title, is_hidden=sheet.sheet_state != "visible")
    struck = {number for number, style in enumerate(book._cell_styles) if book._fonts[style.fontId].strike}
    with _quietly(), sheet._get_source() as source:
        parser: Any = _Parser(
            source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells, hidden in parser.rows():
            row: list[Cell] = []
            for cell in cells:
                value = cell["value"]
                if cell.get("formula") and (value is None or (uncalculated and value is not False)):
                    value = NO_RESULT
                elif value is None:
                    continue
                elif cell["data_type"] == "n" and (number_format := formats.get(cell["style_id"])):
                    value = Formatted(value, number_format)
                if cell["column"] > MAX_COLUMNS:
                    raise too_large(sheet.title)
                if cell["style_id"] in struck:
                    grid.doubt(STRUCK_OUT, number, cell["column"] - 1)
                row += [None] * (cell["column"] - len(row))
                row[cell["column"] - 1] = value
            grid.add(number, row)
            if hidden:
                grid.doubt(HIDDEN_ROW, number)
    for merged in parser.merges:
        grid.fill_down(merged.min_col - 1, merged.min_row, merged.max_row)
    return grid
