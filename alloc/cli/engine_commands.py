"""The stand-alone reliability calculators: the commands redundancy, fleet, transit and fault-tree."""

from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options

RATE = options.Figure("number", positive=True)
plot = click.option(
    "--plot", type=options.PATH, metavar="FILE", help="Draw Singh's sensitivity studies as .png, .svg or .pdf."
)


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
def redundancy(**flags: Any) -> None:
    """MTBSAF and R(t) of M-out-of-N units (Li)."""
    from alloc.cli.run import Run
    from alloc.report.tables.engines import redundancy_tables

    run = Run(flags)
    found = run.call(alloc.redundancy)
    run.finish(found, redundancy_tables(found))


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
    from alloc.cli.run import Run
    from alloc.report.tables.engines import fleet_tables

    run = Run(flags)
    found = run.call(alloc.fleet)
    run.finish(found, fleet_tables(found))


@options.command()
@click.argument("file", type=options.PATH)
@options.encoding
@plot
@options.output
def transit(file: Path, **flags: Any) -> None:
    """Reliability of a whole line (Singh). `init --transit` writes its workbook."""
    from alloc.cli.run import Run
    from alloc.report.tables.engines import transit_tables

    run = Run(flags, [file])
    found = run.call(alloc.transit, file)
    run.finish(found, transit_tables(found))


@options.command("fault-tree")
@click.argument("files", metavar="FILE.xml...", type=options.PATH, nargs=-1, required=True)
@click.option("--top", metavar="GATE", help="Default: the one gate that is the input of no other.")
@options.output
def fault_tree(files: tuple[Path, ...], **flags: Any) -> None:
    """Work out an Open-PSA fault tree. --out writes it as a Structure sheet."""
    from alloc.cli.run import Run
    from alloc.report.tables.table import Table

    run = Run(flags, files)
    found = run.call(alloc.fault_tree, files)
    structure = Table.of(
        "Structure", [(name, name) for name in ("element", "parent", "gate", "also_under")], found.structure
    )
    events = [row for row in found.structure if row.probability is not None]
    chances = Table.of("Basic events", [("element", "element"), ("probability", "probability", "rate")], events)
    counts = f"{found.gates:,} gates and {found.basic_events:,} basic events"
    run.finish(
        found,
        [f'The top event "{found.top}" has a probability of {found.probability:.6g}, from {counts}.'],
        [structure, chances],
    )


COMMANDS = [fault_tree, redundancy, fleet, transit]
