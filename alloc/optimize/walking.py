"""Walks a front from one efficient plan to the next, through the gaps between its anchors."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from alloc.arrays import Array
from alloc.optimize.anchors import Anchors
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.multipliers import multipliers
from alloc.optimize.optimum import best_picks
from alloc.optimize.points import Points, union
from alloc.optimize.search import Search
from alloc.optimize.watch import Progress
from alloc.pricing.limits import DELAY, LCC, TOTAL
from alloc.study.settings import just_below

BAND_AFTER = 3
"""Plans walked one at a time before bands are tried."""
WIDEST_BAND = 256


@dataclass
class Walk:
    """`usable` lists the anchors that meet the rows. A step may skip plans within `tolerance` of the last delay."""

    anchors: Anchors
    usable: Array
    tolerance: float
    progress: Progress
    _walked: list[Array] = field(default_factory=list)
    _costs: list[float] = field(default_factory=list)
    _depth: float = 2.0
    _rest: int = BAND_AFTER

    def run(self, most_lcc: float, most_delay: float) -> Points | None:
        anchors, blocks, taken = self.anchors, self.anchors.problem.blocks, []
        rising, is_usable = -anchors.delay, np.isin(np.arange(len(anchors.lcc)), self.usable)
        needed, lcc, last = most_delay, 0.0, None
        while (point := int(np.searchsorted(rising, -needed))) < len(rising):
            if not ((anchors.complete or needed == math.inf) and is_usable[point]):
                # Failing the cheapest anchor that is good enough, any that lies on the way will do.
                before = self.usable[: np.searchsorted(self.usable, point)][-1:]
                point = int(before[0]) if last is not None and (anchors.delay[before] <= just_below(last)).any() else -1
            if point >= 0:
                taken.append(point)
                lcc, last = float(anchors.lcc[point]), float(anchors.delay[point])
            elif plans := self._band(lcc, last) or self._next(needed):
                self._walked += [picks.astype(np.int32) for picks in plans]
                self._costs += [blocks.total(LCC, picks) for picks in plans]
                lcc, last = self._costs[-1], blocks.total(DELAY, plans[-1])
                self.progress("Walking the front", anchors.delay[0] - last, anchors.delay[0] - anchors.delay[-1])
            else:
                break
            if lcc > most_lcc:
                break
            needed = just_below(last / (1 + self.tolerance))
        if last is None:
            return None
        if self.tolerance and (picks := best_picks(blocks.under(DELAY, just_below(last)), [DELAY, LCC])) is not None:
            self._walked.append(picks)
        parts = [anchors.points(np.array(taken, dtype=int))]
        if self._walked:
            parts.append(Points.of(blocks, np.array(self._walked)))
        return union(parts, self.tolerance)

    def _next(self, needed: float) -> list[Array]:
        blocks = self.anchors.problem.blocks
        picks = best_picks(blocks.under(DELAY, needed) if needed < math.inf else blocks, [LCC, DELAY])
        self._rest -= 1
        return [] if picks is None else [picks]

    def _band(self, lcc: float, delay: float | None) -> list[Array]:
        """List every efficient plan under a line a little above the front's tangent.

        A listed plan is surely the next if the corner between it and the last lies under the line too.
        """
        if delay is None or self.tolerance or self._rest > 0:
            return []
        blocks = self.anchors.problem.blocks.under(DELAY, just_below(delay))
        problem = Knapsack.whole(blocks).tightened()
        if problem is None or not problem.rows or problem.rows[-1].measure != DELAY:
            return []
        price = float(multipliers(problem, problem.figures(LCC))[-1])
        line = lcc + price * delay + self._depth * float(np.mean(np.diff(self._costs[-30:])))
        priced = replace(problem, blocks=replace(blocks, delay_price=price))
        listed = Search(priced, [TOTAL], line + 1e-11 * abs(line)).all_efficient()
        if listed is None:
            self._depth, self._rest = max(1.0, self._depth / 2), 1 if self._depth > 1 else 10
            return []
        points = Points.of(blocks, listed)
        sure = np.append(points.lcc + price * np.append(delay, points.delay)[:-1] <= line, False)
        self._depth = min(WIDEST_BAND, self._depth * (1.3 if sure[0] else 2))
        return list(listed[: int(np.argmin(sure))])
