"""Works out when each component may be installed, or whether today's equipment may be kept, and checks a renewal."""

import math
from collections.abc import Iterator
from dataclasses import replace

from alloc.study.ledger import ROUNDING
from alloc.study.names import as_written
from alloc.study.problems import Findings, InputError, Problem
from alloc.study.types import AS_OLD, Offer, Study

NO_FIRST_PURCHASE = "Funding limits the first purchase, which lcc alone does not show. Give capital_cost."
MOST_GROWTH = 1e6
"""The largest factor by which rate_growth may raise a failure rate while the equipment is in service."""


def installed_together(study: Study) -> list[list[str]]:
    """Return the sets of components that share one date: those joined by a lot or a redundant group, or else alone."""
    joined = {name: {name} for name in study.components}
    for components in (*study.lots.values(), *study.blocks.values()):
        together = set().union(*(joined[name] for name in components))
        joined |= dict.fromkeys(together, together)
    sets: dict[int, list[str]] = {}
    for name in study.components:
        sets.setdefault(id(joined[name]), []).append(name)
    return list(sets.values())


def last_date(study: Study, components: list[str]) -> int:
    """Return the last whole date, up to the horizon, to which all of today's equipment for these components lasts."""
    horizon = study.settings.horizon_years
    lives = (study.existing[name].life_years or horizon for name in components if name in study.existing)
    return min(horizon, math.floor(min(lives, default=horizon) + ROUNDING))


def with_yearly_funding(study: Study, amount: float) -> Study:
    """Return the study with this amount for each year of its Funding; or, if it has none, for each year of purchase.

    Raise InputError if an offer does not show its first purchase, which the funding would limit.
    """
    if hidden := next((each for each in study.offers if each.lcc is not None and each.capital_cost is None), None):
        raise InputError([Problem(hidden.origin.file, hidden.origin.cell("lcc"), NO_FIRST_PURCHASE)])
    dates = study.funding or {date for name in study.components for date in study.dates_of(name)}
    return replace(study, funding=dict.fromkeys(sorted(dates), amount))


def with_existing_apart(study: Study, findings: Findings) -> Study:
    """Return the study with today's equipment moved out of its offers, and with each component's possible dates."""
    existing: dict[str, Offer] = {}
    for offer in (each for each in study.offers if each.existing):
        if (first := existing.get(offer.component)) is not None:
            message = (
                f'"{offer.component}" has existing equipment at {first.origin.file} {first.origin.cell()}. Keep one.'
            )
            findings.error(offer.origin, "existing", message)
        above = (study.elements[name] for name in (offer.component, *reversed(study.ancestors[offer.component])))
        todays_repair = next(filter(None, (each.reference.mttr_hours for each in above)), None)
        existing[offer.component] = replace(offer, mttr_hours=offer.mttr_hours or todays_repair or offer.mttr_hours)
    if not existing and all(element.install_year is None for element in study.elements.values()):
        return study
    study = replace(study, offers=tuple(each for each in study.offers if not each.existing), existing=existing)
    dates: dict[str, tuple[int, ...]] = {}
    for components in installed_together(study):
        dates |= dict.fromkeys(components, _shared_dates(study, components, findings) or (0,))
    return replace(study, install_dates=dates)


def _shared_dates(study: Study, components: list[str], findings: Findings) -> tuple[int, ...]:
    """Return the dates that suit all of these components, which are installed together. Report it if none does."""
    horizon, first = study.settings.horizon_years, study.elements[components[0]]
    dates = set(_written_dates(study, first.name, findings))
    for name in components[1:]:
        own = _written_dates(study, name, findings)
        if dates and own and dates.isdisjoint(own):
            message = f'"{name}" and "{first.name}" are in one lot or group, so they need the same install_year.'
            findings.error(study.elements[name].origin, "install_year", message)
        dates.intersection_update(own)
    new = [name for name in components if name not in study.existing]
    if len(dates) > 1 and new:
        message = f'"{new[0]}" has a range of years, so it needs its existing equipment in Catalog. Or give one year.'
        findings.error(study.elements[new[0]].origin, "install_year", message)
    last = last_date(study, components)
    if dates and min(dates) > last:
        shortest = min(
            (study.existing[name] for name in components if name not in new), key=lambda x: x.life_years or horizon
        )
        year = study.settings.year_of(min(dates))
        message = f'"{shortest.component}" does not last until its install_year, {year}. Mend its life, or that year.'
        findings.error(shortest.origin, "life_years", message)
    may_keep = not new and last == horizon
    if may_keep and not all(study.offers_for[name] for name in components):
        return (horizon,)
    return *sorted(date for date in dates if date <= last), *[horizon] * may_keep


def _written_dates(study: Study, component: str, findings: Findings) -> range:
    """Return a component's install_year as dates from the start. Report an error, and return none, if it is outside."""
    element, settings = study.elements[component], study.settings
    if (years := element.install_year) is None:
        return range(1)
    allowed = range(settings.year_of(0), settings.year_of(settings.horizon_years))
    if years[0] in allowed and years[-1] in allowed:
        return range(years.start - allowed.start, years.stop - allowed.start)
    while element.parent and study.elements[element.parent].install_year is years:
        element = study.elements[element.parent]
    advice = "" if settings.start_year else " For calendar years, give start_year in Settings."
    message = f"install_year is {as_written(years)}, but the study runs from {as_written(allowed)}.{advice}"
    findings.error(element.origin, "install_year", message)
    return range(0)


def check_renewal(study: Study, findings: Findings) -> None:
    """Add to `findings` what cannot be priced in time: in today's equipment, in dated offers, and under Funding."""
    for offer in study.existing.values():
        for column, message in _faults_of_existing(study, offer):
            findings.error(offer.origin, column, message)
        _warn_of_existing(study, offer, findings)
    horizon = study.settings.horizon_years
    for offer in study.offers:
        is_later = any(0 < date < horizon for date in study.dates_of(offer.component))
        if offer.rate_growth:
            findings.error(
                offer.origin, "rate_growth", "rate_growth is for existing equipment. Give a bid weibull_shape."
            )
        if offer.lcc is not None and is_later:
            message = "A stated lcc cannot be moved to a later install_year. Give capital_cost and the other parts."
            findings.error(offer.origin, "lcc", message)
        elif offer.lcc is not None and offer.capital_cost is None and study.funding:
            findings.error(offer.origin, "lcc", NO_FIRST_PURCHASE)
    for block, components in study.blocks.items():
        lacking = [name for name in components if name not in study.existing]
        if 0 < len(lacking) < len(components) and study.dates_of(components[0])[-1]:
            message = (
                f'"{block}" cannot be priced until it is renewed, as "{lacking[0]}" has no existing equipment. Add it.'
            )
            findings.error(study.elements[lacking[0]].origin, "install_year", message)


def _faults_of_existing(study: Study, offer: Offer) -> Iterator[tuple[str, str]]:
    """Yield each column that today's equipment cannot have as it is filled in, with the reason."""
    if offer.lcc is not None:
        yield "lcc", "Existing equipment is priced year by year. In place of lcc, give annual_cost and repair_cost."
    if offer.capital_cost:
        yield "capital_cost", "Existing equipment has no capital_cost. Clear it, or clear existing if this is a bid."
    if any(offer.overhaul_hours) or offer.overhaul_cost:
        yield "overhaul_cost", "The age of existing equipment is not known. Count its overhauls in annual_cost."
    if (study.dates_of(offer.component)[-1] - 1) * math.log1p(offer.rate_growth) > math.log(MOST_GROWTH):
        yield "rate_growth", "The rate would grow more than a millionfold. Check this, and give the life_years left."


def _warn_of_existing(study: Study, offer: Offer, findings: Findings) -> None:
    """Warn of each figure that is assumed for today's equipment, where the assumption affects the plan."""
    element, fleet = study.elements[offer.component], study.fleet(offer)
    if offer.life_years is None and study.may_keep(offer.component):
        message = "Today's equipment has no life_years, so it is taken to last to the horizon, and may be kept."
        findings.ask(offer.origin, "life_years", message)
    if (offer.weibull_shape or 1) > 1 and offer.repair_effect == AS_OLD and not offer.rate_growth:
        findings.warn(
            offer.origin, "weibull_shape", "Existing equipment keeps its stated rate. For wear, give rate_growth."
        )
    if len(element.units) > 1 or (fleet and len(fleet.spares) > 1):
        findings.warn(
            offer.origin, "existing", "Today's equipment is taken to have the fewest copies or spares allowed."
        )
