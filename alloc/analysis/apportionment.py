"""Splits the system's target among its components, so that through the exact structure the tightest is just met."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from alloc.analysis.references import BASE_RATE, references, stand_in_study
from alloc.analysis.splitting import Splitter, rising_root
from alloc.arrays import Array
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, ELEMENT_DOWN, RATE, Limit, all_limits, element_measure
from alloc.pricing.menu import Menu
from alloc.results.contract import Apportionment, MethodCost, Target
from alloc.results.plans import SolverError
from alloc.study.problems import Findings, InputError
from alloc.study.settings import MARKOV, Rate
from alloc.study.types import Reference, Study

METHODS = ("equal", "arinc", "agree", "feasibility", "cost")
NO_TARGET = (
    "There is no target to split. Set max_failure_rate, min_mtbf_hours, min_mdbf_km, min_availability or "
    "min_service_reliability in Settings."
)
STEP = 1e-5
WIDEST_CHANGE = 25.0
"""In the logarithm of a rate."""
ROUNDING = 1e-9
"""Added to a limit that is written out, so that an offer at the target still meets it."""
SPLIT_PASSES = 5


def apportion_targets(study: Study, method: str) -> Apportionment:
    findings = Findings()
    known = references(study, findings)
    system = _System(stand_in_study(study, known, findings), known, findings)
    found = {method: system.rates_by(method)}
    for other in METHODS if system.has_costs else ():
        with suppress(InputError):  # the study lacks that method's columns
            found[other] = found[other] if other in found else system.rates_by(other)
    costs = {name: float(system.costs(rates).sum()) for name, rates in found.items() if system.has_costs}
    plan, rate = system.at(found[method]), float(system.at(found[method]).total(RATE))
    for limit in all_limits(system.study):
        if element_measure(limit.measure) and limit not in system.limits and not plan.meets(limit):
            findings.warn(study.settings.origin(""), None, f"The targets do not meet {limit.name}, which is not split.")
    is_timed = study.settings.rules == MARKOV and all(offer.mttr_hours for offer in system.study.offers)
    has_floor = study.settings.min_service_reliability is not None
    return Apportionment(
        method=method,
        targets=system.targets(found[method]),
        limit=system.limits[int(system.used(found[method]).argmax())].name,
        mtbf_hours=1 / rate,
        mdbf_km=study.settings.km_per_hour / rate if study.settings.train_km_per_year else None,
        availability=math.exp(-plan.downtime(study.system.name)) if is_timed else None,
        service_reliability=study.settings.service_reliability(plan.total(DELAY)) if has_floor else None,
        cost=costs.get(method),
        methods=tuple(MethodCost(name, costs[name], costs[name] - costs["cost"]) for name in METHODS if name in costs),
        warnings=findings.warnings,
    )


class _System:
    """Rates are per hour of one unit, with a row for each component."""

    def __init__(self, study: Study, known: Mapping[str, Reference], findings: Findings) -> None:
        measures = (RATE, DELAY, ELEMENT_DOWN + study.system.name)
        self.limits: list[Limit] = [limit for limit in all_limits(study) if limit.measure in measures]
        if not self.limits:
            raise InputError(NO_TARGET)
        if impossible := [limit.name for limit in self.limits if limit.bound <= 0]:
            raise InputError(f"{impossible[0]} allows no failure at all, so it cannot be split.")
        findings.raise_errors()
        self.study, self._known, self._menu = study, known, Menu(study)
        self._own = [known[name] for name in study.components]
        self.has_costs = all(each.rate and each.rate.value and each.cost and each.cost_exponent for each in self._own)

    def at(self, rates: Array) -> Evaluation:
        rows = np.arange(len(rates))
        return Evaluation(self._menu, rows, self._menu.price(rows, (rates / BASE_RATE).__getitem__))

    def used(self, rates: Array) -> Array:
        """The logarithm of the share of each limit that is used."""
        plan = self.at(rates)
        return np.log([np.maximum(plan.total(limit.measure), 1e-300) / limit.bound for limit in self.limits])

    def costs(self, rates: Array) -> Array:
        reference, cost, exponent = np.array(
            [(each.rate and each.rate.value, each.cost, each.cost_exponent) for each in self._own]
        ).T
        return np.asarray([entry.bought for entry in self._menu.entries] * cost * (rates / reference) ** -exponent)

    def rates_by(self, method: str) -> Array:
        if method == "cost":
            return self._cheapest()
        splitter, rates = Splitter(self._menu, self._known, method), np.zeros(0)
        for _ in range(SPLIT_PASSES if self.study.members else 1):  # a group's down time depends on its split
            rates = self._just_meeting(splitter.rates)
            splitter.learn(self.at(rates))
        return rates

    def targets(self, rates: Array) -> tuple[Target, ...]:
        study, plan, settings = self.study, self.at(rates), self.study.settings
        units, targets = dict(zip(study.components, rates.tolist(), strict=True)), []
        costs = dict(zip(study.components, self.costs(rates).tolist(), strict=True)) if self.has_costs else {}
        for name, element in study.elements.items():
            parents, total = study.items[name] // element.quantity, float(plan.rate(name))
            limit = total / parents / settings.hourly(Rate(1.0), parents)
            stated, own = limit, total / parents
            if name in units:
                offer, own = study.offers_for[name][0], units[name]
                stated, total = (
                    own / study.unit_rate(offer, Rate(1.0)),
                    own * settings.km_per_hour / study.unit_rate(offer, Rate(1.0, "km")),
                )
            mdbf_km = settings.km_per_hour / total if settings.train_km_per_year else None
            targets.append(
                Target(name, stated, 1 / own, mdbf_km, limit * (1 + ROUNDING), name in units, costs.get(name))
            )
        return tuple(targets)

    def _just_meeting(self, rates_at: Callable[[float], Array]) -> Array:
        scale = rising_root(lambda each: float(self.used(rates_at(each)).max()), BASE_RATE)
        if scale is None:
            raise InputError("No failure rates just meet the target. Check it, and that failures have a delay.")
        return rates_at(scale * (1 - 1e-13))

    def _cheapest(self) -> Array:
        """In the logarithms of the rates the problem is close to a geometric program, so it has one optimum."""
        findings = Findings()
        for name, each in zip(self.study.components, self._own, strict=True):
            if not (each.rate and each.rate.value and each.cost and each.cost_exponent):
                message = "The cost method needs a reference rate, reference_cost and cost_exponent, or earlier offers."
                findings.error(self.study.elements[name].origin, "element", message)
        findings.raise_errors()
        reference = np.array([each.rate.value for each in self._own if each.rate])
        start = self._just_meeting(lambda scale: reference * scale / reference.sum())
        exponents, size = np.array([each.cost_exponent for each in self._own]), self.costs(start).sum()
        stretch = np.sqrt(size / (self.costs(start) * exponents**2))  # so that cheap components converge like dear ones
        steps = STEP * np.hstack([np.eye(len(start)), -np.eye(len(start))])

        def rates_of(point: Array) -> Array:
            return np.asarray(start * np.exp(point * stretch))

        def cost(point: Array) -> tuple[float, Array]:
            costs = self.costs(rates_of(point)) / size
            return costs.sum(), -exponents * costs * stretch

        def slopes(point: Array) -> Array:
            up, down = np.hsplit(self.used(rates_of(point)[:, None] * np.exp(steps)), 2)
            return np.asarray((down - up) / (2 * STEP) * stretch)

        solved = minimize(
            cost,
            np.zeros(len(start)),
            jac=True,
            method="SLSQP",
            bounds=[
                (-WIDEST_CHANGE / each, max(0.0, -math.log(rate)) / each)
                for each, rate in zip(stretch, start, strict=True)
            ],
            constraints={"type": "ineq", "fun": lambda point: -self.used(rates_of(point)), "jac": slopes},
            options={"ftol": 1e-13, "maxiter": 1000},
        )
        best = self._just_meeting(lambda scale: rates_of(solved.x) * scale / BASE_RATE)
        if self.costs(best).sum() > size * (1 + ROUNDING):
            raise SolverError("The search for the cheapest targets did not settle. Check the reference figures.")
        return best
