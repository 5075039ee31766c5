"""Reads what other programs export under the name .xls: HTML tables, and Excel 2003 XML."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from alloc.files.cells import HIDDEN_ROW, NO_RESULT, STRUCK_OUT, Book, Cell, Duration, Grid, Merge, error_value
from alloc.files.excel_formats import reading_of
from alloc.files.limits import MAX_COLUMNS, MAX_ROWS, Allowance, too_large

SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
NAMED_FORMATS = {"Percent": "0%", "Euro Currency": "[$€]0", "Short Time": "h:mm", "Long Time": "h:mm:ss"}
TIME_ONLY = datetime(1899, 12, 31)
"""The date that Excel 2003 XML gives to a cell that holds only a time."""


def read_html(text: str, file: str, allowance: Allowance) -> Book:
    """Return each table of an HTML page as a sheet.

    The text before a table becomes the sheet's first row, because it may state a unit.
    """
    parser = _TableParser(file, allowance)
    parser.feed(text)
    parser.close()
    return {table.grid.name: table.finished for table in parser.tables if table.cells}


class _HtmlTable:
    """The cells of one HTML table, collected as the page is parsed."""

    def __init__(self, grid: Grid, title: str) -> None:
        self.grid, self.cells = grid, dict[int, dict[int, str]]()
        self.row = self.column = self._next_column = 0
        self._title, self._merges = title, list[Merge]()
        self._merged_down_to: dict[int, int] = {}
        """The last row that a merged cell covers, by column."""
        self.is_in_cell = False

    def start_row(self) -> None:
        self.row, self._next_column, self.is_in_cell = self.row + 1, 0, False

    def start_cell(self, rows: int, columns: int) -> None:
        """Begin a cell that spans `rows` and `columns`, in the next column that no merged cell covers."""
        self.column, self.row = self._next_column, max(1, self.row)
        while self._merged_down_to.get(self.column, 0) >= self.row:
            self.column += 1
        self._next_column, self.is_in_cell = self.column + columns, True
        if self._next_column > MAX_COLUMNS or self.row > MAX_ROWS:
            raise too_large(self.grid.name)
        if rows > 1 or columns > 1:
            self.grid.allowance.spend(cells=columns)
            self._merged_down_to |= dict.fromkeys(range(self.column, self._next_column), self.row + rows - 1)
            self._merges.append(Merge(self.row, self.row + rows - 1, self.column, self._next_column - 1))

    def write(self, text: str) -> None:
        """Add text to the open cell, or to the table's title if no cell is open."""
        if self.is_in_cell:
            row = self.cells.setdefault(self.row, {})
            row[self.column] = row.get(self.column, "") + text
        else:
            self._title += text

    def finished(self) -> Grid:
        """Return the table as a grid, with its title, if it has one, as the first row."""
        if not self.grid.rows:
            below = 1 if self._title.strip() else 0
            self.grid.add(below, [" ".join(self._title.split())[-1000:]])
            for number, row in self.cells.items():
                self.grid.add(number + below, (" ".join(row.get(at, "").split()) for at in range(max(row) + 1)))
            self.grid.merge(Merge(top + below, bottom + below, *across) for top, bottom, *across in self._merges)
        return self.grid


class _TableParser(HTMLParser):
    """An HTML parser that collects every table of a page in `tables`, leaving out scripts and hidden spans."""

    def __init__(self, file: str, allowance: Allowance) -> None:
        super().__init__()
        self.tables: list[_HtmlTable] = []
        self._open: list[_HtmlTable] = []
        self._file, self._allowance, self._before, self._is_code = file, allowance, "", False
        self._hidden_spans = 0
        """The number of open <span> elements that are hidden or inside a hidden one.

        Their text is skipped, because pages hide a key for sorting in such a span beside the figure.
        """

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_code = tag in ("script", "style", "title", "xml")
        if tag in ("td", "th", "table"):
            self._hidden_spans = 0
        elif tag == "span":
            is_hidden = "display:none" in (dict(attrs).get("style") or "").replace(" ", "").lower()
            self._hidden_spans += bool(is_hidden or self._hidden_spans)
        if tag == "table":
            self._allowance.spend(sheets=1)
            self.tables.append(
                _HtmlTable(Grid(self._file, f"Table {len(self.tables) + 1}", self._allowance), self._before)
            )
            self._open.append(self.tables[-1])
            self._before = ""
        elif self._open and tag == "tr":
            self._open[-1].start_row()
        elif self._open and tag in ("td", "th"):
            spans = (dict(attrs).get(name) or "" for name in ("rowspan", "colspan"))
            self._open[-1].start_cell(*(max(1, int(each[:7])) if each.isdecimal() else 1 for each in spans))
        elif tag in ("br", "p", "div", "sup"):
            self.handle_data("^" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        self._is_code = False
        if tag == "span":
            self._hidden_spans = max(0, self._hidden_spans - 1)
        elif self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th"):
            self._open[-1].is_in_cell = False

    def handle_data(self, data: str) -> None:
        if self._is_code or self._hidden_spans:
            return
        if self._open:
            self._open[-1].write(data)
        else:
            self._before = self._before[-1000:] + data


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
            if (value := _xml_value(cell, style)) is not None:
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


def _xml_value(cell: Element, style: Element | None) -> Cell:
    data = cell.find(SS + "Data")
    if data is None:
        return NO_RESULT if cell.get(SS + "Formula") else None
    kind, text, named = data.get(SS + "Type"), "".join(data.itertext()), _property(style, "NumberFormat", "Format")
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
