"""Finds where a table stands in a sheet: its row of headings, and any units in the rows under and over it."""

import re
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice

from alloc.files.cells import Cell, Grid, cell_text
from alloc.tables.answers import IGNORE, Answer, Answers
from alloc.tables.columns import TEXT_KINDS, Column, Kind, Table
from alloc.tables.figures.numbers import NotANumber, parse_number
from alloc.tables.figures.units import Unit, UnitError, read_unit
from alloc.tables.figures.values import figure_of
from alloc.tables.headers import BRACKETS, Heading, match_heading, unit_label

HEADER_SEARCH_ROWS = 100
ROWS_SAMPLED = 200
"""The number of rows that are examined to judge what a column holds."""
NO_ANSWERS = Answers()


@dataclass
class Layout:
    """The position of a table's headings in a sheet, and the meaning of each. Columns are indexed from 0."""

    row: int
    """The number of the row of headings."""
    last_row: int
    """The number of the last row before the data: the row of units if there is one, and otherwise `row`."""
    texts: dict[int, str]
    """The text of each heading as it is written, whether recognised or not, by column index."""
    headings: dict[int, Heading]
    """The meaning of each heading that is used, by column index."""
    table: Table
    evidence: dict[int, str] = field(default_factory=dict)
    """The reason why a column is read as it is, or is not used, where its heading is not the whole reason."""
    answered: dict[int, Answer] = field(default_factory=dict)
    """The row of the Headings sheet that applies to a column, by column index."""
    unit_cells: set[tuple[int, int]] = field(default_factory=set)
    """The (row, column) of each cell over the headings from which a unit was taken."""
    unit_words: dict[int, str] = field(default_factory=dict)
    """The text in the row of units under each `Column.has_unit` column, by column index."""

    def __post_init__(self) -> None:
        self.names: dict[int, str] = {}
        """Each column's key in a record, by index. A second column with the same name gets the key name#index."""
        self.columns: dict[str, int] = {}
        """Each column's index, by its key in a record."""
        for index, heading in sorted(self.headings.items()):
            name = heading.column.name
            self.names[index] = f"{name}#{index}" if name in self.columns else name
            self.columns[self.names[index]] = index
        self.required = [column for column in self.table.columns if column.required and not column.may_be_blank]
        """The columns that every row must fill in."""

    @property
    def missing(self) -> list[str]:
        """The names of the required columns that have no heading."""
        return [column.name for column in self.table.columns if column.required and column.name not in self.columns]

    @property
    def numeric(self) -> dict[int, Heading]:
        """The headings of the columns that hold figures, by column index."""
        return {index: each for index, each in self.headings.items() if each.column.kind not in TEXT_KINDS}

    @property
    def fit(self) -> tuple[bool, int]:
        """A score for choosing the heading row: whether all required columns are found, and how many columns are."""
        return not self.missing, len({heading.column.name for heading in self.headings.values()})

    def without(self, index: int, evidence: str) -> "Layout":
        """Return a copy of this table layout that ignores the sheet column at `index`.

        `evidence` is recorded as the reason for ignoring it.
        """
        headings = {at: heading for at, heading in self.headings.items() if at != index}
        return replace(self, headings=headings, evidence=self.evidence | {index: evidence})


def find_layout(
    grid: Grid, table: Table, answers: Answers = NO_ANSWERS, known: Callable[[str], object] | None = None
) -> Layout:
    """Find the row whose headings fit the table best, the first in a tie, and return its position and columns.

    `known` tests whether a text is the name of a component. If it is given, the column of components in a table of
    quotes can be found by its cells, whatever its heading.
    """
    best = Layout(0, 0, {}, {}, table)
    for number, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        texts = {index: cell for index, cell in enumerate(row) if type(cell) is str}
        layout = layout_of(grid, number, texts, table, answers)
        if known and table.quotes and layout.numeric:
            layout = with_component_column(grid, layout, known)
        if layout.fit > best.fit:
            best = layout
        elif not best.missing and len(best.columns) > 1 and number > best.row + 10:
            break
    return with_units(grid, best)


def layout_of(grid: Grid, row: int, texts: dict[int, str], table: Table, answers: Answers) -> Layout:
    """Match candidate headings to the columns that `table` specifies, and return which sheet column holds what.

    `texts` are the headings by column index, and `row` is their row number. `answers` are the meanings that the user
    gave to headings in the Headings sheet, which take precedence. Units in the rows under and over the headings are not
    applied: `with_units` adds those.
    """
    matches = {index: match_heading(text, table) for index, text in texts.items()}
    columns, answered = {column.name: column for column in table.columns}, {}
    if answers.given:
        for index, text in texts.items():
            under, match = cell_text(grid.at(row + 1, index)), matches[index]
            matched_column = match.column if match else None
            for answer in answers.find(grid.file, text, f"{text} ({under.strip('()[]')})"):
                column = columns.get(answer.means) if answer.means else matched_column
                if column or answer.means == IGNORE:
                    matches[index] = _answered_heading(text, column, answer, match) if column else None
                    answered[index] = answer
                    break
    paired = _paired_headings(grid, row, texts, table, matches, answered.keys())
    headings = {index: heading for index, heading in (matches | paired).items() if heading}
    # Where several headings mean one column, one that the user has answered for displaces the rest. So does, for a
    # text column, one that has the column's own name and not a synonym.
    own = {
        index
        for index, each in headings.items()
        if each.column.kind == Kind.TEXT and _is_own(texts[index], each.column)
    }
    evidence = {index: f"Headings row {answer.origin.row}" for index, answer in answered.items()}
    evidence |= dict.fromkeys(paired, "a count stands beside an exposure")
    for preferred in (answered.keys(), own):
        taken = {headings[index].column.name: index for index in preferred if index in headings}
        displaced = [index for index, each in headings.items() if each.column.name in taken and index not in preferred]
        for index in displaced:
            name = headings.pop(index).column.name
            evidence[index] = f'"{texts[taken[name]]}" has that meaning'
    return Layout(row, row, texts, headings, table, evidence, answered)


def _paired_headings(
    grid: Grid, row: int, texts: dict[int, str], table: Table, matches: dict[int, Heading | None], answered: Set[int]
) -> dict[int, Heading | None]:
    """Recognise a count column and an exposure column whose headings are clear only together, by column index.

    "Failures" beside "Hours in service" is an example. The counts must be whole numbers. `matches` holds what each
    heading means alone, and only meanings that differ from it are returned. `answered` are the indices of the columns
    whose meaning the user has stated.
    """

    def find(name: str, headings: str) -> tuple[int, Heading] | None:
        """Return the index and parsed heading of the sheet column that holds the field `name`, or None if none does.

        A column that is already recognised as `name` comes first. Otherwise the comma-separated synonyms in `headings`
        are tried.
        """
        if known := next(((at, each) for at, each in matches.items() if each and each.column.name == name), None):
            return known
        alone = _table_of_one(table, name, headings)
        found = ((at, match_heading(text, alone)) for at, text in texts.items() if at not in answered)
        return next(((at, Heading(table.column(name), each.unit)) for at, each in found if each and each.unit), None)

    if not any(matches.values()) and not answered:
        return {}
    for pair in table.pairs:
        events, exposure = find(pair.events, pair.events_headings), find(pair.exposure, pair.exposure_headings)
        if events and exposure and events[0] != exposure[0]:
            figures = (figure_of(grid.at(number, events[0])) for number in range(row + 1, row + ROWS_SAMPLED))
            if all(figure is None or figure.is_integer() for figure in figures):
                return {at: heading for at, heading in (events, exposure) if heading != matches[at]}
    return {}


@lru_cache(maxsize=64)
def _table_of_one(table: Table, name: str, headings: str) -> Table:
    return Table("", "", (replace(table.column(name), synonyms=headings),))


def _answered_heading(text: str, column: Column, answer: Answer, match: Heading | None) -> Heading:
    """Return the column and unit for the heading `text`, which the user has declared to mean `column`.

    `answer` is that declaration, a row of the Headings sheet. If it gives no unit, the unit is taken from the heading.
    `match` is what the heading would mean without the declaration.
    """
    if column.kind == Kind.AMOUNT:
        return Heading(replace(column, label=answer.unit or unit_label(text)), Unit())
    if column.kind in TEXT_KINDS:
        return Heading(column, None if answer.unit and not column.has_unit else Unit())
    if column.kind != Kind.RATE and re.search(r"(?i)(\bper |/ ?)(train|passenger)s?\W*$", answer.unit):
        return Heading(column, None)  # a figure for a whole train cannot be turned into that of one item
    if not answer.unit and match and match.column is column:
        return match
    written = answer.unit or " ".join([_unit_at_end(BRACKETS.sub(" ", text), column), *BRACKETS.findall(text)])
    try:
        return Heading(column, read_unit(written, column))
    except UnitError:
        return Heading(column, None)


def _unit_at_end(text: str, column: Column) -> str:
    """Return the last words of a heading such as "Preis k€" if they are a unit for the column, and otherwise "".

    A letter or number that only names something, such as the A of "Variant A", is not taken for a unit.
    """
    words = text.replace("_", " ").split()
    for ending in (" ".join(words[start:]) for start in range(1, len(words))):
        with suppress(UnitError):
            read_unit(ending, column)
            if ending == "h" or not re.fullmatch(r"[A-Za-z]( .*)?|\d+", ending) or ending[:2] in ("k ", "x "):
                return ending
    return ""


def with_component_column(grid: Grid, layout: Layout, known: Callable[[str], object]) -> Layout:
    """Return `layout` with the column of component names identified from its cells instead of its heading.

    `known` tests whether a text is a component's name, and the unassigned column with the most such names is taken. The
    layout is unchanged if no unassigned column has any. It is also unchanged if a column is already assigned to
    components, and either holds a known name or was assigned explicitly by the user (in the Headings sheet).
    """
    first = layout.table.columns[0]
    below = list(islice((row for number, row in grid.rows.items() if number > layout.row), ROWS_SAMPLED))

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
    """Return `layout` with its headings given the units from a row under them, or from a merged cell over them."""
    under = {i: cell for i, cell in grid.spread(layout.row + 1).items() if cell != layout.texts.get(i)}
    is_units = _are_units(layout, under)
    headings, evidence, used = dict(layout.headings), dict(layout.evidence), set()
    for index, heading in layout.numeric.items():
        if index in layout.answered and layout.answered[index].unit:
            continue
        if is_units and index in under:
            headings[index] = _heading_with_unit(layout, index, heading, under[index].strip("()[]"))
            evidence[index] = f'"{under[index]}" under the heading'
        elif (merged := _merged_cell_over(grid, layout, index)) and not states_unit(heading):
            text = cell_text(grid.at(*merged))
            for written in (text, " ".join(BRACKETS.findall(text)), text.rpartition(" in ")[2]):
                joined = _heading_with_unit(layout, index, heading, written.strip("()[]"))
                if joined.unit and joined.unit != heading.unit:
                    headings[index], evidence[index] = joined, f'"{text}" over the heading'
                    used.add(merged)
                    break
    layout = replace(layout, headings=headings, evidence=evidence, unit_cells=used)
    if not is_units:
        return replace(layout, last_row=layout.row)
    words = {index: under[index].strip("()[]") for index in _texts_with_unit(layout) if index in under}
    evidence |= {index: f'"{under[index]}" under the heading' for index in words}
    return replace(layout, last_row=layout.row + 1, evidence=evidence, unit_words=words)


def _texts_with_unit(layout: Layout) -> set[int]:
    """Return the indices of the columns that are read as text but hold quantities, such as overhaul intervals."""
    return {index for index, each in layout.headings.items() if each.column.has_unit}


def _are_units(layout: Layout, under: dict[int, Cell]) -> bool:
    """Return whether `under`, the cells just below the headings, are a row of units and not a row of data.

    If the row also has text in a column of names, such as the label "Unit", every cell under a column of figures must
    be a valid unit, and at least one must change its heading's unit.
    """
    numeric = {index: each for index, each in layout.numeric.items() if index in under}
    measured = numeric.keys() | (_texts_with_unit(layout) & under.keys())
    if not measured or not all(map(_may_be_unit, under.values())):
        return False
    if under.keys() & layout.headings.keys() == measured:
        return True
    units = [
        _heading_with_unit(layout, index, each, under[index].strip("()[]")).unit for index, each in numeric.items()
    ]
    return all(units) and units != [each.unit for each in numeric.values()]


def states_unit(heading: Heading) -> bool:
    """Return whether a heading gives a unit of time or distance, a percentage, a scale or a unit not understood.

    A currency alone does not count.
    """
    unit = heading.unit
    return unit is None or unit.measured or unit.percent or unit.factor != 1


def _merged_cell_over(grid: Grid, layout: Layout, index: int) -> tuple[int, int] | None:
    """Return the (row, column) of a text cell that is merged across, just over the heading at `index`, or None.

    A merged cell that starts at or before the first heading is the table's title, and is not returned.
    """
    above, first_heading = layout.row - 1, min(layout.texts)
    for start in range(first_heading + 1, index + 1):
        if grid.spans.get((above, start), -1) >= index and type(grid.at(above, start)) is str:
            return above, start
    return None


def _heading_with_unit(layout: Layout, index: int, heading: Heading, unit: str) -> Heading:
    """Return the meaning of the heading of column `index` when the text `unit` is added to it.

    For example, "MTBF" with the unit "days" is read as "MTBF (days)". A column whose meaning the user has stated keeps
    that meaning. The result's unit is None if `unit` does not suit the column.
    """
    if index not in layout.answered and (match := match_heading(f"{layout.texts[index]} ({unit})", layout.table)):
        return match
    with suppress(UnitError):
        return heading._replace(unit=read_unit(unit, heading.column))
    return heading._replace(unit=None)


def _may_be_unit(cell: Cell) -> bool:
    """Return whether a cell is text that could be a unit: not a figure, unless one such as '000 or €000."""
    return type(cell) is str and (not is_figure(cell.removeprefix("1/")) or cell.lstrip("'€£$").startswith("000"))


def _is_own(text: str, column: Column) -> bool:
    """Return whether the heading `text` starts with the standard name of `column`, as opposed to a synonym."""
    return text.casefold().startswith(column.name)


def is_figure(cell: Cell) -> bool:
    """Return whether a cell is not text, or is text that reads as a number with at most a short unit.

    A blank cell is not text, so it gives True.
    """
    try:
        return not isinstance(cell, str) or len(parse_number(cell, ".").unit) < 8
    except NotANumber:
        return False
