"""The public function that simulates failures on a network's timetable, and gives a Delay table."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date as Date
from pathlib import Path

from alloc.analysis.parallel.workers import Workers, all_cores
from alloc.analysis.service.network import EFFECTS, ServiceDay, Wanted, network_delay
from alloc.api.arguments import check_choice, check_positive, read_date
from alloc.control import Control, Progress
from alloc.files.gtfs import is_feed
from alloc.files.saving import check_target
from alloc.results.network import NetworkDelay
from alloc.sheets.delay_table_sheet import ARROW
from alloc.sheets.feed import Feed, read_feed
from alloc.sheets.network_demand import StationFinder, demand_on, read_station_codes
from alloc.sheets.study_reader import load_study
from alloc.sheets.trips import read_published_trips
from alloc.study.names import counted, name_key
from alloc.study.problems import InputError, Origin
from alloc.study.types import FilePath, Study
from alloc.tables.reader import Reader
from reliability.delay import Line
from reliability.network.line_timetable import day_minutes, line_timetable
from reliability.network.skipped_stations import with_skipped_stations
from reliability.network.timetable import Rules, Timetable

CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
WHOLE_NETWORK = ("", "everywhere")
SHUTTLE_WARNING = "The shuttle is simulated with a track for each direction, so a failure holds only one of them."


def network(
    feed: FilePath | Study,
    *,
    demand: FilePath | None = None,
    date: Date | str | None = None,
    station_codes: FilePath | None = None,
    sheet: str | None = None,
    rows: str | None = None,
    count: str | None = None,
    capacity: float | None = None,
    min_headway: float = 2.0,
    turn_minutes: float = 0.0,
    slack: float = 0.0,
    start: str | None = None,
    end: str | None = None,
    own_track: Sequence[str] = (),
    at: Sequence[str] = (),
    effects: Sequence[str] = (),
    ratios: Sequence[float] = (),
    plot: FilePath | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> NetworkDelay:
    """Simulate failures on a day of a GTFS `feed`, or on a study's Line, and return what each costs at each place.

    `demand` is a table of trips, read with `sheet`, `rows` and `count` as by the function `demand`. Failures begin from
    `start` to `end`, such as "08:00". `at` and `effects` narrow the work, and `ratios` are the speeds of a slow-down.
    `own_track` names links whose trains do not run through the stations between. `plot` names a picture to draw.
    `workers` and `scheduler` are as for `robust`.
    """
    check_positive(capacity=capacity, min_headway=min_headway)
    check_choice("rows", rows, ("origins", "destinations"))
    for effect in effects:
        check_choice("effect", effect, EFFECTS)
    if not (0 <= slack < 1 and 0 <= turn_minutes < math.inf and all(0 < ratio < 1 for ratio in ratios)):
        raise InputError("slack and each ratio must be a share below 1, a ratio above 0, and turn_minutes at least 0.")
    first, last, day_of_feed = _minutes("--from", start), _minutes("--to", end), read_date("date", date)
    inputs = [str(each) for each in (feed, demand, station_codes) if each and not isinstance(each, Study)]
    if plot is not None:
        _check_plot(Path(plot), inputs, effects)
    control, reader = Control(progress=progress), Reader()
    control.progress("Reading the timetable", 0, None)
    codes = read_station_codes(Path(station_codes), encoding) if station_codes else {}
    warnings = []
    if isinstance(feed, Study) or not is_feed(Path(feed)):
        study, line = _line_of(feed, encoding, demand)
        ratios = ratios or [0.5, *study.slow_ratios]
        day = ServiceDay(*line_timetable(line), span=(0.0, day_minutes(line)))
        finder, capacity = (
            StationFinder(Feed(day.timetable, {}, list(line.stations)), codes),
            capacity or line.vehicle_capacity,
        )
        warnings += [SHUTTLE_WARNING] * (line.kind == "shuttle")
    elif demand is None or day_of_feed is None:
        raise InputError("A feed needs --date, the day to simulate, and --demand, a table of that day's trips.")
    else:
        read = read_feed(Path(feed), day_of_feed)
        matrix, reader = read_published_trips(Path(demand), sheet, rows, 1.0, encoding, count, with_hours=True)
        finder, file = StationFinder(read, codes), Origin(Path(demand).name)
        direct = [_place(finder, text, "--own-track") for text in own_track]
        timetable = _on_shared_tracks(read.timetable, direct, Origin(Path(feed).name), reader)
        day = ServiceDay(timetable, demand_on(timetable, matrix, finder, file, reader.findings))
    if turn_minutes and not slack:
        warnings.append("With --turn-minutes and no --slack, a late train never regains time, which overstates losses.")
    places = [_place(finder, text, "--at") for text in at]
    wanted = Wanted(effects or EFFECTS, list(dict.fromkeys(ratios)) or [0.5], places, first, last)
    rules = Rules(min_headway, slack, turn_minutes, capacity or math.inf)
    found = network_delay(day, rules, wanted, Workers(workers or all_cores(), scheduler, warnings.append), control)
    if plot is not None and found.ranked():
        from alloc.report.charts.drawing import save_picture
        from alloc.report.charts.places import network_map

        save_picture(lambda: network_map(found), Path(plot), inputs)
    elif plot is not None:
        warnings.append("Nothing is drawn, since no stop on a link was simulated.")
    warnings = [*reader.findings.warnings, *found.warnings, *warnings]
    basis = _basis(f"{Path(str(feed)).name} on {day_of_feed}" if demand else "the study's Line", rules)
    return replace(found, basis=basis, warnings=tuple(warnings), readings=tuple(reader.readings))


def _basis(source: str, rules: Rules) -> str:
    """Return a sentence on what was simulated, and with which rules for the trains."""
    load = f"trains of {rules.capacity:,.0f}" if rules.capacity < math.inf else "trains that never fill"
    turning = f"turns of {rules.turn_minutes:g} minutes" if rules.turn_minutes else "no turn-backs"
    headway = f"a least headway of {rules.min_headway:g} minutes"
    return f"Simulated on {source}, with {load}, {headway}, {turning} and {100 * rules.slack:g}% slack."


def _check_plot(path: Path, inputs: list[str], effects: Sequence[str]) -> None:
    """Raise InputError, before the long work starts, if the map could not be drawn or saved."""
    from alloc.report.charts.drawing import PICTURES

    check_target(path, inputs, PICTURES)
    if effects and "stop" not in effects:
        raise InputError("--plot shows what a stop costs. Add --effect stop.")


def _line_of(given: FilePath | Study, encoding: str | None, demand: FilePath | None) -> tuple[Study, Line]:
    """Return a study that is given in place of a feed, and its Line. Raise InputError for anything else."""
    if not isinstance(given, Study) and Path(given).exists() and (demand or Path(given).suffix.casefold() == ".zip"):
        raise InputError(
            f"{Path(given).name} is not a GTFS feed, since it has no stop_times.txt. A study with a Line may be given "
            "in its place, with no --demand."
        )
    study = given if isinstance(given, Study) else load_study(given, (), encoding, need_offers=False)
    if study.line is None or demand:
        raise InputError("Give a GTFS feed with --demand; or a study with the sheets Line and Demand, and no --demand.")
    return study, study.line


def _on_shared_tracks(
    timetable: Timetable, own_track: list[tuple[int, ...]], feed: Origin, reader: Reader
) -> Timetable:
    """Return the timetable with its expresses sent through the stations that they skip, and tell the user of each."""
    hops = [(each[0], each[-1]) for each in own_track if each]
    (trips, ways), names = with_skipped_stations(timetable.trips, timetable.positions, hops), timetable.stations
    for (start, end), way in ways.items():
        through = ", ".join(names[each] for each in way[1:-1])
        reader.note(feed, None, f"{names[start]} > {names[end]}", f"runs through {through}", "other trains call there")
    if ways:
        example = " > ".join(names[each] for each in next(iter(ways)))
        message = (
            f"Trains that skip stations are taken to run through them, on {counted(len(ways), 'run')} such as "
            f'{example}. For one that has a track of its own, give --own-track "{example}".'
        )
        reader.findings.warn(feed, None, message)
    return replace(timetable, trips=trips)


def _place(finder: StationFinder, text: str, flag: str) -> tuple[int, ...]:
    """Return the numbers of the one or two stations that a flag's value names, or none for the whole network."""
    if name_key(text) in WHOLE_NETWORK:
        return ()
    names = ARROW.split(text.strip())
    if len(names) > 2:
        raise InputError(f'{flag} is "{text}". Write one station, or one link as A > B.')
    try:
        return tuple(map(finder.number, names))
    except LookupError as fault:
        raise InputError(f"{flag}: {fault}") from None


def _minutes(flag: str, text: str | None) -> float | None:
    """Return a time of day such as 08:30 in minutes, or None if none is given. Raise InputError for other text."""
    if text is None:
        return None
    if not (found := CLOCK.fullmatch(text.strip())):
        raise InputError(f'{flag} is "{text}". Write a time such as 08:30, or 25:00 after midnight.')
    return 60 * int(found[1]) + int(found[2]) + int(found[3] or 0) / 60
