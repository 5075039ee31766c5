"""What if the claimed failure rates are wrong? Samples the rates, and re-optimises in each sample."""

from functools import partial
from typing import NamedTuple

import numpy as np

from alloc.analysis.comparison import in_shown_unit, no_worse
from alloc.analysis.models import Model
from alloc.analysis.safe_plan import safe_plan
from alloc.analysis.sampling import draw_scales, is_uncertain
from alloc.analysis.workers import run_tasks
from alloc.arrays import Array
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.optimum import best_picks
from alloc.optimize.watch import Progress, quiet
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, TOTAL, floor_limit
from alloc.pricing.menu import Menu
from alloc.results.decisions import Risk, Spread, WinShare
from alloc.study.problems import InputError, Problem
from alloc.study.settings import just_above
from alloc.study.types import Study

BATCH = 50
"""Samples in one task. It is part of what a seed means, so it never depends on the number of workers."""
NO_UNCERTAINTY = (
    "No rate is uncertain. Give offers an error_factor, or observed_failures with observed_hours or observed_km, "
    "or set error_factor in Settings for them all."
)


class Batch(NamedTuple):
    """By sample. `winners` has the menu entries of the optimum, or -1 where no plan meets the limits."""

    delay: Array
    total: Array
    feasible: Array
    optimal: Array
    regret: Array
    winners: Array


def sample_batch(study: Study, model: Model, rows: Array, seed: int, samples: int, number: int) -> Batch:
    menu, limits, count = Menu(study), model.limits(study), min(BATCH, samples - number * BATCH)
    priced = menu.price(np.arange(len(menu.entries)), draw_scales(menu, (seed, 0, number), BATCH)[:, :count])
    winners, best = np.full((count, len(rows)), -1), np.zeros((len(model.objectives), count))
    for sample in range(count):
        blocks = prepared_blocks(menu, limits, model.objectives, priced=priced.at(np.s_[:, sample]))
        if (picks := best_picks(blocks, model.objectives)) is not None:
            winners[sample] = blocks.menu_rows(picks)
            best[:, sample] = [blocks.total(name, picks) for name in model.objectives]
    plan, feasible = Evaluation(menu, rows, priced.at(rows)), np.ones(count, dtype=bool)
    for limit in limits:
        feasible &= plan.meets(limit)
    own = [plan.total(name) for name in model.objectives]
    optimal = feasible & no_worse(own, list(best))
    return Batch(
        plan.total(DELAY), plan.total(TOTAL), feasible, optimal, np.where(optimal, 0, own[0] - best[0]), winners
    )


def assess_risk(
    plan: Evaluation,
    model: Model,
    samples: int,
    seed: int = 0,
    confidence: float = 0.9,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress = quiet,
) -> Risk:
    menu, study, settings = plan.menu, plan.menu.study, plan.menu.study.settings
    if not is_uncertain(study):
        raise InputError(NO_UNCERTAINTY)
    for offer in study.offers:
        if offer.evidence and not offer.rate.value:
            message = "A stated rate of 0 cannot stand beside field evidence. Clear it."
            raise InputError([Problem(offer.origin.file, offer.origin.cell("failure_rate"), message)])
    task = partial(sample_batch, study, model, plan.rows, seed, samples)
    batches = run_tasks(task, -(-samples // BATCH), workers, scheduler, progress)
    drawn = Batch(*(np.concatenate(column) for column in zip(*batches, strict=True)))
    winners = drawn.winners[drawn.winners[:, 0] >= 0]
    wins = np.bincount(winners.ravel(), minlength=len(menu.entries)) / max(1, len(winners))

    def spread(values: Array) -> Spread:
        return Spread(
            float(values.mean()), *np.quantile(values, [(1 - confidence) / 2, 0.5, (1 + confidence) / 2]).tolist()
        )

    floor = None if settings.min_service_reliability is None else floor_limit(study, settings.min_service_reliability)
    regret = drawn.regret[drawn.feasible]
    return Risk(
        model=model.name,
        objective=model.objectives[0],
        samples=samples,
        seed=seed,
        confidence=confidence,
        delay_hours=spread(drawn.delay),
        total_cost=None if settings.time_value is None else spread(drawn.total),
        service_reliability=spread(1 - drawn.delay / settings.train_hours_per_year)
        if settings.train_hours_per_year
        else None,
        floor_probability=float(np.mean(drawn.delay <= just_above(floor.bound))) if floor else None,
        feasible_probability=float(drawn.feasible.mean()),
        optimal_probability=float(drawn.optimal.mean()),
        no_plan_probability=1 - len(winners) / samples,
        expected_regret=in_shown_unit(settings, model.objectives[0], regret.mean()) if len(regret) else None,
        offers=tuple(
            WinShare(
                *offer.key, plan.entries[offer.component].offer is offer, float(wins[menu.offer_rows(offer.key)].sum())
            )
            for offer in study.offers
        ),
        safe_plan=safe_plan(plan, floor, confidence, seed, list(winners[:200])) if floor else None,
    )
