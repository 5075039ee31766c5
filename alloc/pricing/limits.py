"""Everything that a plan must obey, in the user's words and as a bound on a named measure."""

from typing import NamedTuple

from alloc.study.delay_checks import passenger_limits
from alloc.study.settings import Rate
from alloc.study.types import Constraint, Study

LCC, DELAY, RATE, TOTAL = "lcc", "delay_hours", "failure_rate", "total_cost"
ELEMENT_RATE, CAPPED = "rate of ", "total of "
"""Prefixes for the hourly rate of all the items of an element, and for the total of a Catalog column."""


class Limit(NamedTuple):
    """`measure` ≤ `bound`, which the user wrote as `stated`; or else a rule of the tender."""

    name: str
    measure: str = ""
    bound: float = 0.0
    stated: float | None = None
    per_stated: float = 1.0
    """The measure ÷ the same figure in the user's unit."""
    rule: Constraint | None = None

    def as_stated(self, study: Study, total: float) -> float:
        """A total of the measure, in the unit in which the limit is written."""
        return (study.settings.service_reliability(total) or 0.0) if self.measure == DELAY else total / self.per_stated


def rate_measure(study: Study, element: str) -> str:
    return RATE if element == study.system.name else ELEMENT_RATE + element


def budget_limit(budget: float) -> Limit:
    return Limit("budget", LCC, budget, budget)


def floor_limit(study: Study, floor: float) -> Limit:
    return Limit("min_service_reliability", DELAY, study.settings.delay_allowed(floor), floor)


def standing_limits(study: Study) -> list[Limit]:
    """Those that bind in every model: all but the budget and the floor."""
    settings, limits = study.settings, []
    if settings.max_failure_rate:
        limits.append(_rate_limit(study, "max_failure_rate", study.system.name, settings.max_failure_rate))
    for name, element in study.elements.items():
        if element.max_failure_rate:
            limits.append(_rate_limit(study, f'max_failure_rate of "{name}"', name, element.max_failure_rate))
    limits += [Limit(f"max_{column}", CAPPED + column, cap, cap) for column, cap in settings.caps.items()]
    for measure, most in passenger_limits(study)._asdict().items():
        if most is not None:
            limits.append(Limit(f"max_{measure}", measure, most, most))
    for rule in study.constraints:
        if not rule.is_discount:
            limits.append(Limit(f"{rule} ({rule.origin.cell('rule')})", rule=rule))
    return limits


def all_limits(study: Study, budget: bool = True, floor: bool = True) -> list[Limit]:
    settings, limits = study.settings, []
    if budget and settings.budget is not None:
        limits.append(budget_limit(settings.budget))
    if floor and settings.min_service_reliability is not None:
        limits.append(floor_limit(study, settings.min_service_reliability))
    return limits + standing_limits(study)


def _rate_limit(study: Study, name: str, element: str, rate: Rate) -> Limit:
    """An hourly limit is for the element within one item of its parent. One per train-km covers all items."""
    parents = study.items[element] // study.elements[element].quantity
    per_stated = study.settings.hourly(Rate(1.0, rate.per), parents) * parents
    return Limit(name, rate_measure(study, element), rate.value * per_stated, rate.value, per_stated)
