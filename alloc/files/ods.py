"""Reads OpenDocument spreadsheets. The usual libraries lose error values, or expand a million blank rows."""

import re
from datetime import datetime, timedelta
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from alloc.files.cells import (
    HIDDEN_ROW,
    MAX_COLUMNS,
    MAX_ROWS,
    NO_RESULT,
    Book,
    Cell,
    Grid,
    Style,
    Styled,
    error_value,
    too_large,
)
from alloc.tables.currencies import currency_of
from alloc.tables.units import MEASURES

OFFICE, TABLE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text"))
DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read_ods(content: IO[bytes], file: str) -> Book:
    book: Book = {}
    grid, number = Grid(file, ""), 0
    merged: list[tuple[int, int, int]] = []
    for event, element in iterparse(content, ("start", "end")):
        if element.tag == TABLE + "table" and event == "start":
            grid, number, merged = Grid(file, element.get(TABLE + "name", "")), 0, []
        elif element.tag == TABLE + "table":
            book[grid.name] = partial(_with_merges, grid, merged)
        elif element.tag == TABLE + "table-row" and event == "end":
            row, spans = _row(element, grid.name)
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
    return book


def _with_merges(grid: Grid, merged: list[tuple[int, int, int]]) -> Grid:
    for column, first, last in merged:
        grid.fill_down(column, first, last)
    return grid


def _row(element: Element, sheet: str) -> tuple[list[Cell], list[tuple[int, int]]]:
    row: list[Cell] = []
    spans, column = [], 0
    for cell in element:
        repeats = int(cell.get(TABLE + "number-columns-repeated", 1))
        if cell.tag == TABLE + "table-cell" and (value := _value(cell)) is not None:
            if column + repeats > MAX_COLUMNS:
                raise too_large(sheet)
            row += [None] * (column - len(row)) + [value] * repeats
            if (span := int(cell.get(TABLE + "number-rows-spanned", 1))) > 1:
                spans.append((column, span))
        column += repeats
    return row, spans


def _value(cell: Element) -> Cell:
    kind, paragraphs = cell.get(OFFICE + "value-type"), cell.findall(TEXT + "p")
    text = " ".join(map(_text, paragraphs))
    if cell.get(CALC_TYPE) == "error":
        return error_value(text)
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(OFFICE + "value", "nan"))
        words = text.strip("0123456789.,-() \xa0\u202f")
        zeros = len(text) * (text[:1] == "0" and text.isdigit() and len(text) > 1)
        unit = words * (words.lower() in MEASURES)  # a scale here may belong only to the way that the value is shown
        style = Style(cell.get(OFFICE + "currency") or currency_of(words), kind == "percentage", zeros, unit)
        return Styled(number, style) if any(style) else number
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
