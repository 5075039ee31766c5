"""Every efficient plan, or a thinned set of them with a proved bound."""

import math
from typing import NamedTuple

import numpy as np

from alloc.optimize.admission import splits_by_supplier, supplier_cases
from alloc.optimize.anchors import Anchors, Relaxation
from alloc.optimize.folding import folded, regrouped
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.points import Points, thinned, union
from alloc.optimize.walking import Walk
from alloc.optimize.watch import Progress, quiet
from alloc.pricing.blocks import Blocks
from alloc.pricing.limits import DELAY, LCC
from alloc.study.settings import just_above

MOST_POINTS = 2_000_000
DEFAULT_TOLERANCE = 1e-3
MERGE_TO_THIN_UP_TO = 2_500
"""With more steps between efficient options than this, a thinned front starts from the convex corners alone."""
WALK_UP_TO = 100
"""Anchors that may break the rows before it is worth trying to fold those rows away."""


class Window(NamedTuple):
    """The part of the front that is wanted. Points outside it may be missing."""

    most_lcc: float = math.inf
    most_delay: float = math.inf


WHOLE = Window()


def efficient_points(blocks: Blocks, tolerance: float, progress: Progress, window: Window = WHOLE) -> Points | None:
    """None if there is no plan."""
    problem = Knapsack.whole(blocks).tightened()
    if problem is None:
        return None
    if not splits_by_supplier(problem):
        return _one_case(problem, tolerance, progress, window)
    lcc, delay = problem.figures(LCC), problem.figures(DELAY)
    found: list[Points] = []
    sets = math.comb(blocks.suppliers, blocks.most_suppliers)
    for done, (_, case) in enumerate(supplier_cases(problem, lcc / (lcc.std() or 1) + delay / (delay.std() or 1))):
        progress("Trying each set of suppliers", done, sets)
        if found and _covers(found[0], Relaxation(case).corners()):
            continue
        if points := efficient_points(regrouped(case, [], [LCC, DELAY]), tolerance, quiet, window):
            found = [union([*found, points], max(each.tolerance for each in (*found, points)))]
    return found[0] if found else None


def _one_case(
    problem: Knapsack, tolerance: float, progress: Progress, window: Window, may_fold: bool = True
) -> Points | None:
    relaxation = Relaxation(problem)
    worth_merging = not tolerance or relaxation.steps <= MERGE_TO_THIN_UP_TO
    anchors = relaxation.whole(MOST_POINTS, progress) if worth_merging else None
    if anchors is None:
        anchors, tolerance = relaxation.corners(), tolerance or DEFAULT_TOLERANCE
    wanted = np.flatnonzero((anchors.lcc <= window.most_lcc) & (anchors.delay <= window.most_delay))
    usable = anchors.meeting_rows(wanted)
    if anchors.complete and not problem.rows:
        if not len(usable):
            return None
        keep = usable[thinned(anchors.delay[usable], tolerance)]
        return anchors.points(keep, tolerance if len(keep) < len(usable) else 0.0)
    if may_fold and len(wanted) - len(usable) > WALK_UP_TO and anchors.complete:
        smaller = Knapsack.whole(folded(problem.blocks, everything=True)).tightened()
        if smaller is None or len(smaller.rows) < len(problem.rows):
            return _one_case(smaller, tolerance, progress, window, False) if smaller else None
    return Walk(anchors, usable, tolerance, progress).run(*window)


def _covers(front: Points, corners: Anchors) -> bool:
    """Whether every plan on or above these convex corners is beaten by a point of the front."""
    if corners.lcc[0] < front.lcc[0] or corners.delay[-1] < front.delay[-1]:
        return False
    least_delay = np.interp(front.lcc[1:], corners.lcc, corners.delay, left=math.inf)
    return bool((least_delay >= just_above(1.0) * front.delay[:-1]).all())
