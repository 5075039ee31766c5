"""The checks of a study that span rows and sheets. Each adds errors or warnings that name the cell to mend."""

import math
import re
from dataclasses import replace

from alloc.study.delay_checks import check_delay_data
from alloc.study.evidence import check_beliefs
from alloc.study.ledger import unit_cost
from alloc.study.limit_checks import check_limits
from alloc.study.lot_checks import check_lots
from alloc.study.problems import Findings
from alloc.study.renewal import check_renewal
from alloc.study.settings import HOURS_IN_YEAR, LAI, MARKOV
from alloc.study.sharing_checks import check_sharing
from alloc.study.types import AND, COST_PARTS, OR, Element, Offer, Study
from alloc.study.upkeep_checks import check_upkeep

PLAUSIBLE_RATES = (1e-10, 1.0)
"""The lowest and the highest failures an hour of one unit that draw no warning."""
PLAUSIBLE_REPAIR_HOURS = 2_000
PLAUSIBLE_LIFE_YEARS = 150
PLAUSIBLE_PRICE_SPREAD = 500
"""The largest ratio between the prices of rival offers that draws no warning."""


def check_study(study: Study, findings: Findings, need_offers: bool = True) -> None:
    """Add all the study's errors and warnings to `findings`. With `need_offers`, every component needs an offer."""
    check_settings(study, findings)
    for element in study.elements.values():
        _check_element(study, element, findings)
    for name, offers in study.offers_for.items():
        if need_offers and not offers and not study.may_keep(name):
            why = ", and today's equipment in its lot or group does not last to the horizon" * (name in study.existing)
            findings.error(study.elements[name].origin, "element", f'"{name}" has no offer{why}. Add one to Catalog.')
        _check_offers(study, study.elements[name], study.equipment_for(name), findings)
    check_sharing(study, findings)
    check_beliefs(study, findings)
    check_renewal(study, findings)
    check_upkeep(study, findings)
    if len(study.block_of) == len(study.components):  # else the structure has an error that is reported already
        check_delay_data(study, findings)
    _check_fleets(study, findings)
    _check_suppliers(study, findings)
    _check_bundles(study, findings)
    check_lots(study, findings, need_offers)


def check_before_bids(study: Study, findings: Findings) -> None:
    """Add to `findings` the problems in the settings and the structure, which can be checked with no offers."""
    check_settings(study, findings)
    for element in study.elements.values():
        _check_element(study, element, findings)
    check_sharing(study, findings)


def check_settings(study: Study, findings: Findings) -> None:
    """Add to `findings` the settings that are missing though others need them, and those that are implausible."""
    settings = study.settings

    def needs(setting: str, what: str) -> None:
        findings.error(settings.origin(setting), "value", f"{setting} needs {what}.")

    if not settings.train_km_per_year:
        if settings.rate_unit == "per_km":
            needs("rate_unit", "train_km_per_year in Settings, since it is per_km")
        else:
            by_train = (offer for offer in study.equipment if not study.elements[offer.component].km_per_unit_year)
            rates = [(offer.origin, rate) for offer in by_train for rate in (offer.rate, offer.evidence)]
            rates += [(element.origin, element.max_failure_rate) for element in study.elements.values()]
            rates.append((settings.origin("max_failure_rate"), settings.max_failure_rate))
            by_distance = [origin for origin, rate in rates if rate and rate.per == "km"]
            if by_distance:
                message = "A rate by distance needs train_km_per_year. Add it to Settings."
                findings.error(by_distance[0], "mdbf_km", message)
    if settings.min_service_reliability is not None and not settings.train_hours_per_year:
        needs("min_service_reliability", "train_hours_per_year or trains_online in Settings")
    if settings.passenger_time_value is not None and not settings.passengers_per_train:
        needs("passenger_time_value", "passengers_per_train in Settings")
    if settings.operating_hours_per_year > HOURS_IN_YEAR + 24:
        message = "This is more hours than a year has. Train-hours belong in train_hours_per_year."
        findings.warn(settings.origin("operating_hours_per_year"), "value", message)
    if settings.operating_hours_per_year < 200:
        findings.warn(settings.origin("operating_hours_per_year"), "value", "These are very few hours for a year.")
    if re.search(r"(?i)[£€$] ?(m|k|bn)$|^[mk] ?[£€$]|illion|housand", settings.currency):
        message = "The currency is only a label. Every amount, time_value too, must be on its scale."
        findings.warn(settings.origin("currency"), "value", message)
    check_limits(study, findings)
    if settings.escalation_rate > 0.15:
        findings.warn(settings.origin("escalation_rate"), "value", "Costs escalate by more than 15% a year.")
    if settings.discount_rate > 0.3:
        findings.warn(settings.origin("discount_rate"), "value", "The discount rate is above 30% a year.")


def _check_element(study: Study, element: Element, findings: Findings) -> None:
    """Add to `findings` the cells of one row of Structure that contradict one another or the settings."""

    def refuse(column: str, message: str) -> None:
        findings.error(element.origin, column, message)

    has_copies = element.units[-1] > 1
    if element.parent is None and element.gate != OR:
        refuse("gate", "The system's gate must be OR. Put the redundant group one level down.")
    if study.settings.rules == LAI:
        unsupported = {"gate": element.gate not in (OR, AND), "units": has_copies, "stock": element.stock}
        unsupported |= {name: getattr(element, name) for name in ("common_cause", "also_under", "mixing")}
        for column in [column for column, used in unsupported.items() if used]:
            feature = f"{element.gate} gate" if column == "gate" else column
            refuse(column, f"The lai rules have no {feature}. Set rules to markov.")
    if element.children and has_copies:
        refuse("units", "Only a component can have units. For copies of a group, list each under an AND or KooN gate.")
    if element.units_required > element.units[0]:
        refuse("units_required", f"units_required is {element.units_required}, but units allows {element.units[0]}.")
    if not has_copies:
        report = findings.error if element.children else findings.warn
        given = {"repair_crews": bool(element.repair_crews), "standby": element.standby == "cold"}
        for column in (column for column, is_given in given.items() if is_given):
            report(element.origin, column, f"{column} applies only to the copies under units. Clear this cell.")
        if element.common_cause and not element.is_redundant_group:
            report(element.origin, "common_cause", "common_cause needs a redundant gate or units. Clear this cell.")
    if element.train_delay_minutes is not None:
        trains = study.settings.trains_online
        if not trains:
            refuse("train_delay_minutes", "train_delay_minutes needs trains_online. Add it to Settings.")
        elif element.delay_per_failure is not None and not math.isclose(
            element.delay_per_failure, element.train_delay_minutes * trains / 60, rel_tol=0.01
        ):
            refuse("train_delay_minutes", "train_delay_minutes disagrees with delay_per_failure. Keep one of them.")


def _check_offers(study: Study, component: Element, offers: list[Offer], findings: Findings) -> None:
    """Add to `findings` the missing repair times and the implausible figures in one component's offers."""
    settings = study.settings
    repaired = settings.rules == MARKOV and study.may_be_redundant(component.name)
    for offer in offers:
        if not offer.mttr_hours and (repaired or study.fleet(offer)):
            why = "is redundant" if repaired else "is a fleet"
            findings.error(offer.origin, "mttr_hours", f'"{component.name}" {why}, so it needs an mttr_hours above 0.')
        if offer.offered_quantity and (study.fleet(offer) or component.mixing):
            why = "Fleet counts the vehicles" if study.fleet(offer) else "its copies may be mixed"
            findings.error(offer.origin, "offered_quantity", f'"{component.name}" can have no offered_quantity: {why}.')
        if (offer.mttr_hours or 0) > PLAUSIBLE_REPAIR_HOURS:
            findings.warn(offer.origin, "mttr_hours", "The repair time is very long. Check its unit.")
        if (offer.life_years or 0) > PLAUSIBLE_LIFE_YEARS:
            findings.warn(offer.origin, "life_years", "The life is very long. Check its unit.")
        rate = study.claimed_rate(offer)
        if not rate:
            findings.warn(offer.origin, "failure_rate", "A failure rate of 0 says that the offer never fails.")
        elif rate < PLAUSIBLE_RATES[0] or rate > PLAUSIBLE_RATES[1]:
            findings.warn(offer.origin, "failure_rate", "The failure rate is implausibly high or low. Check its unit.")
        if offer.lcc is not None and any(getattr(offer, part) for part in COST_PARTS[1:]):
            total = unit_cost(study, replace(offer, lcc=None))
            if not math.isclose(total, offer.lcc, rel_tol=0.01):
                findings.warn(offer.origin, "lcc", "lcc is used, though its parts add up to a different figure.")
    bids = (each for each in offers if not each.existing)
    unsettled = (each for each in bids if study.lump_sum(each) is None and each.key not in study.with_adjusted_price)
    _check_price_spread(list(unsettled), findings)


def _check_price_spread(offers: list[Offer], findings: Findings) -> None:
    """Warn of each of these rival offers whose price is missing, or is implausibly far below the highest."""
    prices = [offer.lcc or offer.capital_cost or 0.0 for offer in offers]
    is_spread_wide = max(prices, default=0) > PLAUSIBLE_PRICE_SPREAD * min(prices, default=0)
    if not is_spread_wide:
        return
    for offer, price in zip(offers, prices, strict=True):
        if not price:
            findings.warn(
                offer.origin, "lcc", "The offer has no purchase price, unlike a rival. If it is no bid, remove it."
            )
        elif max(prices) > PLAUSIBLE_PRICE_SPREAD * price:
            findings.warn(
                offer.origin, "lcc", f"The price is under 1/{PLAUSIBLE_PRICE_SPREAD} of a rival's. Check its scale."
            )


def _check_bundles(study: Study, findings: Findings) -> None:
    """Warn of each bundle discount that exceeds the cost of its offers, or is too small to be an amount of money.

    A bundle discount is money off for buying a named set of offers together.
    """
    bundles = [rule for rule in study.discounts if rule.offers]
    offers = {offer.key: offer for offer in study.equipment} if bundles else {}
    for rule in bundles:
        price = sum(unit_cost(study, offers[key]) * study.purchase_range(offers[key])[1] for key in rule.offers)
        if rule.value > price or rule.value < min(1, price / PLAUSIBLE_PRICE_SPREAD):
            message = f"The discount is an amount of money, and is implausible beside offers that cost {price:,.0f}."
            findings.warn(rule.origin, "value", message)


def _check_fleets(study: Study, findings: Findings) -> None:
    """Check the Fleet sheet, which describes vehicles run as a fleet with spares, and add to `findings`.

    It is an error if a fleet is used with Lai's formulas, is in a redundant group, has a quantity or copies of its own
    in the system's structure, has vehicles on maintenance but no maintenance_hours, or is described for only some of a
    component's offers. A study's only fleet gets a warning if it runs under 90% of the vehicles that the service needs.
    """
    for (name, _), fleet in study.fleets.items():
        if study.settings.rules == LAI or name in study.members:
            findings.error(fleet.origin, "component", "A fleet needs the markov rules, and no redundant gate above it.")
        if study.items[name] > 1 or study.elements[name].units[-1] > 1:
            message = f'Fleet counts the vehicles of "{name}". Clear its quantity and units, and any quantity above it.'
            findings.error(fleet.origin, "operating", message)
        needed = study.line.vehicles.max() if study.line else study.settings.trains_online or 0
        if fleet.operating < 0.9 * needed and len({component for component, _ in study.fleets}) == 1:
            findings.warn(fleet.origin, "operating", f"The service needs about {needed:g} vehicles, more than operate.")
        if fleet.on_maintenance and not fleet.maintenance_hours:
            findings.error(fleet.origin, "maintenance_hours", "Vehicles on maintenance need maintenance_hours.")
        for offer in study.equipment_for(name):
            if not study.fleet(offer):
                findings.error(offer.origin, "alternative", f'Other offers for "{name}" have a Fleet row. Add one.')


def _check_suppliers(study: Study, findings: Findings) -> None:
    """Add an error for each offer that names no supplier, though a rule on suppliers covers its component."""
    for constraint in study.constraints:
        components = study.components if constraint.rule == "max_suppliers" else constraint.components
        for name in components:
            for offer in study.offers_for[name]:
                if not offer.supplier:
                    findings.error(offer.origin, "supplier", f"The rule {constraint.rule} needs this offer's supplier.")
