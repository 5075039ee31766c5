"""The commands that set reliability targets (apportion) and check that they are met (demonstrate, track)."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options
from alloc.cli.failures import NOT_MET

AMOUNT = options.Figure("number", positive=True)


@options.command()
@options.study
@click.option(
    "--method",
    type=click.Choice(["equal", "arinc", "agree", "feasibility", "cost"]),
    default="equal",
    show_default=True,
    help="All but equal need their columns in Structure; arinc and cost can take an earlier Catalog.",
)
@click.option("--min-service-reliability", type=options.SHARE, help="Replaces the setting.")
@options.max_failure_rate
@options.output
@options.into
def apportion(study: Path, catalogs: tuple[Path, ...], **flags: Any) -> None:
    """Split the system's target among its components. --into makes them limits in Structure."""
    from alloc.cli.run import Run
    from alloc.report.tables import contract

    run = Run(flags, [study, *catalogs])
    replaced = {name: flags[name] for name in ("min_service_reliability", "max_failure_rate")}
    found = run.call(partial(alloc.apportion, catalogs=catalogs, **replaced), study)
    run.add_to_answers("Structure", contract.limit_rows(found))
    tables = [contract.targets_table(found), contract.methods_table(found)]
    verdict = f"\nThrough the exact structure, these targets just meet {found.limit}."
    run.finish(found, [*tables, verdict], [contract.limits_for_structure(found), *tables])


@options.command()
@click.option("--mtbf", type=options.HOURS, help="The least acceptable MTBF, in hours.")
@click.option("--mdbf", type=options.Figure("km", positive=True), help="Or the least acceptable MDBF, in km.")
@click.option("--ratio", type=AMOUNT, help="The design's mean ÷ the least acceptable.")
@click.option("--producer-risk", type=options.CONFIDENCE, help="That the design fails the test. Default: 10%.")
@click.option("--consumer-risk", type=options.CONFIDENCE, help="That the least acceptable passes. Default: 10%.")
@click.option("--accept", type=click.IntRange(0), help="The failures allowed. Alone, it gives the shortest test.")
@click.option("--duration", type=AMOUNT, help="With --accept: the hours or km of a plan whose risks are wanted.")
@click.option("--sequential", is_flag=True, help="Wald's plan, which ends as soon as the evidence is enough.")
@click.option("--units", type=click.IntRange(1), help="The units on test, for its length in days.")
@click.option("--per-day", type=AMOUNT, help="The hours or km that each runs in a day. Default: 24 hours.")
@click.option("--failures", type=click.IntRange(0), help="For a verdict: the failures so far...")
@click.option("--exposure", type=options.Figure("number"), help="...in so many hours or km, of all the units.")
@click.option("--hours", type=options.Figure("hours"), help="The exposure, with --mtbf.")
@click.option("--km", type=options.Figure("km"), help="The exposure, with --mdbf.")
@click.option("--plot", type=options.PATH, metavar="FILE", help="Draw the test as .png, .svg or .pdf.")
@options.output
def demonstrate(hours: float | None, km: float | None, **flags: Any) -> None:
    """Plan a test of MTBF or MDBF with its true risks, and judge it."""
    from alloc.cli.run import Run
    from alloc.report.tables import contract

    run = Run(flags | {"exposure": _exposure(flags, hours, km)})
    found = run.call(alloc.demonstrate)
    plan = contract.plan_of_test_table(found)
    lines = contract.boundaries_table(found)
    shown = [plan, lines] if found.sequential else [plan]
    run.finish(found, [*shown, *contract.verdict_of_test(found)], [plan, lines, contract.characteristic_table(found)])
    if found.verdict == "reject":
        sys.exit(NOT_MET)


def _exposure(flags: dict[str, Any], hours: float | None, km: float | None) -> float | None:
    """Return the exposure from whichever of --exposure, --hours and --km is given, or None if none is."""
    for exposure, other_mean in ((hours, "mdbf"), (km, "mtbf")):
        if exposure is not None and flags[other_mean] is not None:
            raise click.UsageError("The exposure must be in the mean's unit: --hours with --mtbf, or --km with --mdbf.")
    given = [each for each in (flags["exposure"], hours, km) if each is not None]
    if len(given) > 1:
        raise click.UsageError("Give the exposure once, as --exposure, --hours or --km.")
    return given[0] if given else None


@options.command()
@options.study
@click.argument("logs", metavar="LOG...", type=options.PATH, nargs=-1, required=True)
@click.option("--hours", type=options.HOURS, required=True, help="The line's operating hours that the log covers.")
@options.plan
@click.option("--confidence", type=options.CONFIDENCE, default=0.9, show_default=True, help="Of each verdict.")
@click.option("--cause", default="component", show_default=True, metavar="COLUMN", help="The component, or its code.")
@click.option("--date", metavar="COLUMN", help="Default: date, or else the first column of dates.")
@click.option("--chargeable", metavar="COLUMN", help="yes or no. Default: chargeable, if there is one.")
@options.log
@click.option("--out", type=options.PATH, metavar="DIR", help="Write review.html, review.xlsx and evidence.csv here.")
@options.as_json
def track(logs: tuple[Path, ...], out: Path | None, **flags: Any) -> None:
    """Compare each supplier's logged failures with its bid."""
    from alloc.cli.run import Run
    from alloc.report.tables import contract
    from alloc.report.tables.assumptions import readings_table

    is_file = out is not None and out.suffix.lower() in (".xlsx", ".csv")
    run = Run(flags | ({"out": out} if is_file else {"folder": out}), [*logs, flags["code_map"]])
    found = run.call(alloc.track, logs)
    settings = run.study.settings
    tables = [
        contract.tracked_table(found, settings),
        contract.bounds_table(found),
        contract.records_table(found, settings),
        contract.months_table(found),
    ]
    shown = [readings_table(found.readings, "How the log was read"), *tables]
    summary = contract.review_summary(found, settings)
    if out and not is_file:
        summary.append(f"Wrote review.html, review.xlsx and evidence.csv in {out}.")
    run.finish(found, [*shown, "", *summary], [contract.evidence_table(found), *tables])


COMMANDS = [apportion, demonstrate, track]
