"""Finds a study's front: the efficient plans, which no other plan beats on both cost and delay."""

import math
from itertools import chain

import numpy as np

from alloc.analysis.conflicts import explain_infeasible
from alloc.arrays import Array
from alloc.model.limits import standing_limits
from alloc.model.measures import DELAY, LCC
from alloc.optimize.front.coverage import Tolerance
from alloc.optimize.front.efficient import efficient_points
from alloc.optimize.front.hull import break_prices, convex_corners
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.results.plans import Corner, Front
from alloc.study.problems import InputError
from alloc.study.types import Choice


def study_front(menu: Menu, optimiser: Optimiser, tolerance: Tolerance, most_solves: int | None = None) -> Front:
    """Return the Pareto front, to within `tolerance`: the plans that no other beats on both life-cycle cost and delay.

    The limits that every model obeys apply. The budget and the minimum service reliability are ignored. Raise
    InfeasibleError if there is no plan.
    """
    if not all(0 <= share <= 1 for share in tolerance):
        raise InputError("A tolerance is a share from 0 to 1, such as 0.001.")
    settings, limits = menu.study.settings, standing_limits(menu.study)
    blocks = Pricer(menu, limits).stated
    found = efficient_points(blocks, optimiser, tolerance, most_solves=most_solves)
    if found is None:
        raise explain_infeasible(menu, limits, optimiser)
    points = found.points
    corners = convex_corners(points.lcc, points.delay)
    breaks = (break_prices(points.lcc[corners], points.delay[corners]) / settings.annuity).tolist()
    return Front(
        exact=found.is_finished and not any(found.tolerance),
        tolerance=found.tolerance.delay,
        lcc=points.lcc,
        delay_hours=points.delay,
        service_reliability=1 - points.delay / settings.train_hours_per_year if settings.train_hours_per_year else None,
        corners=tuple(map(Corner, corners.tolist(), [0.0, *breaks], [*breaks, None])),
        _choices=lambda some: choices_of(menu, blocks.layout.plans(points.picks(some))) if len(some) else [],
        cost_tolerance=found.tolerance.cost,
        stopped=not found.is_finished and optimiser.control.stopped,
        warnings=tuple(optimiser.warnings),
    )


def lone_plan_front(plan: Evaluation) -> Front:
    """Return a cost-delay front of only this plan, with infinite tolerances because nothing is proved of other plans.

    A report uses it when the search for the real front ends before finding any plan.
    """
    lcc, delay = np.array([plan.total(LCC)]), np.array([plan.total(DELAY)])
    train_hours = plan.menu.study.settings.train_hours_per_year
    return Front(
        exact=False,
        tolerance=math.inf,
        lcc=lcc,
        delay_hours=delay,
        service_reliability=1 - delay / train_hours if train_hours else None,
        corners=(Corner(0, 0.0, None),),
        _choices=lambda some: choices_of(plan.menu, plan.rows[None]) * len(some),
        cost_tolerance=math.inf,
        stopped=True,
    )


def choices_of(menu: Menu, rows: Array) -> list[list[Choice]]:
    """Return what each of several purchase plans buys, as one list of Choice records per plan.

    `rows[plan, component]` is an index into `menu.entries`, the list of all priced ways to buy a component.
    """
    choices = {row: menu.entries[row].choices for row in np.flatnonzero(np.bincount(rows.ravel())).tolist()}
    return [list(chain.from_iterable(map(choices.__getitem__, plan))) for plan in rows.tolist()]
