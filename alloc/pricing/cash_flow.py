"""What a plan pays in each year, and what its cost is built from."""

import math
from collections.abc import Iterator
from dataclasses import replace

from alloc.pricing.entries import Entry, hourly_costs, unit_of
from alloc.pricing.entry_costs import dated_overhauls, line_parts, spare_cost
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.shares import Cost, line_costs
from alloc.results.plans import CostLine, Payment
from alloc.study.costs import lives_needed
from alloc.study.types import Study


def cash_flow(plan: Evaluation) -> tuple[Payment, ...]:
    """The present values add up to the plan's lcc. A stated lcc and the discounts stand in year 0.

    A payment within a year is escalated and discounted to its own date.
    """
    study, settings, costs = plan.menu.study, plan.menu.study.settings, line_costs(plan)
    yearly = math.fsum(_yearly_cost(study, line) for line in plan.lines)
    payments = [(float(year), yearly) for year in range(1, settings.horizon_years + 1)]
    payments += [(0.0, -rule.value) for rule in plan.discounts]
    payments += [payment for line in plan.lines for payment in _dated_costs(study, line, costs[line.offer.key])]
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
    study, settings, costs = plan.menu.study, plan.menu.study.settings, line_costs(plan)
    for line in plan.lines:
        offer, parts, unit = line.offer, line_parts(study, line), unit_of(study, line)
        lump_sum = None if study.lump_sum(offer) is None else costs[offer.key].capital
        if offer.lcc is not None:
            offer = replace(offer, annual_cost=None, repair_cost=None, disposal_cost=None)
        life, lives, _ = lives_needed(offer, settings)
        running_hours, dated = settings.operating_hours_per_year * line.running, not line.is_overhauled_by_age
        yield CostLine(
            offer=f"{offer.component}: {offer.alternative}",
            bought=line.bought,
            stated_lcc=offer.lcc,
            price=offer.capital_cost or 0.0,
            lump_sum=lump_sum,
            life_years=life,
            annual_cost=offer.annual_cost or 0.0,
            failures_per_year=float(unit.failures.rate) * running_hours,
            repair_cost=offer.repair_cost or 0.0,
            disposal_cost=offer.disposal_cost or 0.0,
            overhaul_cost=offer.overhaul_cost or 0.0,
            overhauls_per_year=float(unit.overhauls) * running_hours,
            overhaul_years=line.overhaul_hours / settings.operating_hours_per_year
            if line.overhaul_hours and dated
            else None,
            stocked=line.stock or 0,
            spare_cost=spare_cost(line) if line.stock else 0.0,
            lives=lives,
            renewal_factor=math.fsum(settings.present_value(life * number) for number in range(1, lives)),
            parts=parts if lump_sum is None else parts._replace(capital=lump_sum),
        )


def _yearly_cost(study: Study, line: Entry) -> float:
    annual = (line.offer.annual_cost or 0.0) * line.bought if line.offer.lcc is None else 0.0
    return annual + float(sum(hourly_costs(line, unit_of(study, line)))) * study.settings.operating_hours_per_year


def _dated_costs(study: Study, line: Entry, cost: Cost) -> Iterator[tuple[float, float]]:
    """Each with its date in years, and at today's prices."""
    offer, settings, parts = line.offer, study.settings, line_parts(study, line)
    yield 0.0, parts.given + parts.stock + (parts.capital if study.lump_sum(offer) is None else cost.capital)
    yield from dated_overhauls(study, line)
    if offer.lcc is None:
        capital, disposal = (line.bought * (each or 0.0) for each in (offer.capital_cost, offer.disposal_cost))
        life, lives, life_left = lives_needed(offer, settings)
        yield from ((life * number, capital + disposal) for number in range(1, lives))
        yield settings.horizon_years, disposal - capital * life_left
