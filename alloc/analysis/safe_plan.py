"""The cheapest plan found that meets the service floor with a stated confidence."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from alloc.analysis.comparison import other_plan
from alloc.analysis.sampling import draw_scales
from alloc.arrays import Array
from alloc.optimize.efficient import efficient_points
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.watch import quiet
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import CAPPED, LCC, Limit, all_limits, standing_limits
from alloc.pricing.menu import Menu, Priced
from alloc.results.decisions import SafePlan

SCREENING, CHECKING = 1, 2
"""Streams of random numbers. Stream 0 is the re-optimised samples."""
MOST_SAMPLES = 5_000
MOST_CELLS = 10_000_000
LOOK_AROUND = 60
MOST_CHECKS = 30
SMALL_MENU = 400


def safe_plan(plan: Evaluation, floor: Limit, confidence: float, seed: int, also: list[Array]) -> SafePlan | None:
    """Candidates are the plans `also`, and the fronts at the stated, the mean and pessimistic rates."""
    menu, study = plan.menu, plan.menu.study
    count = int(np.clip(MOST_CELLS // len(menu.entries), 200, MOST_SAMPLES))
    scales, standing = draw_scales(menu, (seed, SCREENING), count), standing_limits(study)
    everything = np.arange(len(menu.entries))
    sampled = menu.price(everything, scales)

    def chance(rows: Array) -> float:
        return float(Evaluation(menu, rows, sampled.at(rows)).meets(floor).mean())

    candidates = [plan.rows, *also]
    for scale in (np.ones(len(scales)), scales.mean(axis=1), np.quantile(scales, confidence, axis=1)):
        candidates += _near_the_edge(
            menu, menu.price(everything, scale), standing, lambda rows: chance(rows) >= confidence
        )
    unique = [Evaluation.of(menu, rows) for rows in np.unique(candidates, axis=0)]
    passing = (
        each
        for each in sorted(unique, key=lambda each: each.total(LCC))
        if chance(each.rows) >= confidence and all(map(each.meets, standing))
    )
    for attempt, each in zip(range(MOST_CHECKS), passing, strict=False):
        fresh = menu.price(each.rows, draw_scales(menu, (seed, CHECKING, attempt), count)[each.rows])
        checked = float(Evaluation(menu, each.rows, fresh).meets(floor).mean())
        if checked >= confidence:
            return SafePlan(
                **vars(other_plan(each, plan)),
                floor_probability=checked,
                fresh_samples=count,
                within_budget=all(each.meets(limit) for limit in all_limits(study, floor=False)),
                selection=tuple(entry.choice for entry in each.entries.values()),
            )
    return None


def _near_the_edge(
    menu: Menu, priced: Priced, limits: list[Limit], is_safe: Callable[[Array], bool]
) -> Iterator[Array]:
    """The plans of one front around the point where they become safe, and some dearer ones."""
    if not np.array_equal(priced.rate, menu.stated.rate):
        limits = [
            limit for limit in limits if limit.rule or limit.measure.startswith(CAPPED)
        ]  # the rest hold as stated
    blocks = prepared_blocks(menu, limits, priced=priced)
    points = efficient_points(blocks, 1e-4 if len(menu.entries) < SMALL_MENU else 1e-3, quiet)
    if points is None:
        return

    @cache
    def rows(point: int) -> Array:
        return np.asarray(points.plans(np.array([point]))[0])

    count = len(points.lcc)
    edge = bisect_left(range(count), True, key=lambda point: is_safe(rows(point)))
    dearer = [edge + 2**power for power in range(20)]
    yield from (
        rows(point) for point in [*range(edge - LOOK_AROUND, edge + 10), *dearer, count - 1] if 0 <= point < count
    )
