"""Turns an evaluation into the Plan that users see."""

import math

from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, LCC, RATE, Limit, all_limits
from alloc.results.plans import LimitCheck, Plan, Selection, Subsystem
from alloc.study.costs import CostParts
from alloc.study.delay_rules import delay_source
from reliability.delay.allowance import TripMeasures


def check_limit(evaluation: Evaluation, limit: Limit) -> LimitCheck:
    total = None if limit.rule else limit.as_stated(evaluation.menu.study, float(evaluation.total(limit.measure)))
    return LimitCheck(limit.name, limit.stated, total, bool(evaluation.meets(limit)))


def summarise(
    evaluation: Evaluation, status: str = "evaluated", model: str | None = None, gap: float | None = None
) -> Plan:
    menu, study = evaluation.menu, evaluation.menu.study
    settings, price = study.settings, study.settings.delay_price
    selection = [
        _selection(evaluation, name, cost)
        for name, cost in zip(study.components, evaluation.priced.lcc.tolist(), strict=True)
    ]
    costs: dict[str, list[float]] = {name: [] for name in study.system.children}
    delays: dict[str, list[float]] = {name: [] for name in study.system.children}
    for each in selection:
        costs[each.subsystem].append(each.lcc)
    for block, effects in evaluation.effects.items():
        delays[study.subsystem_of(block)].append(effects.delay_hours)
    subsystems = []
    for name in costs:
        rate, hours = float(evaluation.rate(name)) / settings.rate_factor, math.fsum(delays[name])
        subsystems.append(
            Subsystem(name, rate, math.fsum(costs[name]), hours, None if price is None else price * hours)
        )
    lcc, delay = evaluation.total(LCC), evaluation.total(DELAY)
    parts = zip(*(menu.cost_parts(entry) for entry in evaluation.entries.values()), strict=True)
    breakdown = dict(zip(CostParts._fields, map(math.fsum, parts), strict=True))
    breakdown["discounts"] = 0.0 - math.fsum(rule.value for rule in evaluation.discounts)
    passengers = {name: evaluation.total(name) if study.line else math.nan for name in TripMeasures._fields}
    return Plan(
        status=status,
        model=model,
        gap=gap,
        lcc=lcc,
        failure_rate=float(evaluation.total(RATE)) / settings.rate_factor,
        delay_hours=delay,
        delay_cost=None if price is None else price * delay,
        total_cost=None if price is None else lcc + price * delay,
        service_reliability=settings.service_reliability(delay),
        selection=tuple(selection),
        subsystems=tuple(subsystems),
        cost_breakdown=breakdown,
        limits=tuple(check_limit(evaluation, limit) for limit in all_limits(study)),
        **{name: None if math.isnan(figure) else figure for name, figure in passengers.items()},
    )


def _selection(evaluation: Evaluation, name: str, lcc: float) -> Selection:
    study, entry = evaluation.menu.study, evaluation.entries[name]
    block, offer = study.block_of[name], entry.offer
    rate, delay = float(evaluation.rate(block)), float(evaluation.effects[block].delay_hours)
    return Selection(
        component=name,
        alternative=offer.alternative,
        supplier=offer.supplier,
        units=entry.units,
        spares=entry.spares,
        bought=entry.bought,
        lcc=lcc,
        subsystem=study.subsystem_of(name),
        failure_rate=float(evaluation.rate(name)) / study.settings.rate_factor,
        delay_per_failure=delay / rate / study.settings.operating_hours_per_year if rate else None,
        delay_source=delay_source(study, block, offer if block == name else None).value,
        source=f"{offer.origin.file} {offer.origin.cell('component')}",
    )
