"""Reads Excel 2003 XML, which other programs export under the name .xls."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from alloc.files.cells import HIDDEN_ROW, NO_RESULT, STRUCK_OUT, Book, Cell, Duration, Grid, Merge, error_value
from alloc.files.excel_formats import reading_of
from alloc.files.limits import MAX_COLUMNS, Allowance, too_large
from alloc.files.rich_text import TextRun, joined_runs

SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
NAMED_FORMATS = {"Percent": "0%", "Euro Currency": "[$€]0", "Short Time": "h:mm", "Long Time": "h:mm:ss"}
TIME_ONLY = datetime(1899, 12, 31)
"""The date that Excel 2003 XML gives to a cell that holds only a time."""


def read_spreadsheet_xml(data: bytes, file: str, allowance: Allowance) -> Book:
    """Return the sheets of an Excel 2003 XML workbook."""
    root = fromstring(data.lstrip())
    styles = {style.get(SS + "ID"): style for style in root.iter(SS + "Style")}
    sheets = root.findall(SS + "Worksheet")
    allowance.spend(sheets=len(sheets))
    return {sheet.get(SS + "Name", ""): partial(_xml_grid, sheet, styles, file, allowance) for sheet in sheets}


def _xml_grid(sheet: Element, styles: dict[str | None, Element], file: str, allowance: Allowance) -> Grid:
    """Read one worksheet of an Excel 2003 XML workbook."""
    grid, merges, column_styles = Grid(file, sheet.get(SS + "Name", ""), allowance), [], {}
    grid.is_hidden = any(each.tag.endswith("}Visible") and "Hidden" in (each.text or "") for each in sheet.iter())
    for first, last, column in _with_positions(sheet.iter(SS + "Column"), "Span"):
        for at in range(first - 1, min(last, MAX_COLUMNS)):
            column_styles[at] = column.get(SS + "StyleID")
            if column.get(SS + "Hidden") == "1":
                grid.hidden_columns.add(at)
    for number, _, row in _with_positions(sheet.iter(SS + "Row"), "Span"):
        cells: list[Cell] = []
        for first, last, cell in _with_positions(row.findall(SS + "Cell"), "MergeAcross"):
            style = styles.get(cell.get(SS + "StyleID") or row.get(SS + "StyleID") or column_styles.get(first - 1))
            if (value := _xml_value(cell, style, partial(grid.doubt, row=number, column=first - 1))) is not None:
                if first > MAX_COLUMNS:
                    raise too_large(grid.name)
                cells += [None] * (first - 1 - len(cells)) + [value]
                merges.append(Merge(number, number + int(cell.get(SS + "MergeDown", 0)), first - 1, last - 1))
                if _property(style, "Font", "StrikeThrough") == "1":
                    grid.doubt(STRUCK_OUT, number, first - 1)
        grid.add(number, cells)
        if row.get(SS + "Hidden") == "1":
            grid.doubt(HIDDEN_ROW, number)
    grid.merge(merges)
    return grid


def _with_positions(elements: Iterable[Element], extent: str) -> Iterable[tuple[int, int, Element]]:
    """Yield (first position, last position, element) for each row, column or cell, counting from 1.

    `extent` names the attribute that says how many further positions an element covers.
    """
    last = 0
    for element in elements:
        first = max(last + 1, int(element.get(SS + "Index", 0)))
        last = first + max(0, int(element.get(SS + extent, 0)))
        yield first, last, element


def _property(style: Element | None, part: str, name: str) -> str:
    """Return the attribute `name` of a style's child element `part`, or "" if there is none."""
    found = None if style is None else style.find(SS + part)
    return "" if found is None else found.get(SS + name, "")


def _xml_value(cell: Element, style: Element | None, doubt: Callable[[str], None]) -> Cell:
    """Return a cell's value, and pass any warning about its appearance to `doubt`."""
    data = cell.find(SS + "Data")
    if data is None:
        return NO_RESULT if cell.get(SS + "Formula") else None
    kind, named = data.get(SS + "Type"), _property(style, "NumberFormat", "Format")
    text = joined_runs(_runs(data, TextRun("")), doubt) if len(data) else data.text or ""
    is_a_name = named.replace(" ", "").isalpha() and named.istitle()  # such as "General Number", which is no code
    code = NAMED_FORMATS.get(named, "" if is_a_name else named)
    if kind == "Number" and text.strip():
        read = reading_of(code, from_1904=False)
        return read(float(text)) if read else float(text)
    if kind == "DateTime":
        moment = datetime.fromisoformat(text)
        is_time = moment.year <= TIME_ONLY.year + 1
        return Duration((moment - TIME_ONLY).total_seconds(), "s" in code.lower()) if is_time else moment
    if kind == "Boolean":
        return text == "1"
    return error_value(text) if kind == "Error" else text


def _runs(element: Element, around: TextRun) -> Iterator[TextRun]:
    """Yield the runs of text within an element, which is written in HTML. `around` has the format that it inherits."""
    tag = element.tag.rpartition("}")[2].lower()
    own = TextRun(element.text or "", around.is_struck or tag == "s", around.is_raised or tag == "sup")
    yield own
    for child in element:
        yield from _runs(child, own)
        yield own._replace(text=child.tail or "")
