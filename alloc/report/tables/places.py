"""Tables and sentences on what failures cost at each place of a network, and on where a plan's delay arises."""

from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from alloc.report.tables.plans import delay
from alloc.report.tables.table import Table
from alloc.results.network import RANKED_MINUTES, NetworkDelay, PlaceDelay
from alloc.study.names import counted
from alloc.study.settings import Settings

MOST_PLACES = 15
LIMITS_OF_THE_SIMULATION = "Riders do not reroute, and no figure has been checked against observed passenger delay."
WARNING_REMARK = "Warning: "
"""The start of a remark in a Delay table that the first page of a report must point to."""


def delay_table(result: NetworkDelay) -> Table:
    """Return the simulated losses, headed as the study's sheet Delay table is, so that they can be read back."""
    kinds = {"location": "text", "effect": "text", "ratio": "number", "restore_minutes": "count"}
    kinds |= dict.fromkeys(("passenger_minutes", "passengers_delayed", "passengers_stopped", "weight"), "hours")
    fields = [*((name, name, kind) for name, kind in kinds.items()), ("remark", "remark")]
    return Table.of("Delay table", fields, _with_remarks(result))


def _with_remarks(result: NetworkDelay) -> list[dict[str, Any]]:
    """Return the table's rows. The first few have the simulation's basis, limits and warnings as their remarks."""
    warnings = (WARNING_REMARK + each for each in result.warnings)
    remarks = chain((result.basis, LIMITS_OF_THE_SIMULATION), warnings, repeat(None))
    return [vars(row) | {"remark": remark} for row, remark in zip(result.table, remarks, strict=False)]


def ranking_table(result: NetworkDelay, most: int | None = None) -> Table:
    """Return a table of the links at which a stop costs most: the first `most`, or all if that is None."""
    riders = {each.location: each.riders for each in result.loads}
    rows = [vars(each) | {"riders": riders[each.location]} for each in result.ranked()[:most]]
    fields = [
        ("location", "Link"),
        ("passenger_minutes", "Passenger-minutes lost", "count"),
        ("passengers_delayed", "Riders delayed", "count"),
        ("riders", "Riders a day on the link", "count"),
    ]
    return Table.of(f"What a {RANKED_MINUTES}-minute stop costs", fields, rows)


def loads_table(result: NetworkDelay) -> Table:
    fields = [("location", "Link"), ("trains", "Trains a day", "count"), ("riders", "Riders a day", "count")]
    return Table.of("Loads", fields, result.loads)


def network_summary(result: NetworkDelay) -> list[str]:
    """Return sentences on the size of the network, on its costliest and cheapest links, and on the method's limits."""
    counts = [counted(result.stations, "station"), counted(result.links, "link"), counted(result.trips, "trip")]
    lines = [f"{', '.join(counts)} and {result.riders:,.0f} riders."]
    if len(ranked := result.ranked()) > 1:
        lines.append(
            f"A {RANKED_MINUTES}-minute stop costs from {ranked[-1].passenger_minutes:,.0f} passenger-minutes, on "
            f"{ranked[-1].location}, to {ranked[0].passenger_minutes:,.0f}, on {ranked[0].location}."
        )
    return [*lines, LIMITS_OF_THE_SIMULATION]


def answer_rows(result: NetworkDelay) -> dict[str, list[dict[str, str | float]]]:
    """Return the rows for the buyer's answers, by sheet: the Delay table, and the two settings that it needs."""
    figures = {"trips_per_day": result.riders, "passengers_per_train": result.passengers_per_train}
    return {
        "Delay table": [
            {name: cell for name, cell in row.items() if cell not in (None, "")} for row in _with_remarks(result)
        ],
        "Settings": [{"setting": name, "value": float(f"{figure:.6g}")} for name, figure in figures.items() if figure],
    }


def places_table(places: Sequence[PlaceDelay], settings: Settings, most: int | None = None) -> Table:
    """Return a table of the places at which a plan's delay arises: the first `most`, or all if that is None."""
    fields = [("location", "Place"), delay(settings), ("share", "Share", "share"), ("largest_cause", "Largest cause")]
    others = places[most:] if most else ()
    note = f"The other {counted(len(others), 'place')} have {sum(each.share for each in others):.0%}." if others else ""
    return Table.of("Where the delay arises", fields, places[:most], note)
