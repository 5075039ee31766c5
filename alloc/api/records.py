"""The public functions that derive a study's inputs from an operator's incident logs and trip counts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from alloc.api.arguments import check_choice, check_confidence, check_positive
from alloc.control import Progress, quiet
from alloc.files.paths import as_paths
from alloc.results.inputs import Calibration, Demand, Trips
from alloc.sheets.incidents import read_incidents, with_codes_mapped
from alloc.sheets.logs import log_inputs
from alloc.sheets.trips import read_published_trips
from alloc.study.problems import InputError
from alloc.study.types import FilePath
from alloc.tables.logs.options import LogOptions
from alloc.tables.reader import Reader


def calibrate(
    logs: FilePath | Iterable[FilePath],
    *,
    cause: str,
    delay: str | None = None,
    start: str | None = None,
    end: str | None = None,
    count: str | None = None,
    id: str | None = None,
    delay_unit: str | None = None,
    hours: float | None = None,
    km: float | None = None,
    items: int = 1,
    code_map: FilePath | None = None,
    sheets: Sequence[str] = (),
    where: Sequence[str] = (),
    restore: str | None = None,
    min_delay: float = 0.0,
    confidence: float = 0.95,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Estimate each cause's failure rate and mean delay from incident logs.

    `cause` is the heading of a column, and so is any `delay`, or else `start` and `end`. Give the heading `count`
    where a row stands for several incidents, or `id` where an incident has several rows. The exposure is either the
    operating `hours` that the logs cover, for so many `items`, or the train-`km`. `where` keeps only the rows that meet
    conditions such as "Reason=Failure". The restore times are in the column `restore`, or else are the delays.
    """
    from alloc.analysis.service.calibration import calibration

    if (hours is None) == (km is None) or (km and items > 1):
        raise InputError("Give the exposure as --hours (with any --items) or as --km.")
    check_positive(hours=hours, km=km, items=items)
    check_confidence(confidence)
    options = LogOptions(
        cause=cause,
        delay=delay,
        start=start,
        end=end,
        count=count,
        id=id,
        delay_unit=delay_unit,
        sheets=sheets,
        where=where,
        code_map=code_map,
        encoding=encoding,
    )
    (progress or quiet)("Reading the log", 0, None)
    reader, inputs = Reader(), log_inputs(options)
    incidents = read_incidents(reader, inputs, log_paths(logs), options)
    incidents = [each for each in incidents if each.minutes is None or each.minutes >= min_delay * each.number]
    if not incidents:
        raise InputError("The log has no incident to count.")
    incidents = with_codes_mapped(reader, inputs, incidents, options)
    exposure, per = (km, "km") if km else ((hours or 0.0) * items, "hour")
    warnings, restores = reader.findings.warnings, incidents
    if restore is not None:  # the same rows, with the restore times in place of the delays
        timed, again = replace(options, delay=restore, start=None, end=None, delay_unit=None), Reader()
        restores = with_codes_mapped(again, inputs, read_incidents(again, inputs, log_paths(logs), timed), options)
        warnings = tuple(dict.fromkeys((*warnings, *again.findings.warnings)))
    found = calibration(incidents, restores, exposure, per, confidence)
    return replace(found, warnings=warnings, readings=tuple(reader.readings))


def log_paths(logs: FilePath | Iterable[FilePath]) -> list[Path]:
    """Return one path or several as a list. Raise InputError if there is none."""
    paths = as_paths(logs)
    if not paths:
        raise InputError("Give at least one log.")
    return paths


def demand(
    matrix: FilePath,
    *,
    sheet: str | None = None,
    rows: str | None = None,
    stations: Sequence[str] | None = None,
    hours: float = 1.0,
    count: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Demand:
    """Convert a published origin-destination matrix or list of passenger trips into trips an hour between stations.

    The counts cover so many `hours`. With `stations`, only the trips among those stations are kept. `count` is the
    heading of a list's column of trips.
    """
    check_positive(hours=hours)
    check_choice("rows", rows, ("origins", "destinations"))
    (progress or quiet)("Reading the trips", 0, None)
    found, reader = read_published_trips(Path(matrix), sheet, rows, hours, encoding, count)
    kept = found.corridor(stations or found.stations)
    trips = tuple(Trips(origin, destination, count / hours) for (origin, destination), count in kept.items())
    warnings, readings = reader.findings.warnings, tuple(reader.readings)
    return Demand(found.stations, found.rows, found.total, sum(kept.values()), trips, warnings, readings)
