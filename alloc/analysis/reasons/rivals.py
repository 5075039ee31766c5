"""Finds the optimum's rivals: the best plans that make a different choice of offer or bidder."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alloc.analysis.comparison import shortfall
from alloc.analysis.reasons.thresholds import ModelSearch, Target
from alloc.optimize.question import first_in_order
from alloc.pricing.evaluation import Evaluation
from alloc.results.decisions import Range


@dataclass(frozen=True)
class Rival:
    """The best plan found among those that make some other choice than the optimum does, or None if none was found.

    `bound` is a lower bound on the first objective of all such plans. `proved` says that `plan` is the best of them, or
    that there are none.
    """

    plan: Evaluation | None
    bound: float
    proved: bool


def best_with(search: ModelSearch, entries: Sequence[int]) -> Rival:
    """Return the best plan when one component is restricted to certain ways of buying it.

    `entries` are the allowed ways, as indices into `Menu.entries`, the list of all ways to buy a component. The result
    also has a lower bound on the objective, and says whether it is proved. Its plan is None if none was found.
    """
    menu = search.pricer.menu
    blocks = search.blocks_with(entries)
    outcome = search.optimiser.minimise(blocks, search.model.objectives)
    if outcome.picks is None:
        return Rival(None, math.inf if outcome.proved else outcome.bound, outcome.proved)
    return Rival(Evaluation.of(menu, blocks.menu_rows(outcome.picks)), outcome.bound, outcome.proved)


def runner_up(search: ModelSearch, rivals: list[Rival]) -> Rival:
    """Return the best of several alternatives to the optimal plan.

    The result is marked proved if each alternative is proved, or has a lower bound that is worse.
    """
    plans = [rival.plan for rival in rivals if rival.plan]
    plan = plans[first_in_order(np.array([objectives_of(search, each) for each in plans]))] if plans else None
    value = objectives_of(search, plan)[0] if plan else math.inf
    is_proved = all(rival.proved or rival.bound > value for rival in rivals)
    return Rival(plan, min((rival.bound for rival in rivals), default=math.inf), is_proved)


def objectives_of(search: ModelSearch, plan: Evaluation) -> Target:
    """Return the plan's total for each of the model's objectives, in the model's order."""
    return [float(plan.total(measure)) for measure in search.model.objectives]


def rival_shortfall(
    search: ModelSearch, best: Evaluation, rival: Rival, key: str
) -> tuple[float | None, dict[str, Range]]:
    """Return how much worse the best alternative plan, `rival`, is than the optimum on the main objective.

    The result is (difference, ranges). The difference is None if no alternative was found. `ranges` is {key: bounds on
    the difference} if `rival` is not proved to be the best alternative, and is otherwise empty.
    """
    settings, first = best.menu.study.settings, search.model.objectives[0]
    found = shortfall(settings, first, rival.plan.total(first), best.total(first)) if rival.plan else None
    least = shortfall(settings, first, rival.bound, best.total(first))
    unproved = {} if rival.proved else {key: Range(least, found)}
    return found, unproved
