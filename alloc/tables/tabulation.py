"""Finds the tables of quotes in a sheet, which may be plain, transposed, or have the bidders across the columns."""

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
from alloc.tables.layout import Layout, find_layout, is_figure, layout_of, with_component_column, with_units
from alloc.tables.stacked import grids_by_component

TABULATION_SEARCH_ROWS = 30
SEPARATORS = " :-–—/,_"
NOT_A_BIDDER = re.compile(
    r"(?i).*\b(estimate|budget|average|mean|median|lowest|highest|difference|previous|annual|year|spares?|optional)\b.*"
    r"|([\W\d]|\b(min|max|unit|grand|line|total|old|new|all|bids?|prices?|costs?)\b)*"
)
"""A name over a column of prices that is not a bidder's, such as "Engineer's estimate" or "Unit price".

The words on the pattern's second line also begin the names of firms, so they count only if no other word is present.
"""
Known = Callable[[str], object]
"""A test of whether a text is the name of a component."""


class FoundTable(NamedTuple):
    """A table found in a sheet, ready to be read with one offer in each row of `grid`."""

    grid: Grid
    """The sheet, or a copy of it that is transposed or cut down to one bidder or one component."""
    layout: Layout
    bidder: str | None = None
    """The bidder named over the table's columns if several bidders stand side by side, and otherwise None."""
    left_out: tuple[str, ...] = ()
    """The names, such as "Estimate", whose figures are not read because they are not a bidder's."""


class _BidderHeading(NamedTuple):
    """The two things that a column's label says when bidders stand side by side: the bidder, and the heading."""

    bidder: str
    heading: str


def find_quote_tables(grid: Grid, table: Table, answers: Answers, known: Known) -> list[FoundTable]:
    """Return the tables of quotes in a sheet: a single one, or one for each bidder or for each component.

    The sheet is taken in whichever arrangement matches the most of `table`'s columns. In a tie, a stacked arrangement
    comes first, then the sheet as it stands, then the sheet transposed.
    """
    arrangements = [_plain_or_side_by_side(grid, table, answers, known)]
    layout = arrangements[0][0].layout
    if (layout.missing or len(layout.numeric) < 2) and max(grid.rows, default=MAX_COLUMNS) < MAX_COLUMNS:
        transposed = _plain_or_side_by_side(grid.transposed(), table, answers, known)
        arrangements.append([_with_bidder_column(found) for found in transposed])
        if grids := grids_by_component(grid, table, answers, known):
            arrangements.insert(0, [_stacked_table(view, table, answers) for view in grids])
    return max(arrangements, key=lambda found_tables: found_tables[0].layout.fit)


def _stacked_table(view: Grid, table: Table, answers: Answers) -> FoundTable:
    """Return the table in one component's grid from a stacked sheet, without the rows that are not a bidder's."""
    layout = find_layout(view, table, answers)
    column = layout.columns.get(table.quotes.bidder, -1) if table.quotes else -1
    names = {number: cell_text(view.at(number, column)) for number in view.rows if number > layout.last_row}
    left_out = {number: name for number, name in names.items() if name and NOT_A_BIDDER.fullmatch(name)}
    rows = {number: row for number, row in view.rows.items() if number not in left_out}
    return FoundTable(replace(view, rows=rows), layout, None, tuple(left_out.values()))


def _with_bidder_column(found: FoundTable) -> FoundTable:
    """Return a transposed table with the unheaded column before its first heading taken as the bidders' names.

    In a transposed table, the row of bidders often has no heading. The column is taken only if it is all text and is
    needed to tell apart several offers for one component; otherwise the table is returned unchanged.
    """
    grid, layout, quotes = found.grid, found.layout, found.layout.table.quotes
    if not quotes or found.bidder or layout.missing or layout.columns.keys() & set(quotes):
        return found
    numbers, above = [number for number in grid.rows if number > layout.last_row], min(layout.headings) - 1
    components = [grid.at(number, layout.columns[layout.table.columns[0].name]) for number in numbers]
    are_named = above not in layout.texts and all(type(grid.at(number, above)) is str for number in numbers)
    if not are_named or len(set(components)) == len(components):
        return found
    headings = layout.headings | {above: Heading(layout.table.column(quotes.bidder), Unit())}
    evidence = layout.evidence | {above: "it tells apart the offers for one component"}
    return FoundTable(grid, replace(layout, texts=layout.texts | {above: ""}, headings=headings, evidence=evidence))


def _plain_or_side_by_side(grid: Grid, table: Table, answers: Answers, known: Known) -> list[FoundTable]:
    """Return one table for each bidder if bidders stand side by side, and otherwise the sheet as one plain table."""
    plain = find_layout(grid, table, answers, known)
    repeats = len(plain.headings) > plain.fit[1]
    under = [grid.at(plain.last_row + 1, index) for index in plain.numeric]
    repeats = repeats or (bool(under) and all(type(cell) is str and not is_figure(cell) for cell in under))
    if not plain.missing and len(plain.numeric) > 1 and not repeats:
        return [FoundTable(grid, plain)]
    for number in islice(grid.rows, TABULATION_SEARCH_ROWS):
        for labelled in _labellings(grid, number, table, answers):
            found_tables = _side_by_side(grid, number, labelled, table, answers, known)
            if (
                len(found_tables) > 1
                and not found_tables[0].layout.missing
                and (repeats or found_tables[0].layout.fit > plain.fit)
            ):
                return found_tables
    return [FoundTable(grid, plain)]


def _labellings(grid: Grid, number: int, table: Table, answers: Answers) -> Iterator[dict[int, _BidderHeading]]:
    """Yield three ways to read row `number` as a bidder and a heading for each column index.

    The bidders' names are taken to be over the headings, then under them, and then within them.
    """
    own = {index: cell for index, cell in enumerate(grid.rows[number]) if type(cell) is str}
    above, last, row_above = {}, None, grid.spread(_row_above(grid, number))
    for index in sorted(own):  # a name that is not merged stands over the first of its columns
        cell = row_above.get(index)
        if type(cell) is str:
            last = cell
        above[index] = last

    def is_heading(text: str | None) -> bool:
        return bool(text and (match_heading(text, table) or answers.find(grid.file, text)))

    yield {i: _BidderHeading(name, own[i]) for i, name in above.items() if name and not is_heading(name)}
    yield {
        i: _BidderHeading(own[i], text)
        for i, text in above.items()
        if text and is_heading(text) and not is_heading(own[i])
    }
    yield {i: found for i, text in own.items() if (found := _split_bidder_heading(text, table))}


def _row_above(grid: Grid, number: int) -> int:
    """Return the number of the row above, passing over one blank row."""
    return number - 1 if number - 1 in grid.rows else number - 2


def _split_bidder_heading(text: str, table: Table) -> _BidderHeading | None:
    """Split text such as "Alder price", "Price - Alder" or "MTBF (h) (Alder)" into a bidder and a heading.

    The longest heading is taken. Return None if the whole text is a heading, or no part of it is.
    """
    whole = match_heading(text, table)
    if whole and whole.unit:
        return None
    cuts = [at for at, character in enumerate(text[:100]) if character in SEPARATORS + "("]
    splits = [(text[:at], text[at:]) for at in cuts] + [(text[at:], text[:at]) for at in cuts]
    for name, heading in sorted(splits, key=lambda split: len(split[0])):
        name, heading = name.strip(SEPARATORS + "()"), heading.strip(SEPARATORS)
        match = match_heading(heading, table)
        if name and match and match.unit and heading.count("(") == heading.count(")"):
            return _BidderHeading(name, heading)
    return None


def _side_by_side(
    grid: Grid, number: int, labelled: dict[int, _BidderHeading], table: Table, answers: Answers, known: Known
) -> list[FoundTable]:
    """Return one table for each bidder in `labelled`, with the other bidders' columns blanked out.

    `number` is the row of headings. A name counts as a bidder's only if it has a kind of figure that another name has
    too. Columns under no bidder are common to all the tables.
    """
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
    found_tables, left_out = list[FoundTable](), tuple(filter(NOT_A_BIDDER.fullmatch, bidders))
    for bidder in (name for name in bidders if name not in left_out):
        own = {index: each.heading for index, each in labelled.items() if each.bidder == bidder}
        others = {index for index, each in labelled.items() if each.bidder in names} - own.keys()
        rows = {at: [None if i in others else cell for i, cell in enumerate(row)] for at, row in grid.rows.items()}
        grid.allowance.spend(cells=sum(map(len, rows.values())))
        view = replace(grid, rows={at: row for at, row in rows.items() if row.count(None) < len(row)})
        layout = with_component_column(view, layout_of(view, number, common | own, table, answers), known)
        found_tables.append(FoundTable(view, with_units(view, layout), bidder, () if found_tables else left_out))
    return found_tables
