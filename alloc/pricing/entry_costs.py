"""What an entry of the menu costs."""

import math

from alloc.pricing.entries import Entry, hourly_costs, unit_of
from alloc.study.costs import CostParts, discounted_parts, overhaul_dates
from alloc.study.types import Study


def cost_parts(study: Study, entry: Entry) -> CostParts:
    """For all that the entry buys. A lump sum is carried by the first component of its lot."""
    parts = [line_parts(study, line) for line in entry.lines]
    total = CostParts(*map(math.fsum, zip(*parts, strict=True))) if entry.mix else parts[0]
    return total if study.lump_sum(entry.offer) is None else total._replace(capital=first_purchase(study, entry))


def line_parts(study: Study, line: Entry) -> CostParts:
    """Within a lump sum, without the first purchase."""
    offer, settings = line.offer, study.settings
    if offer.lcc is not None:
        parts = CostParts(offer.lcc * line.bought)
    else:
        parts = CostParts(*(part * line.bought for part in discounted_parts(offer, settings, 0.0)))
    if offer.repair_cost or line.overhaul_hours:
        hours = settings.operating_hours_per_year * settings.cost_annuity
        repairs, by_age = (float(cost) * hours for cost in hourly_costs(line, unit_of(study, line)))
        dated = dated_overhaul_cost(study, line, line.overhaul_hours)
        parts = parts._replace(repairs=repairs, overhauls=by_age + dated)
    if line.stock:
        parts = parts._replace(stock=line.stock * spare_cost(line))
    if study.lump_sum(offer) is None:
        return parts
    replaced = 0.0 if offer.lcc is None else (offer.capital_cost or 0.0) * line.bought
    return parts._replace(given=parts.given - replaced, capital=0.0)


def spare_cost(line: Entry) -> float:
    return (line.offer.capital_cost if line.offer.spare_cost is None else line.offer.spare_cost) or 0.0


def dated_overhauls(study: Study, line: Entry) -> list[tuple[float, float]]:
    """The date in years and the cost of each, for all the units bought."""
    if line.overhaul_hours is None or line.is_overhauled_by_age:
        return []
    cost = (line.offer.overhaul_cost or 0.0) * line.bought
    return [(date, cost) for date in overhaul_dates(line.offer, study.settings, line.overhaul_hours)]


def dated_overhaul_cost(study: Study, line: Entry, hours: float | None) -> float:
    """Their present value, at this interval."""
    payments = dated_overhauls(study, line._replace(overhaul_hours=hours))
    return math.fsum(amount * study.settings.present_value(date) for date, amount in payments)


def first_purchase(study: Study, entry: Entry) -> float:
    """NaN where an offer states only its lcc."""
    component = entry.offer.component
    if (lump_sum := study.lump_sum(entry.offer)) is not None:
        return lump_sum if study.lots[study.elements[component].lot or ""][0] == component else 0.0
    if any(line.offer.capital_cost is None and line.offer.lcc is not None for line in entry.lines):
        return math.nan
    return sum((line.offer.capital_cost or 0.0) * line.bought for line in entry.lines)


def capped_total(study: Study, entry: Entry, column: str) -> float:
    if column == "capital_cost":
        return first_purchase(study, entry)
    return sum((line.offer.capped or {})[column] * line.bought for line in entry.lines)
