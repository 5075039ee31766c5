"""Adds the choices of upkeep, which are the stock of parts and the overhaul interval, to each way to buy an offer."""

from collections.abc import Iterator, Mapping, Sequence

from alloc.model.limits import all_limits
from alloc.pricing.best_intervals import TO_BE_FOUND, BestInterval, best_alone, best_in_groups, interval_range
from alloc.pricing.consequences import Consequences
from alloc.pricing.entries import Entry, unit_of
from alloc.pricing.entry_costs import life_cycle_cost
from alloc.pricing.structure import Structure
from alloc.study.types import AS_OLD, BEST, Choice, Study

OTHER_INTERVALS = (0.25, 0.4, 0.6, 0.8, 1.4, 2.0)
"""The multiples of the best overhaul interval that are also listed, since a limit may rule the best one out."""


def with_upkeep(study: Study, entries: list[Entry]) -> list[Entry]:
    """Return these ways to buy one offer, repeated for each allowed stock of parts and each overhaul interval.

    Where the offer gives its interval as `best`, the interval becomes the placeholder TO_BE_FOUND, to be optimised
    later; or None, for no overhaul, if the equipment does not wear out.
    """
    offer = entries[0].offer
    stocks = study.elements[offer.component].stock
    if not stocks and not offer.overhaul_hours:
        return entries
    wears_out = (offer.weibull_shape or 1) > 1 and study.unit_rate(offer) > 0
    best = TO_BE_FOUND if wears_out else None
    intervals = dict.fromkeys(best if isinstance(given, str) else given for given in offer.overhaul_hours or [None])
    return [
        entry._replace(stock=stock, overhaul_hours=hours)
        for entry in entries
        for stock in stocks or [None]
        for hours in intervals
    ]


def with_best_intervals(
    consequences: Consequences, structure: Structure, entries: Mapping[str, list[Entry]], also: Sequence[Choice]
) -> dict[str, list[Entry]]:
    """Return the ways to buy each component, with computed overhaul intervals for offers that ask for the `best`.

    Each way with the placeholder interval TO_BE_FOUND is replaced by several: with the interval of least cost, with
    some multiples of it, and with no overhaul. Such an offer also gets the interval that a choice in `also` gives it.
    """
    study = consequences.study
    if not any(BEST in offer.overhaul_hours for offer in study.offers):
        return dict(entries)
    in_groups = best_in_groups(consequences, structure, entries)
    has_limit = any(not limit.rule for limit in all_limits(study))
    planned = {(choice.component, choice.alternative): choice.overhaul_hours for choice in also}

    def intervals(component: str, number: int, entry: Entry) -> Iterator[float | None]:
        if entry.overhaul_hours != TO_BE_FOUND:
            yield entry.overhaul_hours
        elif component in study.members:
            yield from _candidate_intervals(study, entry, in_groups.get((component, number), [None]))
        else:
            found = _candidate_intervals(study, entry, [best_alone(consequences, entry)])
            if not has_limit:
                found = _without_horizon_savings(consequences, entry, found)
            yield from found
        if BEST in entry.offer.overhaul_hours and entry.offer.key in planned:
            yield planned[entry.offer.key]

    def completed(component: str) -> list[Entry]:
        timed = (
            entry._replace(overhaul_hours=hours)
            for number, entry in enumerate(entries[component])
            for hours in intervals(component, number, entry)
        )
        return list({tuple(entry.choices): entry for entry in timed}.values())

    return {component: completed(component) for component in entries}


def _candidate_intervals(study: Study, entry: Entry, best: Sequence[BestInterval]) -> list[float | None]:
    """Return the overhaul intervals, in running hours, among which the optimiser may choose for one purchase.

    They are the intervals of least cost in `best`, the multiples of the first that are in the allowed range, and None
    for no overhaul. If the first is None, the multiples are of half the equipment's mean life, or of half the longest
    interval if less.
    """
    shortest, longest = interval_range(study, entry.offer)
    centre = best[0] or min(1 / study.unit_rate(entry.offer), longest) / 2
    multiples = (float(f"{centre * times:.3g}") for times in OTHER_INTERVALS)
    return [*best, *(hours for hours in multiples if shortest <= hours < longest), None]


def _without_horizon_savings(
    consequences: Consequences, entry: Entry, intervals: list[float | None]
) -> list[float | None]:
    """Return `intervals` without the overhaul intervals that look cheaper only because the study period ends.

    The first interval is the long-run optimum. Where overhauls are paid on fixed dates, another interval can cost less
    within the study period, because an overhaul falls just after its end. Such intervals are dropped, so that with no
    limit to meet, an offer whose overhaul interval is given as `best` gets the long-run optimum.
    """
    if entry.offer.repair_effect != AS_OLD:
        return intervals
    totals = [_total_cost(consequences, entry._replace(overhaul_hours=hours)) for hours in intervals]
    return [hours for hours, total in zip(intervals, totals, strict=True) if total >= totals[0]]


def _total_cost(consequences: Consequences, entry: Entry) -> float:
    """Return the life-cycle cost of one way to buy a component, plus the present cost of the delay it alone causes."""
    study = consequences.study
    _, effects = entry.way.price(consequences, entry, [unit_of(study, entry).failures])
    return float(life_cycle_cost(study, entry)) + (study.settings.delay_price or 0.0) * float(effects.delay_hours)
