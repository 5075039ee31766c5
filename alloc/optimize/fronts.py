"""The front of a study."""

import numpy as np

from alloc.optimize.conflicts import explain_infeasible
from alloc.optimize.efficient import efficient_points
from alloc.optimize.hull import break_prices, convex_corners
from alloc.optimize.watch import Progress, quiet
from alloc.pricing.blocks import Blocks, price_blocks
from alloc.pricing.limits import standing_limits
from alloc.pricing.menu import Menu
from alloc.results.plans import Corner, Front
from alloc.study.problems import InputError
from alloc.study.types import Choice
from reliability.delay.line import Array


def study_front(menu: Menu, tolerance: float = 0.0, progress: Progress = quiet) -> Front:
    if not 0 <= tolerance <= 1:
        raise InputError("The tolerance is a share from 0 to 1, such as 0.001.")
    settings, limits = menu.study.settings, standing_limits(menu.study)
    blocks = price_blocks(menu, limits)
    points = efficient_points(blocks, tolerance, progress)
    if points is None:
        raise explain_infeasible(menu, limits)
    corners = convex_corners(points.lcc, points.delay)
    breaks = (break_prices(points.lcc[corners], points.delay[corners]) / settings.annuity).tolist()
    return Front(
        exact=not points.tolerance,
        tolerance=points.tolerance,
        lcc=points.lcc,
        delay_hours=points.delay,
        service_reliability=1 - points.delay / settings.train_hours_per_year if settings.train_hours_per_year else None,
        corners=tuple(map(Corner, corners.tolist(), [0.0, *breaks], [*breaks, None])),
        _choices=lambda some: choices_of(menu, blocks, points.picks(some)),
    )


def choices_of(menu: Menu, blocks: Blocks, picks: Array) -> list[list[Choice]]:
    """For each row of options, the plan in the order of the components."""
    if not len(picks):
        return []
    rows = np.hstack([members[picks[:, block] - blocks.starts[block]] for block, members in enumerate(blocks.members)])
    choices = {row: menu.entries[row].choice for row in np.flatnonzero(np.bincount(rows.ravel())).tolist()}
    return [list(map(choices.__getitem__, plan)) for plan in rows.tolist()]
