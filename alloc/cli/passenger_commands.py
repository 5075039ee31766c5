"""Commands of the passenger delay engine."""

import sys
from pathlib import Path
from typing import Any

import click

from alloc.cli import options
from alloc.cli.failures import NOT_MET


@options.command()
@options.study
@options.plan
@click.option(
    "--plot", type=options.PATH, metavar="FILE", help="Draw the allowable failure rates as .png, .svg or .pdf."
)
@options.output
def delay(**flags: Any) -> None:
    """Assess a plan's passenger delay against the specification."""
    from alloc.analysis.passengers import assess_passengers, plan_findings
    from alloc.cli.run import Run, warn
    from alloc.report import narrative
    from alloc.report.tables import decisions as decision_tables
    from alloc.report.tables.plans import limits_table
    from alloc.study.problems import InputError

    run = Run(flags)
    plan = run.plan(to_assess=True)
    found = assess_passengers(plan)
    warn(plan_findings(plan).warnings if not any("whole repair time" in each for each in run.study.warnings) else ())
    if flags["plot"]:
        from alloc.report.charts.engines import allowance_chart

        if not found.allowable:
            raise InputError("--plot needs a passenger limit, such as max_delay_probability, in Settings.")
        run.plot(lambda: allowance_chart(found))
    tables = [
        decision_tables.modes_table(found),
        decision_tables.allowance_table(found),
        decision_tables.passenger_table(found),
        limits_table(found.limits),
    ]
    run.finish(
        found, [*tables, f"\n{narrative.passenger_summary(found)}"], [*tables, decision_tables.links_table(found)]
    )
    if not found.compliant:
        sys.exit(NOT_MET)


@options.command()
@options.study
@click.argument("log", type=options.PATH)
@click.option("--hours", type=options.HOURS, required=True, help="The operating hours that the log covers.")
@click.option(
    "--penalties",
    type=click.Choice(["average", "location"]),
    default="average",
    show_default=True,
    help="En route: Leis's averages over like failures, or those of the place itself.",
)
@options.plan
@options.output
def monitor(log: Path, hours: float, penalties: str, **flags: Any) -> None:
    """Score a period's failure log against the allowance."""
    from alloc.analysis.operations import score_log
    from alloc.analysis.passengers import delay_model
    from alloc.cli.run import Run, warn
    from alloc.report.tables.engines import monitor_tables
    from alloc.sheets.logs import read_failure_log

    run = Run(flags, [log])
    plan = run.plan(to_assess=True)
    failures, reader = read_failure_log(log, delay_model(plan).line, flags["encoding"])
    warn(reader.findings.warnings)
    result = score_log(plan, failures, hours, penalties == "average")
    run.finish(
        result, [*monitor_tables(result), f"The period is {'within' if result['compliant'] else 'OVER'} its allowance."]
    )
    if not result["compliant"]:
        sys.exit(NOT_MET)


@options.command()
@options.study
@options.plan
@click.option("--years", type=click.IntRange(2, 100_000), default=100, show_default=True)
@options.seed
@click.option("--confidence", type=options.CONFIDENCE, default=0.95, show_default=True)
@options.output
def simulate(years: int, seed: int, confidence: float, **flags: Any) -> None:
    """Simulate years of operation for Toye's availability."""
    from alloc.analysis.operations import simulate_plan
    from alloc.cli.progress import progress
    from alloc.cli.run import Run
    from alloc.report.tables.engines import simulation_tables

    run = Run(flags)
    plan = run.plan(to_assess=True)
    with progress("Simulating", at_once=True) as shown:
        result = simulate_plan(plan, years, seed, confidence, shown)
    run.finish(result, simulation_tables(result))


@options.command()
@click.argument("matrix", type=options.PATH)
@click.option("--sheet", metavar="NAME", help="Default: the first.")
@click.option("--rows", type=click.Choice(["origins", "destinations"]), help="Default: from the matrix's labels.")
@click.option("--stations", metavar="A,B,C", help="Cut out the trips among these stations.")
@click.option("--hours", type=options.HOURS, default=1.0, help="The hours that the counts cover, such as 20 for a day.")
@options.encoding
@options.output
def demand(matrix: Path, sheet: str | None, rows: str | None, stations: str | None, hours: float, **flags: Any) -> None:
    """Turn a published trip matrix into a Demand list."""
    from alloc.cli.run import Run, warn
    from alloc.report.tables.table import Table
    from alloc.sheets.trips import read_published_matrix

    found, reader = read_published_matrix(matrix, sheet, rows, flags["encoding"])
    warn(reader.findings.warnings)
    kept = found.corridor(stations.split(",") if stations else found.stations)
    trips = [
        {"origin": start, "destination": end, "trips_per_hour": count / hours} for (start, end), count in kept.items()
    ]
    table = Table.of(
        "Demand",
        [("origin", "origin"), ("destination", "destination"), ("trips_per_hour", "trips_per_hour", "number")],
        trips,
    )
    result = {
        "stations": found.stations,
        "rows": found.rows,
        "total": found.total,
        "kept": sum(kept.values()),
        "trips": trips,
    }
    summary = (
        f"{len(found.stations)} stations and {found.total:,.3f} trips; the rows are {found.rows}. "
        f"{result['kept']:,.3f} of them run between two different stations{' of the corridor' * bool(stations)}."
    )
    Run(flags, [matrix]).finish(result, [table, summary] if stations and not flags["out"] else [summary], [table])


COMMANDS = [delay, monitor, simulate, demand]
