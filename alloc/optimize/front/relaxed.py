"""Finds the Pareto front of cost against delay while ignoring system-wide limits, such as the budget.

A plan on this relaxed front that does meet those limits is also Pareto-efficient in the full problem.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.model.measures import DELAY, LCC
from alloc.optimize.front.aggregation import PartialFront, aggregate
from alloc.optimize.front.hull import break_prices, convex_corners
from alloc.optimize.front.merging import merge_parts
from alloc.optimize.front.points import Points, distinct, union
from alloc.optimize.knapsack import suffix_sums
from alloc.optimize.question import Question
from alloc.optimize.search.supplier_subsets import supplier_subsets
from alloc.pricing.blocks import Blocks
from alloc.study.settings import just_above

MOST_POINTS = 2_000_000
"""The most points that a merged front may have. Beyond that, only the supported points are found."""
MERGE_TO_THIN_UP_TO = 2_500
"""The largest total size of the system parts' fronts at which a front that will be thinned is merged in full.

The size of each is its count of points less one.

With more, the front starts from the supported points alone.
"""


class Relaxed(NamedTuple):
    """The cost-delay Pareto front that results when the system-wide constraints are dropped.

    Tender rules and limits on only a few components still apply.
    """

    points: Points
    is_whole: bool
    """Whether `points` is the whole relaxed front, and not only the *supported* points, best at some price of delay."""
    meets_all: bool
    """Whether each point is known to meet every limit."""


def relaxed_front(
    blocks: Blocks, thinned: bool, control: Control, find_plan: Callable[[float], Array]
) -> Relaxed | None:
    """Return the Pareto front of cost and delay, ignoring the limits that span the system, such as a budget.

    `blocks` is the knapsack problem of choosing offers. `thinned` says that the caller will keep only some points, so a
    large front may be cut to its convex hull. `find_plan` gives the plan of least delay within a cost, for a front too
    large to keep a pointer to each plan.

    Return None if there is no plan, or if the work is stopped before every subset of suppliers has been seen.
    """
    limit_is_dropped = bool(blocks.layout.lots and blocks.layout.suppliers)
    if blocks.layout.lots:  # one front for each lot is far less work than one for each award
        blocks = replace(blocks, layout=replace(blocks.layout.with_lots_as_rows, suppliers=None))
    question, subsets = Question.minimising(blocks, [LCC]), supplier_subsets(blocks.layout)
    lcc, delay = blocks.figures(LCC), blocks.figures(DELAY)
    found: Points | None = None
    is_whole, meets_all = True, subsets.obey_limit and not limit_is_dropped
    balanced = np.where(blocks.allowed, lcc / (lcc.std() or 1) + delay / (delay.std() or 1), math.inf)
    for done, subset in enumerate(np.argsort(subsets.least(balanced, np.arange(len(subsets))).sum(axis=1)).tolist()):
        if done and control.stopped:
            return None
        control.progress("Building the front", done, len(subsets))
        knapsack = question.knapsack(np.flatnonzero(subsets.admits(subset) & blocks.allowed)).tightened()
        if knapsack is None:
            continue
        parts, rows_hold = aggregate(
            knapsack, lcc[knapsack.options], delay[knapsack.options], try_all=len(subsets) == 1
        )
        if not all(len(part.lcc) for part in parts) or (found and _covers(found, _supported_points(parts))):
            continue
        points, meets_all = None, meets_all and rows_hold
        if is_whole and not (thinned and sum(len(part.lcc) - 1 for part in parts) > MERGE_TO_THIN_UP_TO):
            points = _whole_front(parts, control, find_plan if meets_all and len(subsets) == 1 else None)
        if points is None:
            points, is_whole = _supported_points(parts), False
        found = union([found, points]) if found else points.at(distinct(points.lcc, points.delay))
    if found and not is_whole and len(subsets) > 1:
        found = found.at(convex_corners(found.lcc, found.delay))
    return Relaxed(found, is_whole, meets_all) if found else None


def _whole_front(
    parts: list[PartialFront], control: Control, find_plan: Callable[[float], Array] | None
) -> Points | None:
    """Return every point of the joint cost-delay front of independent parts of the system.

    Return None if the work is stopped, if there are too many points, or if their plans could not be found again.
    """
    merged = merge_parts([(part.lcc, part.delay) for part in parts], MOST_POINTS, control)
    if merged is None:
        return None
    if merged.trail is not None:
        return Points(merged.lcc, merged.delay, lambda some: _picks(parts, merged.points_of_parts(some)))
    if find_plan is None:
        return None
    return Points(merged.lcc, merged.delay, lambda some: np.array([find_plan(cost) for cost in merged.lcc[some]]))


def _supported_points(parts: list[PartialFront]) -> Points:
    """Return the convex hull's points on the joint cost-delay Pareto front of independent parts of the system.

    These supported points minimise cost + price × delay at some price of delay. They are found by starting from each
    part's cheapest point, and taking the edges of all the parts' convex hulls in order of rising cost per hour of delay
    saved.
    """
    corners = [convex_corners(part.lcc, part.delay) for part in parts]
    hulls = [(part.lcc[each], part.delay[each]) for part, each in zip(parts, corners, strict=True)]
    order = np.argsort(np.concatenate([break_prices(lcc, delay) for lcc, delay in hulls]), kind="stable")
    added = np.concatenate([np.diff(lcc) for lcc, _ in hulls])[order]
    saved = np.concatenate([-np.diff(delay) for _, delay in hulls])[order]
    turns = np.split(np.argsort(order), np.cumsum([len(each) - 1 for each in corners])[:-1])

    def picks(some: Array) -> Array:
        reached = [each[np.searchsorted(turn, some)] for each, turn in zip(corners, turns, strict=True)]
        return _picks(parts, dict(enumerate(reached)))

    cheapest, least_delay = sum(part.lcc[0] for part in parts), sum(part.delay[-1] for part in parts)
    return Points(cheapest + np.append(0, np.cumsum(added)), least_delay + suffix_sums(saved), picks)


def _picks(parts: list[PartialFront], points_of_parts: dict[int, Array]) -> Array:
    """Assemble whole plans from one point on the cost-delay front of each independent part of the system.

    `points_of_parts[p]` has each plan's point on the front of part p. The result has a row for each plan, with the
    index of the alternative chosen from each class of the knapsack.
    """
    picks = np.empty((sum(len(part.blocks) for part in parts), len(points_of_parts[0])), dtype=np.intp)
    for number, points in points_of_parts.items():
        picks[parts[number].blocks] = parts[number].picks[points].T
    return picks.T


def _covers(front: Points, supported: Points) -> bool:
    """Return whether the cost-delay Pareto `front` dominates every plan that the `supported` points bound.

    `supported` holds the corners of the lower convex hull of some other plans' costs and delays, so all those plans lie
    on or above the line through them.
    """
    if supported.lcc[0] < front.lcc[0] or supported.delay[-1] < front.delay[-1]:
        return False
    least_delay = np.interp(front.lcc[1:], supported.lcc, supported.delay, left=math.inf)
    return bool((least_delay >= just_above(1.0) * front.delay[:-1]).all())
