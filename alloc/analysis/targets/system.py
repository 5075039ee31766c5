"""Computes how much of each system reliability limit is used if the components fail at given target rates.

The system's structure, with its redundancy, is evaluated exactly. Rates are failures an hour of a single unit, in an
array with a row for each component.
"""

from collections.abc import Callable, Mapping

import numpy as np

from alloc.analysis.targets.references import BASE_RATE
from alloc.analysis.targets.splitting import SMALLEST, Splitter, solve_for_one
from alloc.arrays import Array
from alloc.model.limits import Limit, Written, all_limits
from alloc.model.measures import DELAY, ELEMENT_DOWN, RATE
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.study.problems import Findings, InputError
from alloc.study.settings import LAI
from alloc.study.types import Reference, Study

NO_TARGET = (
    "There is no target to split. Set max_failure_rate, min_mtbf_hours, min_mdbf_km, min_availability or "
    "min_service_reliability in Settings."
)
JUST_INSIDE = 1 - 1e-13
"""The factor that moves rates just inside a limit, so that rounding cannot break the limit."""
MOST_SPLIT_PASSES = 8
"""The most times that the system's failure rate is apportioned again with updated down times.

The down time of a redundant group's member depends on the split, and the split on the down time. Each pass gains about
two digits.
"""


class System:
    """A study with one placeholder offer per component, and the reliability limits to apportion among them.

    `known` holds each element's baseline failure rate, repair time and cost. The constructor raises any errors that are
    in `findings`.
    """

    def __init__(self, study: Study, known: Mapping[str, Reference], findings: Findings) -> None:
        self.limits = _limits_to_split(study)
        findings.raise_errors()
        self.study = study
        self.known = known
        self.menu = Menu(study)

    def at(self, rates: Array) -> Evaluation:
        """Return the evaluation of the system with its components failing at these rates."""
        rows = np.arange(len(rates))
        scales = rates / BASE_RATE
        return Evaluation(self.menu, rows, self.menu.price(rows, lambda offers: scales[offers]))

    def tightest(self, rates: Array) -> Limit:
        """Return the system limit of which these component failure rates use the largest share."""
        plan = self.at(rates)
        return max(self.limits, key=lambda limit: float(plan.total(limit.measure)) / limit.bound)

    def shares_used(self, rates: Array) -> Array:
        """Return value ÷ limit for each of the system's limits, at these component failure rates.

        A ratio of 1 just meets the limit. Under Lai's simplified reliability model (the setting `rules` is lai), a
        limit on the failure rate of a series system applies to each subsystem alone. Each subsystem then gets its own
        ratio, which keeps every ratio a smooth function of the rates.
        """
        plan, system = self.at(rates), self.study.system
        shares = []
        for limit in self.limits:
            if limit.measure == RATE and self.study.settings.rules == LAI and not system.is_redundant_group:
                shares += [plan.rate(child) / limit.bound for child in system.children]
            else:
                shares.append(plan.total(limit.measure) / limit.bound)
        return np.maximum(shares, SMALLEST)

    def just_meeting(self, rates_at: Callable[[float], Array], scale: float = 1.0) -> Array | None:
        """Return component failure rates that meet every limit, with the tightest limit only just met.

        The rates are `rates_at(x)`, which must rise with x. The search for x starts at `scale`. Return None if no such
        x is found.
        """
        found = solve_for_one(lambda each: float(self.shares_used(rates_at(each)).max()), scale)
        return None if found is None else rates_at(found * JUST_INSIDE)

    def split(self, method: str, findings: Findings) -> Array:
        """Return component failure rates that just meet the tightest limit, apportioned by a method such as ARINC."""
        splitter = Splitter(self.menu, self.known, method, findings)
        for _ in range(MOST_SPLIT_PASSES):
            rates = self.just_meeting(splitter.rates, BASE_RATE)
            if rates is None:
                raise InputError("No failure rates just meet the target. Check it, and that failures have a delay.")
            if not splitter.update_down_times(self.at(rates)):
                break
        return np.asarray(rates)


def _limits_to_split(study: Study) -> list[Limit]:
    """Return the system's limits on failure rate, delay and availability.

    Raise InputError if there are none, or if one allows no failure at all.
    """
    measures = (RATE, DELAY, ELEMENT_DOWN + study.system.name)
    limits = [limit for limit in all_limits(study) if limit.measure in measures]
    if not limits:
        raise InputError(NO_TARGET)
    for limit in limits:
        is_share = limit.written in (Written.AS_AVAILABILITY, Written.AS_RELIABILITY)
        if limit.bound <= 0 or (is_share and limit.stated == 1):
            raise InputError(f"{limit.name} allows no failure at all, so it cannot be split.")
    return limits
