"""Reads .xlsx and .xlsm, in the transitional and the strict form.

The usual libraries refuse a whole workbook for one odd colour, show a formula with no result as blank, and lose the
currency of an Accounting format. So this reads the few parts that it needs, and nothing else can spoil the file.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cached_property, lru_cache, partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse  # Expat itself limits the expansion of entities
from zipfile import ZipFile

from alloc.files.cells import HIDDEN_ROW, NO_RESULT, STRUCK_OUT, Book, Cell, Duration, Grid, Merge, error_value
from alloc.files.excel_formats import BUILT_IN, reading_of
from alloc.files.limits import MAX_COLUMNS, MAX_ROWS, Allowance, too_large

YES = ("1", "true")
ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
ADDRESS = re.compile(r"\$?([A-Za-z]+)\$?(\d+)")


class _Style(NamedTuple):
    read: Callable[[float], Cell] | None = None
    is_struck: bool = False


PLAIN = _Style()


def read_xlsx(archive: ZipFile, file: str, allowance: Allowance) -> Book:
    book = _Workbook(archive, file, allowance)
    sheets = [each for each in _within(book.root, "sheet") if "worksheet" in book.part_of(each)[0]]
    allowance.spend(sheets=len(sheets))
    return {_decoded(sheet.get("name", "")): partial(book.grid, sheet) for sheet in sheets}


class _Workbook:
    def __init__(self, archive: ZipFile, file: str, allowance: Allowance) -> None:
        self._archive, self._file, self._allowance = archive, file, allowance
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        self.root, self._parts = self._parsed(main), self._links(main)
        self._from_1904 = any(each.get("date1904") in YES for each in _within(self.root, "workbookPr"))
        self._is_uncalculated = any(each.get("fullCalcOnLoad") in YES for each in _within(self.root, "calcPr"))
        """A formula's stored 0 is then only the placeholder of the program that wrote it."""

    def part_of(self, sheet: Element) -> tuple[str, str]:
        """Its kind and its path."""
        return self._parts.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), ("", ""))

    def grid(self, sheet: Element) -> Grid:
        name, member = _decoded(sheet.get("name", "")), self._members[self.part_of(sheet)[1].lower()]
        grid = Grid(self._file, name, self._allowance, is_hidden=sheet.get("state", "visible") != "visible")
        if self._archive.getinfo(member).file_size > 20 * MAX_ROWS:  # counting is far quicker than parsing
            text = self._archive.read(member)
            if text.count(b"</v></c></row>") + text.count(b"</is></c></row>") > MAX_ROWS:
                raise too_large(name)
        number, merges = 0, []
        for _, element in iterparse(self._archive.open(member)):
            tag = _local(element.tag)
            if tag == "row":
                number = int(element.get("r") or number + 1)
                grid.add(number, self._row(element, grid, number))
                if element.get("hidden") in YES:
                    grid.doubt(HIDDEN_ROW, number)
                element.clear()
            elif tag == "col" and (element.get("hidden") in YES or element.get("width") == "0"):
                first, last = int(element.get("min", 1)), int(element.get("max", 1))
                grid.hidden_columns.update(range(max(0, first - 1), min(last, MAX_COLUMNS)))
            elif tag == "mergeCell" and len(ends := ADDRESS.findall(element.get("ref", ""))) == 2:
                (left, top), (right, bottom) = ends
                merges.append(Merge(int(top), int(bottom), _column(left), _column(right)))
        grid.rows = dict(sorted(grid.rows.items()))
        grid.merge(merges)
        return grid

    def _row(self, element: Element, grid: Grid, number: int) -> list[Cell]:
        row: list[Cell] = []
        column, styles = -1, self._styles
        for cell in element:
            address = cell.get("r")
            column = _column(address.rstrip("0123456789")) if address else column + 1
            style = styles.get(cell.get("s", "0"), PLAIN)
            if len(cell) and (value := self._value(cell, style)) is not None:
                if column >= MAX_COLUMNS:
                    raise too_large(grid.name)
                if style.is_struck:
                    grid.doubt(STRUCK_OUT, number, column)
                row += [None] * (column + 1 - len(row))
                row[column] = value
        return row

    def _value(self, cell: Element, style: _Style) -> Cell:
        kind, stored, has_formula = cell.get("t", "n"), None, False
        for part in cell:
            tag = _local(part.tag)
            if tag == "v":
                stored = part.text or ""
            elif tag == "is":
                return _rich_text(part)
            has_formula = has_formula or tag == "f"
        is_placeholder = kind == "n" and (not stored or (self._is_uncalculated and stored == "0"))
        if has_formula and (stored is None or is_placeholder):
            return NO_RESULT
        if not stored:
            return None
        if kind == "n":
            return style.read(float(stored)) if style.read else float(stored)
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "d":
            return _iso_moment(stored)
        if kind == "b":
            return stored in YES
        return error_value(stored) if kind == "e" else _decoded(stored)

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        for _, element in iterparse(self._archive.open(self._members[self._path_of("sharedStrings")])):
            if _local(element.tag) == "si":
                strings.append(_rich_text(element))
                element.clear()
        return strings

    @cached_property
    def _styles(self) -> dict[str, _Style]:
        if self._path_of("styles") not in self._members:
            return {}
        parts = {_local(part.tag): part for part in self._parsed(self._path_of("styles"))}
        codes = {str(number): code for number, code in BUILT_IN.items()}
        codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in parts.get("numFmts", ())}
        struck = {
            str(number)
            for number, font in enumerate(parts.get("fonts", ()))
            if any(mark.get("val", "1") in YES for mark in _within(font, "strike"))
        }
        return {
            str(number): _Style(
                reading_of(codes.get(each.get("numFmtId", ""), ""), self._from_1904), each.get("fontId") in struck
            )
            for number, each in enumerate(parts.get("cellXfs", ()))
        }

    def _path_of(self, kind: str) -> str:
        return next((path for each, path in self._parts.values() if each == kind), f"xl/{kind}.xml").lower()

    def _links(self, owner: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that a part refers to, by its id."""
        folder, name = posixpath.split(owner)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))).lstrip("/"),
            )
            for link in (self._parsed(path) if path.lower() in self._members else ())
        }

    def _parsed(self, path: str) -> Element:
        return fromstring(self._archive.read(self._members[path.lower()]))


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _within(element: Element, tag: str) -> Iterator[Element]:
    return (each for each in element.iter() if _local(each.tag) == tag)


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    number = 0
    for letter in letters.strip("$").upper()[:4]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _rich_text(element: Element) -> str:
    """Without the phonetic guide that Japanese text may carry."""
    runs = (part for part in element if _local(part.tag) in ("t", "r"))
    return _decoded("".join(text.text or "" for run in runs for text in _within(run, "t")))


def _decoded(text: str) -> str:
    """_x000D_ stands for a carriage return (ECMA-376 22.9.2.19)."""
    return ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _iso_moment(text: str) -> Cell:
    """The strict form stores dates and times as text."""
    if clock := re.fullmatch(r"T?(\d+):(\d\d)(?::([\d.]+))?Z?", text):
        return Duration(3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3] or 0))
    return datetime.fromisoformat(text).replace(tzinfo=None)
