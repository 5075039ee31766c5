"""Finds which columns of a list of trips hold the stations and which the trips, where its headings do not say."""

import re
from dataclasses import replace
from itertools import islice

from alloc.files.cells import Grid, cell_text
from alloc.study.names import name_key
from alloc.study.problems import InputError, Problem
from alloc.tables.columns import Table
from alloc.tables.figures.values import figure_of
from alloc.tables.headers import squash
from alloc.tables.layout import ROWS_SAMPLED, find_layout
from alloc.tables.reader import Reader
from alloc.tables.totals import MAY_BE_TOTAL, adds_up
from alloc.tables.trips.matrix import ROUNDING
from alloc.tables.trips.orientation import DESTINATIONS, ORIGINS, names_origin

NOT_TRIPS = re.compile(
    r"(?i)dist|\bkm\b|mile|length|fare|price|cost|revenue|time|minute|\bmins?\b|duration|speed|share|%|rank"
    r"|^(year|month|day|hour|id|no|zone|line|period)$"
)
"""The heading of a column of figures that is not a count of trips."""


def with_trips_column(reader: Reader, grid: Grid, table: Table, wanted: str | None) -> Grid | None:
    """Find the column of trip counts in an origin-destination list, and return the sheet with it under a known heading.

    `table` specifies the origin, destination and trips columns. `wanted` is the heading of the counts, if the user has
    named one. Return None if the sheet has no origin and destination headings. Raise InputError if no single column is
    plainly that of the counts.
    """
    layout, trips = find_layout(grid, table), table.columns[2].name
    if set(layout.missing) - {trips} or (wanted is None and len(layout.numeric) == 1):
        return None if layout.missing else grid
    rows = list(islice((number for number in grid.rows if number > layout.last_row), ROWS_SAMPLED))
    stations = layout.headings.keys() - layout.numeric.keys()
    texts = {index: cell_text(cell) for index, cell in enumerate(grid.rows[layout.row]) if index not in stations}
    figures = {index: [figure_of(grid.at(number, index)) for number in rows] for index in texts}
    numeric = {index: own for index, own in figures.items() if 2 * own.count(None) < len(own)}
    if wanted is not None:
        chosen = [index for index, text in texts.items() if squash(text) == squash(wanted)]
    else:
        counts = {
            index: [each or 0.0 for each in own] for index, own in numeric.items() if not NOT_TRIPS.search(texts[index])
        }
        chosen = list(counts) if len(counts) < 2 else _columns_of_sums(counts, texts)
    if len(chosen) != 1:
        listed = ", ".join(f'"{texts[index]}"' for index in numeric) or "none"
        message = f"Name the column of trips with --count. The columns of figures are: {listed}."
        raise InputError([Problem(grid.file, grid.origin(layout.row).cell(), message)])
    if chosen[0] not in layout.numeric:
        evidence = "--count" if wanted else "it is the only column of counts, or the sum of the others"
        reader.note(grid.origin(layout.row), chosen[0], texts[chosen[0]], "the column of trips", evidence)
    headings = [None if index in layout.numeric else cell for index, cell in enumerate(grid.rows[layout.row])]
    headings[chosen[0]] = texts[chosen[0]] if chosen[0] in layout.numeric else trips
    return replace(grid, rows=grid.rows | {layout.row: headings})


def _columns_of_sums(counts: dict[int, list[float]], texts: dict[int, str]) -> list[int]:
    """Return the index of each column that equals, in every row, the sum of the other columns in `counts`.

    `counts` and `texts` hold the columns' numbers and headings, by index. If there are only two columns, the heading
    must also read like a total.
    """
    everything = [sum(row) for row in zip(*counts.values(), strict=True)]
    return [
        index
        for index, own in counts.items()
        if (len(counts) > 2 or MAY_BE_TOTAL.fullmatch(texts[index]))
        and all(adds_up(each, both - each, ROUNDING) for each, both in zip(own, everything, strict=True))
    ]


def with_list_headings(reader: Reader, grid: Grid, table: Table, rows_are: str | None) -> Grid | None:
    """Return the sheet with origin, destination and trips headings added, if it is a trip list that lacks them.

    Such a list is recognised by two adjacent columns that share station names, with one column of numbers after them.
    Return None if the sheet has none. The headings are those of `table`. `rows_are` says whether the first column holds
    "origins" or "destinations", if the user has said.
    """
    sample = list(islice(grid.rows, ROWS_SAMPLED))
    width = max((len(grid.rows[number]) for number in sample), default=0)

    def names(column: int) -> set[str]:
        return {name_key(cell_text(grid.at(number, column))) for number in sample} - {""}

    def has_figures(column: int) -> bool:
        return 2 * sum(figure_of(grid.at(number, column)) is not None for number in sample) > len(sample)

    pairs = [at for at in range(min(width, 20) - 2) if names(at) & names(at + 1)]
    if width != 3:  # only in a list of exactly three columns may the stations be numbers
        pairs = [at for at in pairs if not has_figures(at)]
    if len(pairs) != 1:
        return None
    counts = [column for column in range(pairs[0] + 2, width) if has_figures(column)]
    if len(counts) != 1:
        return None
    first = next(number for number in sample if figure_of(grid.at(number, counts[0])) is not None)
    if NOT_TRIPS.search(cell_text(grid.at(first - 1, counts[0]))):
        return None
    origin, destination, trips = (column.name for column in table.columns[:3])
    headed = [names_origin(cell_text(grid.at(first - 1, column))) for column in (pairs[0], pairs[0] + 1)]
    if set(headed) == {True, False}:
        rows_are = ORIGINS if headed[0] else DESTINATIONS
    sides = (destination, origin) if rows_are == DESTINATIONS else (origin, destination)
    headings = {pairs[0]: sides[0], pairs[0] + 1: sides[1], counts[0]: trips}
    if not rows_are:
        message = (
            "The first names are read as origins. Confirm it with --rows, or head the columns origin and destination."
        )
        reader.findings.ask(grid.origin(first), pairs[0], message)
    reader.note(grid.origin(first), pairs[0], "a list", f"{sides[0]}, {sides[1]} and trips", "two columns share names")
    titles = {number: row for number, row in grid.rows.items() if number < first - 1}
    rows = {number: row for number, row in grid.rows.items() if number >= first}
    written = [cell for cell in grid.rows.get(first - 1, ()) if cell is not None]  # they may state a scale
    return replace(grid, rows={**titles, first - 1: [*map(headings.get, range(width)), *written], **rows})
