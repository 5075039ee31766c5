"""Commands that make or check input."""

import os
from pathlib import Path
from typing import Any

import click

from alloc.cli import options
from alloc.cli.failures import BAD_INPUT


def _new_workbook(path: Path) -> None:
    from alloc.files.saving import check_target
    from alloc.study.problems import InputError

    if os.path.exists(path):
        raise InputError(f"{path} already exists, and may hold your work. Choose another name, or delete it.")
    check_target(path, (), (".xlsx",))


@options.command()
@click.argument("path", metavar="STUDY.xlsx", type=options.PATH, default="study.xlsx")
@click.option("--transit", is_flag=True, help="Write the workbook of `railalloc transit` instead.")
def init(path: Path, transit: bool) -> None:
    """Write a starter workbook with a small worked example."""
    from alloc.files.saving import saving
    from alloc.report.forms.starters import write_starter, write_transit_starter

    _new_workbook(path)
    with saving(path) as draft:
        (write_transit_starter if transit else write_starter)(draft)
    click.echo(
        f'Wrote {path}. Put in your own figures, then run: railalloc {"transit" if transit else "report"} "{path}"'
    )


@options.command()
@options.study
@options.output
def check(**flags: Any) -> None:
    """List every problem in a study, and show how it was read."""
    from alloc.analysis.conflicts import standing_conflict
    from alloc.cli.progress import progress
    from alloc.cli.run import Run, warn
    from alloc.report.tables import assumptions
    from alloc.study.problems import InputError

    run = Run(flags)
    try:
        study = run.study
        menu = run.menu
        with progress("Checking that the limits leave a plan"):
            conflict = standing_conflict(menu)
    except InputError as error:
        if flags["as_json"]:
            Run({"as_json": True}).finish({"ok": False, "problems": [each._asdict() for each in error.problems]}, [])
        click.echo(str(error), err=True)
        raise SystemExit(BAD_INPUT) from None
    warn(conflict)
    warnings = (*study.warnings, *conflict)
    readings, counts = (
        assumptions.readings_table(study),
        {"components": len(study.components), "offers": len(study.offers)},
    )
    verdict = "\nNo problems in {components:,} components and {offers:,} offers.".format(**counts)
    verdict += f" Warnings, shown above: {len(warnings)}." * bool(warnings)
    sources = assumptions.delay_sources_table(study)
    result = {
        "ok": True,
        "problems": [],
        **counts,
        "warnings": warnings,
        "readings": readings.rows,
        "delay_sources": sources.rows,
    }
    run.finish(result, [readings, assumptions.settings_table(study), sources, verdict])


@options.command("bid-form")
@click.argument("study", type=options.PATH)
@options.encoding
@click.option("--out", type=options.PATH, default="bid-form.xlsx", show_default=True)
def bid_form(study: Path, encoding: str | None, out: Path) -> None:
    """Write the blank form to send to suppliers."""
    from alloc.files.saving import saving
    from alloc.report.forms.blank import write_bid_form
    from alloc.sheets.study_reader import load_study

    _new_workbook(out)
    wanted = load_study(study, [], encoding, need_offers=False)
    with saving(out) as draft:
        write_bid_form(draft, wanted)
    click.echo(f"Wrote {out}. Put the forms that come back in a folder, and add --catalog FOLDER to any command.")


@options.command()
@click.argument("logs", metavar="LOG...", type=options.PATH, nargs=-1, required=True)
@click.option("--cause", required=True, metavar="COLUMN", help="Heading of the column with the cause or code.")
@click.option("--delay", required=True, metavar="COLUMN", help="Heading of the column with the delay.")
@click.option(
    "--delay-unit", type=click.Choice(["minutes", "seconds", "hours"]), help="Default: the heading's, else minutes."
)
@click.option("--hours", type=options.HOURS, help="Exposure: the operating hours that the log covers.")
@click.option("--km", type=options.Figure("km", positive=True), help="Or the train-km that it covers.")
@click.option(
    "--items", type=click.IntRange(1), default=1, help="With --hours: the items in service, for a rate per item."
)
@click.option("--map", "code_map", type=options.PATH, help="A table of codes (EU* is fine) and the subsystem of each.")
@click.option("--sheet", "sheets", multiple=True, metavar="NAME", help="Default: every sheet that has both columns.")
@click.option(
    "--min-delay", type=options.Figure("minutes"), default=0.0, help="Leave out incidents with fewer minutes."
)
@click.option("--confidence", type=options.CONFIDENCE, default=0.95, show_default=True)
@options.encoding
@options.output
def calibrate(
    logs: tuple[Path, ...], hours: float | None, km: float | None, items: int, confidence: float, **flags: Any
) -> None:
    """Estimate failure rates and delays from an incident log."""
    from alloc.analysis.calibration import calibrate
    from alloc.cli.run import Run, warn
    from alloc.report.tables.engines import calibration_table
    from alloc.sheets.logs import CodeMap, read_incidents
    from alloc.sheets.spec import HEADED_TABLES
    from alloc.study.problems import InputError
    from alloc.tables.finding import inputs_for
    from alloc.tables.reader import Reader

    if (hours is None) == (km is None) or (km and items > 1):
        raise click.UsageError("Give the exposure as --hours (with any --items) or as --km.")
    reader, inputs = Reader(), inputs_for(HEADED_TABLES, flags["encoding"])
    incidents = read_incidents(
        reader, inputs, logs, *(flags[name] for name in ("cause", "delay", "delay_unit", "sheets"))
    )
    incidents = [incident for incident in incidents if incident[1] >= flags["min_delay"]]
    if not incidents:
        raise InputError("The log has no incident to count.")
    if flags["code_map"]:
        incidents = CodeMap(reader, inputs, flags["code_map"]).apply(incidents)
    warn(reader.findings.warnings)
    exposure, per = (km, "km") if km else ((hours or 0.0) * items, "hour")
    rows, minutes = calibrate(incidents, exposure, per, confidence), sum(delay for _, delay in incidents)
    result = {
        "incidents": len(incidents),
        "total_minutes": minutes,
        "exposure": exposure,
        "per": per,
        "confidence": confidence,
        "causes": rows,
    }
    table = calibration_table(rows, per, confidence)
    shown = table.without("observed_failures", "observed_hours", "observed_km")
    Run(flags, list(inputs.hashes)).finish(
        result, [shown, f"{len(incidents):,} incidents, {minutes:,.10g} minutes."], [table]
    )


COMMANDS = [init, check, bid_form, calibrate]
