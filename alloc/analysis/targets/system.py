"""How far a set of targets uses up the system's limits, through the exact structure.

Rates are per hour of one unit, in an array with a row for each component.
"""

from collections.abc import Callable, Mapping

import numpy as np

from alloc.analysis.targets.references import BASE_RATE
from alloc.analysis.targets.splitting import SMALLEST, Splitter, where_one
from alloc.arrays import Array
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, ELEMENT_DOWN, RATE, Limit, Written, all_limits
from alloc.pricing.menu import Menu
from alloc.study.problems import Findings, InputError
from alloc.study.settings import LAI
from alloc.study.types import Reference, Study

NO_TARGET = (
    "There is no target to split. Set max_failure_rate, min_mtbf_hours, min_mdbf_km, min_availability or "
    "min_service_reliability in Settings."
)
JUST_INSIDE = 1 - 1e-13
MOST_SPLIT_PASSES = 8
"""A member's down time depends on its split, and the split on the down time. Each pass gains about two digits."""


class System:
    """The stand-in study, and the limits on it that are to be split."""

    def __init__(self, study: Study, known: Mapping[str, Reference], findings: Findings) -> None:
        self.limits = _limits_to_split(study)
        findings.raise_errors()
        self.study = study
        self.known = known
        self.menu = Menu(study)

    def at(self, rates: Array) -> Evaluation:
        rows = np.arange(len(rates))
        scales = rates / BASE_RATE
        return Evaluation(self.menu, rows, self.menu.price(rows, lambda offers: scales[offers]))

    def tightest(self, rates: Array) -> Limit:
        plan = self.at(rates)
        return max(self.limits, key=lambda limit: float(plan.total(limit.measure)) / limit.bound)

    def shares_used(self, rates: Array) -> Array:
        """Of each limit. Under Lai's OR a rate limit holds for each subsystem alone, which keeps each row smooth."""
        plan, system = self.at(rates), self.study.system
        shares = []
        for limit in self.limits:
            if limit.measure == RATE and self.study.settings.rules == LAI and not system.is_redundant_group:
                shares += [plan.rate(child) / limit.bound for child in system.children]
            else:
                shares.append(plan.total(limit.measure) / limit.bound)
        return np.maximum(shares, SMALLEST)

    def just_meeting(self, rates_at: Callable[[float], Array], scale: float = 1.0) -> Array | None:
        """Of rates that rise with a scale: those that meet every limit and use all of one. The search starts there."""
        found = where_one(lambda each: float(self.shares_used(rates_at(each)).max()), scale)
        return None if found is None else rates_at(found * JUST_INSIDE)

    def split(self, method: str, findings: Findings) -> Array:
        splitter = Splitter(self.menu, self.known, method, findings)
        for _ in range(MOST_SPLIT_PASSES):
            rates = self.just_meeting(splitter.rates, BASE_RATE)
            if rates is None:
                raise InputError("No failure rates just meet the target. Check it, and that failures have a delay.")
            if not splitter.learn(self.at(rates)):
                break
        return np.asarray(rates)


def _limits_to_split(study: Study) -> list[Limit]:
    measures = (RATE, DELAY, ELEMENT_DOWN + study.system.name)
    limits = [limit for limit in all_limits(study) if limit.measure in measures]
    if not limits:
        raise InputError(NO_TARGET)
    for limit in limits:
        is_share = limit.written in (Written.AS_AVAILABILITY, Written.AS_RELIABILITY)
        if limit.bound <= 0 or (is_share and limit.stated == 1):
            raise InputError(f"{limit.name} allows no failure at all, so it cannot be split.")
    return limits
