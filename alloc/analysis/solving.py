"""Solves one model of a study, and hands out its Pyomo model."""

from typing import Any, NamedTuple

from alloc.analysis.conflicts import explain_infeasible
from alloc.analysis.models import Model
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.optimum import optimum
from alloc.optimize.watch import Progress, Watch
from alloc.pricing.blocks import price_blocks
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.summary import summarise
from alloc.results.plans import Plan, SolverError

WHOLE_GROUPS_UP_TO = 20_000
"""A user's own constraint may need a combination that ours do not, so smaller groups are handed out whole."""


class Solution(NamedTuple):
    plan: Plan
    evaluation: Evaluation


def solve_model(menu: Menu, model: Model, watch: Watch) -> Solution:
    limits = model.limits(menu.study)
    with watch.catching_interrupts():
        blocks = prepared_blocks(menu, limits, model.objectives)
        outcome = optimum(blocks, model.objectives, watch, confirm=True)
    if outcome.picks is None and outcome.proved:
        raise explain_infeasible(menu, limits, model.name, watch)
    if outcome.picks is None:
        raise SolverError("The search stopped before it found any plan. Allow more time.")
    evaluation = Evaluation.of(menu, blocks.menu_rows(outcome.picks))
    if broken := [limit.name for limit in limits if not evaluation.meets(limit)]:
        raise SolverError(
            f"The best plan lies within rounding of {broken[0]}, and cannot be proved to meet it. Move it a little."
        )
    if outcome.proved:
        return Solution(summarise(evaluation, "optimal", model.name, 0.0), evaluation)
    value = float(evaluation.total(model.objectives[0]))
    gap = max(0.0, value - outcome.bound) / abs(value) if value else 0.0
    return Solution(summarise(evaluation, "time_limit", model.name, gap), evaluation)


def proved_optimum(menu: Menu, model: Model, progress: Progress) -> Solution:
    """For work that builds on the optimum."""
    solution = solve_model(menu, model, Watch(progress=progress))
    if solution.plan.status != "optimal":
        raise SolverError("Stopped before the plan was proved optimal. `railalloc solve` gives the best plan so far.")
    return solution


def pyomo_model(menu: Menu, model: Model) -> Any:
    from alloc.optimize.milp import readable_model

    limits = model.limits(menu.study)
    problem = Knapsack.whole(price_blocks(menu, limits, keep_up_to=WHOLE_GROUPS_UP_TO))
    if not problem.sizes.all():
        raise explain_infeasible(menu, limits, model.name)
    return readable_model(menu, problem, model.objectives[0])
