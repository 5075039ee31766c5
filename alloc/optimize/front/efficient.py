"""Finds every efficient plan, or enough of them that the rest are within a proved tolerance.

The *relaxed front*, which ignores the limits on the whole system, costs microseconds a plan, and the ε-constraint
method milliseconds. So the relaxed front comes first, and the ε-constraint method fills the gaps where such a limit
rules the relaxed front's plans out.
"""

import math
from dataclasses import replace

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import DELAY, LCC
from alloc.optimize.front.aggregation import is_local
from alloc.optimize.front.coverage import Coverage, Tolerance
from alloc.optimize.front.epsilon_constraint import EpsilonConstraint, Gap, Window, above
from alloc.optimize.front.relaxed import Relaxed, relaxed_front
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Question
from alloc.optimize.search.supplier_subsets import supplier_subsets
from alloc.pricing.blocks import Blocks
from alloc.results.plans import SolverError
from alloc.study.settings import just_above, just_below

DEFAULT_TOLERANCE = 1e-3
"""The tolerance on delay for a front that has too many plans to list, if the user gave none."""
OUTLINE_SOLVES = 10
"""The count of ε-constraint solves that sketch a front, to judge whether the relaxed front is worth building."""
CHECKED_CELLS = 4_000_000
"""The most plans × blocks that are checked against the limits in one batch."""
EXACT, WHOLE = Tolerance(), Window()


def efficient_points(
    blocks: Blocks,
    optimiser: Optimiser,
    tolerance: Tolerance = EXACT,
    *,
    window: Window = WHOLE,
    most_solves: int | None = None,
) -> Coverage | None:
    """Return the Pareto front of life-cycle cost and train delay, or None if no plan is feasible.

    `blocks` is the knapsack problem of choosing offers. The front may fall short by the shares in `tolerance`, and may
    lack points beyond the highest cost and delay in `window`. `most_solves` limits the solves of the ε-constraint
    method. Raise SolverError if the search stops before it has found any plan.
    """
    if not blocks.layout.sizes.all():
        return None
    least_delay = float(np.minimum.reduceat(blocks.figures(DELAY), blocks.layout.starts[:-1]).sum())
    search = EpsilonConstraint(
        blocks, optimiser, tolerance, window, [Gap(just_below(least_delay), math.inf, -math.inf)]
    )
    known, skips_plans = None, False
    if _relaxing_pays(search, optimiser):
        relaxed = relaxed_front(blocks, bool(tolerance.delay), optimiser.control, _PlanFinder(blocks))
        if relaxed:
            if not (relaxed.is_whole or tolerance.delay or optimiser.control.stopped):
                tolerance = tolerance._replace(delay=DEFAULT_TOLERANCE)
            usable = _usable(blocks, relaxed, window)
            kept, gaps = _keep_and_find_gaps(relaxed, usable, tolerance.delay)
            known, skips_plans = relaxed.points.at(kept), len(kept) < len(usable) or not relaxed.is_whole
            search = EpsilonConstraint(blocks, optimiser, tolerance, window, gaps)
    search.run(most_solves)
    found = search.result(known, skips_plans)
    if found is None and not search.is_proved:
        raise SolverError("The search stopped before it found any plan. Allow more time.")
    return found


def _relaxing_pays(search: EpsilonConstraint, optimiser: Optimiser) -> bool:
    """Return whether it is worth first building the cost-delay front with the system-wide limits dropped.

    That relaxed front is slow to build if several subsets of suppliers, or assignments of lots to bidders, must be
    tried. The work is wasted if the dropped limits bind along most of the front. To judge that, a few solves of
    `search` may be run.
    """
    blocks = search.blocks
    if optimiser.effort.solver:
        return False
    if len(supplier_subsets(blocks.layout)) <= 1:
        return True
    search.run(OUTLINE_SOLVES)
    outline = search.result(None, False)
    if outline is None or not search.gaps or optimiser.control.stopped:
        return False
    local = is_local(Question.minimising(blocks, [LCC]).knapsack(np.arange(len(blocks.allowed))))[1:]
    freed = replace(blocks, rows=tuple(row for row, keep in zip(blocks.rows, local, strict=False) if keep))
    unbound = [
        optimiser.minimise(freed.under(DELAY, just_above(delay)), [LCC], just_below(lcc * (1 - search.tolerance.cost)))
        for lcc, delay in zip(outline.points.lcc[1::2], outline.points.delay[1::2], strict=True)
    ]
    return sum(1 for outcome in unbound if outcome.picks is None) > len(unbound) / 3


class _PlanFinder:
    """A callable that solves for the plan of least delay whose life-cycle cost is at most a given amount.

    It recovers the plan for a point of a Pareto front that stored only costs and delays. It may be called long after
    the front was built, so the front's time limit does not apply.
    """

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, self._optimiser = blocks, Optimiser()

    def __call__(self, lcc: float) -> Array:
        picks = self._optimiser.minimise(self._blocks.under(LCC, just_above(lcc)), [DELAY, LCC]).picks
        assert picks is not None
        return picks


def _usable(blocks: Blocks, relaxed: Relaxed, window: Window) -> Array:
    """Return the indices of the feasible points on a cost-delay front that was built without system-wide limits.

    A point is kept if it meets every limit, and its cost and delay are at most those in `window`.
    """
    points = relaxed.points
    wanted = np.flatnonzero((points.lcc <= window.most_lcc) & (points.delay <= window.most_delay))
    if relaxed.meets_all or not len(wanted):
        return wanted
    question = Question.minimising(blocks, [LCC])
    batches = np.array_split(wanted, min(len(wanted), 1 + len(wanted) * len(blocks.layout.sizes) // CHECKED_CELLS))
    return np.concatenate([some[question.meeting_limits(points.picks(some))] for some in batches])


def _keep_and_find_gaps(relaxed: Relaxed, usable: Array, tolerance: float) -> tuple[Array, list[Gap]]:
    """Pick feasible points from a relaxed cost-delay Pareto front, and find the delay ranges left to search.

    The front `relaxed` was built without the system-wide limits, and `usable` has the indices of its points that meet
    them. Return the indices of enough of those points to approximate the others within the relative `tolerance` on
    delay, and the ranges of delay in which further Pareto-optimal plans may lie.
    """
    lcc, delay = relaxed.points.lcc, relaxed.points.delay
    least_delay = just_below(float(delay[-1]))
    if not len(usable):
        return usable, [Gap(least_delay, math.inf, float(lcc[0]))]
    kept = _thinned(relaxed, usable, tolerance) if tolerance else usable
    gaps = [] if kept[0] == 0 else [Gap(above(delay[kept[0]]), math.inf, float(lcc[0]), float(lcc[kept[0]]))]
    covered_to = delay[kept] / (1 + tolerance)
    next_needed = np.searchsorted(-delay, -covered_to, side="right")
    follows_on = next_needed[:-1] >= kept[1:] if relaxed.is_whole else next_needed[:-1] > kept[1:]
    for place in np.flatnonzero(~follows_on).tolist():
        this, following = kept[place : place + 2]
        gaps.append(Gap(above(delay[following]), just_below(covered_to[place]), lcc[this], lcc[following]))
    if kept[-1] < len(delay) - 1:
        gaps.append(Gap(least_delay, just_below(delay[kept[-1]]), float(lcc[kept[-1]])))
    return kept, gaps


def _thinned(relaxed: Relaxed, usable: Array, tolerance: float) -> Array:
    """Return a subset of the Pareto-front indices `usable` that approximates them within `tolerance` on delay.

    A point *covers* the more expensive points whose delay is within that relative tolerance of its own. After each kept
    point, the first point that it does not cover is kept, if that is in `usable` and `relaxed` holds the complete
    front. Otherwise the last usable point that it covers is kept, or failing that the next usable one.
    """
    rising, kept = -relaxed.points.delay, [0]
    while kept[-1] < len(usable) - 1:
        first_uncovered = np.searchsorted(rising, rising[usable[kept[-1]]] / (1 + tolerance), side="right")
        place = int(np.searchsorted(usable, first_uncovered))
        follows_on = relaxed.is_whole and place < len(usable) and usable[place] == first_uncovered
        kept.append(place if follows_on else max(place - 1, kept[-1] + 1))
    return np.asarray(usable[kept])
