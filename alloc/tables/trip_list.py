"""Reads trips that are published as a list, with or without headings."""

from dataclasses import replace
from itertools import islice

from alloc.files.cells import Grid, cell_text
from alloc.study.names import Names, counted, name_key
from alloc.tables.columns import Table
from alloc.tables.layout import ROWS_WEIGHED, find_layout
from alloc.tables.matrix import ROUNDING, SUMS, TOTALS, Matrix
from alloc.tables.orientation import DESTINATIONS, ORIGINS
from alloc.tables.reader import Reader
from alloc.tables.totals import adds_up
from alloc.tables.values import figure_of

Trips = dict[tuple[str, str], float]


def with_list_headings(reader: Reader, grid: Grid, table: Table, rows_are: str | None) -> Grid | None:
    """For a list whose headings are missing or unknown: two columns that share names, and one of figures after them."""
    sample = list(islice(grid.rows, ROWS_WEIGHED))
    width = max((len(grid.rows[number]) for number in sample), default=0)

    def names(column: int) -> set[str]:
        return {name_key(cell_text(grid.at(number, column))) for number in sample} - {""}

    def has_figures(column: int) -> bool:
        return 2 * sum(figure_of(grid.at(number, column)) is not None for number in sample) > len(sample)

    pairs = [at for at in range(min(width, 20) - 2) if names(at) & names(at + 1) and not has_figures(at)]
    counts = [column for column in range(pairs[0] + 2, width) if has_figures(column)] if len(pairs) == 1 else []
    if len(counts) != 1:
        return None
    first = next(number for number in sample if figure_of(grid.at(number, counts[0])) is not None)
    origin, destination, trips = (column.name for column in table.columns[:3])
    sides = (destination, origin) if rows_are == DESTINATIONS else (origin, destination)
    headings = {pairs[0]: sides[0], pairs[0] + 1: sides[1], counts[0]: trips}
    if not rows_are:
        message = (
            "The first names are read as origins. Confirm it with --rows, or head the columns origin and destination."
        )
        reader.findings.ask(grid.origin(first), pairs[0], message)
    reader.note(grid.origin(first), pairs[0], "a list", f"{sides[0]}, {sides[1]} and trips", "two columns share names")
    rows = {number: row for number, row in grid.rows.items() if number >= first}
    return replace(grid, rows={first - 1: [headings.get(column) for column in range(width)], **rows})


def is_list(grid: Grid, table: Table) -> bool:
    return not find_layout(grid, table).missing


def read_trip_list(reader: Reader, grid: Grid, table: Table) -> Matrix:
    """`table` has the origin, the destination and the trips, in that order. Rows for one pair are added."""
    start, end, count = (column.name for column in table.columns[:3])
    records, stations, trips = reader.records(grid, table, strict=False) or [], Names(), Trips()
    for _, values, *_ in records:
        pair = stations.add(values[start]), stations.add(values[end])
        trips[pair] = trips.get(pair, 0.0) + values[count]
    names = list(dict.fromkeys(name for pair in trips for name in pair))
    if len(trips) < len(records):
        message = "The rows for each pair of stations are added. --hours must be the time that all of them cover."
        reader.findings.ask(grid.origin(), None, message)
    for name in [name for name in names if TOTALS.fullmatch(name) or _is_sum(name, names, trips)]:
        reader.note(grid.origin(), None, name, "rows skipped: totals", "its label" if TOTALS.fullmatch(name) else SUMS)
        names.remove(name)
        trips = {pair: number for pair, number in trips.items() if name not in pair}
    matrix = Matrix(tuple(names), trips, ORIGINS)
    read_as = f"list of {matrix.total:,.3f} trips among {len(names)} stations"
    reader.note(grid.origin(), None, counted(len(records), "row"), read_as, "one pair of stations a row")
    return matrix


def _is_sum(name: str, names: list[str], trips: Trips) -> bool:
    """Whether the trips to this name, from everywhere and from itself, are those to all the others."""
    if len(names) < 3 or not trips.get((name, name)):
        return False
    others = [other for other in names if other != name]
    return all(
        adds_up(trips.get((start, name), 0.0), sum(trips.get((start, end), 0.0) for end in others), ROUNDING)
        for start in names
    )
