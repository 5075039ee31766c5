"""Recognises a file as a study, a GTFS feed, trip counts or a log, so that an error can say what was given."""

from pathlib import PurePath

from alloc.sheets import spec
from alloc.tables.finding import Sheets, has_dated_rows, has_prices
from alloc.tables.headers import sheets_named
from alloc.tables.layout import find_layout
from alloc.tables.trips.matrix import find_matrix

STUDY, FEED, TRIPS, LOG = "a study", "a GTFS feed", "a trip table", "a log"
COMMAND_FOR = {
    STUDY: "Give it as the study",
    FEED: "`railalloc network` reads it",
    TRIPS: "`railalloc demand` reads it",
    LOG: "`railalloc calibrate` or `railalloc track` reads it",
}
FEED_FILES = {"stops.txt", "stop_times.txt", "trips.txt"}
SHEETS_EXAMINED = 5


def is_a_feed(file_names: list[str]) -> bool:
    """Return whether an archive's or a folder's files are those of a GTFS feed."""
    return {PurePath(name).name.casefold() for name in file_names} >= FEED_FILES


def kind_of(book: Sheets) -> str | None:
    """Recognise a file that is clearly not a bid, and return its kind; otherwise return None.

    The kinds are STUDY (a study workbook), FEED (a GTFS timetable), TRIPS (origin-destination trip counts) and LOG (an
    incident log).
    """
    if is_a_feed(list(book)):
        return FEED
    if sheets_named(list(book), spec.SETTINGS) and sheets_named(list(book), spec.STRUCTURE):
        return STUDY
    sheets = [book[name]() for name in list(book)[:SHEETS_EXAMINED]]
    if any(has_prices(sheet, spec.CATALOG) for sheet in sheets):
        return None
    for sheet in sheets:
        if find_matrix(sheet) or not {"origin", "destination"} & set(find_layout(sheet, spec.DEMAND).missing):
            return TRIPS
    return LOG if any(map(has_dated_rows, sheets)) else None


def wrong_kind(kind: str, wanted: str) -> str:
    """Return the message for a file of this kind that was given as `wanted`, such as "a bid"."""
    return f"This is {kind}, not {wanted}. {COMMAND_FOR[kind]}."
