"""The constraints of the optimisation models. Each kind has a function that returns its Limits for a study.

Each Limit becomes one linear constraint of the MILP. In the equations, x is 1 for a purchase that is chosen, else 0.
"""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from alloc.model.measures import (
    CAPPED,
    DELAY,
    ELEMENT_DOWN,
    ELEMENT_RATE,
    LCC,
    PASSENGER_MEASURES,
    RATE,
    funding_measure,
)
from alloc.study.settings import Rate, Settings

if TYPE_CHECKING:  # the command line lists the models, and must start without NumPy
    from alloc.study.types import Constraint, Element, Study


class Written(Enum):
    """The conversion between a limit as the user states it and the linear sum that the optimiser bounds.

    A budget is proportional to the sum. An MTBF is the reciprocal of a sum of failure rates. An availability is
    exp(−sum). A service reliability is 1 − the sum of yearly delay ÷ the yearly train-hours.
    """

    IN_PROPORTION = auto()
    AS_INTERVAL = auto()
    AS_AVAILABILITY = auto()
    AS_RELIABILITY = auto()


class Limit(NamedTuple):
    """One constraint on a plan: its total of the quantity named `measure`, such as "lcc", is at most `bound`.

    `stated` is the limit as the user wrote it, such as an MTBF where `bound` is a failure rate. A rule of the tender,
    such as a ban on a supplier, is given as `rule` instead.
    """

    name: str
    measure: str = ""
    bound: float = 0.0
    stated: float | None = None
    per_stated: float = 1.0
    """The factor that converts the user's unit, such as failures per km, to the unit of `bound`."""
    rule: "Constraint | None" = None
    written: Written = Written.IN_PROPORTION

    def as_stated(self, study: "Study", total: float) -> float:
        """Convert a plan's `total` of the limited quantity to the user's terms, such as a failure rate to an MTBF."""
        match self.written:
            case Written.AS_RELIABILITY:
                return study.settings.service_reliability(total) or 0.0
            case Written.AS_INTERVAL:
                return self.per_stated / total if total else math.inf
            case Written.AS_AVAILABILITY:
                return math.exp(-total / self.per_stated)
        return total / self.per_stated


LimitKind = Callable[["Study"], list[Limit]]
"""A function that returns a study's limits of one kind, which may be none."""


def budget(study: "Study") -> list[Limit]:
    """Σ lcc·x ≤ B: the life-cycle cost is within the budget (Lai eq. 7)."""
    return [] if study.settings.budget is None else [budget_limit(study.settings.budget)]


def service_floor(study: "Study") -> list[Limit]:
    """Return the constraint on minimum service reliability as a list of one, or [] if the study sets none.

    The constraint is (P − Σ delay·x) ÷ P ≥ R (Lai eq. 37). P is the train-hours run in a year, delay is the train-hours
    that a purchase loses in a year, x is 1 if that purchase is chosen, and R is the minimum service reliability.
    """
    floor = study.settings.min_service_reliability
    return [] if floor is None else [floor_limit(study, floor)]


def rate_limits(study: "Study") -> list[Limit]:
    """Return the limits on the failure rate and availability of the system, its subsystems and its components.

    With x = 1 for each chosen purchase, Σ rate·x ≤ E, where E is the system's maximum failure rate (Lai eq. 19).
    Likewise Σ rate·x ≤ G over a subsystem or component whose maximum is G (eq. 4). A minimum MTBF or MDBF is converted
    to a maximum rate. A minimum availability A becomes Σ −log(availability)·x ≤ −log A.
    """
    limits = list(_limits_on(study, study.settings, study.system.name, ""))
    for name, element in study.elements.items():
        limits += _limits_on(study, element, name, f' of "{name}"')
    return limits


def caps(study: "Study") -> list[Limit]:
    """Return a limit on the total of each column of the offers for which there is a setting max_<column>.

    Σ figure·x ≤ cap, with x = 1 for each chosen purchase. For example, max_capital_cost limits the contract price.
    """
    return [Limit(f"max_{column}", CAPPED + column, cap, cap) for column, cap in study.settings.caps.items()]


def yearly_funding(study: "Study") -> list[Limit]:
    """Σ paid(y)·x ≤ F(y) for each year y: first purchases and stock, in that year's money, are within its funding.

    With carry_over, both sides are summed over the years up to y. A year in which nothing can be bought needs no limit.
    """
    if not study.funding:
        return []
    settings, limits = study.settings, []
    for date in purchase_dates(study):
        dates = range(0 if settings.carry_over == "yes" else date, date + 1)
        amount = math.fsum(study.funding.get(each, 0.0) for each in dates)
        name = f"funding {'up to' if dates[1:] else 'of'} year {settings.year_of(date)}"
        limits.append(Limit(name, funding_measure(dates), amount, amount))
    return limits


def purchase_dates(study: "Study") -> list[int]:
    """Return the dates at which some component may be bought, in rising order."""
    return sorted({date for name in study.components for date in study.dates_of(name)} - {study.settings.horizon_years})


def passenger_limits(study: "Study") -> list[Limit]:
    """Return any limits on a passenger's chance of a delay, mean delay, and chance of a stop between stations.

    These are Leis's measures. Each limit is Σ measure·x ≤ limit, with x = 1 for each chosen purchase.
    """
    given = {measure: getattr(study.settings, f"max_{measure}") for measure in PASSENGER_MEASURES}
    return [Limit(f"max_{measure}", measure, most, most) for measure, most in given.items() if most is not None]


def tender_rules(study: "Study") -> list[Limit]:
    """Return a limit for each rule in the Constraints sheet, such as a ban on a supplier. Discounts are left out.

    Each is linear in the binary choices x: Σ coefficient·x ≤ bound. `alloc.pricing.tender_rules` has each rule's own
    equation.
    """
    rules = (rule for rule in study.constraints if not rule.is_discount)
    return [Limit(f"{rule} ({rule.origin.cell('rule')})", rule=rule) for rule in rules]


IN_EVERY_MODEL: tuple[LimitKind, ...] = (rate_limits, caps, yearly_funding, passenger_limits, tender_rules)
"""The kinds of limit that all seven models obey."""


def standing_limits(study: "Study") -> list[Limit]:
    """Return the limits that apply in every model: all but the budget and the minimum service reliability."""
    return [limit for kind in IN_EVERY_MODEL for limit in kind(study)]


def all_limits(study: "Study") -> list[Limit]:
    """Return every limit that the study sets, including those that some optimisation models ignore.

    Those are the budget and the minimum service reliability.
    """
    return [*budget(study), *service_floor(study), *standing_limits(study)]


def budget_limit(amount: float) -> Limit:
    return Limit("budget", LCC, amount, amount)


def floor_limit(study: "Study", floor: float) -> Limit:
    """Return the limit on delay that is equivalent to a least service reliability of `floor`."""
    most_delay = study.settings.delay_allowed(floor)
    return Limit("min_service_reliability", DELAY, most_delay, floor, written=Written.AS_RELIABILITY)


def rate_measure(study: "Study", element: str) -> str:
    """Return the key under which a plan's totals hold the failure rate of `element`, such as "rate of Doors"."""
    return RATE if element == study.system.name else ELEMENT_RATE + element


def _limits_on(study: "Study", given: "Settings | Element", element: str, name_ending: str) -> Iterator[Limit]:
    """Yield the limits that `given` sets on the failure rate and availability of the system or part named `element`.

    `name_ending` is appended to each limit's name. A limit in hours applies within one instance of the element's
    parent, such as the doors of one train. A limit in train-km covers all the element's instances.
    """
    parents, measure = study.parent_items(element), rate_measure(study, element)

    def per_stated(per: str | None) -> float:
        return study.settings.hourly(Rate(1.0, per), parents) * parents

    if rate := given.max_failure_rate:
        size = per_stated(rate.per)
        yield Limit(f"max_failure_rate{name_ending}", measure, rate.value * size, rate.value, size)
    for name, least, per in (
        ("min_mtbf_hours", given.min_mtbf_hours, "hour"),
        ("min_mdbf_km", given.min_mdbf_km, "km"),
    ):
        if least:
            size = per_stated(per)
            yield Limit(name + name_ending, measure, size / least, least, size, written=Written.AS_INTERVAL)
    if share := given.min_availability:
        most = parents * (math.ulp(0.5) - math.log(share))  # allowing for the last bit of a fraction near 1
        name = f"min_availability{name_ending}"
        yield Limit(name, ELEMENT_DOWN + element, most, share, parents, written=Written.AS_AVAILABILITY)
