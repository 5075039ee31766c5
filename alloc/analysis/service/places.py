"""Splits a plan's yearly delay among the places of the study's Delay table."""

from collections import defaultdict

from alloc.pricing.evaluation import Evaluation
from alloc.pricing.programme import last_years_delay
from alloc.results.network import PlaceDelay

ROUNDING = 1e-9
WHOLE_NETWORK, NO_PLACE = "(every train at once)", "(no place: not priced from the Delay table)"


def delay_by_place(plan: Evaluation) -> tuple[PlaceDelay, ...]:
    """Return the places at which the plan's delay arises, with the largest first; or none, without a Delay table.

    In a renewal, the delay is that of the last year.
    """
    study, consequences = plan.menu.study, plan.menu.consequences
    if not (table := study.delay_table):
        return ()
    hours_a_minute = study.settings.operating_hours_per_year / 60 / (study.settings.passengers_per_train or 1)
    causes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for block in study.blocks:
        offer = entry.offer if (entry := plan.entries.get(block)) else None
        is_stated, placed = consequences.given_delay(block, offer) is not None, 0.0
        disruptions = [] if is_stated else plan.disruptions(block)
        for _, rate, failure, restore in (each for each in disruptions if table.has(each.failure)):
            for place, minutes in table.minutes_by_place(failure, restore):
                hours = float(rate * minutes * hours_a_minute)
                causes[str(place) if place else WHOLE_NETWORK][block] += hours
                placed += hours
        if (rest := last_years_delay(plan, block) - placed) > ROUNDING * placed:
            causes[NO_PLACE][block] += rest
    totals = {place: total for place, own in causes.items() if (total := sum(own.values()))}
    whole = sum(totals.values())
    return tuple(
        PlaceDelay(place, totals[place], totals[place] / whole, max(causes[place], key=causes[place].__getitem__))
        for place in sorted(totals, key=lambda place: -totals[place])
    )
