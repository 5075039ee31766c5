"""Where a table stands in a sheet: its headings, and the units in the rows under and over them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from alloc.files.cells import Cell, Grid, cell_text
from alloc.tables.answers import IGNORE, Answer, Answers
from alloc.tables.columns import TEXT_KINDS, Column, Kind, Table
from alloc.tables.figures.numbers import NotANumber, parse_number
from alloc.tables.figures.units import Unit, UnitError, read_unit
from alloc.tables.headers import BRACKETS, Heading, match_heading, unit_label

HEADER_SEARCH_ROWS = 100
ROWS_WEIGHED = 200
NO_ANSWERS = Answers()


@dataclass
class Layout:
    """The header row. `names` is each column's key in a record: a second column for one name gets a #."""

    row: int
    last_row: int
    texts: dict[int, str]
    """As they are written."""
    headings: dict[int, Heading]
    table: Table
    evidence: dict[int, str] = field(default_factory=dict)
    """Why a column is read as it is, or is not used, where its heading is not the whole reason."""
    answered: dict[int, Answer] = field(default_factory=dict)
    unit_cells: set[tuple[int, int]] = field(default_factory=set)
    """The cells over the headings that gave a unit."""
    unit_words: dict[int, str] = field(default_factory=dict)
    """What a row of units says under each column of text that has a unit."""

    def __post_init__(self) -> None:
        self.names: dict[int, str] = {}
        self.columns: dict[str, int] = {}
        for index, heading in sorted(self.headings.items()):
            name = heading.column.name
            self.names[index] = f"{name}#{index}" if name in self.columns else name
            self.columns[self.names[index]] = index
        self.required = [column for column in self.table.columns if column.required and not column.may_be_blank]

    @property
    def missing(self) -> list[str]:
        return [column.name for column in self.table.columns if column.required and column.name not in self.columns]

    @property
    def numeric(self) -> dict[int, Heading]:
        return {index: each for index, each in self.headings.items() if each.column.kind not in TEXT_KINDS}

    @property
    def fit(self) -> tuple[bool, int]:
        """Higher is better."""
        return not self.missing, len({heading.column.name for heading in self.headings.values()})

    def without(self, index: int, evidence: str) -> "Layout":
        headings = {at: heading for at, heading in self.headings.items() if at != index}
        return replace(self, headings=headings, evidence=self.evidence | {index: evidence})


def find_layout(
    grid: Grid, table: Table, answers: Answers = NO_ANSWERS, known: Callable[[str], object] | None = None
) -> Layout:
    """The first of the rows that hold the most headings. A column of `known` names needs no heading that we know."""
    best = Layout(0, 0, {}, {}, table)
    for number, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        texts = {index: cell for index, cell in enumerate(row) if type(cell) is str}
        layout = layout_of(grid, number, texts, table, answers)
        if known and table.quotes and layout.numeric:
            layout = with_named_rows(grid, layout, known)
        if layout.fit > best.fit:
            best = layout
        elif not best.missing and len(best.columns) > 1 and number > best.row + 10:
            break
    return with_units(grid, best)


def layout_of(grid: Grid, row: int, texts: dict[int, str], table: Table, answers: Answers) -> Layout:
    matches = {index: match_heading(text, table) for index, text in texts.items()}
    columns, answered = {column.name: column for column in table.columns}, {}
    for index, text in texts.items() if answers.given else ():
        under = cell_text(grid.at(row + 1, index))
        for answer in answers.find(grid.file, text, f"{text} ({under.strip('()[]')})"):
            match = matches[index]
            column = columns.get(answer.means) if answer.means else match.column if match else None
            if column or answer.means == IGNORE:
                matches[index], answered[index] = _answered(text, column, answer, match) if column else None, answer
                break
    headings = {index: heading for index, heading in matches.items() if heading}
    # Beside a column that is answered or has our own name, a text column with a synonym is something else.
    own = {
        index
        for index, each in headings.items()
        if each.column.kind == Kind.TEXT and _is_own(texts[index], each.column)
    }
    evidence = {index: f"Headings row {answer.origin.row}" for index, answer in answered.items()}
    for preferred in (answered.keys(), own):
        taken = {headings[index].column.name: index for index in preferred if index in headings}
        for index in [
            index for index, each in headings.items() if each.column.name in taken and index not in preferred
        ]:
            evidence[index] = f'"{texts[taken[headings.pop(index).column.name]]}" has that meaning'
    return Layout(row, row, texts, headings, table, evidence, answered)


def _answered(text: str, column: Column, answer: Answer, match: Heading | None) -> Heading:
    if column.kind == Kind.AMOUNT:
        return Heading(replace(column, label=answer.unit or unit_label(text)), Unit())
    if column.kind in TEXT_KINDS:
        return Heading(column, Unit())
    if not answer.unit and match and match.column is column:
        return match
    written = answer.unit or " ".join([_unit_at_end(BRACKETS.sub(" ", text), column), *BRACKETS.findall(text)])
    try:
        return Heading(column, read_unit(written, column))
    except UnitError:
        return Heading(column, None)


def _unit_at_end(text: str, column: Column) -> str:
    """The last words of a heading such as "Preis k€", if they are a unit. The A of "Variant A" is none."""
    words = text.replace("_", " ").split()
    for ending in (" ".join(words[start:]) for start in range(1, len(words))):
        with suppress(UnitError):
            read_unit(ending, column)
            if ending == "h" or not re.fullmatch(r"[A-Za-z]( .*)?|\d+", ending) or ending[:2] in ("k ", "x "):
                return ending
    return ""


def with_named_rows(grid: Grid, layout: Layout, known: Callable[[str], object]) -> Layout:
    """The column whose cells are names that we know is the table's first, whatever its heading."""
    first = layout.table.columns[0]
    below = list(islice((row for number, row in grid.rows.items() if number > layout.row), ROWS_WEIGHED))

    def hits(index: int) -> int:
        return sum(1 for row in below if index < len(row) and row[index] is not None and known(cell_text(row[index])))

    headed = layout.columns.get(first.name)
    if headed is not None and (headed in layout.answered or hits(headed)):
        return layout
    others = set(range(max(map(len, below), default=0))) - layout.headings.keys() - layout.answered.keys()
    found = max(sorted(others), key=hits, default=None)
    if found is None or not hits(found):
        return layout
    if headed is not None:
        layout = layout.without(headed, "none of its cells is a known name")
    headings, evidence = layout.headings | {found: Heading(first, Unit())}, {found: "its cells are known names"}
    return replace(layout, texts={found: ""} | layout.texts, headings=headings, evidence=layout.evidence | evidence)


def with_units(grid: Grid, layout: Layout) -> Layout:
    """Joined with a row of units under the headings, and with a band that is merged over them."""
    under = {i: cell for i, cell in grid.spread(layout.row + 1).items() if cell != layout.texts.get(i)}
    is_units = _are_units(layout, under)
    headings, evidence, used = dict(layout.headings), dict(layout.evidence), set()
    for index, heading in layout.numeric.items():
        if index in layout.answered and layout.answered[index].unit:
            continue
        if is_units and index in under:
            headings[index] = _joined(layout, index, heading, under[index].strip("()[]"))
            evidence[index] = f'"{under[index]}" under the heading'
        elif (band := _band_over(grid, layout, index)) and not states_unit(heading):
            text = cell_text(grid.at(*band))
            for written in (text, " ".join(BRACKETS.findall(text)), text.rpartition(" in ")[2]):
                joined = _joined(layout, index, heading, written.strip("()[]"))
                if joined.unit and joined.unit != heading.unit:
                    headings[index], evidence[index] = joined, f'"{text}" over the heading'
                    used.add(band)
                    break
    layout = replace(layout, headings=headings, evidence=evidence, unit_cells=used)
    if not is_units:
        return replace(layout, last_row=layout.row)
    words = {index: under[index].strip("()[]") for index in _texts_with_unit(layout) if index in under}
    evidence |= {index: f'"{under[index]}" under the heading' for index in words}
    return replace(layout, last_row=layout.row + 1, evidence=evidence, unit_words=words)


def _texts_with_unit(layout: Layout) -> set[int]:
    return {index for index, each in layout.headings.items() if each.column.has_unit}


def _are_units(layout: Layout, under: dict[int, Cell]) -> bool:
    """With text under a heading of names too, such as "Unit", each cell under the figures must be understood."""
    numeric = {index: each for index, each in layout.numeric.items() if index in under}
    measured = numeric.keys() | (_texts_with_unit(layout) & under.keys())
    if not measured or not all(map(_may_be_unit, under.values())):
        return False
    if under.keys() & layout.headings.keys() == measured:
        return True
    units = [_joined(layout, index, each, under[index].strip("()[]")).unit for index, each in numeric.items()]
    return all(units) and units != [each.unit for each in numeric.values()]


def states_unit(heading: Heading) -> bool:
    unit = heading.unit
    return unit is None or unit.measured or unit.percent or unit.factor != 1


def _band_over(grid: Grid, layout: Layout, index: int) -> tuple[int, int] | None:
    """The cell merged over this column and others, unless it is a title over the whole table."""
    above, first_heading = layout.row - 1, min(layout.texts)
    for start in range(first_heading + 1, index + 1):
        if grid.spans.get((above, start), -1) >= index and type(grid.at(above, start)) is str:
            return above, start
    return None


def _joined(layout: Layout, index: int, heading: Heading, unit: str) -> Heading:
    if index not in layout.answered and (match := match_heading(f"{layout.texts[index]} ({unit})", layout.table)):
        return match
    with suppress(UnitError):
        return heading._replace(unit=read_unit(unit, heading.column))
    return heading._replace(unit=None)


def _may_be_unit(cell: Cell) -> bool:
    return type(cell) is str and (not is_figure(cell.removeprefix("1/")) or cell.lstrip("'€£$").startswith("000"))


def _is_own(text: str, column: Column) -> bool:
    return text.casefold().startswith(column.name)


def is_figure(cell: Cell) -> bool:
    try:
        return not isinstance(cell, str) or len(parse_number(cell, ".").unit) < 8
    except NotANumber:
        return False
