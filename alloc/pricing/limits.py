"""Everything that a plan must obey, in the user's words and as a bound on a named measure."""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from alloc.study.delay_checks import passenger_limits
from alloc.study.settings import Rate, Settings
from alloc.study.types import Constraint, Element, Study
from reliability.markov.gates import Repairable

LCC, DELAY, RATE, TOTAL = "lcc", "delay_hours", "failure_rate", "total_cost"
ELEMENT_RATE, ELEMENT_DOWN, CAPPED = "rate of ", "downtime of ", "total of "
"""Prefixes: for all the items of an element, their hourly rate and −log of their availability; and for the total of a
Catalog column. All three add up in series."""
CAPITAL = CAPPED + "capital_cost"
OF_ONE_ITEM: dict[str, Callable[[Repairable], Any]] = {
    ELEMENT_RATE: lambda item: item.rate,
    ELEMENT_DOWN: lambda item: np.log1p(item.odds),
}


def element_measure(measure: str) -> tuple[str, str] | None:
    """The prefix and the element, if the measure is of one element."""
    return next(((each, measure.removeprefix(each)) for each in OF_ONE_ITEM if measure.startswith(each)), None)


class Written(Enum):
    """How the user's figure follows from the measure's total."""

    IN_PROPORTION = auto()
    AS_INTERVAL = auto()
    AS_AVAILABILITY = auto()
    AS_RELIABILITY = auto()


class Limit(NamedTuple):
    """`measure` ≤ `bound`, which the user wrote as `stated`; or else a rule of the tender."""

    name: str
    measure: str = ""
    bound: float = 0.0
    stated: float | None = None
    per_stated: float = 1.0
    """The measure ÷ the same figure in the user's unit."""
    rule: Constraint | None = None
    written: Written = Written.IN_PROPORTION

    def as_stated(self, study: Study, total: float) -> float:
        """A total of the measure, in the unit in which the limit is written."""
        match self.written:
            case Written.AS_RELIABILITY:
                return study.settings.service_reliability(total) or 0.0
            case Written.AS_INTERVAL:
                return self.per_stated / total if total else math.inf
            case Written.AS_AVAILABILITY:
                return math.exp(-total / self.per_stated)
        return total / self.per_stated


def rate_measure(study: Study, element: str) -> str:
    return RATE if element == study.system.name else ELEMENT_RATE + element


def budget_limit(budget: float) -> Limit:
    return Limit("budget", LCC, budget, budget)


def floor_limit(study: Study, floor: float) -> Limit:
    return Limit(
        "min_service_reliability", DELAY, study.settings.delay_allowed(floor), floor, written=Written.AS_RELIABILITY
    )


def standing_limits(study: Study) -> list[Limit]:
    """Those that bind in every model: all but the budget and the floor."""
    settings = study.settings
    limits = list(_measure_limits(study, settings, study.system.name, ""))
    for name, element in study.elements.items():
        limits += _measure_limits(study, element, name, f' of "{name}"')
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


def _measure_limits(study: Study, given: Settings | Element, element: str, of: str) -> Iterator[Limit]:
    """A limit in hours is for the element within one item of its parent. One in train-km covers all items."""
    parents, measure = study.parent_items(element), rate_measure(study, element)

    def per_stated(per: str | None) -> float:
        return study.settings.hourly(Rate(1.0, per), parents) * parents

    if rate := given.max_failure_rate:
        yield Limit(
            f"max_failure_rate{of}", measure, rate.value * per_stated(rate.per), rate.value, per_stated(rate.per)
        )
    for name, least, per in (
        ("min_mtbf_hours", given.min_mtbf_hours, "hour"),
        ("min_mdbf_km", given.min_mdbf_km, "km"),
    ):
        if least:
            yield Limit(
                name + of, measure, per_stated(per) / least, least, per_stated(per), written=Written.AS_INTERVAL
            )
    if share := given.min_availability:
        most = parents * (math.ulp(0.5) - math.log(share))  # allowing for the last bit of a fraction near 1
        name = f"min_availability{of}"
        yield Limit(name, ELEMENT_DOWN + element, most, share, parents, written=Written.AS_AVAILABILITY)
