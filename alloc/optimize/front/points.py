"""Holds the (cost, delay) points of a Pareto front, merges fronts, and drops dominated or close points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import DELAY, LCC
from alloc.pricing.blocks import Blocks
from alloc.pricing.dominance import staircase
from alloc.study.settings import TOLERANCE, just_above, just_below


@dataclass(frozen=True)
class Points:
    """The life-cycle cost and the delay of some plans, which on a front are in order of rising cost."""

    lcc: Array
    delay: Array
    picks: Callable[[Array], Array]
    """A function from the indices of some points to their plans, each as a row with the option of each block."""

    @classmethod
    def of(cls, blocks: Blocks, picks: Array) -> "Points":
        """Return the cost and delay of each plan, given as a row of chosen options in `picks`, in the same order."""
        lcc, delay = (blocks.figures(name)[picks].sum(axis=1) for name in (LCC, DELAY))
        return cls(lcc, delay, picks.__getitem__)

    def __len__(self) -> int:
        return len(self.lcc)

    def at(self, index: Array) -> "Points":
        """Return the points with these indices."""
        return Points(self.lcc[index], self.delay[index], lambda some: self.picks(index[some]))


def union(parts: Sequence[Points]) -> Points:
    """Return the points of all these sets that no other beats or equals on cost and delay, allowing for rounding."""
    lcc, delay = np.concatenate([part.lcc for part in parts]), np.concatenate([part.delay for part in parts])
    starts = np.cumsum([0, *(len(part.lcc) for part in parts)])
    keep = staircase(lcc, delay)
    keep = keep[distinct(lcc[keep], delay[keep])]
    owner = np.searchsorted(starts, keep, side="right") - 1
    sources = {number: parts[number].picks for number in np.unique(owner).tolist()}

    def picks(some: Array) -> Array:
        order = np.argsort(owner[some], kind="stable")
        groups = np.split(some[order], np.flatnonzero(np.diff(owner[some][order])) + 1)
        found = [sources[owner[group[0]]](keep[group] - starts[owner[group[0]]]) for group in groups]
        return np.asarray(np.concatenate(found)[np.argsort(order)])

    return Points(lcc[keep], delay[keep], picks)


def distinct(lcc: Array, delay: Array) -> Array:
    """Return the indices of the points that no other beats or equals within the tolerance for rounding.

    The points must be in order of rising cost and falling delay.
    """
    same_cost = np.diff(lcc) <= TOLERANCE * np.abs(lcc[:-1])
    same_delay = -np.diff(delay) <= TOLERANCE * delay[:-1]
    close = np.concatenate([[False], same_cost | same_delay, [False]])
    keep = np.ones(len(lcc), dtype=bool)
    for start, stop in (np.flatnonzero(np.diff(close)).reshape(-1, 2) + np.array([0, 1])).tolist():
        keep[start:stop], point = False, start
        while point < stop:
            cheapest = point
            while point + 1 < stop and lcc[point + 1] <= just_above(lcc[cheapest]):
                point += 1
            keep[point], needed = True, just_below(delay[point])
            while point < stop and delay[point] > needed:
                point += 1
    return np.flatnonzero(keep)


def thinned(delay: Array, tolerance: float) -> Array:
    """Return the indices of both ends of a front, and of enough points between to cover the rest.

    Each point that is left out has a cheaper one whose delay is at most 1 + `tolerance` times its own.
    """
    if not tolerance:
        return np.arange(len(delay))
    rising, kept = -delay, [0]
    while (point := int(np.searchsorted(rising, rising[kept[-1]] / (1 + tolerance), side="right"))) < len(delay):
        kept.append(point)
    return np.unique([*kept, len(delay) - 1])
