"""The names of a plan's totals, such as life-cycle cost and delay, which objectives minimise and limits bound."""

from collections.abc import Iterable

from alloc.study.settings import Settings

LCC, DELAY, RATE, TOTAL = "lcc", "delay_hours", "failure_rate", "total_cost"
ELEMENT_RATE = "rate of "
"""The prefix that, before an element's name, names the failures an hour of all that element's items."""
ELEMENT_DOWN = "downtime of "
"""The prefix that, before an element's name, names −log of the availability of all that element's items.

Like a failure rate, this measure adds up over elements in series.
"""
CAPPED = "total of "
"""The prefix that, before a Catalog column's name, names the total of that column over all that a plan buys."""
CAPITAL = CAPPED + "capital_cost"
"""The name of the measure that is the contract price."""
FUNDED = CAPPED + "payments at the dates "
"""The prefix of the names that `funding_measure` gives."""
PASSENGER_MEASURES = ("delay_probability", "expected_delay_minutes", "stoppage_probability")


def element_measure(measure: str) -> tuple[str, str] | None:
    """Split a name such as "rate of Doors" or "downtime of Doors" into its prefix and the part of the system named.

    Return None for a name with neither prefix, such as "lcc".
    """
    for prefix in (ELEMENT_RATE, ELEMENT_DOWN):
        if measure.startswith(prefix):
            return prefix, measure.removeprefix(prefix)
    return None


def funding_measure(dates: range) -> str:
    """Return the name of the total that is paid for first purchases and stock at these dates, in each year's money."""
    return f"{FUNDED}{dates.start} to {dates[-1]}"


def funded_dates(measure: str) -> range:
    """Return the dates whose payments a total from `funding_measure` adds up. Any other total has none."""
    if not measure.startswith(FUNDED):
        return range(0)
    first, last = map(int, measure.removeprefix(FUNDED).split(" to "))
    return range(first, last + 1)


def weight_of_payment(settings: Settings, measure: str, date: int) -> float:
    """Return how far a plan's total of `measure` rises if a purchase at a date costs 1 more at today's prices."""
    if measure in (LCC, TOTAL):
        return settings.yearly_factor**date
    if date in funded_dates(measure):
        return (1 + settings.escalation_rate) ** date
    return float(measure == CAPITAL)


def weights_of_payment(settings: Settings, measures: Iterable[str], date: int) -> dict[str, float]:
    """Return `weight_of_payment` for each total of money, and for each of these further totals that it moves."""
    weights = {name: weight_of_payment(settings, name, date) for name in (LCC, TOTAL, CAPITAL, *measures)}
    return {name: weight for name, weight in weights.items() if weight}
