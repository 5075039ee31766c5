"""The names of a plan's totals, such as life-cycle cost and delay, which objectives minimise and limits bound."""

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
PASSENGER_MEASURES = ("delay_probability", "expected_delay_minutes", "stoppage_probability")


def element_measure(measure: str) -> tuple[str, str] | None:
    """Split a name such as "rate of Doors" or "downtime of Doors" into its prefix and the part of the system named.

    Return None for a name with neither prefix, such as "lcc".
    """
    for prefix in (ELEMENT_RATE, ELEMENT_DOWN):
        if measure.startswith(prefix):
            return prefix, measure.removeprefix(prefix)
    return None
