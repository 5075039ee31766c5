"""Reads OpenDocument spreadsheets. The usual libraries lose error values, or expand a million blank rows."""

import re
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from alloc.files.cells import (
    HIDDEN_ROW,
    MAX_COLUMNS,
    MAX_ROWS,
    NO_RESULT,
    Book,
    Cell,
    Formatted,
    Grid,
    error_value,
    telling_format,
    too_large,
)
from alloc.files.ods_styles import Styles

OFFICE, TABLE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text"))
DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read_ods(archive: ZipFile, file: str) -> Book:
    book: Book = {}
    styles, column_styles = Styles(), list[str | None]()
    for _, element in iterparse(archive.open("styles.xml")) if "styles.xml" in archive.namelist() else ():
        styles.add(element)
    grid, number = Grid(file, ""), 0
    merged: list[tuple[int, int, int]] = []
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if element.tag == TABLE + "table" and event == "start":
            grid, number, merged = Grid(file, element.get(TABLE + "name", "")), 0, []
            column_styles = []
        elif element.tag == TABLE + "table-column" and event == "end":
            repeats = min(int(element.get(TABLE + "number-columns-repeated", 1)), MAX_COLUMNS - len(column_styles))
            column_styles += [element.get(TABLE + "default-cell-style-name")] * repeats
        elif element.tag == TABLE + "table":
            book[grid.name] = partial(_with_merges, grid, merged)
        elif element.tag == TABLE + "table-row" and event == "end":
            row, spans = _row(element, grid.name, styles, column_styles)
            repeats = int(element.get(TABLE + "number-rows-repeated", 1))
            if row and repeats > MAX_ROWS:
                raise too_large(grid.name)
            for offset in range(1, repeats + 1) if row else ():
                grid.add(number + offset, row)
                if element.get(TABLE + "visibility", "visible") != "visible":
                    grid.doubt(HIDDEN_ROW, number + offset)
            merged += [(column, number + 1, number + span) for column, span in spans]
            number += repeats
            element.clear()
        elif event == "end":
            styles.add(element)
    return book


def _with_merges(grid: Grid, merged: list[tuple[int, int, int]]) -> Grid:
    for column, first, last in merged:
        grid.fill_down(column, first, last)
    return grid


def _row(
    element: Element, sheet: str, styles: Styles, column_styles: list[str | None]
) -> tuple[list[Cell], list[tuple[int, int]]]:
    row: list[Cell] = []
    spans, column = [], 0
    for cell in element:
        repeats = int(cell.get(TABLE + "number-columns-repeated", 1))
        if cell.tag == TABLE + "table-cell" and (value := _value(cell)) is not None:
            if column + repeats > MAX_COLUMNS:
                raise too_large(sheet)
            row += [None] * (column - len(row))
            if type(value) is float:
                inherited = column_styles[column : column + repeats] + [None] * (column + repeats - len(column_styles))
                own = cell.get(TABLE + "style-name")
                row += [_formatted(cell, value, styles.number_format(own or each)) for each in inherited[:repeats]]
            else:
                row += [value] * repeats
            if (span := int(cell.get(TABLE + "number-rows-spanned", 1))) > 1:
                spans.append((column, span))
        column += repeats
    return row, spans


def _formatted(cell: Element, number: float, number_format: str) -> Cell:
    """The kind of value that the cell states holds even if its style is missing."""
    if cell.get(OFFICE + "value-type") == "percentage":
        number_format = "0%"
    elif currency := cell.get(OFFICE + "currency"):
        number_format = f"[${currency}]{number_format}"
    return Formatted(number, number_format) if telling_format(number_format) else number


def _value(cell: Element) -> Cell:
    kind, paragraphs = cell.get(OFFICE + "value-type"), cell.findall(TEXT + "p")
    text = " ".join(map(_text, paragraphs))
    if cell.get(CALC_TYPE) == "error":
        return error_value(text)
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(OFFICE + "value", "nan"))
    if kind == "date":
        return datetime.fromisoformat(cell.get(OFFICE + "date-value", ""))
    if kind == "time" and (parts := DURATION.fullmatch(cell.get(OFFICE + "time-value", ""))):
        return timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value") == "true"
    if kind is None and not paragraphs and cell.get(TABLE + "formula"):
        return NO_RESULT
    return text or cell.get(OFFICE + "string-value") or None


def _text(element: Element) -> str:
    if element.tag in (TEXT + "s", TEXT + "tab", TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
