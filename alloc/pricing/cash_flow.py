"""What a plan pays in each year, and what its cost is built from."""

import math
from collections.abc import Iterator
from dataclasses import replace

from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.shares import component_costs
from alloc.pricing.ways import Entry
from alloc.results.plans import CostLine, Payment
from alloc.study.costs import lives_needed


def cash_flow(plan: Evaluation) -> tuple[Payment, ...]:
    """The present values add up to the plan's lcc. A stated lcc and the discounts stand in year 0.

    A payment within a year is escalated and discounted to its own date.
    """
    menu, settings = plan.menu, plan.menu.study.settings
    yearly = math.fsum(_yearly_cost(menu, entry) for entry in plan.entries.values())
    payments = [(float(year), yearly) for year in range(1, settings.horizon_years + 1)]
    payments += [(0.0, -rule.value) for rule in plan.discounts]
    payments += [payment for entry in plan.entries.values() for payment in _dated_costs(menu, entry)]
    by_year: list[list[tuple[float, float]]] = [[] for _ in range(settings.horizon_years + 1)]
    for date, amount in payments:
        by_year[math.ceil(date - 1e-9)].append((date, amount))
    return tuple(
        Payment(
            year,
            math.fsum(amount * (1 + settings.escalation_rate) ** date for date, amount in paid),
            math.fsum(amount * settings.present_value(date) for date, amount in paid),
        )
        for year, paid in enumerate(by_year)
    )


def cost_lines(plan: Evaluation) -> Iterator[CostLine]:
    menu, study, settings, costs = plan.menu, plan.menu.study, plan.menu.study.settings, component_costs(plan)
    for name, entry in plan.entries.items():
        offer, parts = entry.offer, menu.cost_parts(entry)
        lump_sum = None if study.lump_sum(offer) is None else costs[name].capital
        if offer.lcc is not None:
            offer = replace(offer, life_years=None, annual_cost=None, repair_cost=None, disposal_cost=None)
        life, lives, _ = lives_needed(offer, settings)
        yield CostLine(
            offer=f"{name}: {offer.alternative}",
            bought=entry.bought,
            stated_lcc=offer.lcc,
            price=offer.capital_cost or 0.0,
            lump_sum=lump_sum,
            life_years=life,
            annual_cost=offer.annual_cost or 0.0,
            failures_per_year=study.unit_rate(offer) * settings.operating_hours_per_year * entry.running,
            repair_cost=offer.repair_cost or 0.0,
            disposal_cost=offer.disposal_cost or 0.0,
            lives=lives,
            renewal_factor=math.fsum(settings.present_value(life * number) for number in range(1, lives)),
            parts=parts if lump_sum is None else parts._replace(capital=lump_sum),
        )


def _yearly_cost(menu: Menu, entry: Entry) -> float:
    offer, study = entry.offer, menu.study
    if offer.lcc is not None:
        return 0.0
    failures = study.unit_rate(offer) * study.settings.operating_hours_per_year * entry.running
    return (offer.annual_cost or 0.0) * entry.bought + (offer.repair_cost or 0.0) * failures


def _dated_costs(menu: Menu, entry: Entry) -> Iterator[tuple[float, float]]:
    """Each with its date in years, and at today's prices."""
    offer, settings, parts = entry.offer, menu.study.settings, menu.cost_parts(entry)
    yield 0.0, parts.given + parts.capital
    if offer.lcc is None:
        capital, disposal = (entry.bought * (cost or 0.0) for cost in (offer.capital_cost, offer.disposal_cost))
        life, lives, life_left = lives_needed(offer, settings)
        yield from ((life * number, capital + disposal) for number in range(1, lives))
        yield settings.horizon_years, disposal - capital * life_left
