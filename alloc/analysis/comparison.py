"""Compares plans."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from alloc.model.measures import DELAY, LCC, RATE
from alloc.pricing.evaluation import Evaluation
from alloc.results.decisions import OtherPlan
from alloc.study.settings import TOLERANCE, Settings, just_above


def other_plan(other: Evaluation, plan: Evaluation) -> OtherPlan:
    lcc, delay = other.total(LCC), other.total(DELAY)
    changes = tuple(each for row in other.rows[other.rows != plan.rows] for each in other.menu.entries[row].choices)
    reliability = plan.menu.study.settings.service_reliability(delay)
    return OtherPlan(lcc, delay, reliability, lcc - plan.total(LCC), delay - plan.total(DELAY), changes)


def in_shown_unit(settings: Settings, measure: str, figure: float) -> float:
    return float(figure) / settings.rate_factor if measure == RATE else float(figure)


def shortfall(settings: Settings, measure: str, worse: float, better: float) -> float:
    """0 for a tie."""
    return 0.0 if worse <= just_above(better) else in_shown_unit(settings, measure, worse - better)


def no_worse(first: Sequence[Any], second: Sequence[Any]) -> Any:
    """Whether the first objectives are at least as good as the second, each breaking the ties of the one before."""
    verdict: Any = np.True_
    for mine, theirs in zip(reversed(first), reversed(second), strict=True):
        verdict = np.where(np.abs(mine - theirs) <= TOLERANCE * np.abs(theirs), verdict, mine < theirs)
    return verdict
