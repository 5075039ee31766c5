"""Compares plans by their totals, allowing for rounding."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from alloc.model.measures import DELAY, LCC, RATE
from alloc.pricing.evaluation import Evaluation
from alloc.results.decisions import OtherPlan
from alloc.study.settings import TOLERANCE, Settings, just_above


def other_plan(other: Evaluation, plan: Evaluation) -> OtherPlan:
    """Return the cost, delay and service reliability of the plan `other`, and how it differs from `plan`."""
    lcc, delay = other.total(LCC), other.total(DELAY)
    changes = tuple(each for row in other.rows[other.rows != plan.rows] for each in other.menu.entries[row].choices)
    reliability = plan.menu.study.settings.service_reliability(delay)
    return OtherPlan(lcc, delay, reliability, lcc - plan.total(LCC), delay - plan.total(DELAY), changes)


def in_shown_unit(settings: Settings, measure: str, figure: float) -> float:
    """Convert a value of a measure, such as cost, delay or failure rate, to the unit that users see.

    Only a failure rate changes: from per hour to the study's rate_unit.
    """
    return float(figure) / settings.rate_factor if measure == RATE else float(figure)


def shortfall(settings: Settings, measure: str, worse: float, better: float) -> float:
    """Return how far `worse` is above `better`, two values of a measure such as cost or delay, in the user's unit.

    The result is 0 if `worse` is below `better`, or equal to it within rounding.
    """
    return 0.0 if worse <= just_above(better) else in_shown_unit(settings, measure, worse - better)


def no_worse(first: Sequence[Any], second: Sequence[Any]) -> Any:
    """Return whether one plan's objective values, `first`, are at least as good (as low) as another's, `second`.

    Each objective breaks the ties of those before it. If the objectives are arrays over samples, so is the answer.
    """
    verdict: Any = np.True_
    for mine, theirs in zip(reversed(first), reversed(second), strict=True):
        verdict = np.where(np.abs(mine - theirs) <= TOLERANCE * np.abs(theirs), verdict, mine < theirs)
    return verdict
