"""Reads trips that are published as a list, with or without headings."""

from dataclasses import replace
from itertools import islice

from alloc.files.cells import Grid, cell_text
from alloc.study.names import Names, counted, name_key
from alloc.tables.columns import Table
from alloc.tables.figures.values import figure_of
from alloc.tables.layout import ROWS_SAMPLED, find_layout
from alloc.tables.reader import Reader
from alloc.tables.totals import adds_up
from alloc.tables.trips.matrix import ROUNDING, SUM_EVIDENCE, TOTALS, Matrix, ask_about_scales
from alloc.tables.trips.orientation import DESTINATIONS, ORIGINS, names_origin

Trips = dict[tuple[str, str], float]
"""The number of trips by (origin, destination)."""


def with_list_headings(reader: Reader, grid: Grid, table: Table, rows_are: str | None) -> Grid | None:
    """Return the sheet with `table`'s headings put over a list of trips whose own are missing or unknown.

    A list is two adjacent columns that share names, with one column of figures after them. Return None if the sheet has
    no such list. `rows_are` says whether the first column holds "origins" or "destinations", if the user has said.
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
    ask_about_scales(reader, grid, range(first, max(grid.rows) + 1))
    rows = {number: row for number, row in grid.rows.items() if number >= first}
    return replace(grid, rows={first - 1: [headings.get(column) for column in range(width)], **rows})


def is_list(grid: Grid, table: Table) -> bool:
    """Return whether a sheet has the required headings of a list of trips."""
    return not find_layout(grid, table).missing


def read_trip_list(reader: Reader, grid: Grid, table: Table) -> Matrix:
    """Read a list of trips as a matrix, adding up the rows for each pair of stations and leaving out totals.

    `table` starts with the columns of the origin, the destination and the trips, in that order.
    """
    start, end, count = (column.name for column in table.columns[:3])
    records = reader.records(_without_bare_totals(reader, grid, table), table, strict=False) or []
    ask_about_scales(reader, grid, {find_layout(grid, table).row, *(record.origin.row for record in records)})
    stations, trips = Names(), Trips()
    for _, values, *_ in records:
        pair = stations.add(values[start]), stations.add(values[end])
        trips[pair] = trips.get(pair, 0.0) + values[count]
    names = list(dict.fromkeys(name for pair in trips for name in pair))
    if len(trips) < len(records):
        message = "The rows for each pair of stations are added. --hours must be the time that all of them cover."
        reader.findings.ask(grid.origin(), None, message)
    for name in [name for name in names if TOTALS.fullmatch(name) or _is_sum(name, names, trips)]:
        reader.note(
            grid.origin(), None, name, "rows skipped: totals", "its label" if TOTALS.fullmatch(name) else SUM_EVIDENCE
        )
        names.remove(name)
        trips = {pair: number for pair, number in trips.items() if name not in pair}
    matrix = Matrix(tuple(names), trips, ORIGINS)
    read_as = f"list of {matrix.total:,.3f} trips among {len(names)} stations"
    reader.note(grid.origin(), None, counted(len(records), "row"), read_as, "one pair of stations a row")
    return matrix


def _without_bare_totals(reader: Reader, grid: Grid, table: Table) -> Grid:
    """Return the sheet without each row that lacks a station and whose trips are the sum of those above."""
    layout, rows, added = find_layout(grid, table), dict(grid.rows), 0.0
    start, end, count = (layout.columns[column.name] for column in table.columns[:3])
    for number in (number for number in grid.rows if number > layout.last_row):
        trips = figure_of(grid.at(number, count)) or 0.0
        if grid.at(number, start) is not None and grid.at(number, end) is not None:
            added += trips
        elif trips and adds_up(trips, added):
            del rows[number]
            reader.note(
                grid.origin(number), None, cell_text(grid.at(number, start)), "row skipped: a total", SUM_EVIDENCE
            )
    return replace(grid, rows=rows)


def _is_sum(name: str, names: list[str], trips: Trips) -> bool:
    """Return whether a name in a list of trips stands for a total and not for a station.

    A name is a total if, from every origin including itself, the trips to it equal those to all the other names. A list
    that gives only each origin's total, or only the grand total, is recognised too.
    """
    others, to_itself = [other for other in names if other != name], trips.get((name, name))
    if len(others) < 2:
        return False
    is_an_origin = any((name, end) in trips for end in others)
    origins = [start for start in others if (start, name) in trips]
    if to_itself and not is_an_origin and not origins:
        return adds_up(2 * to_itself, sum(trips.values()))
    if not to_itself and (is_an_origin or len(origins) < 2):
        return False
    return all(
        adds_up(trips.get((start, name), 0.0), sum(trips.get((start, end), 0.0) for end in others), ROUNDING)
        for start in names
    )
