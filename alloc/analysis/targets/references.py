"""Finds the baseline failure rate, repair time and cost of each component or group, for apportioning targets.

They are read from the workbook's Structure sheet, or fitted to the offers of an earlier tender.
"""

import statistics
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from alloc.study.delay_checks import check_delay_data
from alloc.study.ledger import unit_cost
from alloc.study.problems import Findings
from alloc.study.settings import MARKOV, Rate
from alloc.study.types import NO_REFERENCE, Element, Offer, Reference, Study, Subject

BASE_RATE = 1e-4
"""The failures an hour of each component's placeholder offer; apportioned rates are multiples of this."""
LOG_ROUNDING = 1e-9
"""The size, in logarithms, below which a spread of rates or a fitted slope is taken to be rounding error."""


def references(study: Study, findings: Findings) -> dict[str, Reference]:
    """Return each element's baseline failure rate, repair time and cost, from which targets are apportioned.

    Rates are per hour of one unit. A value on the Structure sheet is preferred to one fitted to the Catalog's offers.
    """
    fitted = {name: _fit(study, offers) for name, offers in study.offers_for.items() if offers}
    usual_exponent = _median(each.cost_exponent for each in fitted.values())
    found = {}
    for name, element in study.elements.items():
        fit = fitted.get(name, NO_REFERENCE)
        lacks_exponent = element.reference.cost_exponent is None and fit.cost_exponent is None
        if name in fitted and lacks_exponent and usual_exponent:
            fit = fit._replace(cost_exponent=usual_exponent)
            message = "Its offers do not cost more as they fail less, so it takes the others' median cost_exponent."
            findings.warn(element.origin, "element", message)
        found[name] = _completed(study, element, fit)
    return found


def running_items(study: Study, name: str) -> int:
    """Return how many instances of the component or group `name` are in operation in the whole system.

    For a fleet, this is the number of operating vehicles, without spares or vehicles on maintenance.
    """
    fleet = study.fleets.get((name, None))
    return fleet.operating if fleet else study.items[name]


def _median(figures: Iterable[float | None]) -> float | None:
    """Return the median of the figures that are not None, or None if there are none."""
    stated = [figure for figure in figures if figure is not None]
    return statistics.median(stated) if stated else None


def _completed(study: Study, element: Element, fit: Reference) -> Reference:
    """Return a component's or group's baseline failure rate, repair time and cost, for setting targets.

    Values that the study's Structure sheet states are used, and blanks are filled from the estimates in `fit`. If the
    sheet states a rate but no cost, the estimated cost is adjusted to that rate: it is multiplied by (stated rate ÷
    estimated rate)^−cost_exponent.
    """
    stated = element.reference
    exponent = stated.cost_exponent or fit.cost_exponent
    rate, fitted_cost = fit.rate, fit.cost
    if stated.rate is not None:
        rate = Rate(study.settings.hourly(stated.rate, running_items(study, element.name)), "hour")
        if rate.value and fit.rate and fit.cost and exponent:
            fitted_cost = fit.cost * (rate.value / fit.rate.value) ** -exponent
    return stated._replace(
        rate=rate,
        mttr_hours=_inherited_repair(study, element.name) or fit.mttr_hours,
        cost=stated.cost or fitted_cost,
        cost_exponent=exponent,
    )


def _inherited_repair(study: Study, name: str) -> float | None:
    """Return the baseline mean time to repair, in hours, of the named component or group.

    If it has none, return that of the nearest group above it that has one, or else None.
    """
    for each in (name, *reversed(study.ancestors[name])):
        if hours := study.elements[each].reference.mttr_hours:
            return hours
    return None


def _fit(study: Study, offers: list[Offer]) -> Reference:
    """Fit a baseline failure rate and cost to one component's offers, by least squares of log cost on log rate.

    The cost is capital_cost if every offer has one and states no lcc, and otherwise the life-cycle cost of one unit.
    """
    has_prices = all(offer.capital_cost and offer.lcc is None for offer in offers)
    rates = [study.unit_rate(offer) for offer in offers]
    costs = [offer.capital_cost if has_prices else unit_cost(study, offer) for offer in offers]
    points = [(rate, cost) for rate, cost in zip(rates, costs, strict=True) if rate and cost and cost > 0]
    mttr_hours = _median(offer.mttr_hours for offer in offers)
    if not points:
        return Reference(mttr_hours=mttr_hours)
    log_rates, log_costs = np.log(points).T
    slope = float(np.polyfit(log_rates, log_costs, 1)[0]) if np.ptp(log_rates) > LOG_ROUNDING else 0.0
    return Reference(
        rate=Rate(float(np.exp(log_rates.mean())), "hour"),
        mttr_hours=mttr_hours,
        cost=float(np.exp(log_costs.mean())),
        cost_exponent=-slope if slope < -LOG_ROUNDING else None,
    )


def stand_in_study(study: Study, known: Mapping[str, Reference], findings: Findings) -> Study:
    """Return a copy of the study with nothing left to choose, in which trial failure rates can be evaluated.

    Each component has one placeholder offer, and its fewest copies and spares. Missing inputs are added to `findings`
    as errors.
    """
    for name in study.components:
        if _needs_repair_time(study, name) and not known[name].mttr_hours:
            message = "This needs a reference_mttr_hours, here or above it. One on the system's row serves all."
            findings.error(study.elements[name].origin, "reference_mttr_hours", message)
    for name in dict.fromkeys(name for name, _ in study.fleets if (name, None) not in study.fleets):
        message = f'Fleet has rows only for offers of "{name}". To set its target, add one with no alternative.'
        findings.error(study.elements[name].origin, "element", message)
    elements = {
        name: replace(element, units=element.units[:1], stock=None, mixing=False, lot=None)
        for name, element in study.elements.items()
    }
    modes = {subject: modes for subject, modes in study.modes.items() if _is_for_every_offer(subject)}
    fleets = {
        subject: fleet._replace(spares=fleet.spares[:1])
        for subject, fleet in study.fleets.items()
        if _is_for_every_offer(subject)
    }
    offers = tuple(_stand_in_offer(study, name, known[name]) for name in study.components)
    settings = replace(study.settings, caps={})
    stand_in = Study(settings, elements, offers, line=study.line, modes=modes, fleets=fleets)
    stand_in = replace(stand_in, delay_table=study.delay_table, locations=study.locations)
    if settings.min_service_reliability is not None:
        check_delay_data(stand_in, findings)
    return stand_in


def _is_for_every_offer(subject: Subject) -> bool:
    _, alternative = subject
    return alternative is None


def _needs_repair_time(study: Study, component: str) -> bool:
    """Return whether the failure rate apportioned to a component depends on its repair time.

    It does through redundancy, a fleet or a limit on availability.
    """
    if study.settings.rules != MARKOV:
        return False
    element = study.elements[component]
    is_redundant = component in study.members or element.units[0] > element.units_required
    is_fleet = (component, None) in study.fleets
    has_availability_target = any(each.min_availability for each in (study.settings, study.system))
    return is_redundant or is_fleet or has_availability_target


def _stand_in_offer(study: Study, component: str, reference: Reference) -> Offer:
    """Return a placeholder offer for a component, on which trial failure rates can be evaluated before bids exist.

    It costs nothing and fails at BASE_RATE. Its restore time, delay per failure and share of failures that affect
    service are the medians of the component's offers in an earlier tender, if there are any.
    """
    earlier = study.offers_for[component]
    share = _median(offer.service_affecting_share for offer in earlier)
    delays = [offer.delay_per_failure for offer in earlier]
    return Offer(
        component,
        "target",
        Rate(BASE_RATE, "hour"),
        lcc=0.0,
        mttr_hours=reference.mttr_hours,
        restore_minutes=_median(offer.restore_minutes for offer in earlier),
        service_affecting_share=1.0 if share is None else share,
        delay_per_failure=None if None in delays else _median(delays),
        origin=study.elements[component].origin,
    )
