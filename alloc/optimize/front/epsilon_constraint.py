"""The ε-constraint method, which finds efficient plans one at a time.

The cheapest plan with a delay of at most ε is efficient, and no efficient plan has a delay between that plan's and ε.
The ranges of delay that are still to be searched are kept as gaps, and the widest is searched first. So whenever the
work ends, the points are spread over the whole front and the gaps give a proved bound on what is missing.
"""

import heapq
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import DELAY, LCC
from alloc.optimize.front.coverage import Coverage, Ideal, Tolerance, coverage
from alloc.optimize.front.points import Points, union
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.blocks import Blocks
from alloc.study.settings import just_above, just_below

HALVINGS = 7
"""The most times that an unsearched range of delay is halved before it is searched from its top downward.

Each halving costs about one more solve.
"""
BOUNDED_FRONT_SPLITS = 2_000
"""The most branch-and-bound splits that all the solves for one front may make together, if the effort is bounded.

A count of solves alone does not bound the time, since one with many splits can take fifty times as long as most.
"""


class Window(NamedTuple):
    """The highest cost and delay of interest on the cost-delay front, beyond which points may be missing."""

    most_lcc: float = math.inf
    most_delay: float = math.inf


@dataclass(frozen=True)
class Gap:
    """A range of delays on the cost-delay front, from `low` to `top`, still to be searched for efficient plans.

    No plan in it costs less than `least_cost`.
    """

    low: float
    top: float
    least_cost: float
    cost_below: float = math.inf
    """The cost of a known plan whose delay is below this range of delays, or infinity if none is known."""
    halvings_left: int = HALVINGS
    optimiser: Optimiser | None = None
    """The optimiser after a solve next to this range of delays, kept for its plans and multipliers, or None."""

    @property
    def width(self) -> float:
        """The ratio of the highest delay in this unsearched range to the lowest."""
        return self.top / self.low if self.low > 0 else math.inf

    def __lt__(self, other: "Gap") -> bool:
        """Return whether this range of delays is the wider, so that a heap gives the widest range first."""
        return (self.width, self.top) > (other.width, other.top)


class EpsilonConstraint:
    """The search for efficient plans in given ranges of delay, by minimising cost under one delay limit at a time."""

    def __init__(
        self, blocks: Blocks, optimiser: Optimiser, tolerance: Tolerance, window: Window, gaps: list[Gap]
    ) -> None:
        self.blocks, self.tolerance, self.window = blocks, tolerance, window
        self._optimiser = optimiser
        self._most_gap = tolerance.cost / (1 + tolerance.cost)
        self._effort = optimiser.effort._replace(gap=0.999 * self._most_gap)  # a margin for rounding
        self.gaps: list[Gap] = []
        self.solves = 0
        self._splits_left = BOUNDED_FRONT_SPLITS if optimiser.effort.is_bounded else math.inf
        self._found: list[Array] = []
        self._unproved: list[Ideal] = []
        self._has_sought_least_delay, self._had_gaps = False, bool(gaps)
        for gap in gaps:
            self._add(gap)

    def run(self, most_solves: int | None = None) -> None:
        """Search the queued ranges of delay until none is left, time is up, or the solves so far reach `most_solves`.

        The first solve is made even with no time left. A bounded effort also ends after BOUNDED_FRONT_SPLITS splits.
        """
        control = self._optimiser.control
        while (
            self.gaps and self.solves != most_solves and self._splits_left > 0 and not (control.stopped and self.solves)
        ):
            gap = heapq.heappop(self.gaps)
            if gap.top < math.inf and gap.cost_below == math.inf and not self._has_sought_least_delay:
                self._find_least_delay(gap)
            else:
                self._search(gap)
            self.solves += 1
            control.progress("Finding efficient plans", len(self._found), None)

    def result(self, known: Points | None, skips_plans: bool) -> Coverage | None:
        """Return the cost-delay Pareto front found so far, with a bound on how far it may be from the complete one.

        The plans found here are merged with the points already `known`. `skips_plans` says whether `known` leaves out
        efficient plans that lie within the tolerance on delay. Return None if there are no points at all.
        """
        parts = [known] if known else []
        if self._found:
            parts.append(Points.of(self.blocks, np.array(self._found)))
        if not parts:
            return None
        points = union(parts) if self._found else parts[0]
        if self._had_gaps:
            granted = self.tolerance
        elif skips_plans:
            granted = Tolerance(delay=self.tolerance.delay)
        else:
            granted = Tolerance()
        return coverage(points, granted, [Ideal(gap.least_cost, gap.low) for gap in self.gaps], self._unproved)

    @property
    def is_proved(self) -> bool:
        """Whether the cost-delay Pareto front is proved complete, within the tolerance.

        It is if every range of delay has been searched and every solve ended with a proof.
        """
        return not self.gaps and not self._unproved

    def _add(self, gap: Gap) -> None:
        """Queue a range of delays for searching, cut to the highest delay wanted, unless it can hold no needed plan."""
        gap = replace(gap, top=min(gap.top, self.window.most_delay))
        if gap.low <= gap.top and gap.least_cost <= min(self.window.most_lcc, self._highest_useful_cost(gap)):
            heapq.heappush(self.gaps, gap)

    def _highest_useful_cost(self, gap: Gap) -> float:
        """Return the highest cost at which a plan in the delay range `gap` would still add to the Pareto front.

        The plan must be cheaper, by the cost tolerance, than the known plan whose delay is below the range. The result
        is infinite if no such plan is known.
        """
        cost = gap.cost_below
        return min(just_below(cost), cost / (1 + self.tolerance.cost)) if cost < math.inf else math.inf

    def _find_least_delay(self, gap: Gap) -> None:
        """Find the plan with the least delay, which is the last point of the cost-delay Pareto front.

        `gap` is a range of delay that has not been searched. Its part above that plan's delay is queued for searching.
        """
        self._has_sought_least_delay = True
        outcome = self._optimiser.minimise(self.blocks.under(DELAY, gap.top), [DELAY, LCC])
        if outcome.picks is not None and outcome.proved:
            self._found.append(outcome.picks.astype(np.int32))
            self._add(replace(gap, low=above(outcome.value), cost_below=self.blocks.total(LCC, outcome.picks)))
        elif not outcome.proved:
            self._add(replace(gap, low=max(gap.low, outcome.bound)))

    def _search(self, gap: Gap) -> None:
        """Do one ε-constraint solve, for the cheapest plan with delay ≤ ε, in the unsearched delay range `gap`.

        ε is the geometric mean of the range's ends if the range is wide and may still be halved, and otherwise its
        upper end. The parts of the range that the result does not cover are queued for later solves.
        """
        is_halved = gap.halvings_left > 0 and (1 + self.tolerance.delay) ** 4 < gap.width < math.inf
        epsilon = math.sqrt(gap.low) * math.sqrt(gap.top) if is_halved else gap.top
        halvings_left = gap.halvings_left - 1 if is_halved else gap.halvings_left
        blocks = self.blocks.under(DELAY, epsilon) if epsilon < math.inf else self.blocks
        cutoff = min(self._highest_useful_cost(gap), self.window.most_lcc)
        optimiser = (gap.optimiser or self._optimiser).fork(effort=self._effort)
        outcome, gap = optimiser.minimise(blocks, [LCC, DELAY], cutoff), replace(gap, optimiser=optimiser)
        self._splits_left -= optimiser.splits
        least_cost = max(gap.least_cost, outcome.bound)
        above_epsilon = replace(gap, low=math.nextafter(epsilon, math.inf), halvings_left=halvings_left)
        if outcome.picks is None:
            if not outcome.proved:
                self._unproved.append(Ideal(least_cost, gap.low))
        else:
            self._found.append(outcome.picks.astype(np.int32))
            covered_to = self.blocks.total(DELAY, outcome.picks) / (1 + self.tolerance.delay)
            if not (outcome.proved or outcome.gap < self._most_gap):
                self._unproved.append(Ideal(least_cost, max(gap.low, covered_to)))
            self._add(replace(gap, top=just_below(covered_to), least_cost=least_cost, halvings_left=halvings_left))
            above_epsilon = replace(above_epsilon, cost_below=self.blocks.total(LCC, outcome.picks))
        if is_halved:
            self._add(above_epsilon)


def above(delay: float) -> float:
    """Return the least delay that counts as more than `delay`, beyond the tolerance for rounding."""
    return math.nextafter(just_above(delay), math.inf)
