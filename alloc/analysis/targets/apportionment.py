"""Splits the system's target among its components, so that through the exact structure the tightest is just met.

Rates are per hour of one unit, in an array with a row for each component.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from alloc.analysis.targets.references import BASE_RATE, references, running_items, stand_in_study
from alloc.analysis.targets.splitting import AGREE, ARINC, EQUAL, FEASIBILITY, SMALLEST, Splitter, where_one
from alloc.arrays import Array
from alloc.control import Progress, quiet
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, ELEMENT_DOWN, RATE, Limit, Written, all_limits
from alloc.pricing.menu import Menu
from alloc.results.contract import Apportionment, MethodCost, Target
from alloc.study.problems import Findings, InputError
from alloc.study.settings import LAI, MARKOV, Rate
from alloc.study.types import Reference, Study

COST = "cost"
CLASSIC = (EQUAL, ARINC, AGREE, FEASIBILITY)
METHODS = (*CLASSIC, COST)
NO_TARGET = (
    "There is no target to split. Set max_failure_rate, min_mtbf_hours, min_mdbf_km, min_availability or "
    "min_service_reliability in Settings."
)
ROUNDING = 1e-9
"""Added to a limit that is written out, so that an offer at the target still meets it."""
JUST_INSIDE = 1 - 1e-13
MOST_SPLIT_PASSES = 8
"""A member's down time depends on its split, and the split on the down time. Each pass gains about two digits."""
STEP = 1e-5
"""In the logarithm of a rate, for slopes by central differences."""
SLOPES_AT_ONCE = 250
"""It bounds the memory, which goes as this times the components."""
BALANCING_STEPS = 12
BALANCED = 1e-7
REDUNDANT_POWER = 3
"""A redundant part's rate goes as a power of its units'. Steps that allow for this one seldom overshoot."""
STILL_FALLING = 1e-4
PENALTY = 30.0
"""On the square of the logarithm by which a limit is broken. A higher one takes fewer rounds, but longer ones."""
MOST_ROUNDS = 20
STEPS_A_ROUND = 25
WIDEST_CHANGE = 5.0
"""In the logarithm of a rate, in one round."""
HIGHEST_RATE = 1.0
"""Where the target does not limit a component, its cheapest rate has no end. The search stops at this."""


def apportion_targets(study: Study, method: str, progress: Progress = quiet) -> Apportionment:
    """Where the study has costs, every method that it has the figures for is costed too."""
    findings = Findings()
    known = references(study, findings)
    system = _System(stand_in_study(study, known, findings), known, findings)
    curves = _cost_curves(system, findings if method == COST else Findings())
    findings.raise_errors()
    first = EQUAL if method == COST else method
    rates_by = {first: system.split(first, findings)}
    costs: dict[str, Array] = {}
    if curves:
        for other in (each for each in CLASSIC if each != first):
            with suppress(InputError):  # the study lacks that method's figures
                rates_by[other] = system.split(other, Findings())
        start = min(rates_by.values(), key=lambda rates: curves.costs(rates).sum())
        rates_by[COST] = _LeastCost(system, curves, start, progress).rates(findings)
        costs = {name: curves.costs(rates_by[name]) for name in METHODS if name in rates_by}
    _warn_of_targets(system, method, rates_by[method], findings)
    return _result(system, method, rates_by[method], costs, findings)


class _System:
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


class _CostCurves(NamedTuple):
    """By component: all its units cost `cost` at the reference `rate`."""

    rate: Array
    cost: Array
    exponent: Array

    def costs(self, rates: Array) -> Array:
        return np.asarray(self.cost * (rates / self.rate) ** -self.exponent)


def _cost_curves(system: _System, findings: Findings) -> _CostCurves | None:
    """None if any component lacks a figure, which is then among the errors."""
    rows = []
    for entry in system.menu.entries:
        own = system.known[entry.offer.component]
        rate = own.rate.value if own.rate else None
        figures = {"a reference rate above 0": rate, "reference_cost": own.cost, "cost_exponent": own.cost_exponent}
        if lacking := [name for name, figure in figures.items() if not figure]:
            message = f"The cost method needs {' and '.join(lacking)} for this element, or earlier offers to fit."
            findings.error(entry.offer.origin, "element", message)
        else:
            rows.append((rate, own.cost, own.cost_exponent, entry.bought))
    if len(rows) < len(system.menu.entries):
        return None
    rates, unit_costs, exponents, bought = np.array(rows).T
    return _CostCurves(rates, bought * unit_costs, exponents)


class _LeastCost:
    """The cheapest rates that meet the limits. They never cost more than `start`, which must just meet them.

    While down times are short against the times between failures, this is a geometric program: it is convex in the
    logarithms of the rates, and so the local optimum that is found is the only one.
    """

    def __init__(self, system: _System, curves: _CostCurves, start: Array, progress: Progress) -> None:
        self._system = system
        self._curves = curves
        self._progress = progress
        self._best = start
        self._ceiling = max(HIGHEST_RATE, 100 * float(start.max()))
        is_single = [
            entry.units == 1 and entry.offer.component not in system.study.members for entry in system.menu.entries
        ]
        self._powers = np.where(is_single, 1, REDUNDANT_POWER)

    def rates(self, findings: Findings) -> Array:
        for _ in range(BALANCING_STEPS):
            balanced = self._balanced(self._best)
            if balanced is not None and np.allclose(balanced, self._best, rtol=BALANCED, atol=0):
                return self._best
            if not self._keep_if_cheaper(balanced):
                break
        if self._polish() > STILL_FALLING:
            message = "The search did not settle. The least-cost targets meet the limit, but may not be the cheapest."
            findings.warn(self._system.study.settings.origin(""), None, message)
        return self._best

    def _cost(self, rates: Array) -> float:
        return float(self._curves.costs(rates).sum())

    def _keep_if_cheaper(self, rates: Array | None) -> bool:
        if rates is None or not self._cost(rates) < self._cost(self._best):
            return False
        self._best = rates
        return True

    def _just_meeting(self, rates: Array, powers: Array | float) -> Array | None:
        return self._system.just_meeting(lambda scale: np.minimum(rates * scale**powers, self._ceiling))

    def _elasticities(self, rates: Array) -> Array:
        """d log(share used) ÷ d log(rate), with a row for each limit and a column for each component."""
        self._progress("Finding the cheapest targets", 0, None)
        count, parts = len(rates), []
        for first in range(0, count, SLOPES_AT_ONCE):
            steps = STEP * np.eye(count, min(SLOPES_AT_ONCE, count - first), -first)
            shares = self._system.shares_used(rates[:, None] * np.exp(np.hstack([steps, -steps])))
            up, down = np.hsplit(shares, 2)
            parts.append(np.log(up / down) / (2 * STEP))
        return np.hstack(parts)

    def _balanced(self, rates: Array) -> Array | None:
        """A step towards Lagrange's condition: a share of the tightest limit saves as much in one place as another.

        In series one step reaches it. Rates that a step leaves as they are are the optimum.
        """
        tightest = int(self._system.shares_used(rates).argmax())
        uses = np.maximum(self._elasticities(rates)[tightest], 1e-30)
        savings = self._curves.exponent * self._curves.costs(rates)
        worth = (savings / savings.sum()) / (uses / uses.sum())
        powers = 1 / (self._curves.exponent + self._powers)
        return self._just_meeting(rates * worth**powers, powers)

    def _polish(self) -> float:
        """The method of multipliers, which copes where several limits bind. Returns the last round's change of cost."""
        rates = self._best
        shares = self._system.shares_used(rates)
        tightest = int(shares.argmax())
        mean_exponent = self._curves.exponent @ self._curves.costs(rates) / self._cost(rates)
        prices = np.zeros(len(shares))
        prices[tightest] = mean_exponent / self._elasticities(rates)[tightest].sum()
        for _ in range(MOST_ROUNDS):
            cost_before, prices_before = self._cost(rates), prices
            rates = self._least_penalised(rates, prices)
            self._keep_if_cheaper(self._just_meeting(rates, 1.0))
            prices = np.maximum(prices + PENALTY * np.log(self._system.shares_used(rates)), 0)
            change = abs(self._cost(rates) / cost_before - 1)
            if max(change, np.abs(prices - prices_before).max() / PENALTY) < BALANCED:
                break
        return change

    def _least_penalised(self, start: Array, prices: Array) -> Array:
        """Minimises the augmented Lagrangian of log cost. `prices` are of the logarithm of each limit."""
        exponents = self._curves.exponent
        total = self._cost(start)
        curvature = self._curves.costs(start) / total * exponents * (exponents + 1)
        stretch = curvature**-0.5  # so that cheap components converge like dear ones

        def value_and_slopes(point: Array) -> tuple[float, Array]:
            rates = start * np.exp(point * stretch)
            costs = self._curves.costs(rates)
            charges = np.maximum(prices + PENALTY * np.log(self._system.shares_used(rates)), 0)
            value = math.log(costs.sum() / total) + (charges @ charges - prices @ prices) / (2 * PENALTY)
            slopes = charges @ self._elasticities(rates) - exponents * costs / costs.sum()
            return value, slopes * stretch

        rise = np.clip(np.log(self._ceiling / start), 0, WIDEST_CHANGE)
        bounds = Bounds(-WIDEST_CHANGE / stretch, rise / stretch)
        options = {"ftol": 1e-15, "gtol": 1e-9, "maxiter": STEPS_A_ROUND}
        solved = minimize(
            value_and_slopes, np.zeros(len(start)), jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return np.asarray(start * np.exp(solved.x * stretch))


def _warn_of_targets(system: _System, method: str, rates: Array, findings: Findings) -> None:
    study, plan = system.study, system.at(rates)
    for limit in all_limits(study, budget=False):
        if limit not in system.limits and not plan.meets(limit):
            message = f"The targets are not shown to meet {limit.name}, which is not split."
            findings.warn(study.settings.origin(""), None, message)
    for offer, rate in zip(study.offers, rates, strict=True):
        if rate * max(offer.mttr_hours or 0.0, 1 / HIGHEST_RATE) > 0.99:
            message = (
                "This target lets a unit fail every hour, or be down half of the time. Set a stricter one yourself."
            )
            findings.warn(offer.origin, "element", message)
    for element in study.elements.values():
        if method == AGREE and (element.reference.importance or 1) < 1:
            message = (
                "Every failure counts against the target, whatever its importance. "
                "So the rates are in the handbook's proportions, but are all stricter than its formula gives."
            )
            findings.warn(element.origin, "importance", message)


def _result(
    system: _System, method: str, rates: Array, costs: Mapping[str, Array], findings: Findings
) -> Apportionment:
    """`costs` are by method and component."""
    study, settings = system.study, system.study.settings
    plan = system.at(rates)
    system_rate = float(plan.total(RATE))
    totals = {name: float(each.sum()) for name, each in costs.items()}
    is_timed = settings.rules == MARKOV and all(offer.mttr_hours for offer in study.offers)
    has_floor = settings.min_service_reliability is not None
    return Apportionment(
        method=method,
        targets=_targets(plan, rates, costs.get(method)),
        limit=system.tightest(rates).name,
        mtbf_hours=1 / system_rate,
        mdbf_km=settings.km_per_hour / system_rate if settings.train_km_per_year else None,
        availability=math.exp(-plan.downtime(study.system.name)) if is_timed else None,
        service_reliability=settings.service_reliability(plan.total(DELAY)) if has_floor else None,
        cost=totals.get(method),
        methods=tuple(MethodCost(name, total, total - totals[COST]) for name, total in totals.items()),
        warnings=findings.warnings,
        rate_unit=settings.rate_unit,
    )


def _targets(plan: Evaluation, rates: Array, costs: Array | None) -> tuple[Target, ...]:
    """In the order of Structure's rows, so that their limits can be pasted beside them."""
    study = plan.menu.study
    rate_of = dict(zip(study.components, rates.tolist(), strict=True))
    cost_of = {} if costs is None else dict(zip(study.components, costs.tolist(), strict=True))
    in_order = sorted(study.elements, key=lambda name: study.elements[name].origin.row)
    return tuple(_target(plan, name, rate_of.get(name), cost_of.get(name)) for name in in_order)


def _target(plan: Evaluation, name: str, unit_rate: float | None, cost: float | None) -> Target:
    """A group has no `unit_rate`. A rate per hour is of one unit or group, and one per train-km is of them all."""
    study, settings = plan.menu.study, plan.menu.study.settings
    parents = study.items[name] // study.elements[name].quantity
    rate_in_one_parent = float(plan.rate(name)) / parents
    hourly = rate_in_one_parent if unit_rate is None else unit_rate
    number = parents if unit_rate is None else running_items(study, name)
    return Target(
        element=name,
        failure_rate=hourly / settings.hourly(Rate(1.0), number),
        mtbf_hours=1 / hourly,
        mdbf_km=settings.km_per_hour / (hourly * number) if settings.train_km_per_year else None,
        max_failure_rate=rate_in_one_parent / settings.hourly(Rate(1.0), parents) * (1 + ROUNDING),
        is_component=unit_rate is not None,
        cost=cost,
    )
