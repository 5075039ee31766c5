"""An exact search that fixes options on their reduced cost and proves an optimum to 1e-12.

A MILP solver's tolerances are near 1e-6, far coarser than the ties and limits of a study. This search adds the
figures themselves. It starts from each block's best option at the Lagrange multipliers, opens the blocks in the
order in which a change costs least, and drops a partial plan only if another beats it or its bound is too high.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Coordinates, Knapsack, to_come
from alloc.optimize.multipliers import multipliers
from alloc.optimize.watch import Watch
from alloc.pricing.dominance import staircase
from alloc.study.settings import TOLERANCE, just_above

WIDTHS = (60, 2_000, 60_000)
"""The most partial plans kept in each pass. A pass that drops nothing that could win is a proof."""
BAND_WIDTH = 30_000
WORK_LIMIT = 60_000_000
STEP_LIMIT = 30_000_000
SCALES = np.array([1, 0, 0.3, 0.7, 0.9, 0.98, 0.998, 1.002, 1.02, 1.1, 1.4, 3])
"""The bound is the best of those at these multiples of the multipliers."""

Trail = list[tuple[Array, Array]]
"""For each step: the state from which each state came, and the option that it added."""


class Outcome(NamedTuple):
    """`picks` has one option of `blocks` for each block. Proved with no picks means that there is no plan."""

    picks: Array | None
    proved: bool
    bound: float = -math.inf
    """No plan has a lower first objective."""


def first_in_order(totals: Array) -> int:
    """The best row, where each column breaks the ties of those before it."""
    rows = np.arange(len(totals))
    for column in totals.T:
        rows = rows[column[rows] <= just_above(column[rows].min())]
    return int(rows[0])


class Search:
    def __init__(self, problem: Knapsack, objectives: Sequence[str], cutoff: float = math.inf) -> None:
        self.problem, self.space = problem, Coordinates(problem, objectives, problem.rows)
        space, cost = self.space, problem.figures(objectives[0])
        prices = multipliers(problem, cost)
        scaled = np.outer(SCALES if prices.any() else [1], prices)
        self.weights = (space.objectives[0] + scaled @ space.rows).T
        priced = space.figures @ self.weights
        least = problem.least(priced)
        self.reduced = priced[:, 0] - least[problem.block, 0]
        self.base = problem.lowest(priced[:, 0])
        others = self.reduced.copy()
        others[self.base] = math.inf
        self.entry = problem.least(others)
        """The least that leaving its base option adds to the bound, by block."""
        ruled = [block for group in problem.linked([row for row in problem.rows if not row.measure]) for block in group]
        self.entry[ruled] = -math.inf
        by_entry = np.argsort(self.entry, kind="stable")[len(ruled) :]
        self.order = np.concatenate([ruled, by_entry]).astype(int)
        rounding = TOLERANCE * (np.abs(least).sum(axis=0) + scaled @ np.abs(space.bounds))
        self.bound_to_come = to_come(least[self.order]) - scaled @ space.bounds - rounding
        use = space.figures @ space.rows.T
        self.room = space.bounds - to_come(problem.least(use)[self.order])
        self.most_to_come = to_come(problem.most(use)[self.order])
        self.base_to_come = to_come(space.figures[self.base[self.order]])
        self.root = float(self.bound_to_come[0].max())
        self.ceiling = min(cutoff, just_above(float(problem.most(cost).sum())) + float(rounding[0]))
        self._work = 0

    def core(self) -> Knapsack:
        """Only the options that a plan as good as the best so far can contain."""
        return self.problem.keeping(self.bound_to_come[0, 0] + self.reduced <= self.ceiling)

    def run(self, watch: Watch) -> Outcome:
        found: list[Array] = []
        bound, dropped = self.root, -math.inf
        for number, width in enumerate(WIDTHS):
            dropped = self._pass(width, found, watch if number else Watch())
            bound = max(bound, min(dropped, float(self.ceiling)))
            if dropped > self.ceiling or dropped == -math.inf or watch.expired:
                break
        proved = bool(self.root > self.ceiling or dropped > self.ceiling)
        if not found:
            return Outcome(None, proved, bound)
        totals = np.array([self.space.figures[picks].sum(axis=0) for picks in found]) @ self.space.objectives.T
        return Outcome(self.problem.options[found[first_in_order(totals)]], proved, bound)

    def all_efficient(self) -> Array | None:
        """Every plan within the cutoff that no other beats on cost and delay, by rising cost. None if too many."""
        states, trail, dropped = self._grow(BAND_WIDTH, None, Watch())
        if dropped < math.inf:
            return None
        ending = self._endings(states, len(trail))[0]
        return np.asarray(self.problem.options[self._trace(trail, ending[staircase(*states[ending, :2].T)])])

    def _pass(self, width: int, found: list[Array], watch: Watch) -> float:
        """Add the best plans met to `found`, and return the least bound among the partial plans cut off."""
        best: Trail = []
        states, trail, dropped = self._grow(width, best, watch)
        if best:
            found.append(self._trace(best, np.zeros(1, dtype=int))[0])
        ending, totals = self._endings(states, len(trail))
        if len(ending):
            self.ceiling = min(self.ceiling, just_above(totals[:, 0].min()))
            found.append(self._trace(trail, ending[[first_in_order(totals)]])[0])
        return dropped

    def _grow(self, width: int, best: Trail | None, watch: Watch) -> tuple[Array, Trail, float]:
        """With `best`, each better plan met lowers the ceiling and leaves its trail there."""
        space, starts = self.space, self.problem.starts
        states, lowest, dropped = np.zeros((1, space.figures.shape[1])), self.bound_to_come[0, 0], math.inf
        trail: Trail = []
        for step, block in enumerate(self.order.tolist(), 1):
            if lowest + self.entry[block] > min(self.ceiling, dropped):
                break
            options = np.arange(starts[block], starts[block + 1])
            options = options[lowest + self.reduced[options] <= self.ceiling]
            self._work += (work := len(options) * states.size)
            if work > STEP_LIMIT or self._work > WORK_LIMIT or watch.expired or (best is None and dropped < math.inf):
                return states, trail, -math.inf
            grown = (space.figures[options][:, None] + states).reshape(-1, states.shape[1])
            bounds = self.weights.T @ grown.T + self.bound_to_come[step][:, None]
            tightest = bounds.max(axis=0)
            keep = np.flatnonzero(tightest <= self.ceiling)
            keep = keep[(space.rows @ grown[keep].T <= self.room[step][:, None]).all(axis=0)]
            keep = keep[space.efficient(grown[keep], self.most_to_come[step])]
            if not len(keep):
                return states[:0], trail, dropped
            if best is not None:
                ending, totals = self._endings(grown[keep], step)
                if len(ending) and just_above(totals[:, 0].min()) < self.ceiling:
                    self.ceiling, winner = just_above(totals[:, 0].min()), keep[ending[totals[:, :1].argmin(axis=0)]]
                    best[:] = [*trail, (winner % len(states), options[winner // len(states)])]
            if len(keep) > width:
                ranked = keep[np.argpartition(tightest[keep], width)]
                keep, dropped = ranked[:width], min(dropped, float(tightest[ranked[width]]))
            trail.append(((keep % len(states)).astype(np.int32), options[keep // len(states)].astype(np.int32)))
            states, lowest = grown[keep], bounds[0, keep].min()
            if step % 50 == 0:
                watch.progress("Searching", step, None)
        return states, trail, dropped

    def _endings(self, states: Array, step: int) -> tuple[Array, Array]:
        """The states that make a plan when every later block takes its base option, and their objectives."""
        whole = states + self.base_to_come[step]
        ending = np.flatnonzero((self.space.rows @ whole.T <= self.space.bounds[:, None]).all(axis=0))
        return ending, whole[ending] @ self.space.objectives.T

    def _trace(self, trail: Trail, states: Array) -> Array:
        picks = np.tile(self.base, (len(states), 1))
        for step in reversed(range(len(trail))):
            parents, options = trail[step]
            picks[:, self.order[step]], states = options[states], parents[states]
        return picks
