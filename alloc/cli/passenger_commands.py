"""Commands of the passenger delay engine."""

import sys
from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options
from alloc.cli.failures import NOT_MET
from alloc.study.names import in_trips


@options.command()
@options.study
@options.plan
@click.option(
    "--plot", type=options.PATH, metavar="FILE", help="Draw the allowable failure rates as .png, .svg or .pdf."
)
@options.output
def delay(**flags: Any) -> None:
    """Assess a plan's passenger delay against the specification."""
    from alloc.cli.run import Run
    from alloc.report import narrative
    from alloc.report.tables import decisions
    from alloc.report.tables.places import MOST_PLACES, places_table
    from alloc.report.tables.plans import limits_table

    run = Run(flags)
    found = run.call(alloc.delay)
    tables = [
        decisions.modes_table(found),
        places_table(found.places, run.study.settings, MOST_PLACES),
        decisions.allowance_table(found),
        decisions.passenger_table(found),
        limits_table(found.limits),
    ]
    run.finish(found, [*tables, f"\n{narrative.passenger_summary(found)}"], [*tables, decisions.links_table(found)])
    if found.compliant is False:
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
@options.where
@options.plan
@options.output
def monitor(log: Path, **flags: Any) -> None:
    """Check a failure log against the limits on passenger delay."""
    from alloc.cli.run import Run
    from alloc.report.narrative import monitor_verdict
    from alloc.report.tables.engines import monitor_tables

    run = Run(flags, [log])
    found = run.call(alloc.monitor, log)
    run.finish(found, [*monitor_tables(found), monitor_verdict(found)])
    if found.compliant is False:
        sys.exit(NOT_MET)


@options.command()
@options.study
@options.plan
@click.option("--years", type=click.IntRange(2, 100_000), default=100, show_default=True)
@options.seed
@click.option("--confidence", type=options.CONFIDENCE, default=0.95, show_default=True)
@options.output
def simulate(**flags: Any) -> None:
    """Estimate availability (Toye) by simulating years of failures."""
    from alloc.cli.run import Run
    from alloc.report.tables.engines import simulation_tables

    run = Run(flags)
    found = run.call(alloc.simulate, announced="Simulating")
    run.finish(found, simulation_tables(found))


@options.command()
@click.argument("matrix", type=options.PATH)
@options.trip_table
@click.option("--stations", metavar="A,B,C", help="Cut out the trips among these stations.")
@click.option("--hours", type=options.HOURS, default=1.0, help="The hours that the counts cover, such as 20 for a day.")
@options.encoding
@options.output
@options.into
def demand(matrix: Path, stations: str | None, **flags: Any) -> None:
    """Turn passenger counts into trips an hour between stations."""
    from alloc.cli.run import Run
    from alloc.report.tables.assumptions import readings_table
    from alloc.report.tables.engines import demand_table

    run = Run(flags | {"stations": stations.split(",") if stations else None}, [matrix])
    found = run.call(alloc.demand, matrix)
    run.add_to_answers("Demand", [vars(each) for each in found.trips])
    table, among = demand_table(found), " of the corridor" if stations else ""
    summary = (
        f"{len(found.stations)} stations and {in_trips(found.total)} trips; the rows are {found.rows}. "
        f"{in_trips(found.kept)} of them run between two different stations{among}."
    )
    readings = readings_table(found.readings, "How the trips were read")
    listed = [table] if stations and not flags["out"] else []
    run.finish(found, [readings, *listed, summary], [table, readings])


COMMANDS = [delay, monitor, simulate, demand]
