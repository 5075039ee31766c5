"""What each component is like before there are bids: from Structure, or else fitted to an earlier tender."""

import statistics
from dataclasses import replace

import numpy as np

from alloc.arrays import Array
from alloc.study.costs import unit_cost
from alloc.study.delay_checks import check_delay_data
from alloc.study.problems import Findings
from alloc.study.settings import MARKOV, Rate
from alloc.study.types import Offer, Reference, Study

BASE_RATE = 1e-4
"""Failures an hour of the stand-in offer. Targets are multiples of it."""


def references(study: Study, findings: Findings) -> dict[str, Reference]:
    """By element, with each rate per hour of one unit."""
    found: dict[str, Reference] = {}
    fitted = {name: _fit(study, offers) for name, offers in study.offers_for.items() if offers}
    exponents = [each.cost_exponent for each in fitted.values() if each.cost_exponent]
    for name, element in study.elements.items():
        own, fit = element.reference, fitted.get(name, Reference())
        if name in fitted and exponents and not (own.cost_exponent or fit.cost_exponent):
            fit = fit._replace(cost_exponent=statistics.median(exponents))
            message = "Its offers do not cost more as they fail less, so it takes the others' median cost_exponent."
            findings.warn(element.origin, "element", message)
        fleet = study.fleets.get((name, None))
        rate = own.rate and Rate(
            study.settings.hourly(own.rate, fleet.operating if fleet else study.items[name]), "hour"
        )
        if rate and fit.rate and fit.cost and (exponent := own.cost_exponent or fit.cost_exponent):
            fit = fit._replace(cost=fit.cost * (rate.value / fit.rate.value) ** -exponent if rate.value else None)
        above = (study.elements[each].reference.mttr_hours for each in reversed(study.ancestors[name]))
        found[name] = own._replace(
            rate=rate or fit.rate,
            mttr_hours=own.mttr_hours or next(filter(None, above), None) or fit.mttr_hours,
            cost=own.cost or fit.cost,
            cost_exponent=own.cost_exponent or fit.cost_exponent,
        )
    return found


def _fit(study: Study, offers: list[Offer]) -> Reference:
    """A straight line through log cost against log rate. It takes prices if all the offers have one."""
    has_prices = all(offer.capital_cost and offer.lcc is None for offer in offers)
    points = [
        (study.unit_rate(offer), offer.capital_cost if has_prices else unit_cost(study, offer)) for offer in offers
    ]
    logs: Array = np.log([(rate, cost) for rate, cost in points if rate and cost]).reshape(-1, 2)
    repairs = [offer.mttr_hours for offer in offers if offer.mttr_hours]
    mttr_hours = statistics.median(repairs) if repairs else None
    if not len(logs):
        return Reference(mttr_hours=mttr_hours)
    rate, cost = np.exp(logs.mean(axis=0)).tolist()
    slope = float(np.polyfit(logs[:, 0], logs[:, 1], 1)[0]) if np.ptp(logs[:, 0]) > 1e-9 else 0.0
    return Reference(Rate(rate, "hour"), mttr_hours, cost, -slope if slope < -1e-9 else None)


def stand_in_study(study: Study, known: dict[str, Reference], findings: Findings) -> Study:
    """With one offer for each component, in its fewest copies and spares, and with no decision left."""
    settings, offers = study.settings, []
    for name in study.components:
        element, mttr_hours = study.elements[name], known[name].mttr_hours
        is_repaired = name in study.members or element.units[0] > element.units_required or (name, None) in study.fleets
        wants_availability = settings.min_availability or study.system.min_availability
        if not mttr_hours and settings.rules == MARKOV and (is_repaired or wants_availability):
            findings.error(
                element.origin, "reference_mttr_hours", f'"{name}" needs a reference_mttr_hours, here or above it.'
            )
        restores = [offer.restore_minutes for offer in study.offers_for[name] if offer.restore_minutes is not None]
        restore = statistics.median(restores) if restores else None
        offers.append(
            Offer(
                name,
                "target",
                Rate(BASE_RATE, "hour"),
                lcc=0.0,
                mttr_hours=mttr_hours,
                restore_minutes=restore,
                origin=element.origin,
            )
        )
    standing = Study(
        replace(settings, caps={}),
        {
            name: replace(each, units=each.units[:1], stock=None, mixing=False, lot=None)
            for name, each in study.elements.items()
        },
        tuple(offers),
        line=study.line,
        modes={subject: modes for subject, modes in study.modes.items() if subject[1] is None},
        fleets={
            subject: each._replace(spares=each.spares[:1])
            for subject, each in study.fleets.items()
            if subject[1] is None
        },
    )
    if settings.min_service_reliability is not None:
        check_delay_data(standing, findings)
    return standing
