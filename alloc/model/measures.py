"""The names of the measures of a plan, which objectives minimise and limits bound."""

LCC, DELAY, RATE, TOTAL = "lcc", "delay_hours", "failure_rate", "total_cost"
ELEMENT_RATE = "rate of "
"""Before an element's name: the failures an hour of all its items."""
ELEMENT_DOWN = "downtime of "
"""Before an element's name: −log of the availability of all its items. Like a rate, it adds up in series."""
CAPPED = "total of "
"""Before a Catalog column's name: the total of that column over all that a plan buys."""
CAPITAL = CAPPED + "capital_cost"
"""The contract price."""
PASSENGER_MEASURES = ("delay_probability", "expected_delay_minutes", "stoppage_probability")


def element_measure(measure: str) -> tuple[str, str] | None:
    """Split the measure of one element into its prefix and the element's name. Return None for any other measure."""
    for prefix in (ELEMENT_RATE, ELEMENT_DOWN):
        if measure.startswith(prefix):
            return prefix, measure.removeprefix(prefix)
    return None
