"""How the best plan changes with the time value, the budget or the service floor."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from alloc.analysis.conflicts import explain_infeasible
from alloc.analysis.fronts import choices_of
from alloc.analysis.models import MODELS, Model, choose_model
from alloc.arrays import Array
from alloc.optimize.efficient import Window, efficient_points
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.hull import break_prices, convex_corners
from alloc.optimize.optimum import best_picks
from alloc.optimize.watch import Progress, quiet
from alloc.pricing.blocks import Blocks
from alloc.pricing.dominance import staircase
from alloc.pricing.limits import DELAY, LCC, RATE, TOTAL, all_limits, budget_limit, floor_limit
from alloc.pricing.menu import Menu
from alloc.results.plans import Step, Sweep
from alloc.study.problems import InputError
from alloc.study.settings import TOLERANCE, just_above, just_below

SETTING_OF = {"time-value": "time_value", "budget": "budget", "service-reliability": "min_service_reliability"}
WALK_FIRST = 20
"""After this many plans one at a time, a sweep reads the rest off the front."""
FRONT_UP_TO_COMPONENTS = 500


class Found(NamedTuple):
    lcc: float
    delay: float
    plan: Callable[[], Array]
    """Its menu entries, as one row."""


Interval = tuple[float, float, Found | None]


def study_sweep(
    menu: Menu, name: str | None, over: str, start: float, end: float, steps: int | None, progress: Progress = quiet
) -> Sweep:
    study, settings = menu.study, menu.study.settings
    model = _swept_model(menu, name, over, start, end, steps)
    start, end = sorted((start, end))
    limits = all_limits(study, model.budget and over != "budget", model.floor and over != "service-reliability")
    sweeper = _Sweeper(menu, model, over, prepared_blocks(menu, limits, model.objectives), progress)
    intervals: list[Interval]
    if steps:
        intervals = [(value, value, sweeper.best_at(value)) for value in np.linspace(start, end, steps).tolist()]
    else:
        intervals = sweeper.by_time_value(start, end) if over == "time-value" else sweeper.by_limit(start, end)
    feasible = [interval for interval in intervals if interval[2]]
    if not feasible:
        loosest = [budget_limit(end)] if over == "budget" else [floor_limit(study, start)] * (over != "time-value")
        raise explain_infeasible(menu, loosest + limits, model.name)
    low, high = feasible[0][0], feasible[-1][1]
    if steps and (low, high) != (start, end):  # the plans run out somewhere between two points of the grid
        low, high = sweeper.feasible_range()
    gaps = [(start, low), (high, end)]

    def step(low: float, high: float, found: Found | None) -> Step:
        if found is None:
            return Step(low, high, None, None, None, list)
        reliability = settings.service_reliability(found.delay)
        return Step(
            low,
            high,
            found.lcc,
            found.delay,
            reliability,
            lambda: choices_of(menu, found.plan())[0],
        )

    infeasible = next((gap for gap in gaps if gap[0] < gap[1]), None)
    return Sweep(model.name, over, tuple(step(*interval) for interval in intervals), infeasible)


def _swept_model(menu: Menu, name: str | None, over: str, start: float, end: float, steps: int | None) -> Model:
    settings = menu.study.settings
    if over not in SETTING_OF:
        raise InputError(f'A sweep cannot be over "{over}". Choose from: {", ".join(SETTING_OF)}.')
    if not all(0 <= value < (1 + 1e-15 if over == "service-reliability" else math.inf) for value in (start, end)):
        raise InputError("The ends of a sweep cannot be negative, and a service reliability is at most 1 (100%).")
    if steps is not None and not 1 <= steps <= 100_000:
        raise InputError("A grid has from 1 to 100,000 steps.")
    if over == "service-reliability" and not settings.train_hours_per_year:
        raise InputError("Service reliability needs train_hours_per_year or trains_online in Settings.")
    swept: dict[str, Any] = {SETTING_OF[over]: start}
    if name is None and over == "service-reliability" and settings.time_value is None:
        name = "mcm"
    model = choose_model(replace(settings, **swept), name)
    if not {"time-value": TOTAL in model.objectives, "budget": model.budget, "service-reliability": model.floor}[over]:
        raise InputError(
            f"The model {model.name} ignores the {over.replace('-', ' ')}. Choose another --model, or leave it out."
        )
    return model


@dataclass
class _Sweeper:
    menu: Menu
    model: Model
    over: str
    blocks: Blocks
    progress: Progress
    solved: int = 0

    def best_at(self, value: float) -> Found | None:
        if self.over == "time-value":
            return self._best(replace(self.blocks, delay_price=value * self.menu.study.settings.annuity))
        limit = budget_limit(value) if self.over == "budget" else floor_limit(self.menu.study, value)
        return self._best(self.blocks.within([limit]))

    def feasible_range(self) -> tuple[float, float]:
        """The values at which there is a plan, given that there is one at some value."""
        if self.over == "time-value":
            return 0.0, math.inf
        picks = best_picks(self.blocks, MODELS["mcm" if self.over == "budget" else "mserrm"].objectives)
        assert picks is not None
        if self.over == "budget":
            return self.blocks.total(LCC, picks), math.inf
        return 0.0, self.menu.study.settings.service_reliability(self.blocks.total(DELAY, picks)) or 0.0

    def by_time_value(self, start: float, end: float) -> list[Interval]:
        """Where two plans cost the same in total, either a third is better or that is a breakpoint."""
        first, last = self.best_at(start), self.best_at(end)
        if first is None or last is None:
            return []
        plans, pending, annuity = [first, last], [(first, last)], self.menu.study.settings.annuity
        while pending:
            cheap, dear = pending.pop()
            if dear.delay < cheap.delay and dear.lcc > cheap.lcc:
                price = (dear.lcc - cheap.lcc) / (cheap.delay - dear.delay)
                between = self.best_at(price / annuity)
                if between and between.lcc + price * between.delay <= just_below(cheap.lcc + price * cheap.delay):
                    plans.append(between)
                    pending += [(cheap, between), (between, dear)]
        lcc, delay = np.array([plan[:2] for plan in plans]).T
        order = staircase(lcc, delay)
        if math.isclose(first.delay, last.delay, rel_tol=TOLERANCE):
            return [(start, end, first)]
        order = order[convex_corners(lcc[order], delay[order])]
        edges = [start, *np.clip(break_prices(lcc[order], delay[order]) / annuity, start, end).tolist(), end]
        intervals: list[Interval] = [(edges[i], edges[i + 1], plans[plan]) for i, plan in enumerate(order)]
        return intervals[:1] + [
            each for each in intervals[1:] if each[0] < each[1]
        ]  # a tie at the start goes to the first

    def by_limit(self, start: float, end: float) -> list[Interval]:
        """From the loose end, tighten the limit to just beyond each plan in turn."""
        settings, by_budget = self.menu.study.settings, self.over == "budget"
        measure, tightest = (LCC, start) if by_budget else (DELAY, settings.delay_allowed(end))
        plans: list[Found] = []
        found = self.best_at(end if by_budget else start)
        while found:
            plans.append(found)
            used = found.lcc if by_budget else found.delay
            if used <= just_above(tightest):
                break
            if len(plans) == WALK_FIRST and (
                rest := self._off_the_front(start if by_budget else end, just_below(used), just_above(tightest))
            ):
                plans += rest
                break
            found = self._best(self.blocks.under(measure, just_below(used)))
        if by_budget:
            edges = [end, *(min(end, max(start, plan.lcc)) for plan in plans)]
            return [(edges[i + 1], edges[i], plans[i]) for i in reversed(range(len(plans)))]
        edges = [start, *(max(start, min(end, settings.service_reliability(plan.delay) or 0.0)) for plan in plans)]
        return [(edges[i], edges[i + 1], plan) for i, plan in enumerate(plans)]

    def _off_the_front(self, tight_end: float, loosest: float, tightest: float) -> list[Found] | None:
        """The plans that use from `loosest` of the limit to `tightest`. None if the front cannot tell."""
        blocks, by_budget = self.blocks, self.over == "budget"
        if RATE in self.model.objectives or len(self.menu.span) > FRONT_UP_TO_COMPONENTS:
            return None
        far = self.best_at(tight_end)
        far_lcc, far_delay = (just_above(far.lcc), just_above(far.delay)) if far else (math.inf, math.inf)
        window = Window(loosest, far_delay) if by_budget else Window(far_lcc, loosest)
        ceilings = [row for row in blocks.rows if row.measure in (LCC, DELAY)]
        others = tuple(row for row in blocks.rows if row.measure not in (LCC, DELAY))
        points = efficient_points(replace(blocks, rows=others), 0.0, self.progress, window)
        if points is None or points.tolerance:
            return None
        totals = {LCC: points.lcc, DELAY: points.delay, TOTAL: points.lcc + blocks.delay_price * points.delay}
        used = totals[LCC if by_budget else DELAY]
        usable = np.logical_and.reduce(
            [used <= loosest, *(totals[row.measure or LCC] <= row.bound for row in ceilings)]
        )
        order = np.flatnonzero(usable)[:: 1 if by_budget else -1]
        winners: list[int] = []
        best = math.inf
        for point, value in zip(order.tolist(), totals[self.model.objectives[0]][order].tolist(), strict=True):
            # A tie goes to the cheaper plan, which comes first as a budget rises and last as a floor falls.
            if not winners or value <= (just_below(best) if by_budget else just_above(best)):
                if used[point] <= tightest:
                    winners.clear()
                winners.append(point)
                best = min(best, value)
        return [
            Found(float(points.lcc[i]), float(points.delay[i]), partial(points.plans, np.array([i])))
            for i in winners[::-1]
        ]

    def _best(self, blocks: Blocks) -> Found | None:
        self.solved += 1
        self.progress("Sweeping", self.solved, None)
        picks = best_picks(blocks, self.model.objectives)
        return (
            None
            if picks is None
            else Found(blocks.total(LCC, picks), blocks.total(DELAY, picks), partial(blocks.plans, picks[None]))
        )
