"""Looks for the cheapest *safe* plan: one that meets all the limits together in a stated share of sampled rates."""

import math
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from alloc.analysis.comparison import other_plan
from alloc.analysis.uncertainty.sampling import draw_scales
from alloc.arrays import Array
from alloc.model.limits import Limit, budget, service_floor, standing_limits
from alloc.model.measures import CAPPED, LCC
from alloc.optimize.front.coverage import Tolerance
from alloc.optimize.front.efficient import WHOLE, efficient_points
from alloc.optimize.front.epsilon_constraint import Window
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.blocks import Blocks
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Priced
from alloc.pricing.plan_costs import PlanCosts
from alloc.pricing.pricer import Pricer
from alloc.results.decisions import SafePlan
from alloc.results.plans import SolverError
from alloc.study.types import Study

SCREENING, CHECKING = 1, 2
"""The numbers of the random streams that screen the candidates and check them. Stream 0 is used by `assess_risk`."""
MOST_SAMPLES = 5_000
MOST_CELLS = 10_000_000
"""The most component purchases × failure-rate samples used to screen plans, which bounds the memory.

At least 200 samples are always drawn.
"""
LOOK_BACK, LOOK_ON = 60, 10
"""How many plans of a cost-delay front are tried before its first safe plan, and how many from there on.

A safe plan meets the limits in the required share of failure-rate samples.
"""
MOST_CHECKS = 30
"""The most candidate plans that are checked against the limits on fresh samples of the failure rates."""
SMALL_MENU = 400
"""The count of ways to buy components below which cost-delay fronts are found to a finer tolerance."""
FRONT_SOLVES = 30
"""The most solves for one search of a cost-delay Pareto front for candidate plans."""


def limits_at_risk(study: Study) -> list[Limit]:
    """Return the study's limits on delay and reliability, which a plan may break if the failure rates are wrong."""
    limits = (*service_floor(study), *standing_limits(study))
    return [limit for limit in limits if not limit.rule and not limit.measure.startswith(CAPPED)]


def share_meeting(sampled: Evaluation, limits: list[Limit]) -> float:
    """Return the share of failure-rate samples in which the plan `sampled` meets all these limits together."""
    return float(np.all([sampled.meets(limit) for limit in limits], axis=0).mean())


def safe_plan(
    plan: Evaluation, optimiser: Optimiser, confidence: float, seed: int, also: list[Array]
) -> SafePlan | None:
    """Return the cheapest plan found that meets the delay and reliability limits with this confidence, or None.

    The candidates are `plan`, the plans `also` (as indices into `Menu.entries`), and plans on the cost-delay fronts at
    the stated, the mean and pessimistic failure rates. Each is screened on one set of sampled rates, and one that
    passes is checked on fresh samples.
    """
    menu, study, control = plan.menu, plan.menu.study, optimiser.control
    if control.stopped:
        return None
    control.progress("Looking for a safer plan", 0, None)
    count = int(np.clip(MOST_CELLS // len(menu.entries), 200, MOST_SAMPLES))
    scales, standing = draw_scales(menu, (seed, SCREENING), count), standing_limits(study)
    pricer, everything = Pricer(menu, standing), np.arange(len(menu.entries))
    at_risk = limits_at_risk(study)
    searcher = optimiser.fork(effort=optimiser.effort._replace(is_bounded=True))  # a candidate needs no proof

    @cache
    def sampled(entry: int) -> tuple[Array, ...]:
        """Return the figures of one way to buy a component, as arrays over the random samples of failure rates.

        `entry` indexes the list of all ways to buy. The arrays are the cost, failure rate, P(down)/P(up), quantity and
        effects on service, in the order of `Priced.columns`.
        """
        return menu.price(np.array([entry]), scales.__getitem__).at(0).columns

    def is_safe(rows: Array) -> bool:
        priced = Priced.of(map(np.array, zip(*map(sampled, rows.tolist()), strict=True)))
        return bool(share_meeting(Evaluation(menu, rows, priced), at_risk) >= confidence)

    candidates = [plan.rows, *also]
    averages = (np.ones(len(scales)), scales.mean(axis=1), np.quantile(scales, confidence, axis=1))
    at_scales = [pricer.stated_options_at(menu.price(everything, scale.__getitem__)) for scale in averages]
    # Cost and delay follow each scale. The limits hold at the stated rates, and then also at the higher ones.
    searched = [replace(pricer.stated, values=each.values) for each in at_scales]
    if any(limit in standing for limit in at_risk):
        searched += [each.within(pricer.wanted.summed) for each in at_scales[1:]]
    for blocks in searched:
        tolerance = Tolerance(1e-4 if len(menu.entries) < SMALL_MENU else 1e-3)
        if not control.stopped:
            with suppress(SolverError):
                candidates += _plans_near_first_safe(blocks, searcher, tolerance, is_safe)
    by_cost = sorted((Evaluation.of(menu, rows) for rows in np.unique(candidates, axis=0)), key=lambda x: x.total(LCC))
    passing = (
        each for each in by_cost if not control.stopped and is_safe(each.rows) and all(map(each.meets, standing))
    )
    for attempt, each in zip(range(MOST_CHECKS), passing, strict=False):
        fresh = menu.price(each.rows, draw_scales(menu, (seed, CHECKING, attempt), count).__getitem__)
        resampled = Evaluation(menu, each.rows, fresh)
        if (checked := share_meeting(resampled, at_risk)) >= confidence:
            return SafePlan(
                **vars(other_plan(each, plan)),
                floor_probability=share_meeting(resampled, service_floor(study)),
                limits_probability=checked,
                fresh_samples=count,
                within_budget=all(each.meets(limit) for limit in (*budget(study), *standing)),
                selection=tuple(each.choices),
                capital_cost=PlanCosts(each).total.capital_cost,
                lots=PlanCosts(each).by_lot(),
            )
    return None


def _plans_near_first_safe(
    blocks: Blocks, optimiser: Optimiser, tolerance: Tolerance, is_safe: Callable[[Array], bool], window: Window = WHOLE
) -> list[Array]:
    """Return Pareto-optimal plans near the cheapest one that passes the test `is_safe`, and some dearer ones.

    That plan is found by bisection along the front of cost against delay. Each plan is an array of indices into
    `Menu.entries`, the list of all ways to buy a component. If the front needs more than FRONT_SOLVES solves, it is
    found coarsely, and then again between that plan and the next cheaper one.
    """
    front = efficient_points(blocks, optimiser, tolerance, window=window, most_solves=FRONT_SOLVES)
    if front is None:
        return []
    points = front.points

    def plans(some: list[int]) -> Array:
        return blocks.layout.plans(points.picks(np.array(some)))

    first_safe = bisect_left(range(len(points)), True, key=lambda point: is_safe(plans([point])[0]))
    near = [
        *range(first_safe - LOOK_BACK, first_safe + LOOK_ON),
        *(first_safe + 2**power for power in range(20)),
        len(points) - 1,
    ]
    found = list(plans([point for point in near if 0 <= point < len(points)]))
    if window is WHOLE and not front.is_finished and first_safe < len(points):
        closer = Window(points.lcc[first_safe], points.delay[first_safe - 1] if first_safe else math.inf)
        found += _plans_near_first_safe(blocks, optimiser, tolerance, is_safe, closer)
    return found
