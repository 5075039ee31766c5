"""The front of a study."""

import numpy as np

from alloc.analysis.conflicts import explain_infeasible
from alloc.arrays import Array
from alloc.optimize.efficient import efficient_points
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.hull import break_prices, convex_corners
from alloc.optimize.watch import Progress, quiet
from alloc.pricing.limits import standing_limits
from alloc.pricing.menu import Menu
from alloc.results.plans import Corner, Front
from alloc.study.problems import InputError
from alloc.study.types import Choice


def study_front(menu: Menu, tolerance: float = 0.0, progress: Progress = quiet) -> Front:
    if not 0 <= tolerance <= 1:
        raise InputError("The tolerance is a share from 0 to 1, such as 0.001.")
    settings, limits = menu.study.settings, standing_limits(menu.study)
    points = efficient_points(prepared_blocks(menu, limits), tolerance, progress)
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
        _choices=lambda some: choices_of(menu, points.plans(some)) if len(some) else [],
    )


def choices_of(menu: Menu, rows: Array) -> list[list[Choice]]:
    choices = {row: menu.entries[row].choice for row in np.flatnonzero(np.bincount(rows.ravel())).tolist()}
    return [list(map(choices.__getitem__, plan)) for plan in rows.tolist()]
