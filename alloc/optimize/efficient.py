"""Every efficient plan, or a thinned set of them with a proved bound.

A problem without some of its rows is quick to solve, and any of its efficient plans that happens to meet them
is efficient with them too. Those are the anchors. The gaps between them are walked, one proved optimum a plan.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from alloc.optimize.hull import break_prices, convex_corners
from alloc.optimize.knapsack import Knapsack, to_come
from alloc.optimize.linked import Part, linked_front
from alloc.optimize.merging import merge_parts
from alloc.optimize.optimum import best_picks
from alloc.optimize.watch import Progress
from alloc.pricing.blocks import Blocks, Row
from alloc.pricing.dominance import staircase
from alloc.pricing.limits import DELAY, LCC
from alloc.study.settings import TOLERANCE, just_above, just_below
from reliability.delay.line import Array

MOST_POINTS = 2_000_000
DEFAULT_TOLERANCE = 1e-3
MERGE_TO_THIN_UP_TO = 2_500
"""With more efficient options than this, a thinned front starts from the convex corners, not the exact front."""
BATCH_CELLS = 4_000_000


@dataclass(frozen=True)
class Points:
    """By rising cost. `picks` gives, for some of the points, the option taken in each block."""

    lcc: Array
    delay: Array
    picks: Callable[[Array], Array]
    tolerance: float = 0.0

    def at(self, index: Array, tolerance: float = 0.0) -> "Points":
        return Points(self.lcc[index], self.delay[index], lambda some: self.picks(index[some]), tolerance)


def efficient_points(blocks: Blocks, tolerance: float, progress: Progress) -> Points | None:
    """None if there is no plan."""
    problem = Knapsack.whole(blocks).tightened()
    if problem is None:
        return None
    parts, left_out = _parts(problem)
    if any(not len(part.lcc) for part in parts):
        return None
    worth_merging = not tolerance or sum(len(part.lcc) - 1 for part in parts) <= MERGE_TO_THIN_UP_TO
    anchors = _merged(problem, parts, progress) if worth_merging else None
    complete = anchors is not None
    if anchors is None:
        anchors, tolerance = _corners(problem, parts), tolerance or DEFAULT_TOLERANCE
    anchors = anchors.at(distinct(anchors.lcc, anchors.delay))
    if complete and not left_out:
        keep = thinned(anchors.delay, tolerance)
        return anchors.at(keep, tolerance * (len(keep) < len(anchors.lcc)))
    return _fill_gaps(blocks, anchors, _meeting(problem, anchors, left_out), complete, tolerance, progress)


def distinct(lcc: Array, delay: Array) -> Array:
    """Of a staircase, the points that no other beats or equals within the tolerance."""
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
    """Both ends, and enough between that each point left out has a cheaper one within the tolerance of its delay."""
    if not tolerance:
        return np.arange(len(delay))
    rising, kept = -delay, [0]
    while (point := int(np.searchsorted(rising, rising[kept[-1]] / (1 + tolerance), side="right"))) < len(delay):
        kept.append(point)
    return np.unique([*kept, len(delay) - 1])


def _parts(problem: Knapsack) -> tuple[list[Part], list[Row]]:
    """The fronts of the independent parts, and the rows that had to be left out to get them."""
    rules = [row for row in problem.rows if not row.measure]
    local = [row for row in problem.rows if not row.measure or np.mean(problem.most(row.figures) > 0) < 0.5]
    parts: list[Part] = []
    for rows in {len(rows): rows for rows in (problem.rows, local, rules, [])}.values():
        parts = []
        for group in problem.linked(rows):
            if (part := linked_front(problem, group, rows)) is None:
                break
            parts.append(part)
        else:
            break
    lcc, delay, starts = problem.figures(LCC), problem.figures(DELAY), problem.starts.tolist()
    for block in sorted(set(range(len(problem.sizes))).difference(*(part.blocks for part in parts))):
        span = slice(starts[block], starts[block + 1])
        options = span.start + staircase(lcc[span], delay[span])
        parts.append(Part([block], options[:, None], lcc[options], delay[options]))
    return parts, [row for row in problem.rows if not any(row is used for used in rows)]


def _assemble(problem: Knapsack, parts: Sequence[Part], points: Callable[[int], Array], count: int) -> Array:
    picks = np.empty((len(problem.sizes), count), dtype=np.int32)
    for number, part in enumerate(parts):
        picks[part.blocks] = problem.options[part.picks[points(number)]].T
    return picks.T


def _merged(problem: Knapsack, parts: Sequence[Part], progress: Progress) -> Points | None:
    merged = merge_parts([(part.lcc, part.delay) for part in parts], MOST_POINTS, progress)
    if merged is None or (merged.trail is None and problem.rows):
        return None

    def picks(points: Array) -> Array:
        if merged.trail is None:
            budgets = (problem.blocks.under(LCC, just_above(cost)) for cost in merged.lcc[points])
            return np.array([best_picks(blocks, [DELAY, LCC]) for blocks in budgets])
        return _assemble(problem, parts, merged.points_of_parts(points).__getitem__, len(points))

    return Points(merged.lcc, merged.delay, picks)


def _corners(problem: Knapsack, parts: Sequence[Part]) -> Points:
    """The convex corners of the whole: every part's steps from corner to corner, in the order of their price."""
    corners = [convex_corners(part.lcc, part.delay) for part in parts]
    steps = [(part.lcc[each], part.delay[each]) for part, each in zip(parts, corners, strict=True)]
    order = np.argsort(np.concatenate([break_prices(*step) for step in steps]), kind="stable")
    dearer, saved = (np.concatenate([np.diff(step[i]) for step in steps])[order] for i in (0, 1))
    lcc = sum(step[0][0] for step in steps) + np.concatenate([[0], np.cumsum(dearer)])
    delay = sum(step[1][-1] for step in steps) + to_come(-saved)
    turns = np.split(np.argsort(order), np.cumsum([len(each) - 1 for each in corners])[:-1])

    def picks(points: Array) -> Array:
        return _assemble(problem, parts, lambda part: corners[part][np.searchsorted(turns[part], points)], len(points))

    return Points(lcc, delay, picks)


def _meeting(problem: Knapsack, anchors: Points, rows: Sequence[Row]) -> Array:
    meets = np.ones(len(anchors.lcc), dtype=bool)
    batch = max(1, BATCH_CELLS // len(problem.sizes))
    place = np.zeros(problem.blocks.starts[-1], dtype=np.int32)
    place[problem.options] = np.arange(len(problem.options))
    for start in range(0, len(meets) if rows else 0, batch):
        points = np.arange(start, min(start + batch, len(meets)))
        picks = place[anchors.picks(points)]
        for row in rows:
            meets[points] &= row.figures[picks].sum(axis=1) <= row.bound
    return meets


def _fill_gaps(
    blocks: Blocks, anchors: Points, usable: Array, complete: bool, tolerance: float, progress: Progress
) -> Points | None:
    """`complete` says that nothing efficient lies between neighbouring anchors, or beyond the ends."""
    count, rising, stops = len(usable), -anchors.delay, np.flatnonzero(usable)
    walked: list[Array] = []
    found: list[tuple[float, float, int]] = []  # an anchor's number, or -1 - the number of a walked plan
    while len(found) < MOST_POINTS:
        needed = just_below(found[-1][1] / (1 + tolerance)) if found else np.inf
        point = int(np.searchsorted(rising, -needed))
        if point == count:
            break
        # An anchor will do as the next point if nothing cheaper is needed first, or else the last one on the way.
        reach = stops[max(0, np.searchsorted(stops, point) - 1)] if len(stops) else count
        if not ((complete or not found) and usable[point]):
            point = int(reach) if found and reach < point and anchors.delay[reach] <= just_below(found[-1][1]) else -1
        if point >= 0:
            found.append((anchors.lcc[point], anchors.delay[point], point))
            continue
        picks = best_picks(blocks.under(DELAY, needed) if found else blocks, [LCC, DELAY])
        if picks is None:
            break
        walked.append(picks.astype(np.int32))
        found.append((blocks.total(LCC, picks), blocks.total(DELAY, picks), -len(walked)))
        progress("Walking the front", anchors.delay[0] - found[-1][1], anchors.delay[0] - anchors.delay[-1])
    else:
        return _fill_gaps(blocks, anchors, usable, complete, max(DEFAULT_TOLERANCE, 10 * tolerance), progress)
    if not found:
        return None
    if tolerance and (last := best_picks(blocks.under(DELAY, just_below(found[-1][1])), [DELAY, LCC])) is not None:
        walked.append(last)
        found.append((blocks.total(LCC, last), blocks.total(DELAY, last), -len(walked)))
    lcc, delay, source = (np.array(column) for column in zip(*found, strict=True))

    def picks_of(points: Array) -> Array:
        numbers = source[points]
        picks = np.empty((len(points), len(blocks.names)), dtype=np.int32)
        picks[numbers >= 0] = anchors.picks(numbers[numbers >= 0])
        for row in np.flatnonzero(numbers < 0):
            picks[row] = walked[-1 - numbers[row]]
        return picks

    return Points(lcc, delay, picks_of).at(distinct(lcc, delay), tolerance)
