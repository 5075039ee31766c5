"""Finds how a plan fares if the claimed failure rates are wrong, by sampling them and solving each sample again."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from alloc.analysis.comparison import in_shown_unit, no_worse
from alloc.analysis.parallel.workers import Workers, run_tasks
from alloc.analysis.uncertainty.safe_plan import limits_at_risk, safe_plan
from alloc.analysis.uncertainty.sampling import draw_scales, is_uncertain
from alloc.arrays import Array
from alloc.control import Control
from alloc.model.lai import Model
from alloc.model.limits import floor_limit
from alloc.model.measures import DELAY, TOTAL
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.results.decisions import LotShare, Risk, Spread, WinShare
from alloc.study.problems import InputError, Problem
from alloc.study.settings import just_above
from alloc.study.types import Study

DRAWN_TOGETHER = 50
"""The number of failure-rate samples in one batch of random draws.

It affects what a seed gives, so it never depends on the workers.
"""
TASK_SAMPLES = 10
"""The number of failure-rate samples that one worker task solves.

The count divides DRAWN_TOGETHER, so that a task lies within one batch.
"""
EVALUATED_TOGETHER = 20 * DRAWN_TOGETHER
"""The number of failure-rate samples in which the assessed plan's cost and delay are computed at once."""
NO_PLAN = -1
"""The value stored in place of each component's purchase index for a sample in which no plan was found."""
DELAYS_KEPT = 5_000
"""The most sampled delays that the result holds."""
WINNERS_TRIED_AS_SAFE = 200
"""The most samples whose best plan is tried as a plan that meets the limits with the required confidence."""
NO_UNCERTAINTY = (
    "No rate is uncertain. Give offers an error_factor, or observed_failures with observed_hours or observed_km, "
    "or set error_factor in Settings for them all."
)


class _PlanBySample(NamedTuple):
    """The assessed plan's delay, total cost, feasibility and objectives in each sample of the failure rates."""

    delay: Array
    total: Array
    feasible: Array
    objectives: Array
    is_reliable: Array
    """Whether the plan meets all of the study's limits on delay and reliability, in each sample."""


class _OptimumBySample(NamedTuple):
    """The best plan found in each sample of the failure rates, with its objectives, proof and optimality gap.

    `rows` holds the index in `Menu.entries` of each component's purchase, or NO_PLAN.
    """

    rows: Array
    objectives: Array
    proved: Array
    gap: Array

    @classmethod
    def blank(cls, samples: int, components: int, objectives: int) -> "_OptimumBySample":
        """Return arrays for this many samples, in which no sample has a plan or a proof yet."""
        rows, values = np.full((samples, components), NO_PLAN), np.full((samples, objectives), math.inf)
        return cls(rows, values, np.zeros(samples, dtype=bool), np.zeros(samples))


def _scales(menu: Menu, seed: int, batch: int) -> Array:
    """Return one batch of factors on the stated failure rates: a row for each offer, and a column for each sample."""
    return draw_scales(menu, (seed, 0, batch), DRAWN_TOGETHER)


@dataclass(frozen=True)
class _SampleTask:
    """A task for a worker: find the best plan in each of TASK_SAMPLES random samples of the failure rates.

    Each task starts from the same known plans and multipliers, so its result does not depend on which worker runs it.
    """

    menu: Menu
    model: Model
    optimiser: Optimiser
    seed: int
    samples: int

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer.for_model(self.model, self.menu)

    def __call__(self, number: int, control: Control) -> _OptimumBySample:
        menu, objectives, optimiser = self.menu, self.model.objectives, self.optimiser.fork(control)
        batch, first = divmod(number * TASK_SAMPLES, DRAWN_TOGETHER)
        size = min(TASK_SAMPLES, self.samples - number * TASK_SAMPLES)
        scales = _scales(menu, self.seed, batch)[:, first : first + size]
        priced = menu.price(np.arange(len(menu.entries)), scales.__getitem__)
        best = _OptimumBySample.blank(size, len(menu.span), len(objectives))
        for sample in range(size):
            if control.stopped:
                break
            blocks = self.pricer.blocks(priced.at(np.s_[:, sample]))
            outcome = optimiser.minimise(blocks, objectives)
            best.proved[sample] = outcome.proved
            if outcome.picks is not None:
                best.rows[sample], best.gap[sample] = blocks.menu_rows(outcome.picks), outcome.gap
                best.objectives[sample] = [blocks.total(name, outcome.picks) for name in objectives]
        return best


def assess_risk(
    plan: Evaluation,
    model: Model,
    optimiser: Optimiser,
    workers: Workers,
    *,
    samples: int,
    seed: int,
    confidence: float,
) -> Risk:
    """Return how the plan fares over samples of the failure rates, alone and against each sample's best plan.

    If the study has limits on delay or reliability, also look for the cheapest plan that meets them with this
    `confidence`.
    """
    menu, study, settings, control = plan.menu, plan.menu.study, plan.menu.study.settings, optimiser.control
    _check_uncertainty(study)
    own = _own_figures(plan, model, seed, samples, control)
    samples = len(own.delay)
    best = _optima(_SampleTask(menu, model, optimiser.fork(Control()), seed, samples), workers, control)
    solved = len(best.rows)
    feasible, objectives = own.feasible[:solved], own.objectives[:solved]
    has_plan = best.rows[:, 0] != NO_PLAN
    optimal = feasible & (~has_plan | no_worse(list(objectives.T), list(best.objectives.T)))
    regret = np.where(optimal, 0.0, objectives[:, 0] - best.objectives[:, 0])[feasible]
    winners = best.rows[has_plan]
    wins = np.bincount(winners.ravel(), minlength=len(menu.entries)) / max(1, len(winners))
    floor = None if settings.min_service_reliability is None else floor_limit(study, settings.min_service_reliability)
    at_risk = limits_at_risk(study)
    safe = safe_plan(plan, optimiser, confidence, seed, list(winners[:WINNERS_TRIED_AS_SAFE])) if at_risk else None

    def spread(values: Array) -> Spread:
        points = np.quantile(values, [(1 - confidence) / 2, 0.5, (1 + confidence) / 2])
        return Spread(float(values.mean()), *points.tolist())

    train_hours = settings.train_hours_per_year
    return Risk(
        model=model.name,
        objective=model.objectives[0],
        samples=samples,
        seed=seed,
        confidence=confidence,
        delay_hours=spread(own.delay),
        total_cost=None if settings.time_value is None else spread(own.total),
        service_reliability=spread(1 - own.delay / train_hours) if train_hours else None,
        floor_probability=float(np.mean(own.delay <= just_above(floor.bound))) if floor else None,
        feasible_probability=float(own.feasible.mean()),
        optimal_probability=float(optimal.mean()) if solved else None,
        no_plan_probability=float(np.mean(~has_plan & ~feasible)) if solved else None,
        expected_regret=in_shown_unit(settings, model.objectives[0], regret.mean()) if len(regret) else None,
        offers=tuple(
            WinShare(
                *offer.key,
                selected=plan.has(offer),
                win_share=float(wins[menu.offer_rows(offer.key)].sum()) if solved else None,
            )
            for offer in study.offers
        ),
        safe_plan=safe,
        samples_solved=solved,
        samples_unproved=int(np.count_nonzero(~best.proved)),
        gap=float(best.gap.max(initial=0.0)),
        stopped=control.stopped,
        has_limits=bool(model.limits(study)),
        _delays=tuple(own.delay[:DELAYS_KEPT].tolist()),
        lots=tuple(_lot_share(plan, lot, wins) for lot in study.lots if len(winners)),
        limits_probability=float(own.is_reliable.mean()) if at_risk else None,
    )


def _lot_share(plan: Evaluation, lot: str, wins: Array) -> LotShare:
    """Return the share of failure-rate samples in which the plan's supplier for a lot still wins that lot.

    `wins` gives, for each way to buy a component, the share of samples whose best plan takes it.
    """
    menu, first = plan.menu, plan.menu.study.lots[lot][0]
    supplier = plan.entries[first].offer.supplier
    own = [row for row in menu.span[first] if menu.entries[row].offer.supplier == supplier]
    return LotShare(lot, supplier, min(1.0, round(float(wins[own].sum()), 12)))


def _check_uncertainty(study: Study) -> None:
    """Raise InputError if the study's failure rates cannot be sampled for a risk analysis.

    That is so if no rate is uncertain, or if an offer gives a record of observed failures but states a failure rate of
    0.
    """
    if not is_uncertain(study):
        raise InputError(NO_UNCERTAINTY)
    for offer in study.offers:
        if offer.evidence and not study.unit_rate(offer):
            message = "A stated rate of 0 cannot stand beside field evidence. Clear it."
            raise InputError([Problem(offer.origin.file, offer.origin.cell("failure_rate"), message)])


def _own_figures(plan: Evaluation, model: Model, seed: int, samples: int, control: Control) -> _PlanBySample:
    """Return the plan's delay, total cost, feasibility and objectives in each sample of the failure rates.

    If the work is stopped there are fewer samples, but the first EVALUATED_TOGETHER are always worked out.
    """
    menu, limits, parts = plan.menu, model.limits(plan.menu.study), list[_PlanBySample]()
    for first in range(0, samples, EVALUATED_TOGETHER):
        if parts and control.stopped:
            break
        control.progress("Sampling the plan", first, samples)
        size = min(EVALUATED_TOGETHER, samples - first)
        batches = range(first // DRAWN_TOGETHER, math.ceil((first + size) / DRAWN_TOGETHER))
        scales = np.hstack([_scales(menu, seed, batch) for batch in batches])[:, :size]
        sampled = Evaluation(menu, plan.rows, menu.price(plan.rows, scales.__getitem__))
        feasible, is_reliable = np.ones((2, size), dtype=bool)
        for limit in limits_at_risk(menu.study):
            is_reliable &= sampled.meets(limit)
        for limit in limits:
            feasible &= sampled.meets(limit)
        objectives = np.column_stack([sampled.total(name) for name in model.objectives])
        parts.append(_PlanBySample(sampled.total(DELAY), sampled.total(TOTAL), feasible, objectives, is_reliable))
    return _PlanBySample(*map(np.concatenate, zip(*parts, strict=True)))


def _optima(task: _SampleTask, workers: Workers, control: Control) -> _OptimumBySample:
    """Return the optimal plan for each Monte Carlo sample of the failure rates, solved in numbered batches.

    If the work is stopped early, only the batches before the first unfinished one are kept. Later ones are dropped,
    because the samples that are quick to solve may not be typical.
    """
    results = run_tasks(task, math.ceil(task.samples / TASK_SAMPLES), workers, control, "Sampling")
    parts = [results[number] for number in takewhile(results.__contains__, count())]
    none = _OptimumBySample.blank(0, len(task.menu.span), len(task.model.objectives))
    return _OptimumBySample(*map(np.concatenate, zip(none, *parts, strict=True)))
