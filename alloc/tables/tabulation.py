"""Finds the tables of quotes in a sheet, which may be plain, transposed, or have the bidders across the columns."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from alloc.files.cells import Grid, cell_text
from alloc.files.limits import MAX_COLUMNS
from alloc.tables.answers import Answers
from alloc.tables.columns import TEXT_KINDS, Table
from alloc.tables.figures.units import Unit
from alloc.tables.headers import Heading, match_heading
from alloc.tables.layout import Layout, find_layout, is_figure, layout_of, with_component_column, with_units
from alloc.tables.remarks import NO_BIDDERS_NAME, WITHDRAWN
from alloc.tables.stacked import grids_by_component

TABULATION_SEARCH_ROWS = 30
SEPARATORS = " :-–—/,_"
NOT_A_BIDDER = re.compile(
    r"(?i).*\b(estimate|budget|average|mean|median|lowest|highest|difference|previous|annual|year|spares?|optional)\b.*"
)
"""A name over a column of prices that is probably not a bidder's, such as "Annual maintenance"."""
FIRM = re.compile(
    r"(?i)\b(ltd|limited|plc|inc|llc|corp\w*|co|company|gmbh|ag|sa|sas|spa|bv|ab|oy|rail\w*|systems|group)\b"
)
PLACEHOLDER = re.compile(
    r"(?i)(bid(der)?|supplier|tender(er)?|rank|no\.?|#)\W*(no\.?)?\W*\d+|\d+(st|nd|rd|th)( low\w*)?"
)
NAME_ROWS = 6
"""How many rows above the headings are searched for the bidders' names."""
BIDDER_LABEL = re.compile(r"(?i)(?:supplier|bidder|tenderer|vendor|contractor)(?: name)?\s*:\s*(.+)")
Known = Callable[[str], object]
"""A test of whether a text is the name of a component."""


class FoundTable(NamedTuple):
    """A table found in a sheet, ready to be read with one offer in each row of `grid`."""

    grid: Grid
    """The sheet, or a copy of it that is transposed or cut down to one bidder or one component."""
    layout: Layout
    bidder: str | None = None
    """The bidder named over the table's columns or rows if the sheet sets several apart, and otherwise None."""
    left_out: tuple[str, ...] = ()
    """The names, such as "Estimate", whose figures are not read because they are not a bidder's."""


class _BidderHeading(NamedTuple):
    """A column's bidder and heading, such as "Acme" and "Price", in a sheet that has several bidders side by side."""

    bidder: str
    heading: str


def find_quote_tables(grid: Grid, table: Table, answers: Answers, known: Known) -> list[FoundTable]:
    """Return the tables of suppliers' offers in a sheet: a single one, or one for each bidder or for each component.

    Three arrangements are tried: a group of rows for each component with a column for each bidder, the sheet as it
    stands, and the sheet transposed. The one that matches the most of `table`'s columns is taken, and the earliest in a
    tie. `answers` are the meanings that the user gave to headings, and `known` tests whether a text is a component's
    name.
    """
    arrangements = [_plain_or_side_by_side(grid, table, answers, known)]
    layout = arrangements[0][0].layout
    if (layout.missing or len(layout.numeric) < 2) and max(grid.rows, default=MAX_COLUMNS) < MAX_COLUMNS:
        transposed = _plain_or_side_by_side(grid.transposed(), table, answers, known)
        arrangements.append([_with_bidder_column(found) for found in transposed])
        if grids := grids_by_component(grid, table, answers, known):
            arrangements.insert(0, [_stacked_table(view, table, answers) for view in grids])
    return max(arrangements, key=lambda found_tables: found_tables[0].layout.fit)


def bidder_above(grid: Grid, layout: Layout) -> str | None:
    """Return the bidder that a line above a table names, as "Supplier: Acme" does in one cell or two; or else None."""
    for number in (number for number in grid.rows if number < layout.row):
        texts = [cell.rstrip(": ") for cell in grid.rows[number] if type(cell) is str]
        named = BIDDER_LABEL.fullmatch(": ".join(texts)) if len(texts) <= 2 else None
        if named and named[1][0].isalnum() and not match_heading(named[1], layout.table):
            return named[1]
    return None


def _is_no_bidder(name: str) -> bool:
    return bool(NO_BIDDERS_NAME.fullmatch(name) or (NOT_A_BIDDER.fullmatch(name) and not FIRM.search(name)))


def _one_under_another(plain: FoundTable, known: Known) -> list[FoundTable]:
    """Split a table of offers into one table per bidder, if rows such as "Supplier: Acme" divide it into sections.

    Otherwise return the table `plain` alone. `known` tests whether a text is a component's name.
    """
    grid, layout, quotes = plain.grid, plain.layout, plain.layout.table.quotes
    if not quotes or layout.missing or quotes.bidder in layout.columns:
        return [plain]
    header, labelled, bare = grid.rows[layout.row], dict[int, str](), dict[int, str]()
    for (number, row), following in zip(grid.rows.items(), [*list(grid.rows.values())[1:], None], strict=True):
        texts = [cell for cell in row if cell is not None]
        if len(texts) > 2 or not all(type(cell) is str for cell in texts) or known(texts[0]):
            continue
        if named := BIDDER_LABEL.fullmatch(" ".join(texts)):
            labelled[number] = named[1]
        elif len(texts) == 1 and following == header:
            bare[number] = texts[0]
    names = labelled if len(labelled) > 1 else bare
    starts = list(names)
    blocks = [
        [at for at in grid.rows if max(start, layout.last_row) < at < end]
        for start, end in pairwise([*starts, math.inf])
    ]
    column = layout.columns[layout.table.columns[0].name]
    offered = [{known(cell_text(grid.at(at, column))) for at in block} - {None} for block in blocks]
    are_rivals = sum(map(len, offered)) > len(set().union(*offered))
    if len(names) < 2 or starts[0] > layout.last_row + 1 or not (names is labelled or are_rivals):
        return [plain]
    top = {at: row for at, row in grid.rows.items() if at <= layout.last_row and at not in names}
    views = (replace(grid, rows=top | {at: grid.rows[at] for at in block}) for block in blocks)
    return [FoundTable(view, layout, name) for view, name in zip(views, names.values(), strict=True)]


def _stacked_table(view: Grid, table: Table, answers: Answers) -> FoundTable:
    """Locate the table in `view`, a sheet that holds one component's offers with a row for each bidder.

    Rows under a name that is not a supplier's, such as "Estimate" or "Average", are dropped, and their names are
    recorded.
    """
    layout = find_layout(view, table, answers)
    column = layout.columns.get(table.quotes.bidder, -1) if table.quotes else -1
    names = {number: cell_text(view.at(number, column)) for number in view.rows if number > layout.last_row}
    left_out = {number: name for number, name in names.items() if name and _is_no_bidder(name)}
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
    """Return one table of offers for each bidder that a sheet sets apart, or else the whole sheet as one table.

    Bidders may have their own columns side by side, or their own sections of rows one under another. `answers` are the
    meanings that the user gave to headings, and `known` tests whether a text is a component's name.
    """
    plain = find_layout(grid, table, answers, known)
    repeats = len(plain.headings) > plain.fit[1]
    under = [grid.at(plain.last_row + 1, index) for index in plain.numeric]
    repeats = repeats or (bool(under) and all(type(cell) is str and not is_figure(cell) for cell in under))
    if not plain.missing and len(plain.numeric) > 1 and not repeats:
        return _one_under_another(FoundTable(grid, plain), known)
    for number in islice(grid.rows, TABULATION_SEARCH_ROWS):
        for labelled in _labellings(grid, number, table, answers):
            found_tables = _side_by_side(grid, number, labelled, table, answers, known)
            if (
                found_tables
                and len(found_tables) + len(found_tables[0].left_out) > 1
                and not found_tables[0].layout.missing
                and (repeats or found_tables[0].layout.fit > plain.fit)
            ):
                return found_tables
    return _one_under_another(FoundTable(grid, plain), known)


def _labellings(grid: Grid, number: int, table: Table, answers: Answers) -> Iterator[dict[int, _BidderHeading]]:
    """Yield candidate readings of header row `number` in a sheet that has several bidders' columns side by side.

    Each reading maps a column index to a bidder and a heading. The bidders' names are looked for in the rows over the
    headings, then under the headings, and then within them, as in "Acme price".
    """
    own = {index: cell for index, cell in enumerate(grid.rows[number]) if type(cell) is str}
    above = _texts_over(grid, _row_above(grid, number), own)

    def is_heading(text: str | None) -> bool:
        return bool(text and (match_heading(text, table) or answers.find(grid.file, text)))

    yield {
        i: _BidderHeading(name, own[i]) for i, name in _names_above(grid, number, own).items() if not is_heading(name)
    }
    yield {i: _BidderHeading(name, own[i]) for i, name in above.items() if name and not is_heading(name)}
    if not any(map(is_figure, filter(None, grid.rows[number]))):
        headed = {i: text for i, text in above.items() if text and is_heading(text)}
        yield {i: _BidderHeading(own[i], text) for i, text in headed.items() if not is_heading(own[i])}
    yield {i: found for i, text in own.items() if (found := _split_bidder_heading(text, table))}


def _texts_over(grid: Grid, number: int, columns: Iterable[int]) -> dict[int, str | None]:
    """Return, for each of `columns`, the label in row `number` that covers it, such as a bidder's name; or None.

    A label covers its own column and those to its right up to the next label, whether or not its cell is merged.
    """
    found, last, row = {}, None, grid.spread(number)
    for index in sorted(columns):
        if type(cell := row.get(index)) is str:
            last = cell
        found[index] = last
    return found


def _names_above(grid: Grid, number: int, headings: dict[int, str]) -> dict[int, str]:
    """Return the bidder's name for each column index, where headings such as "Price" repeat once for each bidder.

    `headings` are the texts in row `number`. The names come from the topmost nearby row that has a different name over
    each repeat of a heading, passing over placeholders such as "Bidder 1" if it can. A lower row may hold an address or
    a rank. If one says that a bid is withdrawn, that is added to the name.
    """
    times = Counter(headings.values())
    repeated = [index for index, text in headings.items() if times[text] > 1]
    rows = [_texts_over(grid, above, headings) for above in range(max(1, number - NAME_ROWS), number)]
    naming = [row for row in rows if len({(row[at], headings[at]) for at in repeated if row[at]}) == len(repeated) > 0]
    if not naming:
        return {}
    named = next((row for row in naming if not any(PLACEHOLDER.fullmatch(row[at] or "") for at in repeated)), naming[0])
    found = {}
    for index, name in named.items():
        if name and index >= repeated[0]:
            first = min(at for at in named if named[at] == name)
            marks = (cell_text(grid.at(above, first)) for above in range(max(1, number - NAME_ROWS), number))
            mark = next((text for text in marks if text != name and WITHDRAWN.search(text)), None)
            found[index] = f"{name} ({mark})" if mark else name
    return found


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
    """Split a sheet that has several bidders' columns side by side into one table of offers for each bidder.

    `labelled` gives the bidder and heading for each column index, and `number` is the row of headings. Each table has
    the other bidders' columns blanked out, and columns under no bidder are common to all. A name counts as a bidder's
    only if it has a kind of figure, such as a price, that another name has too.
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
    found_tables, left_out = list[FoundTable](), tuple(filter(_is_no_bidder, bidders))
    for bidder in (name for name in bidders if name not in left_out):
        own = {index: each.heading for index, each in labelled.items() if each.bidder == bidder}
        others = {index for index, each in labelled.items() if each.bidder in names} - own.keys()
        rows = {at: [None if i in others else cell for i, cell in enumerate(row)] for at, row in grid.rows.items()}
        grid.allowance.spend(cells=sum(map(len, rows.values())))
        view = replace(grid, rows={at: row for at, row in rows.items() if row.count(None) < len(row)})
        layout = with_component_column(view, layout_of(view, number, common | own, table, answers), known)
        found_tables.append(FoundTable(view, with_units(view, layout), bidder, () if found_tables else left_out))
    return found_tables
