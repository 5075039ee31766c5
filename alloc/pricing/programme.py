"""A plan year by year, and the baseline that it is compared with: today's equipment kept as long as it lasts."""

import math

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import DELAY, LCC, TOTAL
from alloc.pricing.entries import unit_of
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.plan_costs import PlanCosts
from alloc.results.plans import Baseline, PlanYear
from alloc.study.renewal import installed_together, last_date


def last_years_delay(plan: Evaluation, block: str) -> float:
    """Return the delay that a lone component or redundant group causes in the last year of a plan."""
    menu, entry = plan.menu, plan.entries.get(block)
    if not menu.study.install_dates:
        return float(plan.effects[block].delay_hours)
    if entry is None:
        return float(menu.consequences.of_group(block, plan.items).delay_hours)
    units = [unit_of(menu.study, line).failures for line in entry.lines]
    return float(entry.way.price(menu.consequences, entry, units)[1].delay_hours)


def yearly_delays(plan: Evaluation) -> Array:
    """Return a plan's delay in each year: that of today's equipment until each date, and of the new from then on."""
    study = plan.menu.study
    if not study.install_dates:
        return np.full(study.settings.horizon_years, plan.total(DELAY))
    delays = np.zeros(study.settings.horizon_years)
    for block, components in study.blocks.items():
        date = plan.entries[components[0]].date
        delays[:date] += plan.menu.today.yearly_delays(block, date)
        delays[date:] += last_years_delay(plan, block)
    return delays


def plan_years(plan: Evaluation, costs: PlanCosts) -> tuple[PlanYear, ...]:
    """Return each year's spending, funding and delay under a plan."""
    study, paid = plan.menu.study, costs.funded_by_date()
    return tuple(
        PlanYear(
            year=study.settings.year_of(date),
            capital_cost=None if math.isnan(paid.get(date, 0.0)) else paid.get(date, 0.0),
            delay_hours=delay,
            funding=study.funding.get(date, 0.0) if study.funding else None,
        )
        for date, delay in enumerate(yearly_delays(plan).tolist())
    )


def baseline_of(plan: Evaluation) -> Baseline | None:
    """Return the figures of keeping today's equipment as long as it lasts, and then buying the plan's offers.

    A lot or a redundant group lasts as long as its shortest-lived component. Return None if nothing exists today.
    """
    study, dates = plan.menu.study, dict[str, int]()
    if not study.existing:
        return None
    for components in installed_together(study):
        if all(name in study.existing for name in components):
            dates |= dict.fromkeys(components, last_date(study, components))
    latest = plan.at_dates(dates)
    total = None if study.settings.time_value is None else latest.total(TOTAL)
    today = math.fsum(float(plan.menu.today.yearly_delays(block, 1)[0]) for block in study.blocks)
    return Baseline(latest.total(LCC), latest.total(DELAY), total, tuple(yearly_delays(latest).tolist()), today)
