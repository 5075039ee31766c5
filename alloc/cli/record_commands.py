"""Commands that derive a study's figures from an agency's own records of failures."""

from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options

life_left = click.option(
    "--life-left",
    type=options.Figure("years", positive=True),
    metavar="YEARS",
    help="How long today's equipment can still run. Default: to the horizon, so that it may be kept.",
)


@options.command()
@click.argument("logs", metavar="LOG...", type=options.PATH, nargs=-1, required=True)
@click.option("--cause", required=True, metavar="COLUMN", help="Heading of the column with the cause or code.")
@options.log
@click.option("--restore", metavar="COLUMN", help="The time until service resumed. Default: the delay.")
@click.option(
    "--effect",
    type=click.Choice(["stop", "hold", "closure", "vehicle_out"]),
    help="With --into: write Failure modes of this effect and the restore times, in place of delays per failure.",
)
@click.option("--hours", type=options.HOURS, help="Exposure: the operating hours that the log covers.")
@click.option("--km", type=options.Figure("km", positive=True), help="Or the train-km that it covers.")
@click.option(
    "--items", type=click.IntRange(1), default=1, help="With --hours: the items in service, for a rate per item."
)
@click.option(
    "--min-delay", type=options.Figure("minutes"), default=0.0, help="Leave out incidents with fewer minutes."
)
@click.option("--confidence", type=options.CONFIDENCE, default=0.95, show_default=True)
@options.encoding
@options.output
@options.into
def calibrate(logs: tuple[Path, ...], effect: str | None, **flags: Any) -> None:
    """Estimate failure rates and delays from an incident log."""
    from alloc.cli.run import Run
    from alloc.report.tables.assumptions import readings_table
    from alloc.report.tables.engines import calibration_rows, calibration_table, mode_rows

    run = Run(flags, [*logs, flags["code_map"]])
    found = run.call(alloc.calibrate, logs)
    if effect:
        run.add_to_answers("Failure modes", mode_rows(found.causes, effect))
    else:
        run.add_to_answers("Structure", calibration_rows(found, is_per_item=flags["items"] > 1))
    table = calibration_table(found)
    shown = table.without("restore_spread_minutes", "observed_failures", "observed_hours", "observed_km")
    readings = readings_table(found.readings, "How the log was read")
    summary = f"{found.incidents:,} incidents, {found.total_minutes:,.10g} minutes."
    run.finish(found, [readings, shown, summary], [table, readings])


@options.command()
@click.argument("file", type=options.PATH)
@click.option("--age", metavar="COLUMN", help="The age at failure, or when the unit was last seen.")
@click.option("--entry", metavar="COLUMN", help="Its age at the start of the record. Default: 0.")
@click.option("--installed", metavar="COLUMN", help="In place of --age: the date of installation...")
@click.option("--removed", metavar="COLUMN", help="...and of removal, blank for a unit that is still running.")
@click.option("--since", metavar="DATE", help="The first day of the record, such as 2021-12-01.")
@click.option("--until", metavar="DATE", help="Its last day. Default: the latest date in the file.")
@click.option("--hours-per-year", type=options.HOURS, help="The hours that a unit runs in a year. Default: 8760.")
@click.option("--failed", metavar="COLUMN[=VALUE]", help="Which rows are failures. The rest are suspensions.")
@click.option("--count", metavar="COLUMN", help="The number of units in a row.")
@click.option("--by", metavar="COLUMN", help="Make one fit for each value, such as each component.")
@click.option("--unit", metavar="COLUMN", help="The units are repaired and run on, and this column names each.")
@click.option("--repaired", is_flag=True, help="The same, where all the rows are of one unit.")
@options.where
@options.sheets
@click.option("--confidence", type=options.CONFIDENCE, default=0.95, show_default=True)
@click.option("--plot", type=options.PATH, metavar="FILE", help="Draw the probability plot as .png, .svg or .pdf.")
@options.encoding
@options.output
@options.into
@life_left
def fit(file: Path, life_left: float | None, **flags: Any) -> None:
    """Fit Weibull lives to work orders, and say what wears out."""
    from alloc.cli.run import Run
    from alloc.report.tables import lives
    from alloc.report.tables.assumptions import readings_table

    run = Run(flags, [file])
    found = run.call(alloc.fit, file)
    if flags["into"]:
        run.add_to_answers("Catalog", lives.existing_rows(found, life_left))
    table, readings = lives.fits_table(found), readings_table(found.readings, "How the file was read")
    run.finish(found, [readings, table, "", *lives.wear_in_words(found)], [table, readings])


@options.command()
@click.argument("file", type=options.PATH)
@click.option("--out", "new_study", type=options.PATH, metavar="STUDY.xlsx", help="Write a new study.")
@options.into
@click.option("--trains", type=options.Figure("number", positive=True), help="The trains that one incident delays.")
@life_left
@click.option("--sheet", metavar="NAME", help="Default: the first that lists components.")
@options.encoding
@options.as_json
def register(file: Path, new_study: Path | None, **flags: Any) -> None:
    """Turn an asset register into a Structure and existing equipment."""
    from alloc.cli.run import Run
    from alloc.report.tables.assumptions import readings_table

    run = Run(flags, [file])
    found = run.call(alloc.register, file, new_study)
    run.add_to_answers("Catalog", found.existing)
    summary = f"{len(found.existing):,} components."
    if new_study:
        summary += f" Wrote {new_study}."
    elif not flags["into"]:
        summary += " --out writes them as a new study, and --into adds the equipment to the answers of a study."
    run.finish(found, [readings_table(found.readings, "How the register was read"), summary])


COMMANDS = [calibrate, fit, register]
