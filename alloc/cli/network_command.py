"""The command that simulates failures on a network, and writes a Delay table."""

import sys
from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options
from alloc.cli.failures import NO_PROOF

MOST_RANKED = 15
MINUTES = options.Figure("minutes")


@options.command()
@click.argument("feed", type=options.PATH)
@click.option("--demand", type=options.PATH, metavar="FILE", help="A day's trips, by stop id or name.")
@click.option("--date", metavar="YYYY-MM-DD", help="The day of the feed to simulate.")
@click.option("--station-codes", type=options.PATH, metavar="FILE", help="The agency's own codes, and their stops.")
@options.trip_table
@click.option("--capacity", type=options.Figure("number", positive=True), help="A train's. Default: it never fills.")
@click.option("--min-headway", type=MINUTES, default=2.0, show_default=True, help="The least minutes between trains.")
@click.option(
    "--turn-minutes", type=MINUTES, default=0.0, help="Join trips at the ends of the line, with this to turn."
)
@click.option("--slack", type=options.SHARE, default=0.0, help="The share by which a late train runs faster.")
@click.option("--own-track", multiple=True, metavar="LINK", help="Its trains skip no station: A > B. Repeatable.")
@click.option("--from", "start", metavar="HH:MM", help="When the first failure starts. Default: the first train.")
@click.option("--to", "end", metavar="HH:MM", help="When the last starts. Default: the last train.")
@click.option("--at", multiple=True, metavar="PLACE", help="Only this station, link A > B, or everywhere. Repeatable.")
@click.option(
    "--effect",
    "effects",
    multiple=True,
    type=click.Choice(["stop", "hold", "slow", "closure", "vehicle_out"]),
    help="Only this effect. Repeatable.",
)
@click.option("--ratio", "ratios", type=options.SHARE, multiple=True, help="A slow train's speed. Default: 0.5.")
@click.option("--plot", type=options.PATH, metavar="FILE", help="Draw the network as .png, .svg or .pdf.")
@options.workers
@options.scheduler
@options.encoding
@options.output
@options.into
def network(feed: Path, **flags: Any) -> None:
    """Simulate what a failure costs riders at each place of a GTFS network.

    FEED is a GTFS feed, or a study with a Line. Riders do not reroute.
    """
    from alloc.cli.run import Run, warn
    from alloc.report.tables import places
    from alloc.report.tables.assumptions import readings_table

    run = Run(flags, [feed, flags["demand"], flags["station_codes"]])
    found = run.call(alloc.network, feed, announced="Reading the timetable")
    if flags["into"] and found.table:
        for sheet, rows in places.answer_rows(found).items():
            run.add_to_answers(sheet, rows)
    if flags["into"] and (flags["at"] or flags["effects"]):
        warn(["This table replaces any earlier one, and has only what was asked for. anywhere means only its places."])
    if found.stopped:
        warn(["The work was stopped. The table has only the places that were finished, so do not price on it."])
    table, readings = places.delay_table(found), readings_table(found.readings, "How the files were read")
    shown = table.without("remark") if flags["at"] or not found.ranked() else places.ranking_table(found, MOST_RANKED)
    saved = [table, places.ranking_table(found), places.loads_table(found), readings]
    run.finish(found, [readings, shown, "", *places.network_summary(found)], saved)
    if found.stopped:
        sys.exit(NO_PROOF)


COMMANDS = [network]
