"""Commands that run a tender: scoring bids by price and quality, and comparing rounds of bids."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options


@options.command()
@options.study
@click.option("--price-weight", type=options.SHARE, help="Replaces the setting, such as 60%.")
@options.model
@options.output
def score(**flags: Any) -> None:
    """Award lots by price and quality, and compare with the optimum."""
    from alloc.cli.run import Run
    from alloc.report import narrative
    from alloc.report.tables import tender
    from alloc.report.tables.plans import selection_table

    run = Run(flags)
    found, settings = run.call(alloc.score), run.study.settings
    plans = (
        {"As scored": found.plan}
        | ({"Best for those winners": found.best_plan} if found.best_plan else {})
        | ({"Optimum": found.optimum} if found.optimum else {})
    )
    if run.study.install_dates and found.best_plan:  # bids are scored apart from today's equipment and the funding
        del plans["As scored"]
    tables = [
        tender.scores_table(found, settings),
        tender.weights_table(found),
        tender.side_by_side("The award against the optimum", plans, settings),
    ]
    said = narrative.score_summary(found, settings)
    run.finish(found, [*tables, "", *said], [*tables, selection_table(found.best_plan or found.plan, settings)])


@options.command()
@options.study
@click.option("--before", type=options.PATH, required=True, multiple=True, help="The earlier bids: a file or a folder.")
@click.option("--after", type=options.PATH, required=True, multiple=True, help="All the bids of the later round.")
@options.model
@options.output
def compare(study: Path, catalogs: tuple[Path, ...], **flags: Any) -> None:
    """Show what changed between two rounds of bids, and what moved the award."""
    from alloc.cli.run import Run
    from alloc.report.narrative import comparison_summary
    from alloc.report.tables import tender
    from alloc.study.overrides import REPLACEABLE

    rounds = [[*catalogs, *flags.pop(name)] for name in ("before", "after")]
    run = Run(flags, [study, *rounds[0], *rounds[1]])
    found = run.call(partial(alloc.compare, **{name: flags[name] for name in REPLACEABLE}), study, *rounds)
    tables = [
        tender.changed_offers_table(found),
        tender.supplier_changes_table(found),
        tender.award_changes_table(found),
        tender.side_by_side("The two awards", {"Before": found.before, "After": found.after}, found.settings),
    ]
    run.finish(found, [*tables, "", comparison_summary(found)])


@options.command()
@options.study
@options.model
@click.option("--out", "folder", type=options.PATH, default="debriefs", show_default=True, metavar="FOLDER")
@options.as_json
def debrief(**flags: Any) -> None:
    """Write one page for each bidder, with no rival's price and no confidential figure."""
    from alloc.cli.run import Run

    run = Run(flags)
    found = run.call(alloc.debrief)
    run.finish(found, [f"Wrote {each.path}" for each in found.bidders])


COMMANDS = [score, compare, debrief]
