"""Builds the result tables for redundant groups, fleets, whole lines, delay monitoring and simulation.

It also builds the tables of failure rates estimated from incident logs, and of passenger trips.
"""

from collections.abc import Iterable

from alloc.report.tables.table import Table
from alloc.results.engines import FleetService, Redundancy, TransitService
from alloc.results.inputs import Calibration, Cause, Demand
from alloc.results.operations import Monitoring, Simulation

MEASURES = [
    ("probability", "Probability", "number"),
    ("frequency_per_day", "Frequency (per day)", "number"),
    ("cycle_days", "Cycle time (days)", "number"),
    ("duration_days", "Duration (days)", "number"),
]


def redundancy_tables(result: Redundancy) -> list[Table]:
    figures = [
        ("MTBSAF, exact (hours)", result.mtbsaf_hours, "number"),
        ("MTBSAF by Li's eq. 29 (hours)", result.approximate_mtbsaf_hours, "number"),
        ("Error of eq. 29", result.approximation_error, "share"),
    ]
    fields = [("hours", "Hours", "number"), ("reliability", "R(t)", "number"), ("unreliability", "1 - R(t)", "number")]
    title = f"{result.required} out of {result.units}, repair crews: {result.crews}"
    return [Table.figures(title, figures), Table.of("Reliability", fields, result.reliability)]


def fleet_tables(result: FleetService) -> list[Table]:
    partial = [
        ("partial_probability", "With a partial failure", "number"),
        ("partial_frequency_per_day", "Its frequency (per day)", "number"),
    ]
    return [
        Table.of(
            "That many vehicles in service or fewer",
            [("vehicles", "Vehicles", "count"), *MEASURES],
            result.cumulative,
        ),
        Table.of(
            "Exactly that many vehicles", [("vehicles", "Vehicles", "count"), *MEASURES[:2], *partial], result.exact
        ),
        Table.of("Line blocked by a retrieval", MEASURES, [result.retrieval]),
    ]


def transit_tables(result: TransitService) -> list[Table]:
    states = [
        ("type_a", "Type A open", "count"),
        ("type_b", "Type B open", "count"),
        ("relation", "Vehicles"),
        ("vehicles", "Number", "count"),
    ]
    periods = [
        ("period", "Period"),
        ("hours", "Hours", "number"),
        ("vehicles_required", "Vehicles required", "count"),
        ("steady", "Steady state", "number"),
        ("transient", "From a sound start", "number"),
    ]
    whole_day = {"period": "LOCE, whole day", "steady": result.loce, "transient": result.loce_transient}
    return [
        Table.of(
            "The whole line", [*states, *MEASURES], result.system, "No station is open while the line is stopped."
        ),
        Table.of("Down states", [("subsystem", "Subsystem"), *MEASURES], result.subsystems),
        *fleet_tables(result.fleet),
        Table.of("Chance that demand is not met", periods, [*result.periods, whole_day]),
    ]


def monitor_tables(result: Monitoring) -> list[Table]:
    failures = [
        ("location", "Location"),
        ("effect", "Effect"),
        ("restore_minutes", "Restore (minutes)", "number"),
        ("route_delay", "Delayed en route", "number"),
        ("route_stop", "Stopped en route", "number"),
        ("station_delay", "Delayed at stations", "hours"),
        ("passenger_minutes", "Passenger-minutes", "hours"),
    ]
    scores = [
        ("measure", "Measure"),
        ("achieved", "Achieved", "hours"),
        ("allowed", "Allowed", "hours"),
        ("met", "Met", "yes"),
    ]
    note = f"{result.trips:,.0f} trips in {result.hours:g} hours."
    return [
        Table.of("Penalties", failures, result.failures),
        Table.of("Against the allowance", scores, result.scores, note),
    ]


def simulation_tables(result: Simulation) -> list[Table]:
    delay, (low, high), level = result.vehicle_delay_hours, result.availability_interval, f"{result.confidence:.0%}"
    figures = [
        ("Availability (Toye's eq. 8)", result.availability, "reliability"),
        (f"{level} interval, from", low, "reliability"),
        (f"{level} interval, to", high, "reliability"),
        ("Failures a year", result.failures_per_year, "hours"),
        ("Vehicle-hours lost a year, mean", delay.mean, "hours"),
        ("In a good year (5% point)", delay.p05, "hours"),
        ("In the median year", delay.median, "hours"),
        ("In a bad year (95% point)", delay.p95, "hours"),
    ]
    yearly = ("failures_per_year", "Failures a year", "hours")
    classes = [
        ("from_minutes", "From (minutes)", "number"),
        ("to_minutes", "to", "number"),
        yearly,
        ("share", "Share", "share"),
    ]
    causes = [("component", "Component"), yearly, ("vehicle_delay_hours", "Vehicle-hours lost a year", "hours")]
    return [
        Table.figures("Simulation", figures, f"{result.years:,} years, seed {result.seed}."),
        Table.of("Failures by the mean delay of a held vehicle", classes, result.distribution),
        Table.of("Causes", causes, result.components),
    ]


def calibration_table(result: Calibration) -> Table:
    """Return a table of the failure rate and delay of each cause, as estimated from an incident log.

    The headings match those of a study's sheets of offers (Catalog) and of components (Structure), so that the columns
    can be pasted there.
    """
    unused = {"observed_km" if result.per == "hour" else "observed_hours"}
    if not any(cause.unknown_delays for cause in result.causes):
        unused.add("unknown_delays")
    rate = f"failure_rate_per_{result.per}"
    rows = [
        {rate if key == "failure_rate" else key: value for key, value in vars(cause).items() if key not in unused}
        for cause in result.causes
    ]
    kinds = {"component": "text", rate: "rate", "rate_low": "rate", "rate_high": "rate"}
    fields = [(key, key, kinds.get(key, "number")) for key in rows[0]]
    note = f"Rates are per {result.per}, with a {result.confidence:.0%} interval. The mean is over all known delays."
    return Table.of("Calibration", fields, rows, note)


def calibration_rows(result: Calibration, is_per_item: bool) -> list[dict[str, str | float]]:
    """Return estimates from an incident log as rows that override the study's Structure sheet, one for each cause.

    A row has the cause's minutes of train delay, if known. If the rates are per hour and of a single piece of equipment
    (`is_per_item`), it also has the observed MTBF.
    """
    rows = []
    for cause in result.causes:
        row: dict[str, str | float] = {"element": cause.component}
        if cause.train_delay_minutes is not None:
            row["train_delay_minutes"] = cause.train_delay_minutes
        if is_per_item and result.per == "hour" and cause.failure_rate:
            row["reference_mtbf_hours"] = 1 / cause.failure_rate
        rows.append(row)
    return [row for row in rows if len(row) > 1]


def mode_rows(causes: Iterable[Cause], effect: str) -> list[dict[str, str | float]]:
    """Return a row of Failure modes for each cause with a known restore time, giving all its failures this effect."""
    rows = []
    for cause in (each for each in causes if each.restore_minutes is not None):
        row: dict[str, str | float] = {"component": cause.component, "effect": effect}
        figures = {"restore_minutes": cause.restore_minutes, "restore_cv": cause.restore_cv}
        rows.append(row | {name: figure for name, figure in figures.items() if figure is not None})
    return rows


def demand_table(result: Demand) -> Table:
    """Return a table of passenger trips an hour by origin and destination, headed as in the study's Demand sheet."""
    fields = [("origin", "origin"), ("destination", "destination"), ("trips_per_hour", "trips_per_hour", "number")]
    return Table.of("Demand", fields, result.trips)
