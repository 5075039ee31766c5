"""Commands that help to defend an award: report, explain and robust."""

import sys
from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options
from alloc.cli.failures import NO_PROOF


@options.command()
@options.study
@options.plan
@options.workers
@options.solving
@options.output
def explain(**flags: Any) -> None:
    """Say why each offer wins or loses, and what would change that."""
    from alloc.cli.run import Run, warn
    from alloc.report import narrative, programme
    from alloc.report.tables import decisions
    from alloc.report.tables.plans import limits_table

    run = Run(flags)
    run.warn_of_model()
    found, settings = run.call(alloc.explain), run.study.settings
    if flags["as_json"]:
        warn(narrative.unproved_reasons(found))
    losers = decisions.losers_table(found, settings)
    others = [
        decisions.winners_table(found, settings),
        decisions.importance_table(found, settings),
        decisions.cut_sets_table(found),
        limits_table(found.limits),
        decisions.lot_reasons_table(found, settings),
        decisions.switching_table(found),
        programme.postponements_table(found, settings),
        programme.funding_table(found, settings),
    ]
    run.finish(found, [losers.without("changes"), *others, "", *narrative.reasons(found, settings)], [losers, *others])
    if found.stopped:
        sys.exit(NO_PROOF)


@options.command()
@options.study
@options.plan
@click.option("--samples", type=click.IntRange(1, 1_000_000), default=1000, show_default=True)
@options.seed
@click.option(
    "--confidence",
    type=options.CONFIDENCE,
    default=0.9,
    show_default=True,
    help="Of the intervals and of the safe plan.",
)
@options.workers
@options.scheduler
@options.solving
@options.output
def robust(**flags: Any) -> None:
    """Test a plan against uncertain failure rates."""
    from alloc.cli.run import Run, warn
    from alloc.report import narrative
    from alloc.report.tables import decisions

    run = Run(flags)
    run.warn_of_model()
    risk, settings = run.call(alloc.robust), run.study.settings
    if flags["as_json"]:
        warn(narrative.unproved_samples(risk))
    tables = [
        decisions.wins_table(risk),
        decisions.spread_table(risk, settings),
        decisions.chances_table(risk, settings),
    ]
    run.finish(risk, [*tables, "", *narrative.risk_summary(risk, settings)])
    if risk.stopped:
        sys.exit(NO_PROOF)


@options.command()
@options.study
@click.option("--out", "folder", type=options.PATH, default="report", metavar="DIR", show_default=True)
@options.model
@options.tolerance
@click.option(
    "--samples",
    type=click.IntRange(0, 1_000_000),
    default=500,
    show_default=True,
    help="For the risk; 0 leaves it out.",
)
@options.seed
@options.workers
@options.solving
@options.as_json
def report(folder: Path, **flags: Any) -> None:
    """Write report.html and report.xlsx for a board."""
    from alloc.cli.run import Run, warn
    from alloc.report import alerts, board, narrative

    run = Run(flags)
    run.warn_of_model()
    written = run.call(alloc.write_report, folder)
    warn(written.plan.warnings)
    warn(narrative.broken_limits(written.plan) + ([narrative.STOPPED_REPORT] if written.stopped else []))
    plan, paths = written.plan, {"html": str(written.html), "xlsx": str(written.xlsx)}
    result = {**paths, "plan": plan, "queries": plan.queries, "stopped": written.stopped}
    words = [board.headline(plan, run.study.settings), narrative.verdict(plan), *alerts.decisive_queries(plan.queries)]
    run.finish(result, [*words, f"Wrote {written.html} and {written.xlsx}."])
    if written.stopped:
        sys.exit(NO_PROOF)


COMMANDS = [report, explain, robust]
