"""Reads an agency's published origin-destination trip counts, as a matrix or a list, for `demand` and `network`."""

import re
from dataclasses import replace
from pathlib import Path

from alloc.sheets.spec import DEMAND, HEADED_TABLES
from alloc.study.problems import InputError, Problem
from alloc.tables.figures.numbers import IN_A_STUDY
from alloc.tables.finding import Sheet, inputs_for, sheet_called, sheet_texts
from alloc.tables.reader import Reader
from alloc.tables.trips.matrix import Matrix, find_matrix, read_matrix
from alloc.tables.trips.trip_columns import with_list_headings, with_trips_column
from alloc.tables.trips.trip_list import read_trip_list

NEITHER_LIST_NOR_MATRIX = "Head three columns origin, destination and trips, or give the same stations down and across."
HOURLY = re.compile(r"(?i)per[ _]hour|an hour|hourly|/ ?h(ou)?r?\b")
COUNTS = replace(
    DEMAND.column("trips_per_hour"),
    name="trips",
    synonyms="passengers, pax, demand, count, trip count, journeys, riders, ridership, flow, volume, number of trips",
)
PUBLISHED_LIST = replace(DEMAND, columns=(DEMAND.column("origin"), DEMAND.column("destination"), COUNTS))


def read_published_trips(
    path: Path,
    sheet: str | None,
    rows_are: str | None,
    hours: float,
    encoding: str | None,
    count: str | None = None,
    with_hours: bool = False,
) -> tuple[Matrix, Reader]:
    """Read a file of origin-destination trip counts. Return them as a matrix, and the reader that holds the warnings.

    `sheet` defaults to the first. `rows_are` is "origins" or "destinations", and `count` is the heading of a list's
    trip counts, if the user has said. `hours` is the time that the counts cover, and is used only to ask about counts
    that are hourly already. `with_hours` also keeps the trips of each hour of the day, where a list gives them.
    """
    reader, book = Reader(), inputs_for(HEADED_TABLES, encoding).open(path)
    grid = book[sheet_called(book, sheet, path) if sheet else next(iter(book))]()
    if not sheet and len(book) > 1:
        reader.findings.warn(grid.origin(), None, f"This first sheet is read. --sheet chooses from: {', '.join(book)}.")
    if listed := with_trips_column(reader, grid, PUBLISHED_LIST, count):
        matrix = read_trip_list(reader, listed, PUBLISHED_LIST, with_hours)
        _question_rates(reader, grid, hours)
    elif count is not None:
        raise InputError(
            [Problem(grid.file, grid.name, "--count is for a list with the headings origin and destination.")]
        )
    elif frame := find_matrix(grid):
        matrix = read_matrix(reader, grid, frame, COUNTS, rows_are)
    elif headed := with_list_headings(reader, grid, PUBLISHED_LIST, rows_are):
        matrix = read_trip_list(reader, headed, PUBLISHED_LIST)
    else:
        raise InputError([Problem(grid.file, grid.name, NEITHER_LIST_NOR_MATRIX)])
    if with_hours and not matrix.by_hour:
        _refuse_hourly(reader, grid)
    if reader.findings.errors:  # `demand` reads no study, so drop the advice to change a study's setting
        raise InputError(each._replace(message=each.message.replace(IN_A_STUDY, "")) for each in reader.findings.errors)
    return matrix, reader


def _question_rates(reader: Reader, grid: Sheet, hours: float) -> None:
    """Warn if a heading says that trip counts are per hour, but they will still be divided by `hours`.

    `hours` is the length of the counting period, from --hours. There is no warning if it is 1.
    """
    headings = [reading.found for reading in reader.readings if reading.read_as.startswith(COUNTS.name)]
    if hours != 1 and any("hour" in heading.casefold() for heading in headings):
        reader.findings.ask(grid.origin(), None, f'"{headings[0]}" is per hour already, but is divided by --hours.')


def _refuse_hourly(reader: Reader, grid: Sheet) -> None:
    """Report an error if a heading or a title says that counts with no hours are per hour, and so are not a day's."""
    if said := next(filter(HOURLY.search, sheet_texts(grid)), None):
        message = f'"{said[:60]}" says that these are hourly. Give a whole day\'s trips, or add a column "hour".'
        reader.findings.error(grid.origin(), None, message)
