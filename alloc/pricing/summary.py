"""Turns the computed costs, reliability and delay of a choice of offers into the Plan result that users see."""

import math
from typing import Any

from alloc.model.limits import Limit, all_limits
from alloc.model.measures import DELAY, LCC, RATE
from alloc.pricing.entries import Entry
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.plan_costs import Cost, PlanCosts, install_year
from alloc.pricing.programme import baseline_of, last_years_delay, plan_years
from alloc.results.plans import LimitCheck, Plan, Selection, Subsystem
from alloc.study.delay_rules import DelaySource, delay_source, place_delay
from alloc.study.settings import MARKOV
from alloc.study.types import Study
from reliability.delay.allowance import TripMeasures

LARGEST_EXPONENT = 700
"""A number a little below the largest x for which exp(x) fits in a float."""


def check_limit(evaluation: Evaluation, limit: Limit) -> LimitCheck:
    """Return whether the plan meets a limit, with the plan's own figure in the unit in which the limit was written."""
    total = None if limit.rule else limit.as_stated(evaluation.menu.study, float(evaluation.total(limit.measure)))
    return LimitCheck(limit.name, limit.stated, total, bool(evaluation.meets(limit)))


def summarise(
    evaluation: Evaluation, status: str = "evaluated", model: str | None = None, gap: float | None = None
) -> Plan:
    """Return the Plan that users see for an evaluation, with the given status, model name and optimality gap."""
    study = evaluation.menu.study
    settings, price = study.settings, study.settings.delay_price
    ledger = PlanCosts(evaluation)
    own_costs, breakdown = ledger.by_offer(), ledger.by_part()
    selection = [_selection(evaluation, line, own_costs[line.offer.key]) for line in evaluation.lines]
    costs: dict[str, list[float]] = {name: [] for name in study.system.children}
    delays: dict[str, list[float]] = {name: [] for name in study.system.children}
    for each in selection:
        costs[each.subsystem].append(each.lcc)
    for block, effects in evaluation.effects.items():
        for subsystem, share in _shares_by_place(study, block, evaluation.entries.get(block)):
            delays[subsystem].append(share * effects.delay_hours)
    downtimes = dict.fromkeys(costs, 0.0)
    for block in study.blocks:
        downtimes[study.subsystem_of(block)] += math.log1p(evaluation.items[block].odds) * evaluation.items.count(block)
    if study.shared:
        downtimes = {name: float(evaluation.downtime(name)) for name in costs}
    no_time = (line.offer.component for line in evaluation.lines if line.offer.mttr_hours is None)
    untimed = {each for name in no_time for each in (name, *study.above[name])}
    subsystems = []
    for name in costs:
        rate, hours = float(evaluation.rate(name)) / settings.rate_factor, math.fsum(delays[name])
        delay_cost = None if price is None else price * hours
        measures = _measures(evaluation, name, name not in untimed, downtimes[name])
        subsystems.append(Subsystem(name, rate, math.fsum(costs[name]), hours, delay_cost, **measures))
    lcc, delay = evaluation.total(LCC), evaluation.total(DELAY)
    passengers: dict[str, Any] = {
        name: _none_if_nan(evaluation.total(name)) if study.line or study.delay_table else None
        for name in TripMeasures._fields
    }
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
        limits=tuple(check_limit(evaluation, limit) for limit in (*all_limits(study), *split_lots(evaluation))),
        capital_cost=ledger.total.capital_cost,
        stock_cost=ledger.stock_price,
        suppliers=ledger.by_supplier(),
        lots=ledger.by_lot(),
        cash_flow=ledger.by_year(),
        queries=study.queries,
        years=plan_years(evaluation, ledger),
        baseline=baseline_of(evaluation),
        **_measures(evaluation, study.system.name, not untimed, float(evaluation.downtime(study.system.name))),
        **passengers,
    )


def _none_if_nan(figure: float) -> float | None:
    return None if math.isnan(figure) else figure


def split_lots(evaluation: Evaluation) -> list[Limit]:
    """Return the violated one-supplier constraint of each tender lot that the plan splits between suppliers.

    Only a plan given by the user can split a lot; an optimised plan never does.
    """
    lots = (Limit(str(rule), rule=rule) for rule in evaluation.menu.study.lot_rules)
    return [limit for limit in lots if not evaluation.meets(limit)]


def _measures(evaluation: Evaluation, element: str, is_timed: bool, downtime: float) -> dict[str, Any]:
    """Return the MTBF, MDBF, availability and mean down time of all the element's items in series, by field name.

    `is_timed` says that every repair time is known, and `downtime` is −log of the availability. A figure is None where
    it cannot be known, and an element that never fails has no MTBF.
    """
    settings, rate = evaluation.menu.study.settings, float(evaluation.rate(element))
    is_timed = is_timed and settings.rules == MARKOV
    return {
        "mtbf_hours": 1 / rate if rate else None,
        "mdbf_km": settings.km_per_hour / rate if rate and settings.train_km_per_year else None,
        "availability": math.exp(-downtime) if is_timed else None,
        "mean_down_hours": math.expm1(downtime) / rate if is_timed and rate and downtime < LARGEST_EXPONENT else None,
    }


def _shares_by_place(study: Study, block: str, entry: Entry | None) -> list[tuple[str, float]]:
    """Return how the delay from a redundant group or lone component divides between subsystems.

    A shared element appears at several positions in the system's tree. The result has (subsystem name, share of the
    delay) for each position. `entry` says how a lone component is bought, and is None for a group.
    """
    paths = study.places[block]
    weights = [1.0] * len(paths)
    if len(paths) > 1 and delay_source(study, block, entry.offer if entry else None) is DelaySource.ELEMENT:
        weights = [place_delay(study, path) or 0.0 for path in paths]
    return [(path[1], weight / (sum(weights) or 1.0)) for path, weight in zip(paths, weights, strict=True)]


def _selection(evaluation: Evaluation, entry: Entry, cost: Cost) -> Selection:
    """Return the result record for one offer that a plan buys, with its supplier, quantities, cost and reliability."""
    study, name = evaluation.menu.study, entry.offer.component
    block, offer = study.block_of[name], entry.offer
    rate, delay = float(evaluation.rate(block)), last_years_delay(evaluation, block)
    return Selection(
        component=name,
        alternative=offer.alternative,
        supplier=offer.supplier,
        units=entry.units,
        spares=entry.spares,
        bought=entry.bought,
        lcc=cost.lcc,
        subsystem=study.subsystem_of(name),
        failure_rate=float(evaluation.rate(name)) / study.settings.rate_factor,
        delay_per_failure=delay / rate / study.settings.operating_hours_per_year if rate else None,
        delay_source=delay_source(study, block, offer if block == name else None).value,
        source=f"{offer.origin.file} {offer.origin.cell('component')}",
        overhaul_hours=entry.overhaul_hours,
        stock=entry.stock,
        install_year=install_year(study, entry),
        _is_dated=bool(study.install_dates),
        lot=study.elements[name].lot,
        capital_cost=cost.capital_cost,
        mtbf_hours=1 / float(evaluation.rate(name)) if evaluation.rate(name) else None,
    )
