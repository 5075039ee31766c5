"""Matches a table of passenger trips to the stations and the hours of a day's timetable."""

from pathlib import Path

import numpy as np

from alloc.sheets.feed import Feed
from alloc.sheets.spec import HEADED_TABLES
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings, InputError, Origin, Problem
from alloc.tables.finding import inputs_for
from alloc.tables.trips.matrix import Matrix
from alloc.tables.trips.station_codes import station_codes
from reliability.network.journeys import Demand
from reliability.network.timetable import Timetable


class StationFinder:
    """Finds a station of a timetable by a stop id, by its name, or by one of the agency's own `codes`."""

    def __init__(self, feed: Feed, codes: dict[str, str]) -> None:
        self._feed, self._codes = feed, codes
        self._names = Names([*feed.timetable.stations, *feed.station_of])
        self._named: dict[str, set[int]] = {}
        for number, names in enumerate(zip(feed.timetable.stations, feed.plain_names, strict=True)):
            for name in names:
                self._named.setdefault(name_key(name), set()).add(number)
        for stop, number in feed.station_of.items():
            self._named.setdefault(name_key(stop), {number})

    def number(self, written: str) -> int:
        """Return the number of the station that a text stands for. Raise LookupError unless there is just one."""
        meant = self._codes.get(name_key(written), written)
        if meant in self._feed.station_of:
            return self._feed.station_of[meant]
        found = sorted(self._named.get(name_key(meant), ()))
        if len(found) == 1:
            return found[0]
        subject = f'"{written}"' if meant == written else f'"{written}" stands for "{meant}", which'
        if found:
            options = "; ".join(self._feed.timetable.stations[number] for number in found)
            raise LookupError(f"{subject} is the name of several stations. Write one of: {options}.")
        raise LookupError(f"{subject} is not a station with trains on that day.{self._names.hint(meant)}")


def read_station_codes(path: Path, encoding: str | None) -> dict[str, str]:
    """Read a file's first sheet as an agency's own codes, each with its stop id or station name."""
    return station_codes(next(iter(inputs_for(HEADED_TABLES, encoding).open(path).values()))())


def demand_on(timetable: Timetable, matrix: Matrix, finder: StationFinder, file: Origin, findings: Findings) -> Demand:
    """Return the trips between different stations as flows by hour. Raise InputError if a station is not known.

    Trips with no hours are spread over the day as the trains' departures are.
    """
    used = {name for pair, count in matrix.trips.items() if count for name in pair}
    number = {}
    for name in (each for each in matrix.stations if each in used):
        try:
            number[name] = finder.number(name)
        except LookupError as fault:
            findings.error(file, None, f"{fault} --station-codes maps an agency's own codes.")
    findings.raise_errors()
    counts = matrix.by_hour or {(*pair, 0): count for pair, count in matrix.trips.items()}
    rows = [
        (number[a], number[b], hour, count)
        for (a, b, hour), count in counts.items()
        if count and number[a] != number[b]
    ]
    if not rows:
        raise InputError([Problem(file.file, "", "There are no trips between two different stations.")])
    origin, destination, hours, riders = map(np.array, zip(*rows, strict=True))
    departures = np.array([call.departs for trip in timetable.trips for call in trip[:-1] if call.boards])
    first, last = departures.min(), departures.max()
    if matrix.by_hour:
        is_after_midnight = (60 * (hours + 1) <= first) & (60 * (hours + 24) < last)
        start = 60.0 * (hours + 24 * is_after_midnight)
        return Demand(origin, destination, start, start + 60, riders)
    hours, in_hour = np.unique(departures // 60, return_counts=True)
    start, end = (np.tile(np.clip(60 * each, first, last), len(rows)) for each in (hours, hours + 1))
    riders = np.outer(riders, in_hour / len(departures)).ravel()
    return Demand(origin.repeat(len(hours)), destination.repeat(len(hours)), start, end, riders)
