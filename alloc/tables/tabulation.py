"""Tables of quotes that do not have one row for each offer: transposed, or with the bidders across the columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from alloc.files.cells import Grid, cell_text
from alloc.files.limits import MAX_COLUMNS
from alloc.tables.answers import Answers
from alloc.tables.columns import TEXT_KINDS, Table
from alloc.tables.figures.units import Unit
from alloc.tables.headers import Heading, match_heading
from alloc.tables.layout import Layout, find_layout, is_figure, layout_of, with_named_rows, with_units
from alloc.tables.stacked import stacked_views

TABULATION_SEARCH_ROWS = 30
SEPARATORS = " :-–—/,_"
NOT_A_BIDDER = re.compile(
    r"(?i).*\b(estimate|budget|average|mean|median|lowest|highest|difference|previous|annual|year|spares?|optional)\b.*"
    r"|([\W\d]|\b(min|max|unit|grand|line|total|old|new|all|bids?|prices?|costs?)\b)*"
)
"""The words of the second kind also begin the names of firms, so they count only alone."""
Known = Callable[[str], object]


class Part(NamedTuple):
    """A table to read. `bidder` is the name over its columns, where several stand side by side."""

    grid: Grid
    layout: Layout
    bidder: str | None = None
    left_out: tuple[str, ...] = ()
    """The names over columns that are no bidder's, such as an estimate's."""


class _Labelled(NamedTuple):
    bidder: str
    heading: str


def parts_of(grid: Grid, table: Table, answers: Answers, known: Known) -> list[Part]:
    """The reading of the sheet that finds the most of the table's columns. A plain table wins a tie."""
    readings = [_either_way(grid, table, answers, known)]
    layout = readings[0][0].layout
    if (layout.missing or len(layout.numeric) < 2) and max(grid.rows, default=MAX_COLUMNS) < MAX_COLUMNS:
        readings.append([_with_bidders(part) for part in _either_way(grid.transposed(), table, answers, known)])
        if views := stacked_views(grid, table, answers, known):
            readings.insert(0, [_stacked_part(view, table, answers) for view in views])
    return max(readings, key=lambda parts: parts[0].layout.fit)


def _stacked_part(view: Grid, table: Table, answers: Answers) -> Part:
    layout = find_layout(view, table, answers)
    column = layout.columns.get(table.quotes.bidder, -1) if table.quotes else -1
    names = {number: cell_text(view.at(number, column)) for number in view.rows if number > layout.last_row}
    left_out = {number: name for number, name in names.items() if name and NOT_A_BIDDER.fullmatch(name)}
    rows = {number: row for number, row in view.rows.items() if number not in left_out}
    return Part(replace(view, rows=rows), layout, None, tuple(left_out.values()))


def _with_bidders(part: Part) -> Part:
    """In a transposed table, the row of bidders often has no heading. It tells apart the offers for one component."""
    grid, layout, quotes = part.grid, part.layout, part.layout.table.quotes
    if not quotes or part.bidder or layout.missing or layout.columns.keys() & set(quotes):
        return part
    numbers, above = [number for number in grid.rows if number > layout.last_row], min(layout.headings) - 1
    components = [grid.at(number, layout.columns[layout.table.columns[0].name]) for number in numbers]
    are_named = above not in layout.texts and all(type(grid.at(number, above)) is str for number in numbers)
    if not are_named or len(set(components)) == len(components):
        return part
    headings = layout.headings | {above: Heading(layout.table.column(quotes.bidder), Unit())}
    evidence = layout.evidence | {above: "it tells apart the offers for one component"}
    return Part(grid, replace(layout, texts=layout.texts | {above: ""}, headings=headings, evidence=evidence))


def _either_way(grid: Grid, table: Table, answers: Answers, known: Known) -> list[Part]:
    plain = find_layout(grid, table, answers, known)
    repeats = len(plain.headings) > plain.fit[1]
    under = [grid.at(plain.last_row + 1, index) for index in plain.numeric]
    repeats = repeats or (bool(under) and all(type(cell) is str and not is_figure(cell) for cell in under))
    if not plain.missing and len(plain.numeric) > 1 and not repeats:
        return [Part(grid, plain)]
    for number in islice(grid.rows, TABULATION_SEARCH_ROWS):
        for labelled in _labellings(grid, number, table, answers):
            parts = _side_by_side(grid, number, labelled, table, answers, known)
            if len(parts) > 1 and not parts[0].layout.missing and (repeats or parts[0].layout.fit > plain.fit):
                return parts
    return [Part(grid, plain)]


def _labellings(grid: Grid, number: int, table: Table, answers: Answers) -> Iterator[dict[int, _Labelled]]:
    """The bidder and the heading of each column: with the bidders over the headings, under them, or within them."""
    own = {index: cell for index, cell in enumerate(grid.rows[number]) if type(cell) is str}
    above, last, band = {}, None, grid.spread(_row_above(grid, number))
    for index in sorted(own):  # a name that is not merged stands over the first of its columns
        cell = band.get(index)
        last = above[index] = cell if type(cell) is str else last

    def is_heading(text: str | None) -> bool:
        return bool(text and (match_heading(text, table) or answers.find(grid.file, text)))

    yield {i: _Labelled(name, own[i]) for i, name in above.items() if name and not is_heading(name)}
    yield {
        i: _Labelled(own[i], text) for i, text in above.items() if text and is_heading(text) and not is_heading(own[i])
    }
    yield {i: found for i, text in own.items() if (found := _split(text, table))}


def _row_above(grid: Grid, number: int) -> int:
    """One blank row may lie between."""
    return number - 1 if number - 1 in grid.rows else number - 2


def _split(text: str, table: Table) -> _Labelled | None:
    """Such as "Alder price", "Price - Alder" or "MTBF (h) (Alder)". The longest heading is taken."""
    whole = match_heading(text, table)
    if whole and whole.unit:
        return None
    cuts = [at for at, character in enumerate(text[:100]) if character in SEPARATORS + "("]
    ways = [(text[:at], text[at:]) for at in cuts] + [(text[at:], text[:at]) for at in cuts]
    for name, heading in sorted(ways, key=lambda way: len(way[0])):
        name, heading = name.strip(SEPARATORS + "()"), heading.strip(SEPARATORS)
        match = match_heading(heading, table)
        if name and match and match.unit and heading.count("(") == heading.count(")"):
            return _Labelled(name, heading)
    return None


def _side_by_side(
    grid: Grid, number: int, labelled: dict[int, _Labelled], table: Table, answers: Answers, known: Known
) -> list[Part]:
    """One part for each name that has a figure of a kind that another name has too."""
    alone = (layout_of(grid, number, {i: each.heading}, table, answers) for i, each in labelled.items())
    kinds = {i: heading.column for layout in alone for i, heading in layout.headings.items()}
    figures = {(labelled[i].bidder, column.kind) for i, column in kinds.items() if column.kind not in TEXT_KINDS}
    shared_kinds = {kind for kind, count in Counter(kind for _, kind in figures).items() if count > 1}
    names = {name for name, kind in figures if kind in shared_kinds}
    bidders = list(dict.fromkeys(each.bidder for each in labelled.values() if each.bidder in names))
    above = {i: cell for i, cell in enumerate(grid.rows.get(_row_above(grid, number), ())) if type(cell) is str}
    written = above | {index: cell for index, cell in enumerate(grid.rows[number]) if type(cell) is str}
    common = {i: text for i, text in written.items() if i not in labelled or labelled[i].bidder not in names}
    common = {
        i: text for i, text in common.items() if i in labelled or grid.at(number, i) or match_heading(text, table)
    }
    parts, left_out = list[Part](), tuple(filter(NOT_A_BIDDER.fullmatch, bidders))
    for bidder in (name for name in bidders if name not in left_out):
        own = {index: each.heading for index, each in labelled.items() if each.bidder == bidder}
        others = {index for index, each in labelled.items() if each.bidder in names} - own.keys()
        rows = {at: [None if i in others else cell for i, cell in enumerate(row)] for at, row in grid.rows.items()}
        grid.allowance.spend(cells=sum(map(len, rows.values())))
        view = replace(grid, rows={at: row for at, row in rows.items() if row.count(None) < len(row)})
        layout = with_named_rows(view, layout_of(view, number, common | own, table, answers), known)
        parts.append(Part(view, with_units(view, layout), bidder, () if parts else left_out))
    return parts
