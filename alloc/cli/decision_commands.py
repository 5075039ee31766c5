"""Commands that turn an optimum into a decision."""

from pathlib import Path
from typing import Any

import click

from alloc.cli import options

workers = click.option("--workers", type=click.IntRange(1), help="Processes for sampling. Default: all cores.")


@options.command()
@options.study
@options.plan
@options.output
def explain(**flags: Any) -> None:
    """Say why each offer wins or loses, and what would change that."""
    from alloc.analysis.explanation import explain
    from alloc.cli.progress import progress
    from alloc.cli.run import Run
    from alloc.report import decision_tables, narrative
    from alloc.report.plan_tables import limits_table

    run = Run(flags)
    settings, best = run.study.settings, run.optimum()
    with progress() as shown:
        found = explain(best, run.model, run.plan() if flags["plan"] else None, progress=shown)
    losers = decision_tables.losers_table(found, settings)
    others = [
        decision_tables.winners_table(found, settings),
        decision_tables.importance_table(found),
        limits_table(found.limits),
    ]
    run.finish(found, [losers.without("changes"), *others, "", *narrative.reasons(found, settings)], [losers, *others])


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
@options.output
def robust(
    samples: int, seed: int, confidence: float, workers: int | None, scheduler: str | None, **flags: Any
) -> None:
    """Test a plan against uncertain failure rates."""
    from alloc.analysis.risk import assess_risk
    from alloc.analysis.workers import all_cores
    from alloc.cli.progress import progress
    from alloc.cli.run import Run
    from alloc.report import decision_tables, narrative

    run = Run(flags)
    plan, settings = run.plan(), run.study.settings
    with progress() as shown:
        risk = assess_risk(plan, run.model, samples, seed, confidence, workers or all_cores(), scheduler, shown)
    tables = [
        decision_tables.wins_table(risk),
        decision_tables.spread_table(risk, settings),
        decision_tables.chances_table(risk, settings),
    ]
    run.finish(risk, [*tables, "", *narrative.risk_summary(risk, settings)])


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
@options.as_json
def report(folder: Path, tolerance: float, samples: int, seed: int, workers: int | None, **flags: Any) -> None:
    """Write report.html and report.xlsx for a board."""
    from alloc.analysis.dossier import build_dossier
    from alloc.analysis.workers import all_cores
    from alloc.cli.progress import progress
    from alloc.cli.run import Run, warn
    from alloc.report.files import report_paths, save_report
    from alloc.report.narrative import broken_limits, recommendation

    run = Run(flags)
    page, book = paths = report_paths(folder, run.study)
    with progress() as shown:
        dossier = build_dossier(run.menu, run.model, samples, seed, tolerance, workers or all_cores(), shown)
    save_report(dossier, paths)
    warn(broken_limits(dossier.plan))
    words = recommendation(dossier.plan, run.study.settings)
    run.finish({"html": str(page), "xlsx": str(book), "plan": dossier.plan}, [*words, f"Wrote {page} and {book}."])


COMMANDS = [report, explain, robust]
