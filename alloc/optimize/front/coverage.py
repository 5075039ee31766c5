"""Works out how closely the points found approximate the whole cost-delay front."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.optimize.front.points import Points
from alloc.study.settings import just_above


class Tolerance(NamedTuple):
    """The relative errors in cost and in delay that are allowed in an approximate Pareto front.

    For every Pareto-optimal plan, the front has a point with at most 1 + `cost` times its life-cycle cost and 1 +
    `delay` times its delay.
    """

    delay: float = 0.0
    cost: float = 0.0


class Ideal(NamedTuple):
    """Lower bounds on the cost and on the delay of the plans in a region that has not been searched to the end."""

    lcc: float
    delay: float


class Coverage(NamedTuple):
    """The points found on a cost-delay Pareto front, and how closely they approximate the whole front.

    For every Pareto-optimal plan, some point is worse by at most the relative `tolerance` in cost and in delay.
    """

    points: Points
    tolerance: Tolerance
    is_finished: bool
    """Whether the search ran to its end. If not, the tolerance is what could be proved, and may exceed the request."""


def coverage(points: Points, granted: Tolerance, gaps: Sequence[Ideal], unproved: Sequence[Ideal]) -> Coverage:
    """Return a cost-delay front's points, with the tolerances proved for them by a possibly unfinished search.

    The tolerances say how much dearer, and how much more delayed, the nearest point may be than a Pareto-optimal plan
    that was missed. They start at `granted`. `gaps` has lower bounds on cost and delay for each range of delay not yet
    searched, and `unproved` has them for each region whose solve ended without a proof.

    If some point is within the granted cost tolerance of a gap's lower bound, that gap raises only the delay tolerance.
    Any other region raises both tolerances until its nearest point is within them.
    """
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
    """Return the share by which each cost or delay exceeds the lower bound `ideal`, or 0 if it does not."""
    if 0 < abs(ideal) < math.inf:
        return np.maximum(figures - ideal, 0.0) / abs(ideal)
    return np.where(figures <= ideal, 0.0, math.inf)
