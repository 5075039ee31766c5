"""Splits the system's limits into a target for each component, so that the tightest limit is just met.

Rates are per hour of one unit, in an array with a row for each component.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

from alloc.analysis.targets.least_cost import HIGHEST_RATE, LeastCost, cost_curves
from alloc.analysis.targets.references import references, running_items, stand_in_study
from alloc.analysis.targets.splitting import AGREE, ARINC, EQUAL, FEASIBILITY
from alloc.analysis.targets.system import System
from alloc.arrays import Array
from alloc.control import Progress, quiet
from alloc.model.limits import service_floor, standing_limits
from alloc.model.measures import DELAY, RATE
from alloc.pricing.evaluation import Evaluation
from alloc.results.contract import Apportionment, MethodCost, Target
from alloc.study.problems import Findings, InputError
from alloc.study.settings import MARKOV, Rate
from alloc.study.types import Study

COST = "cost"
CLASSIC = (EQUAL, ARINC, AGREE, FEASIBILITY)
METHODS = (*CLASSIC, COST)
ROUNDING = 1e-9
"""The relative margin on each max_failure_rate written out, so an offer at the apportioned rate meets it."""


def apportion_targets(study: Study, method: str, progress: Progress = quiet) -> Apportionment:
    """Split the system's reliability limits into a target failure rate for each element, by one of the METHODS.

    If every component has a curve of cost against failure rate, the result also compares the costs of all the methods
    that the study has the inputs for.
    """
    findings = Findings()
    known = references(study, findings)
    system = System(stand_in_study(study, known, findings), known, findings)
    curves = cost_curves(system, findings if method == COST else Findings())
    findings.raise_errors()
    first = EQUAL if method == COST else method
    rates_by = {first: system.split(first, findings)}
    costs: dict[str, Array] = {}
    if curves:
        for other in CLASSIC:
            if other == first:
                continue
            with suppress(InputError):  # the study lacks that method's figures
                rates_by[other] = system.split(other, Findings())
        start = min(rates_by.values(), key=lambda rates: curves.costs(rates).sum())
        rates_by[COST] = LeastCost(system, curves, start, progress).rates(findings)
        costs = {name: curves.costs(rates_by[name]) for name in METHODS if name in rates_by}
    _warn_of_targets(system, method, rates_by[method], findings)
    return _result(system, method, rates_by[method], costs, findings)


def _warn_of_targets(system: System, method: str, rates: Array, findings: Findings) -> None:
    """Add warnings about the failure-rate targets, `rates`, that were apportioned to the components.

    One is for each limit that was not apportioned and that the targets miss. One is for a target so lax that a unit may
    fail every hour or be down half the time. With the AGREE method, one is for an importance factor below 1, since the
    targets are then stricter than the handbook's formula gives.
    """
    study, plan = system.study, system.at(rates)
    for limit in [*service_floor(study), *standing_limits(study)]:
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


def _result(system: System, method: str, rates: Array, costs: Mapping[str, Array], findings: Findings) -> Apportionment:
    """Build the result of reliability apportionment: each element's target, and the system's totals.

    `rates` has the hourly failure rate that `method`, such as ARINC, gave to one unit of each component. `costs` has
    each component's cost under each apportionment method, by the method's name.
    """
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
    """Return the failure rate, and any cost, apportioned to each element, in the order the study lists them."""
    study = plan.menu.study
    rate_of = dict(zip(study.components, rates.tolist(), strict=True))
    cost_of = {} if costs is None else dict(zip(study.components, costs.tolist(), strict=True))
    in_order = sorted(study.elements, key=lambda name: study.elements[name].origin.row)
    return tuple(_target(plan, name, rate_of.get(name), cost_of.get(name)) for name in in_order)


def _target(plan: Evaluation, name: str, unit_rate: float | None, cost: float | None) -> Target:
    """Return the failure rate, MTBF and cost that are apportioned to one element of the system.

    `unit_rate` is a component's hourly rate of one unit, and None for a group. In the result, a rate per hour is that
    of one unit or group, and a rate per train-km is that of all of them together.
    """
    study, settings = plan.menu.study, plan.menu.study.settings
    parents = study.parent_items(name)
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
