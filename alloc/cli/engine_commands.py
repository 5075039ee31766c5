"""Commands of the Markov engine."""

from pathlib import Path
from typing import Any

import click

from alloc.cli import options

RATE = options.Figure("number", positive=True)
plot = click.option(
    "--plot", type=options.PATH, metavar="FILE", help="Draw Singh's sensitivity studies as .png, .svg or .pdf."
)


def _plot_sensitivities(run: Any, fleet: Any) -> None:
    if run.flags["plot"]:
        from alloc.report.charts.engines import sensitivity_chart
        from reliability.transit.sensitivity import sensitivities

        run.plot(lambda: sensitivity_chart(sensitivities(fleet), fleet.operating))


@options.command()
@click.option("--units", type=int, required=True, help="N, the units fitted.")
@click.option("--required", type=int, required=True, help="M, the units that must work.")
@click.option("--mtbf", type=options.HOURS, help="Hours, of one unit.")
@click.option("--failure-rate", type=RATE, help="Or its failures an hour.")
@click.option("--mttr", type=options.HOURS, required=True, help="Hours to repair one unit.")
@click.option("--crews", type=int, help="Default: one for each unit.")
@click.option(
    "--time", "times", type=options.Figure("hours"), multiple=True, help="Hours at which to give R(t). Repeatable."
)
@options.output
def redundancy(
    units: int,
    required: int,
    mtbf: float | None,
    failure_rate: float | None,
    mttr: float,
    crews: int | None,
    times: tuple[float, ...],
    **flags: Any,
) -> None:
    """MTBSAF and R(t) of M-out-of-N units (Li)."""
    from alloc.analysis.engines import redundancy_results
    from alloc.cli.run import Run
    from alloc.report.tables.engines import redundancy_tables
    from reliability.markov import MOutOfN

    if (mtbf is None) == (failure_rate is None):
        raise click.UsageError("Give one of --mtbf and --failure-rate.")
    result = redundancy_results(
        MOutOfN(required, units, 1 / mtbf if mtbf else failure_rate or 0.0, 1 / mttr, crews), times
    )
    Run(flags).finish(result, redundancy_tables(result))


@options.command()
@click.option("--operating", type=click.IntRange(1), required=True, help="Vehicles in service.")
@click.option("--spares", type=click.IntRange(0), default=0)
@click.option("--on-maintenance", type=click.IntRange(0), default=0)
@click.option("--mtbf-retrieval", type=options.HOURS, required=True, help="Between failures that strand a vehicle.")
@click.option("--mtbf-partial", type=options.HOURS, required=True, help="Between its other failures.")
@click.option("--retrieval-time", type=options.HOURS, required=True)
@click.option("--clear-time", type=options.HOURS, required=True)
@click.option("--maintenance-time", type=options.HOURS, help="Needed with --on-maintenance.")
@click.option("--repair-time", type=options.HOURS, required=True)
@click.option("--exposure", type=options.SHARE, default=0.0, help="Share of retrievals within station limits.")
@plot
@options.output
def fleet(**flags: Any) -> None:
    """Vehicles in service for a fleet with spares (Singh). Times are in hours."""
    from alloc.analysis.engines import fleet_results
    from alloc.cli.run import Run
    from alloc.report.tables.engines import fleet_tables
    from reliability.transit import Fleet, Vehicle, solve_fleet

    if flags["on_maintenance"] and not flags["maintenance_time"]:
        raise click.UsageError("--on-maintenance needs --maintenance-time.")
    times = (flags[f"{name}_time"] for name in ("retrieval", "clear", "repair"))
    vehicle = Vehicle(1 / flags["mtbf_retrieval"], 1 / flags["mtbf_partial"], *times)
    model = Fleet(
        vehicle,
        flags["operating"],
        flags["spares"],
        flags["on_maintenance"],
        flags["maintenance_time"] or 1.0,
        flags["exposure"],
    )
    run, result = Run(flags), fleet_results(solve_fleet(model))
    _plot_sensitivities(run, model)
    run.finish(result, fleet_tables(result))


@options.command()
@click.argument("file", type=options.PATH)
@options.encoding
@plot
@options.output
def transit(file: Path, **flags: Any) -> None:
    """Reliability of a whole line (Singh). `init --transit` writes its workbook."""
    from alloc.analysis.engines import transit_results
    from alloc.cli.run import Run, warn
    from alloc.report.tables.engines import transit_tables
    from alloc.sheets.spec import HEADED_TABLES
    from alloc.sheets.transit_reader import read_transit
    from alloc.tables.finding import inputs_for

    inputs = inputs_for(HEADED_TABLES, flags["encoding"])
    line, reader = read_transit(file, inputs)
    warn(reader.findings.warnings)
    run, result = Run(flags, list(inputs.hashes)), transit_results(line)
    _plot_sensitivities(run, line.fleet)
    run.finish(result, transit_tables(result))


COMMANDS = [redundancy, fleet, transit]
