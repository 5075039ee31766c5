"""Checks the input on wear, spare parts, and redundant copies that come from different offers.

A combination whose cost and reliability cannot be computed exactly is an error.
"""

import math

from alloc.study.delay_rules import depends_on_down_time, failure_modes
from alloc.study.problems import Findings
from alloc.study.settings import LAI
from alloc.study.types import AS_OLD, BEST, Element, Offer, Study
from reliability.upkeep.wear import minimal_repair

MOST_MIXES = 50_000
MOST_OVERHAULS = 20_000
PLAUSIBLE_WEAR = 10
"""The factor by which wear may raise a unit's failure rate above its stated rate before a warning is given."""
UPKEEP_COLUMNS = ("weibull_shape", "overhaul_hours", "resupply_days")


def check_upkeep(study: Study, findings: Findings) -> None:
    """Add to `findings` the problems with spare parts, wear, overhauls and redundant copies from different offers."""
    for name, element in study.elements.items():
        for column in ("stock", "mixing"):
            if element.children and getattr(element, column):
                findings.error(element.origin, column, f"Only a component can have {column}. Move it to one.")
        offers = study.offers_for.get(name, [])
        if element.mixing and offers:
            _check_mixing(study, element, offers, findings)
        if element.stock and offers:
            _check_stock(study, element, offers, findings)
        for offer in offers:
            _check_offer(study, element, offer, findings)


def _check_offer(study: Study, component: Element, offer: Offer, findings: Findings) -> None:
    """Check that an offer's columns on wear, overhauls and resupply fit each other and the study's rules."""
    origin, settings = offer.origin, study.settings
    for column in UPKEEP_COLUMNS:
        if settings.rules == LAI and getattr(offer, column):
            findings.error(origin, column, f"The lai rules have no {column}. Set rules to markov.")
    if offer.resupply_days and not component.stock:
        findings.warn(origin, "resupply_days", "resupply_days is not used: Structure gives no stock. Enter 0 for none.")
    if offer.overhaul_cost and not offer.overhaul_hours:
        findings.ask(
            origin, "overhaul_cost", "overhaul_cost is not counted, as it has no interval. Give overhaul_years."
        )
    if not any(offer.overhaul_hours):
        _check_wear_for_life(study, offer, findings)
        return
    if offer.overhaul_cost is None:
        findings.error(origin, "overhaul_cost", "An overhaul needs its overhaul_cost. Enter it, 0 if none.")
    elif offer.lcc is not None:
        findings.warn(
            origin, "overhaul_cost", "The overhauls are added to the stated lcc. Check that it leaves them out."
        )
    if (offer.weibull_shape or 1) <= 1 and (BEST in offer.overhaul_hours or len(offer.overhaul_hours) > 1):
        message = "With no weibull_shape above 1, an overhaul prevents no failure, so the fewest are chosen."
        findings.warn(origin, "weibull_shape", message)
    shortest = min(offer.listed_intervals, default=math.inf)
    if settings.horizon_years * settings.operating_hours_per_year > MOST_OVERHAULS * shortest:
        findings.error(origin, "overhaul_hours", f"This is more than {MOST_OVERHAULS:,} overhauls. Check the unit.")


def _check_wear_for_life(study: Study, offer: Offer, findings: Findings) -> None:
    """Warn if a unit with no overhauls, whose repairs do not undo wear, fails far more often than its MTBF says."""
    rate = study.unit_rate(offer)
    if not offer.weibull_shape or offer.repair_effect != AS_OLD or not rate:
        return
    times = minimal_repair(rate, offer.weibull_shape, study.life_hours(offer)) / rate
    if times > PLAUSIBLE_WEAR:
        message = f"As old, and with no overhaul in its life, it fails {times:,.3g} times as often as its MTBF says."
        findings.warn(offer.origin, "repair_effect", f"{message} Check its life and its overhauls.")


def _check_mixing(study: Study, component: Element, offers: list[Offer], findings: Findings) -> None:
    """Report what prevents exact pricing of a component whose redundant copies may come from different offers.

    The errors are shared repair crews, cold standby, a stock of parts, an overhaul interval that is to be optimised,
    offers whose failures affect service differently, and more than MOST_MIXES combinations. A component that can have
    only one copy gets a warning.
    """

    def refuse(what: str) -> None:
        findings.error(component.origin, "mixing", f"Mixed copies cannot be priced exactly with {what}. Clear one.")

    if component.units[-1] == 1:
        findings.warn(component.origin, "mixing", "mixing needs units above 1.")
        return
    obstacles = {
        "shared repair_crews": (component.repair_crews or math.inf) < component.units[-1],
        "cold standby": component.standby == "cold",
        "a stock": component.stock,
        "an overhaul interval of best": any(BEST in offer.overhaul_hours for offer in offers),
    }
    for what, is_there in obstacles.items():
        if is_there:
            refuse(what)
    delays = [
        (
            offer.delay_per_failure,
            offer.service_affecting_share,
            [mode[:-1] for mode in failure_modes(study, component.name, offer)],  # each without its origin
        )
        for offer in offers
    ]
    first_of: dict[str | None, object] = {}  # within a lot, only one supplier's offers are ever mixed
    suppliers = (offer.supplier if component.lot else None for offer in offers)
    if any(first_of.setdefault(supplier, each) != each for supplier, each in zip(suppliers, delays, strict=True)):
        refuse("offers that differ in restore_minutes, delay_per_failure, service_affecting_share or Failure modes")
    if _count_mixes(component.units, offers) > MOST_MIXES:
        message = f"There are more than {MOST_MIXES:,} ways to mix these copies."
        findings.error(component.origin, "units", f"{message} Allow fewer units, offers or overhaul intervals.")


def _count_mixes(units: range, offers: list[Offer]) -> int:
    """Return how many ways there are to buy a component's redundant copies from a mix of the offers.

    `units` holds the allowed totals of copies. Each choice of overhaul interval counts as a different way, and all the
    copies from one offer share one interval.
    """
    ways = [1] + [0] * units[-1]  # by the number of copies, with the offers so far
    for offer in offers:
        intervals = len(offer.overhaul_hours) or 1
        ways = [without + intervals * sum(ways[:copies]) for copies, without in enumerate(ways)]
    return sum(ways[copies] for copies in units)


def _check_stock(study: Study, component: Element, offers: list[Offer], findings: Findings) -> None:
    """Check that a component with a stock of spare parts has the figures to price it, and that the stock matters."""
    name = component.name
    if any(map(study.fleet, offers)):
        findings.error(component.origin, "stock", "A fleet cannot be priced exactly with a stock. Use Fleet's spares.")
        return
    for offer in offers:
        for column in ("resupply_days", "mttr_hours"):
            if getattr(offer, column) is None:
                findings.error(offer.origin, column, f'"{name}" has a stock, so this offer needs its {column}.')
        if offer.spare_cost is None and offer.capital_cost is None and component.stock != range(1):
            findings.error(offer.origin, "spare_cost", f'"{name}" has a stock, so give spare_cost or capital_cost.')
    limits = [
        study.settings.min_availability,
        *(study.elements[each].min_availability for each in (name, *study.above[name])),
    ]
    is_redundant = study.may_be_redundant(name)
    if not (is_redundant or any(limits) or any(depends_on_down_time(study, name, offer) for offer in offers)):
        message = "The stock changes no delay: this component's delay per failure does not depend on its down time."
        findings.warn(component.origin, "stock", message)
