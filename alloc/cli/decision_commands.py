"""Commands that turn an optimum into a decision."""

import sys
from pathlib import Path
from typing import Any

import click

from alloc.cli import options
from alloc.cli.failures import NO_PROOF

workers = click.option("--workers", type=click.IntRange(1), help="Processes to share the work. Default: all cores.")


@options.command()
@options.study
@options.plan
@workers
@options.solving
@options.output
def explain(**flags: Any) -> None:
    """Say why each offer wins or loses, and what would change that."""
    from alloc.analysis.explanation import explain
    from alloc.analysis.solving import proved_optimum
    from alloc.cli.run import Run, warn
    from alloc.report import narrative
    from alloc.report.tables import decisions as decision_tables
    from alloc.report.tables.plans import limits_table

    run = Run(flags)
    settings, model, given = run.study.settings, run.model, run.plan() if flags["plan"] else None
    with run.optimising() as optimiser:
        plan, best = proved_optimum(run.menu, model, optimiser)
        found = explain(best, model, optimiser, run.workers, plan=given)
    warn(narrative.broken_limits(plan) + (narrative.unproved_reasons(found) if flags["as_json"] else []))
    losers = decision_tables.losers_table(found, settings)
    others = [
        decision_tables.winners_table(found, settings),
        decision_tables.importance_table(found),
        limits_table(found.limits),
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
@workers
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@options.solving
@options.output
def robust(samples: int, seed: int, confidence: float, **flags: Any) -> None:
    """Test a plan against uncertain failure rates."""
    from alloc.analysis.risk import assess_risk
    from alloc.analysis.solving import proved_optimum
    from alloc.cli.run import Run, warn
    from alloc.report import narrative
    from alloc.report.tables import decisions as decision_tables

    run = Run(flags)
    settings, model, plan = run.study.settings, run.model, run.plan() if flags["plan"] else None
    broken = []
    with run.optimising() as optimiser:
        if plan is None:
            optimum, plan = proved_optimum(run.menu, model, optimiser)
            broken = narrative.broken_limits(optimum)
        risk = assess_risk(plan, model, optimiser, run.workers, samples=samples, seed=seed, confidence=confidence)
    warn(broken + (narrative.unproved_samples(risk) if flags["as_json"] else []))
    tables = [
        decision_tables.wins_table(risk),
        decision_tables.spread_table(risk, settings),
        decision_tables.chances_table(risk, settings),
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
@workers
@options.solving
@options.as_json
def report(folder: Path, tolerance: float, cost_tolerance: float, samples: int, seed: int, **flags: Any) -> None:
    """Write report.html and report.xlsx for a board."""
    from alloc.analysis.dossier import build_dossier
    from alloc.cli.run import Run, warn
    from alloc.optimize.front.coverage import Tolerance
    from alloc.report.narrative import STOPPED_REPORT, broken_limits, recommendation
    from alloc.report.saving import report_paths, save_report

    run = Run(flags)
    page, book = paths = report_paths(folder, run.study)
    model, within = run.model, Tolerance(tolerance, cost_tolerance)
    with run.optimising() as optimiser:
        dossier = build_dossier(run.menu, model, optimiser, run.workers, samples=samples, seed=seed, tolerance=within)
        optimiser.control.progress("Writing the report", 0, None)
        save_report(dossier, paths)
    warn(broken_limits(dossier.plan) + ([STOPPED_REPORT] if dossier.stopped else []))
    words = recommendation(dossier.plan, run.study.settings)
    result = {"html": str(page), "xlsx": str(book), "plan": dossier.plan, "stopped": dossier.stopped}
    run.finish(result, [*words, f"Wrote {page} and {book}."])
    if dossier.stopped:
        sys.exit(NO_PROOF)


COMMANDS = [report, explain, robust]
