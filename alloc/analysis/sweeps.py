"""Finds how the best plan changes with the budget, minimum service reliability or cost of an hour's delay.

A sweep starts from the highest budget, or the lowest reliability or cost of delay, so the objective never falls along
the way. If the sweep is stopped, the last plan proved optimal therefore gives a lower bound on the objective in the
range not yet solved.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from alloc.analysis.comparison import in_shown_unit
from alloc.analysis.conflicts import explain_infeasible
from alloc.analysis.fronts import choices_of
from alloc.analysis.solving import blocks_to_solve
from alloc.arrays import Array
from alloc.model.lai import MODELS, Model, choose_model
from alloc.model.limits import Limit, budget_limit, floor_limit, yearly_funding
from alloc.model.measures import DELAY, LCC, RATE, TOTAL, funded_dates
from alloc.optimize.front.efficient import efficient_points
from alloc.optimize.front.epsilon_constraint import Window
from alloc.optimize.front.hull import break_prices, convex_corners
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Question
from alloc.pricing.blocks import Blocks
from alloc.pricing.dominance import staircase
from alloc.pricing.menu import Menu
from alloc.results.plans import SEARCH, Missing, SolverError, Step, Sweep
from alloc.study.problems import InputError
from alloc.study.renewal import with_yearly_funding
from alloc.study.settings import TOLERANCE, just_above, just_below
from alloc.study.types import Choice

TIME_VALUE, BUDGET, FLOOR, FUNDING = "time-value", "budget", "service-reliability", "funding"
SETTING_OF = {TIME_VALUE: "time_value", BUDGET: "budget", FLOOR: "min_service_reliability", FUNDING: "funding"}
OF_MONEY = (BUDGET, FUNDING)
"""The limits that are loosest at their highest value, and so are swept downwards."""
MOST_WORK_FOR_HIGHS, FEWEST_HIGHS_SOLVES = 100_000, 50
"""The most solves × purchase options that one sweep gives to HiGHS, and the solves that HiGHS may make regardless.

Any further plans are proved by railalloc's own search alone.
"""
SOLVES_BEFORE_FRONT = 20
"""How many plans a sweep solves one at a time without HiGHS, before taking the rest from the cost-delay front."""
FRONT_UP_TO_COMPONENTS = 500
"""The most components that a study may have for a sweep to take its plans from the cost-delay Pareto front."""
FRONT_SOLVES = 100
"""The most solves that a sweep spends on the cost-delay front; beyond that, solving plan by plan is as quick."""


class _SweptPlan(NamedTuple):
    """A plan found by a sweep of one setting: its life-cycle cost, yearly delay, purchases and proofs of optimality."""

    lcc: float
    delay: float
    picks: Callable[[], Array]
    """A function giving the index of the plan's purchase option for each component or group, as a one-row array."""
    proved_by: tuple[str, ...] = (SEARCH,)
    funding: float = 0.0
    """In a sweep of the funding, the least yearly amount that pays for the plan."""


class _Interval(NamedTuple):
    """A range of the swept setting, with the plan that is best throughout it; or with None, if no plan exists there."""

    start: float
    end: float
    plan: _SweptPlan | None


class _StoppedError(Exception):
    """The error that ends a sweep early, because the work was stopped or a solve gave neither a plan nor a proof."""


def study_sweep(
    menu: Menu,
    optimiser: Optimiser,
    name: str | None,
    over: str,
    ends: tuple[float, float],
    steps: int | None,
    *,
    with_highs: bool = True,
) -> Sweep:
    """Return how the best purchase plan changes as the setting `over` moves between the two values in `ends`.

    `over` is the value of time, the budget or the minimum service reliability. `name` is the optimisation model, or
    None for the default. `steps` is the number of evenly spaced values, or None to find the exact breakpoints. Without
    `with_highs`, only railalloc's own search is used, and not the HiGHS solver as well.
    """
    model = _swept_model(menu, name, over, ends, steps)
    if over == FUNDING:
        menu = Menu(with_yearly_funding(menu.study, 1.0), like=menu)
    start, end = sorted(ends)
    limits = [limit for limit in model.limits(menu.study) if limit.name != SETTING_OF[over]]
    blocks, by_both = blocks_to_solve(menu, model, limits, with_highs)
    if over == FUNDING:
        blocks = blocks.without(*(limit.measure for limit in yearly_funding(menu.study)))
        limits = [limit for limit in limits if not funded_dates(limit.measure)]
    highs_solves = max(FEWEST_HIGHS_SOLVES, MOST_WORK_FOR_HIGHS // len(blocks.allowed)) if by_both else 0
    sweeper = _Sweeper(menu, optimiser, model, over, blocks, highs_solves)
    intervals, missing = sweeper.run(start, end, steps)
    feasible = [interval for interval in intervals if interval.plan]
    if not feasible and not missing:
        if over != TIME_VALUE:
            limits = [*sweeper.limits_at(end if over in OF_MONEY else start), *limits]
        raise explain_infeasible(menu, limits, optimiser, model.name)
    infeasible = None
    if feasible and not missing:
        low, high = feasible[0].start, feasible[-1].end
        if steps and (low, high) != (start, end):  # the plans run out somewhere between two points of the grid
            with suppress(_StoppedError):
                low, high = sweeper.feasible_range()
        infeasible = next((gap for gap in [(start, low), (high, end)] if gap[0] < gap[1]), None)
    found = tuple(map(sweeper.step, intervals))
    return Sweep(model.name, over, found, infeasible, missing, sweeper.gap, tuple(optimiser.warnings))


def _swept_model(menu: Menu, name: str | None, over: str, ends: tuple[float, float], steps: int | None) -> Model:
    """Return the optimisation model called `name`, or else the default model for a sweep of the setting `over`.

    Raise InputError if the sweep's arguments are invalid, or if the model ignores that setting.
    """
    settings = menu.study.settings
    if over not in SETTING_OF:
        raise InputError(f'A sweep cannot be over "{over}". Choose from: {", ".join(SETTING_OF)}.')
    if not all(0 <= value < (1 + 1e-15 if over == FLOOR else math.inf) for value in ends):
        raise InputError("The ends of a sweep cannot be negative, and a service reliability is at most 1 (100%).")
    if steps is not None and not 1 <= steps <= 100_000:
        raise InputError("A grid has from 1 to 100,000 steps.")
    if over == FLOOR and not settings.train_hours_per_year:
        raise InputError("Service reliability needs train_hours_per_year or trains_online in Settings.")
    if over == FUNDING:
        return choose_model(settings, name)
    swept: dict[str, Any] = {SETTING_OF[over]: ends[0]}
    if name is None and over == FLOOR and settings.time_value is None:
        name = "mcm"
    model = choose_model(replace(settings, **swept), name)
    is_used = {TIME_VALUE: TOTAL in model.objectives, BUDGET: model.obeys_budget, FLOOR: model.obeys_floor}
    if not is_used[over]:
        raise InputError(
            f"The model {model.name} ignores the {over.replace('-', ' ')}. Choose another --model, or leave it out."
        )
    return model


@dataclass
class _Sweeper:
    """The state of one sweep, which finds the best plan across a range of values of the setting `over`.

    `blocks` holds the priced purchase options, with all the model's limits but the swept one.
    """

    menu: Menu
    optimiser: Optimiser
    model: Model
    over: str
    blocks: Blocks
    highs_solves: int
    """How many of a sweep's first solves are made by the HiGHS solver as well as by railalloc's own search."""
    solved: int = 0
    """The count of solves so far."""
    gap: float = 0.0
    """The largest optimality gap of any plan that was accepted without a proof."""
    bound: float = -math.inf
    """A lower bound on the objective in the part of the range that the sweep has not yet reached."""

    def run(self, start: float, end: float, steps: int | None) -> tuple[list[_Interval], Missing | None]:
        """Vary a setting from `start` to `end`, and return its ranges with the best purchase plan in each.

        The ranges are in rising order. With `steps`, each is one point of an even grid. Without, they end at the exact
        values where the best plan changes.

        The second result describes the range left unsolved if the work was stopped early, and is otherwise None.
        """
        walk: Iterator[_Interval]
        if steps:
            values = np.linspace(start, end, steps).tolist()
            if self.over in OF_MONEY:
                values.reverse()
            walk = (_Interval(at, at, self._best_at(at)) for at in values)
        elif self.over == TIME_VALUE:
            walk = self._by_time_value(start, end)
        else:
            walk = self._by_limit(start, end)
        intervals, missing = [], None
        try:
            for interval in walk:
                intervals.append(interval)
        except _StoppedError:
            if intervals:
                start, end = (start, intervals[-1].start) if self.over in OF_MONEY else (intervals[-1].end, end)
            bound = in_shown_unit(self.menu.study.settings, self.model.objectives[0], self.bound)
            missing = Missing(start, end, self.model.objectives[0], bound)
        if self.over in OF_MONEY:
            intervals.reverse()
        return intervals, missing

    def step(self, interval: _Interval) -> Step:
        """Return a range of the swept setting and its best plan as the Step that users see.

        The list of what the plan buys is worked out only when it is asked for.
        """
        start, end, plan = interval
        if plan is None:
            return Step(start, end, None, None, None, list)
        menu, layout = self.menu, self.blocks.layout
        reliability = menu.study.settings.service_reliability(plan.delay)

        def choices() -> list[Choice]:
            return choices_of(menu, layout.plans(plan.picks()))[0]

        return Step(start, end, plan.lcc, plan.delay, reliability, choices, plan.proved_by)

    def limits_at(self, value: float) -> list[Limit]:
        """Return the limits being swept, set at this value: the budget, the service floor or each year's funding."""
        if self.over == FUNDING:
            return yearly_funding(with_yearly_funding(self.menu.study, value))
        return [budget_limit(value) if self.over == BUDGET else floor_limit(self.menu.study, value)]

    def feasible_range(self) -> tuple[float, float]:
        """Return the lowest and highest values of the swept setting, such as the budget, at which a plan is feasible.

        Some value must have a feasible plan.
        """
        if self.over == TIME_VALUE:
            return 0.0, math.inf
        if self.over == FUNDING:
            return self._least_funding(), math.inf
        plan = self._best(self.blocks, MODELS["mcm" if self.over == BUDGET else "mserrm"], bounds_rest=False)
        assert plan is not None
        return (plan.lcc, math.inf) if self.over == BUDGET else (0.0, self._tightest_met(plan))

    def _by_time_value(self, start: float, end: float) -> Iterator[_Interval]:
        """Yield each range of the value of time that has one best plan, in rising order, by dichotomic search.

        At the time value where two plans tie, either a third plan is better or that value is a breakpoint. If the work
        is stopped, yield the intervals proved so far and then raise _StoppedError.
        """
        annuity = self.menu.study.settings.annuity
        first = self._best_at(start)
        if first is None:
            return
        plans, proved_to, stop = [first], start, None
        try:
            last = self._best_at(end, bounds_rest=False)
            pending = [(end, last)] if last else []
            while pending:
                cheap, (at, dear) = plans[-1], pending[-1]
                if dear.delay < cheap.delay and dear.lcc > cheap.lcc:
                    price = (dear.lcc - cheap.lcc) / (cheap.delay - dear.delay)
                    between = self._best_at(price / annuity, bounds_rest=False)
                    if between and between.lcc + price * between.delay <= just_below(cheap.lcc + price * cheap.delay):
                        pending.append((price / annuity, between))
                        continue
                plans.append(pending.pop()[1])
                proved_to, self.bound = at, dear.lcc + at * annuity * dear.delay
        except _StoppedError as error:
            stop = error
        yield from _lower_envelope(plans, start, proved_to, annuity)
        if stop:
            raise stop

    def _by_limit(self, start: float, end: float) -> Iterator[_Interval]:
        """Yield each range of the budget or minimum service reliability that has one best plan, loosest limit first."""
        edge = end if self.over in OF_MONEY else start
        walk = self._plans_as_funding_falls if self.over == FUNDING else self._plans_as_limit_tightens
        for plan in walk(start, end):
            holds_to = min(end, max(start, self._tightest_met(plan)))
            yield _Interval(min(edge, holds_to), max(edge, holds_to), plan)
            edge = holds_to

    def _plans_as_limit_tightens(self, start: float, end: float) -> Iterator[_SweptPlan]:
        """Yield each best plan as the budget or minimum service reliability tightens from the loose end of its range.

        After each plan, the limit is tightened until it just excludes that plan.
        """
        loose_end, tight_end = (end, start) if self.over == BUDGET else (start, end)
        (tightest,) = self.limits_at(tight_end)
        plan = self._best_at(loose_end)
        while plan:
            yield plan
            used = plan.lcc if self.over == BUDGET else plan.delay
            if used <= just_above(tightest.bound):
                return
            is_long = self.solved == self.highs_solves + SOLVES_BEFORE_FRONT
            if is_long and (rest := self._read_from_front(tight_end, just_below(used))):
                yield from rest
                return
            plan = self._best(self.blocks.under(tightest.measure, just_below(used)), self.model)

    def _plans_as_funding_falls(self, start: float, end: float) -> Iterator[_SweptPlan]:
        """Yield each best plan as the yearly funding falls from `end` to `start`, each time to just below its need."""
        plan = self._best_at(end)
        while plan:
            yield plan
            if plan.funding <= just_above(start):
                return
            plan = self._best_at(plan.funding * (1 - 4 * TOLERANCE))

    def _least_funding(self) -> float:
        """Return the least yearly funding with which there is a plan. Some amount must give one."""
        years = {limit.measure: limit.bound for limit in self.limits_at(1.0)}
        if not any(years.values()):
            return 0.0
        outcome = self.optimiser.answer(Question.easing(self.blocks.within(self.limits_at(0.0)), years))
        if not outcome.proved:
            raise _StoppedError
        return outcome.value

    def _read_from_front(self, tight_end: float, loosest: float) -> list[_SweptPlan] | None:
        """Return a sweep's remaining plans, loosest first, from the cost-delay Pareto front; None if that is slow.

        `loosest` is the most cost that a plan may have in a sweep of the budget, or the most delay in a sweep of the
        minimum service reliability. `tight_end` is the budget or reliability at which the sweep ends.
        """
        blocks, by_budget = self.blocks, self.over == BUDGET
        if RATE in self.model.objectives or len(self.menu.span) > FRONT_UP_TO_COMPONENTS:
            return None
        far = self._best_at(tight_end, bounds_rest=False)
        far_lcc, far_delay = (just_above(far.lcc), just_above(far.delay)) if far else (math.inf, math.inf)
        window = Window(loosest, far_delay) if by_budget else Window(far_lcc, loosest)
        try:
            front = efficient_points(
                blocks.without(LCC, DELAY), self.optimiser, window=window, most_solves=FRONT_SOLVES
            )
        except SolverError:
            return None
        if front is None or not front.is_finished or any(front.tolerance):
            return None
        points = front.points
        totals = {LCC: points.lcc, DELAY: points.delay, TOTAL: points.lcc + blocks.delay_price * points.delay}
        used, tightest = totals[LCC if by_budget else DELAY], just_above(self.limits_at(tight_end)[0].bound)
        within = [totals[row.measure] <= row.bound for row in blocks.rows if row.measure in totals]
        eligible = np.flatnonzero(np.logical_and.reduce([used <= loosest, *within]))
        order = eligible if by_budget else eligible[::-1]  # from the tight end to the loose end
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
            _SweptPlan(float(points.lcc[i]), float(points.delay[i]), partial(points.picks, np.array([i])))
            for i in winners[::-1]
        ]

    def _tightest_met(self, plan: _SweptPlan) -> float:
        """Return the tightest value of the swept limit (budget or minimum service reliability) that the plan meets."""
        if self.over == FUNDING:
            return plan.funding
        return plan.lcc if self.over == BUDGET else self.menu.study.settings.service_reliability(plan.delay) or 0.0

    def _best_at(self, value: float, bounds_rest: bool = True) -> _SweptPlan | None:
        """Return the best plan with the swept setting at this value, or None if there is no plan."""
        if self.over == TIME_VALUE:
            blocks = replace(self.blocks, delay_price=value * self.menu.study.settings.annuity)
        else:
            blocks = self.blocks.within(self.limits_at(value))
        return self._best(blocks, self.model, bounds_rest)

    def _best(self, blocks: Blocks, model: Model, bounds_rest: bool = True) -> _SweptPlan | None:
        """Return the model's best plan from the priced purchase options in `blocks`, or None if none is feasible.

        Raise _StoppedError if the work is stopped before a proof, or if the solve gives neither a plan nor a proof.
        `bounds_rest` says that the budgets or other values still to be swept cannot give a better objective than this
        one, so this solve's lower bound also holds for them.
        """
        control = self.optimiser.control
        if self.solved and control.stopped:
            raise _StoppedError
        self.solved += 1
        control.progress("Sweeping", self.solved, None)
        minimise = self.optimiser.minimise_with_both if self.solved <= self.highs_solves else self.optimiser.minimise
        outcome = minimise(blocks, model.objectives)
        if bounds_rest and (outcome.proved or self.solved == 1):
            self.bound = max(self.bound, outcome.bound)
        if not outcome.proved and (control.stopped or outcome.picks is None):
            raise _StoppedError
        if (picks := outcome.picks) is None:
            return None
        self.gap = max(self.gap, outcome.gap)
        lcc, delay = blocks.total(LCC, picks), blocks.total(DELAY, picks)
        plan = _SweptPlan(lcc, delay, partial(np.atleast_2d, picks), outcome.proved_by)
        if self.over != FUNDING:
            return plan
        needs = (blocks.total(limit.measure, picks) / limit.bound for limit in self.limits_at(1.0) if limit.bound)
        return plan._replace(funding=max(needs, default=0.0))


def _lower_envelope(plans: list[_SweptPlan], start: float, end: float, annuity: float) -> list[_Interval]:
    """Return the ranges of the value of time, from `start` to `end`, in which each plan has the least total cost.

    Total cost is life-cycle cost plus the cost of delay. A plan that is nowhere best has no range. A tie at `start`
    goes to the first plan.
    """
    if math.isclose(plans[0].delay, plans[-1].delay, rel_tol=TOLERANCE):
        return [_Interval(start, end, plans[0])]
    lcc, delay = np.array([(plan.lcc, plan.delay) for plan in plans]).T
    order = staircase(lcc, delay)
    order = order[convex_corners(lcc[order], delay[order])]
    edges = [start, *np.clip(break_prices(lcc[order], delay[order]) / annuity, start, end).tolist(), end]
    first, *others = (_Interval(edges[i], edges[i + 1], plans[plan]) for i, plan in enumerate(order))
    return [first, *(each for each in others if each.start < each.end)]
