"""Reads trips that are published as a list, with a row for each pair of stations."""

import re
from collections import Counter
from dataclasses import replace

from alloc.files.cells import Grid, cell_text
from alloc.study.names import Names, counted, in_trips
from alloc.tables.columns import Table
from alloc.tables.figures.values import figure_of
from alloc.tables.layout import Layout, find_layout
from alloc.tables.reader import Reader, Record
from alloc.tables.totals import adds_up, roll_ups
from alloc.tables.trips.matrix import ROUNDING, SUM_EVIDENCE, TOTALS, Matrix, stated_factor
from alloc.tables.trips.orientation import ORIGINS

Trips = dict[tuple[str, str], float]
"""The number of trips by (origin, destination)."""
HOUR_HEADING = re.compile(r"(?i)((entry|start|departure|origin)[ _])?(hour|hr)([ _](of[ _](the[ _])?day|start(ing)?))?")
HOUR = re.compile(r"(\d{1,2})(?:[:.,]00?(?::00)?|h)?")
LAST_HOUR = 47


def read_trip_list(reader: Reader, grid: Grid, table: Table, with_hours: bool = False) -> Matrix:
    """Read a list of trips as a matrix, adding up the rows for each pair of stations and leaving out totals.

    `table` starts with the columns of the origin, the destination and the trips, in that order. `with_hours`
    also keeps the trips of each hour, if the list has a column for that.
    """
    start, end, count = (column.name for column in table.columns[:3])
    records = reader.records(_without_bare_totals(reader, grid, table), table, strict=False) or []
    layout = find_layout(grid, table)
    records = _without_subtotals(reader, grid, layout, records)
    scale = stated_factor(reader, grid, {record.origin.row for record in records}, layout)
    stations, trips = Names(), Trips()
    hour_at, by_hour = _hour_column(grid, layout) if with_hours else None, Counter[tuple[str, str, int]]()
    if hour_at is not None:
        heading = grid.origin(layout.row)
        reader.readings[:] = [each for each in reader.readings if each.place != heading.cell(hour_at)]
        reader.note(heading, hour_at, cell_text(grid.at(layout.row, hour_at)), "the hour of the day", "its heading")
    for origin, values, *_ in records:
        pair = stations.add(values[start]), stations.add(values[end])
        if hour_at is not None:
            by_hour[*pair, _hour(reader, grid, origin.row, hour_at)] += values[count] * scale
        trips[pair] = trips.get(pair, 0.0) + values[count] * scale
    names = list(dict.fromkeys(name for pair in trips for name in pair))
    if len(by_hour or trips) < len(records):
        period = "They must be of one day" if with_hours else "--hours must be the time that all of them cover"
        reader.findings.ask(grid.origin(), None, f"The rows for each pair of stations are added. {period}.")
    for name in [name for name in names if TOTALS.fullmatch(name) or _is_sum(name, names, trips)]:
        reader.note(
            grid.origin(), None, name, "rows skipped: totals", "its label" if TOTALS.fullmatch(name) else SUM_EVIDENCE
        )
        names.remove(name)
        trips = {pair: number for pair, number in trips.items() if name not in pair}
    hourly = {key: float(number) for key, number in by_hour.items() if key[:2] in trips}
    matrix = Matrix(tuple(names), trips, ORIGINS, hourly or None)
    read_as = f"list of {in_trips(matrix.total)} trips among {len(names)} stations"
    reader.note(grid.origin(), None, counted(len(records), "row"), read_as, "one pair of stations a row")
    return matrix


def _hour_column(grid: Grid, layout: Layout) -> int | None:
    """Return the index of the column that says in which hour of the day the trips start, or None if there is none."""
    headings = enumerate(grid.rows.get(layout.row, ()))
    return next((index for index, cell in headings if HOUR_HEADING.fullmatch(cell_text(cell))), None)


def _hour(reader: Reader, grid: Grid, row: int, column: int) -> int:
    """Return the hour in a cell, written 8 or 08:00. Report an error, and return 0, if it holds anything else."""
    text = cell_text(grid.at(row, column))
    if (found := HOUR.fullmatch(text)) and int(found[1]) <= LAST_HOUR:
        return int(found[1])
    message = f'The hour is "{text[:40]}". Enter the whole hour in which the trips start, such as 8 or 08:00.'
    reader.findings.error(grid.origin(row), column, message)
    return 0


def _without_subtotals(reader: Reader, grid: Grid, layout: Layout, records: list[Record]) -> list[Record]:
    """Return the rows of a list of trip counts without its subtotals.

    A subtotal is a row that sums other rows with the same origin and destination, such as a row for all ticket types or
    all periods.
    """
    start, end, count = (column.name for column in layout.table.columns[:3])
    others = [index for index in range(max(map(len, grid.rows.values()))) if index not in layout.headings]
    texts = [at for at in others if any(type(grid.at(each.origin.row, at)) is str for each in records)]
    if not texts:
        return records
    labels = {
        origin.row: (f"{values[start]} > {values[end]}", *(cell_text(grid.at(origin.row, at)) for at in texts))
        for origin, values, *_ in records
    }
    found = roll_ups(labels, {origin.row: (values[count],) for origin, values, *_ in records}, fixed=1)
    for number, label in found.items():
        reader.note(grid.origin(number), None, label, "row skipped: a total", SUM_EVIDENCE)
    for number, own in labels.items():
        if number not in found and (total := next(filter(TOTALS.fullmatch, own[1:]), None)):
            if len({each[1:] for each in labels.values()}) > 1:
                message = f'The rows for "{total}" are no sums of the others, and are added. Remove any totals.'
                reader.findings.ask(grid.origin(number), None, message)
            break
    return [record for record in records if record.origin.row not in found]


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
