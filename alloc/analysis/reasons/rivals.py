"""The best plans that make another choice than the optimum does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alloc.analysis.comparison import shortfall
from alloc.analysis.reasons.thresholds import Contest, Target
from alloc.optimize.question import first_in_order
from alloc.pricing.evaluation import Evaluation
from alloc.results.decisions import Range


@dataclass(frozen=True)
class Rival:
    """The best plan found with some other offer, and a bound on the objective of any such plan."""

    plan: Evaluation | None
    bound: float
    proved: bool


def best_with(contest: Contest, entries: Sequence[int]) -> Rival:
    """The best plan that takes one of these entries of a component."""
    menu = contest.pricer.menu
    blocks = contest.holding(entries)
    outcome = contest.optimiser.minimise(blocks, contest.model.objectives)
    if outcome.picks is None:
        return Rival(None, math.inf if outcome.proved else outcome.bound, outcome.proved)
    return Rival(Evaluation.of(menu, blocks.menu_rows(outcome.picks)), outcome.bound, outcome.proved)


def runner_up(contest: Contest, rivals: list[Rival]) -> Rival:
    plans = [rival.plan for rival in rivals if rival.plan]
    plan = plans[first_in_order(np.array([objectives_of(contest, each) for each in plans]))] if plans else None
    value = objectives_of(contest, plan)[0] if plan else math.inf
    is_proved = all(rival.proved or rival.bound > value for rival in rivals)
    return Rival(plan, min((rival.bound for rival in rivals), default=math.inf), is_proved)


def objectives_of(contest: Contest, plan: Evaluation) -> Target:
    return [float(plan.total(measure)) for measure in contest.model.objectives]


def behind(contest: Contest, best: Evaluation, rival: Rival, key: str) -> tuple[float | None, dict[str, Range]]:
    """How much worse the rival is, with its range under `key` if that is not proved."""
    settings, first = best.menu.study.settings, contest.model.objectives[0]
    found = shortfall(settings, first, rival.plan.total(first), best.total(first)) if rival.plan else None
    least = shortfall(settings, first, rival.bound, best.total(first))
    return found, {} if rival.proved else {key: Range(least, found)}
