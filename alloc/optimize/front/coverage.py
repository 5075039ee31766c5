"""How well some points stand for the whole front."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.optimize.front.points import Points
from alloc.study.settings import just_above


class Tolerance(NamedTuple):
    """For every efficient plan there is a point with at most 1 + `cost` times its LCC and 1 + `delay` its delay."""

    delay: float = 0.0
    cost: float = 0.0


class Ideal(NamedTuple):
    """No plan of a region that has not been searched to the end is better than this, in cost or in delay."""

    lcc: float
    delay: float


class Coverage(NamedTuple):
    points: Points
    tolerance: Tolerance
    is_finished: bool
    """If not, the tolerance is what could be proved, and may be more than was asked for."""


def coverage(points: Points, granted: Tolerance, gaps: Sequence[Ideal], unproved: Sequence[Ideal]) -> Coverage:
    """A gap is charged to the tolerance on delay where a point is cheap enough. The rest take their nearest point."""
    delay, cost, others = granted.delay, granted.cost, list(unproved)
    for ideal in gaps:
        cheap_enough = np.searchsorted(points.lcc, just_above(ideal.lcc + granted.cost * abs(ideal.lcc)), side="right")
        if cheap_enough and ideal.delay > 0 and ideal.lcc > -math.inf:
            delay = max(delay, float(points.delay[cheap_enough - 1]) / ideal.delay - 1)
        else:
            others.append(ideal)
    for ideal in others:
        more_cost, more_delay = _excess(points.lcc, ideal.lcc), _excess(points.delay, ideal.delay)
        nearest = np.maximum(more_cost - granted.cost, more_delay - granted.delay).argmin()
        delay, cost = max(delay, float(more_delay[nearest])), max(cost, float(more_cost[nearest]))
    return Coverage(points, Tolerance(delay, cost), not gaps and not unproved)


def _excess(figures: Array, ideal: float) -> Array:
    """As a share of the ideal."""
    if 0 < abs(ideal) < math.inf:
        return np.maximum(figures - ideal, 0.0) / abs(ideal)
    return np.where(figures <= ideal, 0.0, math.inf)
