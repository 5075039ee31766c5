"""The front of a problem without its rows. Any of these plans that happens to meet the rows is efficient with them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from alloc.arrays import Array
from alloc.optimize.hull import break_prices, convex_corners
from alloc.optimize.knapsack import Knapsack, to_come
from alloc.optimize.merging import merge_parts
from alloc.optimize.optimum import best_picks
from alloc.optimize.points import Points, distinct
from alloc.optimize.watch import Progress
from alloc.pricing.dominance import staircase
from alloc.pricing.limits import DELAY, LCC
from alloc.study.settings import just_above

BATCH_CELLS = 4_000_000


@dataclass(frozen=True)
class Anchors:
    """`picks` gives the options in play that some points take. `complete` says that no efficient point is missing."""

    problem: Knapsack
    lcc: Array
    delay: Array
    picks: Callable[[Array], Array]
    complete: bool

    def points(self, index: Array, tolerance: float = 0.0) -> Points:
        problem, picks = self.problem, self.picks
        return Points(self.lcc, self.delay, lambda some: problem.blocks.plans(problem.options[picks(some)])).at(
            index, tolerance
        )

    def meeting_rows(self, index: Array) -> Array:
        """Those of these points that meet the problem's rows."""
        meets, batch = np.ones(len(index), dtype=bool), max(1, BATCH_CELLS // len(self.problem.sizes))
        for start in range(0, len(index) if self.problem.rows else 0, batch):
            picks = self.picks(index[start : start + batch])
            for row in self.problem.rows:
                meets[start : start + batch] &= row.figures[picks].sum(axis=1) <= row.bound
        return np.asarray(index[meets])


class Relaxation:
    def __init__(self, problem: Knapsack) -> None:
        self.problem = problem
        lcc, delay, starts = problem.figures(LCC), problem.figures(DELAY), problem.starts.tolist()
        self.options = [span.start + staircase(lcc[span], delay[span]) for span in map(slice, starts, starts[1:])]
        self.fronts = [(lcc[options], delay[options]) for options in self.options]
        self.steps = sum(len(options) - 1 for options in self.options)

    def whole(self, most_points: int, progress: Progress) -> Anchors | None:
        """None if the front is too large."""
        problem, merged = self.problem, merge_parts(self.fronts, most_points, progress)
        if merged is None or (merged.trail is None and problem.rows):
            return None

        def picks(points: Array) -> Array:
            if merged.trail is None:  # too many pointers to keep, so find each plan again from its cost
                budgets = (problem.blocks.under(LCC, just_above(cost)) for cost in merged.lcc[points])
                return np.searchsorted(problem.options, np.array([best_picks(each, [DELAY, LCC]) for each in budgets]))
            taken = merged.points_of_parts(points)
            return np.array([options[taken[block]] for block, options in enumerate(self.options)]).T

        return self._distinct(Anchors(problem, merged.lcc, merged.delay, picks, True))

    def corners(self) -> Anchors:
        """The convex corners alone: every block's steps from corner to corner, in the order of their price."""
        corners = [convex_corners(*front) for front in self.fronts]
        steps = [(lcc[each], delay[each]) for (lcc, delay), each in zip(self.fronts, corners, strict=True)]
        order = np.argsort(np.concatenate([break_prices(*step) for step in steps]), kind="stable")
        dearer, slower = (np.concatenate([np.diff(step[i]) for step in steps])[order] for i in (0, 1))
        lcc = sum(step[0][0] for step in steps) + np.concatenate([[0], np.cumsum(dearer)])
        delay = sum(step[1][-1] for step in steps) + to_come(-slower)
        turns = np.split(np.argsort(order), np.cumsum([len(each) - 1 for each in corners])[:-1])

        def picks(points: Array) -> Array:
            by_block = zip(self.options, corners, turns, strict=True)
            return np.array([options[each[np.searchsorted(turn, points)]] for options, each, turn in by_block]).T

        return self._distinct(Anchors(self.problem, lcc, delay, picks, False))

    @staticmethod
    def _distinct(anchors: Anchors) -> Anchors:
        keep = distinct(anchors.lcc, anchors.delay)
        return replace(
            anchors, lcc=anchors.lcc[keep], delay=anchors.delay[keep], picks=lambda some: anchors.picks(keep[some])
        )
