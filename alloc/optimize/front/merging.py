"""The Nemhauser-Ullmann algorithm: the front of independent parts is all sums of their points, less the dominated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.pricing.dominance import staircase

STRIDE = 16
DIRECT_BELOW = 1_500
BATCH = 8_000_000
MOST_POINTERS = 200_000_000
PROJECT_FROM = 20
"""The final size is projected once the front has reached the limit ÷ this."""
PROJECTION_MARGIN = 2


@dataclass(frozen=True)
class Merged:
    lcc: Array
    delay: Array
    order: list[int]
    trail: list[tuple[Array, int]] | None
    """For each step: point of the part × the size before + point before, and that size. None if too large to keep."""

    def points_of_parts(self, points: Array) -> dict[int, Array]:
        found = {}
        for part, (codes, size) in zip(self.order[::-1], (self.trail or [])[::-1], strict=True):
            found[part], points = np.divmod(codes[points], size)
        return found


def merge_parts(parts: Sequence[tuple[Array, Array]], most_points: int, control: Control) -> Merged | None:
    """Each part is a front by rising cost. None if the work is stopped, or the front outgrows `most_points`.

    A front grows at least in proportion to the steps merged, so one that will be far too large is given up early.
    """
    order = sorted(range(len(parts)), key=lambda i: _order_key(*parts[i]))
    lcc, delay, pointers = np.zeros(1), np.zeros(1), 0
    trail: list[tuple[Array, int]] | None = []
    steps_merged = np.cumsum([len(parts[part][0]) - 1 for part in order]).tolist()
    for done, part in enumerate(order):
        size = len(lcc)
        lcc, delay, codes = _add(lcc, delay, *parts[part])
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
    """Parts with little to trade come first, which keeps the early fronts small."""
    return float((lcc[-1] - lcc[0]) * (delay[0] - delay[-1]))


def _add(lcc: Array, delay: Array, more_lcc: Array, more_delay: Array) -> tuple[Array, Array, Array]:
    """The nondominated sums, each with its code: point of the part × len(lcc) + point before."""
    size, count = len(lcc), len(more_lcc)
    if count > 1 and size * count > BATCH * STRIDE:
        half = count // 2
        low, high = (
            _add(lcc, delay, more_lcc[:half], more_delay[:half]),
            _add(lcc, delay, more_lcc[half:], more_delay[half:]),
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
    # Cut the front into runs. A run's best corner is its first cost with its last delay; where the sums of the
    # runs' first points already beat that corner, the whole run goes unsorted.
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
