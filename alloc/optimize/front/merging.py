"""Merges the cost-delay fronts of independent parts of the system, by the Nemhauser-Ullmann algorithm.

The joint front is all the sums of one point from each part, less the dominated. A *part* is one component or redundant
group, or several that a rule or limit ties together.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.pricing.dominance import staircase

STRIDE = 16
"""The count of neighbouring points of a front that are tested together, and dropped together if all are beaten."""
DIRECT_BELOW = 1_500
"""The count of sums below which all are sorted directly, without first testing runs of STRIDE points."""
BATCH = 8_000_000
"""The most runs of STRIDE sums that are tested at once, which limits the memory used."""
MOST_POINTERS = 200_000_000
"""The most back-pointers that are kept to trace the points of a merged cost-delay front to their plans."""
PROJECT_FROM = 20
"""The divisor of the limit on points that gives the size from which a front's final size is projected."""
PROJECTION_MARGIN = 2
"""The multiple of the limit on points above which a projected size ends the merging."""


@dataclass(frozen=True)
class Merged:
    """The Pareto front of cost and delay that results from adding up the fronts of independent subsystems.

    Its points are in order of rising cost. `order` has the numbers of the separate fronts, in the order in which they
    were merged.
    """

    lcc: Array
    delay: Array
    order: list[int]
    trail: list[tuple[Array, int]] | None
    """The back-pointers of each step, as (a code for each point, the size of the front before the step).

    A code is the part's point × that size + the point of the front before. The trail is None if too large to keep.
    """

    def points_of_parts(self, points: Array) -> dict[int, Array]:
        """Trace points of the merged Pareto front back to the points of the separate fronts that they add up.

        `points` are indices into the merged front. The result maps the number of each independent part of the system to
        an array of indices into that part's own front, one for each of `points`.
        """
        found = {}
        for part, (codes, size) in zip(self.order[::-1], (self.trail or [])[::-1], strict=True):
            found[part], points = np.divmod(codes[points], size)
        return found


def merge_parts(parts: Sequence[tuple[Array, Array]], most_points: int, control: Control) -> Merged | None:
    """Return the joint cost-delay front of independent parts of the system, each given as (lcc, delay) by rising cost.

    Return None if the work is stopped, or if the front outgrows `most_points`. A front grows at least in proportion to
    the parts' points merged so far, so one that will be far too large is given up early.
    """
    order = sorted(range(len(parts)), key=lambda i: _order_key(*parts[i]))
    lcc, delay, pointers = np.zeros(1), np.zeros(1), 0
    trail: list[tuple[Array, int]] | None = []
    steps_merged = np.cumsum([len(parts[part][0]) - 1 for part in order]).tolist()
    for done, part in enumerate(order):
        size = len(lcc)
        lcc, delay, codes = _nondominated_sums(lcc, delay, *parts[part])
        projected = (len(lcc) - 1) * steps_merged[-1] / max(1, steps_merged[done])
        is_hopeless = len(lcc) > most_points / PROJECT_FROM and projected > most_points * PROJECTION_MARGIN
        if len(lcc) > most_points or is_hopeless or control.stopped:
            return None
        pointers += len(lcc)
        if trail is None or pointers > MOST_POINTERS:
            trail = None
        else:
            trail.append((codes.astype(np.int32) if size * len(parts[part][0]) < 2**31 else codes, size))
        control.progress("Building the front", done + 1, len(order))
    return Merged(lcc, delay, order, trail)


def _order_key(lcc: Array, delay: Array) -> float:
    """Return a front's range of cost × its range of delay, the key by which fronts are ordered for merging.

    Merging the smallest first keeps the early fronts small.
    """
    return float((lcc[-1] - lcc[0]) * (delay[0] - delay[-1]))


def _nondominated_sums(lcc: Array, delay: Array, more_lcc: Array, more_delay: Array) -> tuple[Array, Array, Array]:
    """Return the cost, delay and code of each nondominated sum of a point of one front and a point of another.

    A code is the point of the `more_` front × len(lcc) + the point of the first front.
    """
    size, count = len(lcc), len(more_lcc)
    if count > 1 and size * count > BATCH * STRIDE:
        half = count // 2
        low, high = (
            _nondominated_sums(lcc, delay, more_lcc[:half], more_delay[:half]),
            _nondominated_sums(lcc, delay, more_lcc[half:], more_delay[half:]),
        )
        costs, delays, codes = (
            np.concatenate(pair) for pair in zip(low, (*high[:2], high[2] + half * size), strict=True)
        )
        keep = staircase(costs, delays)
        return costs[keep], delays[keep], codes[keep]
    if size * count < DIRECT_BELOW or size < 4 * STRIDE:
        costs, delays = (more_lcc[:, None] + lcc).ravel(), (more_delay[:, None] + delay).ravel()
        keep = staircase(costs, delays)
        return costs[keep], delays[keep], keep
    # Cut the front into runs of STRIDE points. No point of a run is better than the run's first cost with its last
    # delay. Where a sum with some run's first point already beats that pair, the whole run is dropped before the sort.
    padding = -size % STRIDE
    run_lcc = np.concatenate([lcc, np.full(padding, lcc[-1])]).reshape(-1, STRIDE)
    run_delay = np.concatenate([delay, np.full(padding, delay[-1])]).reshape(-1, STRIDE)
    first_costs = (more_lcc[:, None] + run_lcc[:, 0]).ravel()
    order = np.argsort(first_costs, kind="stable")
    lowest_so_far = np.minimum.accumulate((more_delay[:, None] + run_delay[:, 0]).ravel()[order])
    alive = np.zeros(len(order), dtype=bool)
    alive[order[(more_delay[:, None] + run_delay[:, -1]).ravel()[order] <= lowest_so_far]] = True
    point, run = np.divmod(np.flatnonzero(alive), len(run_lcc))
    costs, delays = run_lcc.take(run, axis=0), run_delay.take(run, axis=0)
    costs += more_lcc[point, None]
    delays += more_delay[point, None]
    keep = staircase(costs.ravel(), delays.ravel())
    codes = (point * size + run * STRIDE)[keep // STRIDE] + keep % STRIDE
    return costs.ravel()[keep], delays.ravel()[keep], codes
