"""Finds a study's best purchase plan under a chosen optimisation model, or exports that model to Pyomo."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alloc.analysis.conflicts import explain_infeasible
from alloc.analysis.tender.weighing import weighed_queries
from alloc.analysis.ties import settle_ties
from alloc.model.lai import Model
from alloc.model.limits import Limit
from alloc.model.measures import LCC
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort, Outcome, Question
from alloc.pricing.blocks import Blocks
from alloc.pricing.entries import Entry
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.pricing.summary import summarise
from alloc.results.plans import Plan, SolverError, Tie

WHOLE_GROUPS_UP_TO = 20_000
"""The most combinations of offers that a redundant group may have for the Pyomo model to hold them all.

Even the inefficient combinations are held, since a constraint that the user adds may need any of them.
"""
MOST_OFFERS_FOR_HIGHS, MOST_OPTIONS_FOR_HIGHS = 500, 50_000
"""The most offers, and priced purchase options, for which HiGHS solves a study's whole model by default.

A larger study is proved by railalloc's own branch-and-bound search alone.
"""


class Solution(NamedTuple):
    """A solved purchase plan as users see it, with the Evaluation from which its other costs and rates can be found."""

    plan: Plan
    evaluation: Evaluation


def blocks_to_solve(menu: Menu, model: Model, limits: Sequence[Limit], with_highs: bool) -> tuple[Blocks, bool]:
    """Return the priced choices that the optimiser picks from under these limits, and whether to run HiGHS on them.

    A block is a part of the system, such as a component or redundant group, for which one purchase option is picked.
    HiGHS is run if `with_highs` is set and the study is small enough. The blocks for HiGHS have every option that
    `build_model` has.
    """
    if with_highs and len(menu.study.offers) <= MOST_OFFERS_FOR_HIGHS:
        blocks = Pricer.for_model(model, menu, limits, WHOLE_GROUPS_UP_TO).stated
        return blocks, bool(blocks.allowed.sum() <= MOST_OPTIONS_FOR_HIGHS)
    return Pricer.for_model(model, menu, limits).stated, False


def solve_model(
    menu: Menu, model: Model, optimiser: Optimiser, *, with_highs: bool = True, with_ties: bool = True
) -> Solution:
    """Return the best purchase plan found under one optimisation model, with its status and proofs of optimality.

    Without `with_highs`, only railalloc's own search is used, and not the HiGHS solver as well. With `with_ties`, a
    proved plan lists the suppliers that tie, and is the first by names among equal plans. Raise InfeasibleError if
    there is no plan, and SolverError if the work was stopped before it found one.
    """
    limits = model.limits(menu.study)
    blocks, by_both = blocks_to_solve(menu, model, limits, with_highs)
    optimiser.control.progress(f"Solving {model.name}", 0, None)
    minimise = optimiser.minimise_with_both if by_both else optimiser.minimise
    outcome = minimise(blocks, model.objectives)
    if outcome.picks is None and outcome.proved:
        raise explain_infeasible(menu, limits, optimiser, model.name)
    if outcome.picks is None:
        raise SolverError("The search stopped before it found any plan. Allow more time.")
    picks = Question.minimising(blocks, [LCC]).first_of_equals(outcome.picks)
    ties: tuple[Tie, ...] = ()
    if with_ties and outcome.proved:
        picks, ties = settle_ties(menu, blocks, model.objectives, picks, optimiser.fork(effort=Effort(is_bounded=True)))
    evaluation = Evaluation.of(menu, blocks.menu_rows(picks))
    if broken := [limit.name for limit in limits if not evaluation.meets(limit)]:
        raise SolverError(
            f"The best plan lies within rounding of {broken[0]}, and cannot be proved to meet it. Move it a little."
        )
    return Solution(replace(plan_of(evaluation, model.name, outcome, optimiser), ties=ties), evaluation)


def with_queries(solution: Solution, model: Model, optimiser: Optimiser) -> Plan:
    """Return the solution's plan, with the doubtful values in the bids and whether correcting each changes the award.

    They are not added if the plan is not proved optimal, nor if lots are awarded by score. A correction may still
    change the winners of an award by score.
    """
    plan, evaluation = solution
    if plan.status != "optimal" or evaluation.menu.study.settings.is_by_score:
        return plan
    return replace(plan, queries=weighed_queries(evaluation, model, optimiser))


def plan_of(evaluation: Evaluation, model: str, outcome: Outcome, optimiser: Optimiser) -> Plan:
    """Build the public Plan result from an evaluated purchase plan and the `outcome` of the solve behind it.

    The result includes the status (optimal, time_limit or within_gap), the optimality gap, the solvers that proved it
    optimal, and the optimiser's warnings.
    """
    proofs: dict[str, Any] = {"proved_by": outcome.proved_by, "warnings": tuple(optimiser.warnings)}
    if outcome.proved:
        return replace(summarise(evaluation, "optimal", model, 0.0), **proofs)
    # Where a plan's value is 0 it cannot be bettered, since no objective but a discounted cost is ever negative.
    gap = outcome.gap if outcome.gap < math.inf else 0.0
    status = "time_limit" if optimiser.control.stopped else "within_gap"
    return replace(summarise(evaluation, status, model, gap), **proofs)


def proved_optimum(menu: Menu, model: Model, optimiser: Optimiser) -> Solution:
    """Return the model's best purchase plan, or raise SolverError if that plan is not proved optimal."""
    solution = solve_model(menu, model, optimiser)
    if solution.plan.status != "optimal":
        raise SolverError("Stopped before the plan was proved optimal. `railalloc solve` gives the best plan so far.")
    return solution


def pyomo_model(menu: Menu, model: Model) -> Any:
    """Return a Pyomo model that minimises `model`'s first objective, with a named variable for each purchase option.

    The Pyomo model has the expressions `take[component, alternative]`, `lcc` and `delay_hours`. Raise InfeasibleError
    if the limits leave no way to buy some component or group.
    """
    from pyomo.core import Expression, quicksum

    from alloc.optimize.milp.model_files import named_model

    limits = model.limits(menu.study)
    blocks = Pricer.for_model(model, menu, whole_up_to=WHOLE_GROUPS_UP_TO).stated
    if len(np.unique(blocks.layout.block[blocks.allowed])) < len(blocks.layout.names):
        raise explain_infeasible(menu, limits, Optimiser(), model.name)
    options = _allowed_options(menu, blocks)
    pyomo = named_model(Question.minimising(blocks, model.objectives), [label for label, _ in options])
    choose = list(pyomo.choose.values())
    containing: dict[tuple[str, ...], list[Any]] = {offer.key: [] for offer in menu.study.equipment}
    for variable, (_, entries) in zip(choose, options, strict=True):
        for entry in entries:
            for line in entry.lines:
                containing[line.offer.key].append(variable)
    pyomo.take = Expression(list(containing), rule=lambda _, *key: quicksum(containing[key], 0 * choose[0]))
    return pyomo


def _allowed_options(menu: Menu, blocks: Blocks) -> list[tuple[str, list[Entry]]]:
    """Return a name for each purchase option that the limits allow, with the component purchases that make it up.

    An option is one way to buy a block, such as a component or redundant group. The list is in the order of the blocks.
    """
    options = []
    for block, (name, members) in enumerate(zip(blocks.layout.names, blocks.layout.members, strict=True)):
        for place in np.flatnonzero(blocks.allowed[blocks.layout.span(block)]).tolist():
            entries = [menu.entries[row] for row in members[place].tolist()]
            words = [_label(line) for entry in entries for line in entry.lines]
            if not words and name in menu.study.blocks:  # other blocks pay for all of this block's components
                words = [f"option{place}"]
            elif not words:  # the block is a discount, which is taken or not
                words = ["on" if place else "off"]
            options.append((" ".join([name, *words]), entries))
    return options


def _label(entry: Entry) -> str:
    """Return the words for one component's purchase in a Pyomo variable's name.

    They are the offer's name, then any copies, spares, hours between overhauls and stock of parts.
    """
    copies = f" x{entry.units}" if entry.units > 1 else ""
    spares = f" spares{entry.spares}" if entry.spares else ""
    overhaul = f" overhaul{entry.overhaul_hours:.0f}" if entry.overhaul_hours else ""
    stock = f" stock{entry.stock}" if entry.stock else ""
    year = "" if entry.install_year is None else f" year{entry.install_year}"
    return f"{entry.offer.alternative}{copies}{spares}{overhaul}{stock}{year}"
