"""Reads the tables of an HTML page, which many programs export under the name .xls."""

import re
from collections.abc import Mapping
from functools import partial
from html.parser import HTMLParser
from typing import NamedTuple

from alloc.files.cells import HIDDEN_ROW, Book, Grid, Merge
from alloc.files.limits import MAX_COLUMNS, MAX_ROWS, Allowance, too_large
from alloc.files.rich_text import TextRun, joined_runs

HIDDEN_CELL = "This cell is hidden on the page, and is read like any other."
NOT_SHOWN = re.compile(r"display:none|visibility:(hidden|collapse)|font-size:0(?![.\d])")
CLASS_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")
CODE_TAGS = ("script", "style", "title", "xml")
TAGS_WITH_NO_END = ("br", "col", "hr", "img", "input", "link", "meta", "wbr")
CLOSED_BY = {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr")}
"""For each tag, the open elements of the same table that it ends although their own end tags are missing."""
TABLE_TAGS = ("table", "thead", "tbody", "tfoot", "tr", "td", "th")
MOST_OPEN_ELEMENTS = 200


class _Element(NamedTuple):
    """An HTML element whose end tag is not yet reached, with its own or inherited appearance, such as being hidden."""

    tag: str = ""
    is_hidden: bool = False
    is_struck: bool = False
    is_raised: bool = False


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
        self.grid, self.cells = grid, dict[int, dict[int, list[TextRun]]]()
        self.row = self.column = self._next_column = self._columns_declared = 0
        self._title, self._merges = title, list[Merge]()
        self._merged_down_to: dict[int, int] = {}
        """The last row that a merged cell covers, by column."""
        self._hidden: list[tuple[int, int | None]] = []
        """The hidden cells as (row, column), with a column of None for a whole row."""
        self.is_in_cell = self.is_cell_hidden = False

    def declare_columns(self, count: int, is_hidden: bool) -> None:
        first, self._columns_declared = self._columns_declared, min(self._columns_declared + count, MAX_COLUMNS)
        if is_hidden:
            self.grid.hidden_columns.update(range(first, self._columns_declared))

    def start_row(self, is_hidden: bool) -> None:
        self.row, self._next_column, self.is_in_cell = self.row + 1, 0, False
        if is_hidden and not self.grid.is_hidden:
            self._hidden.append((self.row, None))

    def start_cell(self, rows: int, columns: int, is_hidden: bool) -> None:
        """Begin a cell that spans `rows` and `columns`, in the next column that no merged cell covers."""
        self.column, self.row = self._next_column, max(1, self.row)
        while self._merged_down_to.get(self.column, 0) >= self.row:
            self.column += 1
        self._next_column, self.is_in_cell, self.is_cell_hidden = self.column + columns, True, is_hidden
        if self._next_column > MAX_COLUMNS or self.row > MAX_ROWS:
            raise too_large(self.grid.name)
        if is_hidden and not self.grid.is_hidden and self._hidden[-1:] != [(self.row, None)]:
            self._hidden.append((self.row, self.column))
        if rows > 1 or columns > 1:
            self.grid.allowance.spend(cells=columns)
            self._merged_down_to |= dict.fromkeys(range(self.column, self._next_column), self.row + rows - 1)
            self._merges.append(Merge(self.row, self.row + rows - 1, self.column, self._next_column - 1))

    def write(self, run: TextRun) -> None:
        """Add text to the open cell, or to the table's title if no cell is open."""
        if self.is_in_cell:
            self.cells.setdefault(self.row, {}).setdefault(self.column, []).append(run)
        else:
            self._title += run.text

    def finished(self) -> Grid:
        """Return the table as a grid, with its title, if it has one, as the first row."""
        grid, below = self.grid, 1 if self._title.strip() else 0
        if grid.rows:
            return grid
        grid.add(below, [" ".join(self._title.split())[-1000:]])
        for number, row in self.cells.items():
            texts = (
                joined_runs(row.get(at, ()), partial(grid.doubt, row=number + below, column=at))
                for at in range(max(row) + 1)
            )
            grid.add(number + below, (" ".join(text.split()) for text in texts))
        for number, column in self._hidden:
            grid.doubt(HIDDEN_ROW if column is None else HIDDEN_CELL, number + below, column)
        grid.merge(Merge(top + below, bottom + below, *across) for top, bottom, *across in self._merges)
        return grid


class _TableParser(HTMLParser):
    """An HTML parser that collects every table of a page in `tables`.

    A hidden row or cell is read with a warning. Hidden text within a visible cell is left out, because pages hide a key
    for sorting beside the figure.
    """

    def __init__(self, file: str, allowance: Allowance) -> None:
        super().__init__()
        self.tables: list[_HtmlTable] = []
        self._open_tables: list[_HtmlTable] = []
        self._elements = [_Element()]
        self._class_styles: dict[str, str] = {}
        self._file, self._allowance, self._before = file, allowance, ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        self._close(CLOSED_BY.get(tag, ()))
        element = self._appearance(tag, attributes)
        if tag not in TAGS_WITH_NO_END and (len(self._elements) < MOST_OPEN_ELEMENTS or tag in TABLE_TAGS):
            self._elements.append(element)
        if tag == "table":
            self._allowance.spend(sheets=1)
            grid = Grid(self._file, f"Table {len(self.tables) + 1}", self._allowance, is_hidden=element.is_hidden)
            self.tables.append(_HtmlTable(grid, self._before))
            self._open_tables.append(self.tables[-1])
            self._before = ""
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif self._open_tables and tag == "tr":
            self._open_tables[-1].start_row(element.is_hidden)
        elif self._open_tables and tag == "col":
            is_hidden = element.is_hidden or attributes.get("width") == "0"
            self._open_tables[-1].declare_columns(_span(attributes, "span"), is_hidden)
        elif self._open_tables and tag in ("td", "th"):
            spans = _span(attributes, "rowspan"), _span(attributes, "colspan")
            self._open_tables[-1].start_cell(*spans, element.is_hidden)

    def handle_endtag(self, tag: str) -> None:
        self._close((tag,))
        if self._open_tables and tag == "table":
            self._open_tables.pop()
        elif self._open_tables and tag in ("td", "th"):
            self._open_tables[-1].is_in_cell = False

    def handle_data(self, data: str) -> None:
        element = self._elements[-1]
        if element.tag == "style":
            self._learn_classes(data)
        if any(each.tag in CODE_TAGS for each in self._elements):
            return
        if not self._open_tables:
            self._before = self._before[-1000:] + ("" if element.is_hidden else data)
        elif not element.is_hidden or self._open_tables[-1].is_cell_hidden:
            self._open_tables[-1].write(TextRun(data, element.is_struck, element.is_raised))

    def _appearance(self, tag: str, attributes: Mapping[str, str]) -> _Element:
        """Return a new element's appearance, from its tag, its style, its classes and the element around it."""
        around, classes = self._elements[-1], attributes.get("class", "").split()
        styles = (attributes.get("style", ""), *(self._class_styles.get(name, "") for name in classes))
        style = re.sub(r"\s", "", ";".join(styles)).lower()
        return _Element(
            tag,
            around.is_hidden or "hidden" in attributes or bool(NOT_SHOWN.search(style)),
            around.is_struck or tag in ("s", "del", "strike") or "line-through" in style,
            around.is_raised or tag == "sup" or "vertical-align:super" in style,
        )

    def _close(self, tags: tuple[str, ...]) -> None:
        """End each open element that has one of these tags within the present table, and all that is open inside it."""
        for depth in range(len(self._elements) - 1, 0, -1):
            tag = self._elements[depth].tag
            if tag in tags:
                del self._elements[depth:]
            if tag == "table" or (tag in tags and len(tags) == 1):
                return

    def _learn_classes(self, sheet: str) -> None:
        """Record the CSS declarations that the style sheet text `sheet` gives to each class.

        Only simple selectors, such as `.old` or `td.old`, are read.
        """
        for selectors, style in CLASS_RULE.findall(sheet[:1_000_000].replace("<!--", "")):
            for selector in selectors.split(","):
                if named := re.fullmatch(r"\w*\.([\w-]+)", selector.strip()):
                    self._class_styles[named[1]] = self._class_styles.get(named[1], "") + ";" + style


def _span(attributes: Mapping[str, str], name: str) -> int:
    written = attributes.get(name, "")
    return max(1, int(written[:7])) if written.isdecimal() else 1
