"""The commands that choose which offers to buy, or evaluate a given choice: solve, evaluate, front and sweep."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import alloc
from alloc.cli import options
from alloc.cli.failures import NO_PROOF
from alloc.study.settings import LAI

if TYPE_CHECKING:
    from alloc.cli.run import Run
    from alloc.report.tables.table import Table
    from alloc.results.plans import Plan

MOST_POINTS_SHOWN = 100
"""About the most points of a front that are printed as a table. --json and --out have them all."""


def _show_plan(run: "Run", plan: "Plan") -> None:
    """Print a purchase plan, and save it if --out is given.

    Exit with status NO_PROOF (4) if the search was stopped before the plan was proved optimal.
    """
    from alloc.cli.run import warn
    from alloc.report import alerts, narrative, programme
    from alloc.report.queries import queries_table
    from alloc.report.tables import plans as plan_tables
    from alloc.report.tables import tender

    settings = run.study.settings
    warn(narrative.broken_limits(plan))
    selection = plan_tables.selection_table(plan, settings)
    others = [
        tender.lots_table(plan, settings),
        programme.years_table(plan, run.study),
        plan_tables.subsystem_table(plan, settings),
        plan_tables.limits_table(plan.limits),
        plan_tables.totals_table(plan, settings),
        queries_table(plan.queries),
    ]
    parts: list[Table | str] = [
        plan_tables.brief_selection_table(plan, settings),
        *others,
        f"\n{narrative.verdict(plan)}",
    ]
    parts += programme.against_baseline(plan, settings)
    if plan.model:
        parts.extend([*alerts.ties_in_words(plan), *alerts.decisive_queries(plan.queries)])
    elif not plan.limits:
        parts.append("The study sets no limit to judge it by.")
    if settings.rules == LAI:
        parts.append(narrative.LAI_CAVEAT)
    run.finish(
        plan,
        parts,
        [selection, *others, tender.suppliers_table(plan, settings), tender.cash_flow_table(plan, settings)],
    )
    if plan.status == "time_limit":
        sys.exit(NO_PROOF)


@options.command()
@options.study
@options.model
@options.solving
@click.option("--write-model", type=options.PATH, metavar="FILE", help="Also write the MILP as .lp or .mps.")
@options.output
def solve(**flags: Any) -> None:
    """Find the optimal plan, and prove it."""
    from alloc.cli.run import Run

    run = Run(flags)
    run.warn_of_model()
    _show_plan(run, run.call(alloc.solve))


@options.command()
@options.study
@options.plan
@options.output
def evaluate(plan: Path | None, model: str | None, **flags: Any) -> None:
    """Work out the cost and delay of the offers listed in --plan."""
    from alloc.cli.run import Run

    if plan is None:
        click.get_current_context().invoke(solve, model=model, **flags)
    else:
        run = Run(flags, [plan])
        _show_plan(run, run.call(alloc.evaluate, plan))


@options.command()
@options.study
@options.tolerance
@click.option("--plans", is_flag=True, help="Add each point's selection.")
@options.max_failure_rate
@options.solving
@options.output
def front(plans: bool, **flags: Any) -> None:
    """List every plan that no other beats on both cost and delay."""
    from alloc.cli.run import Run, warn
    from alloc.report.as_json import write_front_json
    from alloc.report.tables.plans import front_sentence, front_table

    run = Run(flags)
    found = run.call(alloc.front)
    if not found.exact:
        warn([front_sentence(found)])

    def table(points: list[int]) -> "Table":
        return front_table(found, run.study.settings, points, found.selections(points) if plans else None)

    if flags["out"]:
        run.save([table(list(range(len(found))))])
    if flags["as_json"]:
        write_front_json(found, plans, sys.stdout)
    else:
        from alloc.report.terminal import print_results

        points = sorted({*range(0, len(found), math.ceil(len(found) / MOST_POINTS_SHOWN)), len(found) - 1})
        more = f"{len(points)} of them are shown. Use --json or --out for them all."
        print_results([table(points), more] if len(points) < len(found) else [table(points)])
    if found.stopped:
        sys.exit(NO_PROOF)


@options.command()
@options.study
@click.option("--over", type=click.Choice(["time-value", "budget", "service-reliability", "funding"]), required=True)
@click.option("--from", "start", required=True, metavar="A")
@click.option("--to", "end", required=True, metavar="B")
@click.option("--steps", type=int, help="Solve at this many even points, in place of the exact breakpoints.")
@options.model
@options.solving
@options.output
def sweep(over: str, start: str, end: str, **flags: Any) -> None:
    """Show how the best plan changes with a setting."""
    from alloc.cli.run import Run, warn
    from alloc.report.as_json import sweep_json
    from alloc.report.tables.plans import sweep_table

    figure = options.SHARE if over == "service-reliability" else options.AMOUNT
    ends = [figure.convert(text, None, None) for text in (start, end)]
    run = Run(flags)
    found = run.call(alloc.sweep, over, *ends)
    table = sweep_table(found, run.study.settings)
    if table.note and (flags["as_json"] or not table.rows):
        warn([table.note])
    run.finish(sweep_json(found), [table])
    if found.missing:
        sys.exit(NO_PROOF)


COMMANDS = [solve, evaluate, front, sweep]
