"""Builds the transit line for which passenger delays are computed, from the sheets Line, Demand and Periods."""

from collections.abc import Mapping

from alloc.sheets.spec import DEMAND, LINE
from alloc.study.names import Names
from alloc.study.problems import Origin
from alloc.study.settings import Settings
from alloc.study.types import DAYS_IN_YEAR
from alloc.tables.finding import Sheet, sheet_texts
from alloc.tables.layout import find_layout
from alloc.tables.reader import Reader, Record
from alloc.tables.trips.matrix import find_matrix, read_matrix
from reliability.delay import Line, LineError, Period

MAX_STATIONS = 300
ALL_DAY = "all day"
Demand = dict[str | None, dict[tuple[str, str], float]]
"""The trips an hour, by period and then by (origin, destination). The period None stands for every period."""


def read_line(
    reader: Reader, line: Sheet | None, demand: Sheet | None, periods: list[Record], settings: Settings
) -> Line | None:
    """Build the transit line from its sheets of stations (`line`) and of passenger trips (`demand`).

    `periods` are the rows for the periods of the day, such as the peak. Return None if the study has neither sheet, or
    if errors were found and reported.
    """
    findings, before = reader.findings, len(reader.findings.errors)
    if line is None or demand is None:
        if given := line or demand:
            message = f"This sheet needs the {'Demand' if line else 'Line'} sheet too. Fill both, or neither."
            findings.error(Origin(given.file, given.name), None, message)
        return None
    sheet = Origin(line.file, line.name)
    in_demand = Names(sheet_texts(demand))
    stops = reader.records(line, LINE, in_demand.find) or []
    if not 2 <= len(stops) <= MAX_STATIONS:
        findings.error(sheet, None, f"A line needs from 2 to {MAX_STATIONS} stations.")
        return None
    stations, period_names = _unique(stops, "station", reader), _unique(periods, "period", reader)
    runs = stops if settings.line_type == "loop" else stops[:-1]
    for record in runs:
        if "run_minutes" not in record.values:
            findings.error(record.origin, "run_minutes", "run_minutes is blank. Give the time to the next station.")
    if settings.line_type not in ("loop", None) and "run_minutes" in stops[-1].values:
        findings.warn(stops[-1].origin, "run_minutes", "Only a loop uses the last station's run_minutes.")
    needed = ["line_type", "vehicle_capacity"]
    if not periods or any("headway_minutes" not in record.values for record in periods):
        needed.append("headway_minutes")
    for name in needed:
        if getattr(settings, name) is None:
            findings.error(settings.origin(name), None, f"The Line sheet needs the setting {name}. Add it.")
    rows = [record.values for record in periods] or [
        {"period": ALL_DAY, "hours_per_day": min(24, settings.operating_hours_per_year / DAYS_IN_YEAR)}
    ]
    if find_layout(demand, DEMAND, reader.answers).missing:
        day = sum(row["hours_per_day"] * row.get("demand_factor", 1.0) for row in rows)
        trips = _from_matrix(reader, demand, stops, settings, day)
    else:
        trips = _from_list(reader, demand, stations, period_names, settings)
    for record in periods:
        if not trips.get(None) and record.values["period"] not in trips:
            findings.warn(record.origin, "period", "Demand has no trips in this period.")
    if len(findings.errors) > before:
        return None
    try:
        return Line(
            settings.line_type or "",
            tuple(record.values["station"] for record in stops),
            tuple(record.values["run_minutes"] for record in runs),
            settings.vehicle_capacity or 0.0,
            tuple(_period(row, trips, settings) for row in rows),
            settings.recovery_speed_ratio * settings.recovery_vehicle_ratio,
        )
    except LineError as fault:
        findings.error(Origin(demand.file, demand.name), None, str(fault))
        return None


def _unique(records: list[Record], column: str, reader: Reader) -> Names:
    """Return the names in a column, and report any that is listed twice."""
    names = Names()
    for record in records:
        if names.find(record.values[column]):
            reader.findings.error(record.origin, column, f'"{record.values[column]}" is listed twice.')
        names.add(record.values[column])
    return names


def _period(row: Mapping[str, float], trips: Demand, settings: Settings) -> Period:
    """Build one period of the operating day, such as the peak, with its hours, its headway and its trips an hour.

    `trips` holds demand by period name, and under None the demand for every period. The latter is scaled by the row's
    demand factor, and is used for each pair of stations for which the period has no figure of its own.
    """
    name, factor = str(row["period"]), row.get("demand_factor", 1.0)
    everyday = {trip: count * factor for trip, count in trips.get(None, {}).items()}
    headway = row.get("headway_minutes") or settings.headway_minutes or 0.0
    return Period(name, row["hours_per_day"], headway, everyday | trips.get(name, {}))


def _from_list(reader: Reader, grid: Sheet, stations: Names, periods: Names, settings: Settings) -> Demand:
    """Read a Demand sheet that is a list of origins, destinations and trips an hour."""
    findings = reader.findings
    if settings.demand_unit == "per_day":
        findings.error(settings.origin("demand_unit"), "value", "demand_unit is for a matrix. A list is per hour.")
    trips: Demand = {}
    for origin, values, faulty, *_ in reader.records(grid, DEMAND, stations.find) or []:
        found: dict[str, str] = {}
        for column, names, sheet in (
            ("origin", stations, "Line"),
            ("destination", stations, "Line"),
            ("period", periods, "Periods"),
        ):
            if column in values and column not in faulty:
                found[column] = names.find(values[column]) or ""
                if not found[column]:
                    findings.error(origin, column, f'"{values[column]}" is not in {sheet}.{names.hint(values[column])}')
        if faulty or not all(found.values()):
            continue
        trip, listed = (found["origin"], found["destination"]), trips.setdefault(found.get("period"), {})
        if trip in listed:
            findings.error(origin, "origin", f"The trip {trip[0]} > {trip[1]} is listed twice. Add them into one row.")
        elif trip[0] == trip[1] and values["trips_per_hour"]:
            findings.warn(origin, "destination", "Trips that end where they start are left out.")
        listed[trip] = values["trips_per_hour"]
    return trips


def _from_matrix(reader: Reader, grid: Sheet, stops: list[Record], settings: Settings, day: float) -> Demand:
    """Read a Demand sheet that is a matrix, and keep the trips among the line's stations.

    `day` is the hours of operation in a day, weighted by their demand factors. Daily counts are divided by it.
    """
    if not (frame := find_matrix(grid)):
        message = "Head the columns origin, destination and trips_per_hour, or give the same stations down and across."
        reader.findings.error(grid.origin(), None, message)
        return {}
    matrix = read_matrix(reader, grid, frame, DEMAND.column("trips_per_hour"), settings.demand_rows)
    published = Names(matrix.stations)
    for origin, values, *_ in stops:
        if not published.find(values["station"]):
            message = f'"{values["station"]}" is not in the Demand matrix.{published.hint(values["station"])}'
            reader.findings.error(origin, "station", message)
    hours = (day or 1.0) if settings.demand_unit == "per_day" else 1.0
    on_line = [record.values["station"] for record in stops if published.find(record.values["station"])]
    kept = {trip: count / hours for trip, count in matrix.corridor(on_line).items()}
    if len(on_line) < len(matrix.stations):
        message = (
            f"The line is a corridor of {len(on_line)} of the matrix's {len(matrix.stations)} stations. Only the "
            f"{sum(kept.values()) * hours:,.0f} trips within it count, of {matrix.total:,.0f}."
        )
        reader.findings.warn(Origin(grid.file, grid.name), None, message)
    return {None: kept}
