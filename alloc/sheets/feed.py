"""Reads the rail timetable of one day from a GTFS feed."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas

from alloc.arrays import Array
from alloc.files.gtfs import feed_table
from alloc.sheets.delay_table_sheet import ARROW
from alloc.study.names import name_key
from alloc.study.problems import InputError, Problem
from reliability.network.skipped_stations import kilometres
from reliability.network.timetable import CHANGE_MINUTES, Call, Timetable

RAIL_TYPES = frozenset(map(str, (0, 1, 2, 5, 7, 12, *range(100, 118), *range(400, 406), *range(900, 907))))
"""GTFS's route types for trams, metros, railways, cable trams, funiculars and monorails, plain and extended."""
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKS_TRIED = 8
NOT_POSSIBLE = "3"
"""The transfer_type of a change that cannot be made."""
NARROWER = ["from_route_id", "to_route_id", "from_trip_id", "to_trip_id"]
"""The columns of transfers.txt that make a row hold only for some routes or trips."""
ONE_STATION_KM = 0.5
"""The distance within which two stops of one name, with no parent station, are platforms of one station."""


class Feed(NamedTuple):
    """A day's timetable, with the number of the station that each stop id of the feed belongs to."""

    timetable: Timetable
    station_of: dict[str, int]
    plain_names: list[str]
    """Each station's name in the feed. The timetable adds a stop id to a name that several stations have."""


def read_feed(path: Path, day: date) -> Feed:
    """Read the rail trips of a day. Raise InputError if there are none, or if the feed is faulty."""
    trips = _rail_trips(path)
    calendar = _Calendar(path, set(trips.service_id))
    if not (services := calendar.services_on(day)):
        dates = calendar.dates
        span = f"Its dates run from {min(dates)} to {max(dates)}." if dates else "It has no calendar."
        raise InputError([Problem(path.name, "", f"The feed has no rail service on {day}, a {day:%A}. {span}")])
    running = trips.trip_id[trips.service_id.isin(services)]
    columns = ["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
    times = feed_table(path, "stop_times.txt", columns, ["pickup_type", "drop_off_type"])
    times = times[times.trip_id.isin(running)]
    station_of, names, plain_names, positions = _stations(path, list(dict.fromkeys(times.stop_id)))
    calls = dict(_calls(path, times, station_of))
    if not calls:
        raise InputError([Problem(path.name, "stop_times.txt", f"No rail trip on {day} has two stops.")])
    listed = list(_with_frequencies(path, calls))
    return Feed(Timetable(names, listed, _changes(path, station_of), positions), station_of, plain_names)


def weekday_with_service(path: Path) -> date | None:
    """Return the Wednesday with most rail trips among the feed's first weeks, or None if none has any."""
    trips = _rail_trips(path)
    calendar = _Calendar(path, set(trips.service_id))
    first = min(calendar.dates, default=date.today())
    wednesdays = (first + timedelta((2 - first.weekday()) % 7, weeks=week) for week in range(WEEKS_TRIED))
    counts = {day: int(trips.service_id.isin(calendar.services_on(day)).sum()) for day in wednesdays}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _rail_trips(path: Path) -> pandas.DataFrame:
    """Return the rows of trips.txt that are by rail. Raise InputError if there are none."""
    routes = feed_table(path, "routes.txt", ["route_id", "route_type"])
    trips = feed_table(path, "trips.txt", ["route_id", "service_id", "trip_id"])
    trips = trips[trips.route_id.isin(routes.route_id[routes.route_type.str.strip().isin(RAIL_TYPES)])]
    if trips.empty:
        raise InputError([Problem(path.name, "routes.txt", "The feed has no trips by rail, metro or tram.")])
    return trips


class _Calendar:
    """The days on which some of a feed's services run."""

    def __init__(self, path: Path, services: set[str]) -> None:
        weekly = feed_table(path, "calendar.txt", ["service_id", "start_date", "end_date", *WEEKDAYS])
        single = feed_table(path, "calendar_dates.txt", ["service_id", "date", "exception_type"])
        self._weekly, self._single = (each[each.service_id.isin(services)].map(str.strip) for each in (weekly, single))

    @property
    def dates(self) -> list[date]:
        """The valid dates that the calendar names, as the start or the end of a period or as a single day."""
        found = []
        for text in {*self._weekly.start_date, *self._weekly.end_date, *self._single.date}:
            with suppress(ValueError):
                found.append(date.fromisoformat(text))
        return found

    def services_on(self, day: date) -> set[str]:
        weekly, single, written = self._weekly, self._single, f"{day:%Y%m%d}"
        runs = (weekly.start_date <= written) & (written <= weekly.end_date) & (weekly[WEEKDAYS[day.weekday()]] == "1")
        added, removed = (set(single.service_id[(single.date == written) & (single.exception_type == x)]) for x in "12")
        return (set(weekly.service_id[runs]) | added) - removed


def _stations(path: Path, served: list[str]) -> tuple[dict[str, int], list[str], list[str], list[tuple[float, float]]]:
    """Group the `served` stops into stations. Return each stop's station, and their two kinds of name and positions.

    Stops belong together if they have one parent station; or, with none, if they have one name and lie close.
    """
    table = feed_table(path, "stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"])
    name_of = {stop: " ".join(name.split()) or stop for stop, name in zip(table.stop_id, table.stop_name, strict=True)}
    parent_of = {x: parent for x, parent in zip(table.stop_id, table.parent_station, strict=True) if parent in name_of}
    degrees = (pandas.to_numeric(table[column], errors="coerce") for column in ("stop_lat", "stop_lon"))
    position_of = dict(zip(table.stop_id, zip(*degrees, strict=True), strict=True))
    if unknown := [stop for stop in served if stop not in name_of]:
        raise InputError([Problem(path.name, "stop_times.txt", f'The stop "{unknown[0]}" is not in stops.txt.')])
    heads, station_of, without_parent = list[str](), dict[str, int](), dict[str, list[str]]()
    for stop in sorted(served):
        head = parent_of.get(stop, stop)
        if stop not in parent_of:
            namesakes = without_parent.setdefault(name_key(name_of[stop]), [])
            near = (x for x in namesakes if not kilometres(position_of[x], position_of[stop]) > ONE_STATION_KM)
            head = next(near, stop)
            namesakes.append(head)
        if head not in station_of:
            station_of[head] = len(heads)
            heads.append(head)
        station_of[stop] = station_of[head]
    station_of |= {stop: station_of[parent] for stop, parent in parent_of.items() if parent in station_of}
    safe = {head: ARROW.sub(" - ", name_of[head]).strip() for head in heads}  # a link is written A > B
    uses = Counter(map(name_key, safe.values()))
    names = [f"{name} ({head})" if uses[name_key(name)] > 1 else name for head, name in safe.items()]
    return station_of, names, [name_of[head] for head in heads], [position_of[head] for head in heads]


def _calls(path: Path, times: pandas.DataFrame, station_of: dict[str, int]) -> Iterator[tuple[str, list[Call]]]:
    """Yield each trip that has two stations or more, with its calls. A blank time is put evenly between the others."""
    order = pandas.to_numeric(times.stop_sequence, errors="coerce")
    times = times.assign(order=order).sort_values(["trip_id", "order"], kind="stable")
    arrives, departs = (_minutes(path, "stop_times.txt", times[name]) for name in ("arrival_time", "departure_time"))
    arrives, departs = np.where(np.isnan(arrives), departs, arrives), np.where(np.isnan(departs), arrives, departs)
    stations, is_open = times.stop_id.map(station_of), (times.pickup_type != "1", times.drop_off_type != "1")
    rows = zip(times.trip_id, map(Call, stations, arrives.tolist(), departs.tolist(), *is_open), strict=True)
    for trip, own in groupby(rows, lambda row: row[0]):
        calls = _merged(_with_all_times([call for _, call in own]))
        moments = [moment for call in calls for moment in (call.arrives, call.departs)]
        if not all(earlier <= later for earlier, later in pairwise(moments)):
            message = f'The times of the trip "{trip}" go backwards, or it lacks its first or last time.'
            raise InputError([Problem(path.name, "stop_times.txt", message)])
        if len(calls) > 1:
            yield trip, calls


def _with_all_times(calls: list[Call]) -> list[Call]:
    """Return the calls with each missing time interpolated between those before and after it."""
    timed = [place for place, call in enumerate(calls) if not math.isnan(call.arrives)]
    for before, after in pairwise(timed):
        for place in range(before + 1, after):
            share = (place - before) / (after - before)
            time = calls[before].departs + share * (calls[after].arrives - calls[before].departs)
            calls[place] = calls[place]._replace(arrives=time, departs=time)
    return calls


def _merged(calls: list[Call]) -> list[Call]:
    """Return the calls with those that follow one another at one station made into one."""
    stays = (list(own) for _, own in groupby(calls, lambda call: call.station))
    return [own[0]._replace(departs=own[-1].departs, boards=own[-1].boards) if own[1:] else own[0] for own in stays]


def _minutes(path: Path, table: str, texts: "pandas.Series[str]") -> Array:
    """Return times such as 25:10:00 as minutes, with NaN for a blank. Raise InputError for any other text."""
    found = {}
    for text in texts.unique():
        parts = text.strip().split(":")
        if text.strip() and not (len(parts) in (2, 3) and all(part.isdecimal() for part in parts)):
            raise InputError([Problem(path.name, table, f'"{text[:40]}" is not a time such as 08:05:00.')])
        found[text] = sum(int(part) * 60.0 ** (1 - at) for at, part in enumerate(parts)) if parts[1:] else math.nan
    return np.asarray(texts.map(found), dtype=float)


def _with_frequencies(path: Path, calls: dict[str, list[Call]]) -> Iterator[list[Call]]:
    """Yield each trip's calls; for a trip in frequencies.txt, once for each of its starting times."""
    table = feed_table(path, "frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"])
    table = table[table.trip_id.isin(calls)]
    spans = (_minutes(path, "frequencies.txt", table[name]) * 60 for name in ("start_time", "end_time"))
    for trip, start, end, step in zip(table.trip_id, *spans, table.headway_secs, strict=True):
        if not (step.strip().isdecimal() and int(step) and start <= end):
            message = f'The trip "{trip}" needs a start_time, a later end_time, and headway_secs above 0.'
            raise InputError([Problem(path.name, "frequencies.txt", message)])
        for second in range(round(start), round(end), int(step)):
            shift = second / 60 - calls[trip][0].departs
            yield [call._replace(arrives=call.arrives + shift, departs=call.departs + shift) for call in calls[trip]]
    repeated = set(table.trip_id)
    yield from (own for trip, own in calls.items() if trip not in repeated)


def _changes(path: Path, station_of: dict[str, int]) -> dict[tuple[int, int], float]:
    """Return the least minutes that transfers.txt gives for each change within or between stations.

    A change with no stated time takes the usual, even a timed one. Infinity stands for one that is impossible.
    """
    table = feed_table(
        path, "transfers.txt", [], ["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *NARROWER]
    )
    table = table[(table.transfer_type != NOT_POSSIBLE) | (table[NARROWER] == "").all(axis=1)].drop(columns=NARROWER)
    found: dict[tuple[int, int], float] = {}
    for start, end, kind, seconds in table.map(str.strip).itertuples(index=False):
        if start in station_of and end in station_of and kind not in ("4", "5"):
            minutes = int(seconds) / 60 if seconds.isdecimal() else CHANGE_MINUTES
            minutes = math.inf if kind == NOT_POSSIBLE else minutes
            pair = station_of[start], station_of[end]
            if minutes < math.inf or start == end:  # one forbidden pair of platforms does not close the whole station
                found[pair] = min(found.get(pair, math.inf), minutes)
    return found
