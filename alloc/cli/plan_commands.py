"""Commands that find or work out plans."""

import sys
from typing import TYPE_CHECKING, Any

import click

from alloc.cli import options
from alloc.cli.failures import NO_PROOF

if TYPE_CHECKING:
    from alloc.cli.run import Run
    from alloc.report.tables.table import Table
    from alloc.results.plans import Plan

MOST_POINTS_SHOWN = 100


def _show_plan(run: "Run", plan: "Plan") -> None:
    from alloc.cli.run import warn
    from alloc.report import narrative
    from alloc.report.tables import plans as plan_tables

    settings = run.study.settings
    warn(narrative.broken_limits(plan))
    selection = plan_tables.selection_table(plan, settings)
    others = [
        plan_tables.subsystem_table(plan, settings),
        plan_tables.limits_table(plan.limits),
        plan_tables.totals_table(plan, settings),
    ]
    parts: list[Table | str] = [
        plan_tables.brief_selection_table(plan, settings),
        *others,
        f"\n{narrative.verdict(plan)}",
    ]
    run.finish(plan, parts + [narrative.LAI_CAVEAT] * (settings.rules == "lai"), [selection, *others])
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
    from alloc.analysis.solving import pyomo_model
    from alloc.cli.run import Run
    from alloc.files.saving import saving

    run = Run(flags)
    run.check("write_model", (".lp", ".mps"))
    menu, model = run.menu, run.model
    if path := flags["write_model"]:
        from alloc.optimize.milp.readable import write_model

        with saving(path, run.inputs) as draft:
            write_model(pyomo_model(menu, model), draft)
    _show_plan(run, run.solve().plan)


@options.command()
@options.study
@options.plan
@options.output
def evaluate(**flags: Any) -> None:
    """Work out a plan that you give with --plan."""
    from alloc.cli.run import Run
    from alloc.pricing.summary import summarise

    run = Run(flags)
    _show_plan(run, summarise(run.plan()) if flags["plan"] else run.solve().plan)


@options.command()
@options.study
@options.tolerance
@click.option("--plans", is_flag=True, help="Add each point's selection.")
@options.max_failure_rate
@options.solving
@options.output
def front(tolerance: float, cost_tolerance: float, plans: bool, **flags: Any) -> None:
    """List every plan that no other beats on both cost and delay."""
    from alloc.analysis.fronts import study_front
    from alloc.cli.run import Run, warn
    from alloc.optimize.front.coverage import Tolerance
    from alloc.report.as_json import write_front_json
    from alloc.report.tables.plans import front_sentence, front_table

    run = Run(flags)
    with run.optimising() as optimiser:
        found = study_front(run.menu, optimiser, Tolerance(tolerance, cost_tolerance))
    warn([front_sentence(found)] * (not found.exact))

    def table(points: list[int]) -> "Table":
        return front_table(found, run.study.settings, points, found.selections(points) if plans else None)

    if flags["out"]:
        run.save([table(list(range(len(found))))])
    if flags["as_json"]:
        write_front_json(found, plans, sys.stdout)
    else:
        from alloc.report.terminal import print_results

        points = sorted({*range(0, len(found), -(-len(found) // MOST_POINTS_SHOWN)), len(found) - 1})
        more = (
            [f"{len(points)} of them are shown. Use --json or --out for them all."] if len(points) < len(found) else []
        )
        print_results([table(points), *more])
    if found.stopped:
        sys.exit(NO_PROOF)


@options.command()
@options.study
@click.option("--over", type=click.Choice(["time-value", "budget", "service-reliability"]), required=True)
@click.option("--from", "start", required=True, metavar="A")
@click.option("--to", "end", required=True, metavar="B")
@click.option("--steps", type=int, help="Solve at this many even points, in place of the exact breakpoints.")
@options.model
@options.solving
@options.output
def sweep(over: str, start: str, end: str, steps: int | None, **flags: Any) -> None:
    """Show how the best plan changes with a setting."""
    from alloc.analysis.sweeps import study_sweep
    from alloc.cli.run import Run, warn
    from alloc.report.as_json import sweep_json
    from alloc.report.tables.plans import sweep_table

    low, high = (
        (options.SHARE if over == "service-reliability" else options.AMOUNT).convert(text, None, None)
        for text in (start, end)
    )
    run = Run(flags)
    with run.optimising() as optimiser:
        found = study_sweep(run.menu, optimiser, flags["model"], over, (low, high), steps)
    table = sweep_table(found, run.study.settings)
    warn([table.note] * bool(table.note and (flags["as_json"] or not table.rows)))
    run.finish(sweep_json(found), [table])
    if found.missing:
        sys.exit(NO_PROOF)


COMMANDS = [solve, evaluate, front, sweep]
