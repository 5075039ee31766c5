"""The decisions on upkeep that go with any way to buy: the stock of parts, and the interval between overhauls."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Consequences
from alloc.pricing.entries import Entry, hourly_costs, unit_of
from alloc.study.types import AS_NEW
from alloc.study.upkeep_checks import MOST_OVERHAULS

OTHER_INTERVALS = (0.25, 0.4, 0.6, 0.8, 1.4, 2.0)
"""Multiples of the best interval, for a limit to choose from."""
GRID, ZOOMS = np.linspace(0, 1, 33), 7
WORTH_AN_OVERHAUL = 1e-9
LONGEST_IN_MEAN_LIVES = 10


def with_upkeep(consequences: Consequences, entries: list[Entry], also: Sequence[float | None] = ()) -> Iterator[Entry]:
    """These entries of one offer, with each stock and interval. `also` are further intervals to allow."""
    offer = entries[0].offer
    for entry in entries:
        for stock in consequences.study.elements[offer.component].stock or [None]:
            stocked, intervals = entry._replace(stock=stock), list[float | None]()
            for given in offer.overhaul_hours or [None]:
                intervals += _around_best(consequences, stocked) if isinstance(given, str) else [given]
            yield from (stocked._replace(overhaul_hours=hours) for hours in dict.fromkeys([*intervals, *also]))


def _around_best(consequences: Consequences, entry: Entry) -> list[float | None]:
    """The best comes first. For a member of a group, only its repairs can be weighed before its partners are known."""
    study, offer = consequences.study, entry.offer
    rate, hours = study.unit_rate(offer), study.settings.operating_hours_per_year
    if (offer.weibull_shape or 1) <= 1 or not rate:
        return [None]
    shortest = study.settings.horizon_years * hours / MOST_OVERHAULS
    life = (offer.life_years or study.settings.horizon_years) * hours
    longest = LONGEST_IN_MEAN_LIVES / rate if offer.repair_effect == AS_NEW else life
    low, high = np.log([shortest, max(longest, 2 * shortest)])
    for _ in range(ZOOMS):
        logs = low + (high - low) * GRID
        costs = _long_run_cost(consequences, entry, np.exp(logs))
        at = int(costs.argmin())
        low, high = logs[max(0, at - 1)], logs[min(len(GRID) - 1, at + 1)]
    pays = costs[at] < _long_run_cost(consequences, entry, np.array([longest]))[0] * (1 - WORTH_AN_OVERHAUL)
    centre = float(f"{np.exp(logs[at]):.7g}") if pays else min(1 / rate, life) / 2
    others = [
        each for each in (float(f"{centre * times:.3g}") for times in OTHER_INTERVALS) if shortest <= each < longest
    ]
    return [centre, *others, None] if pays else [None, *others]


def _long_run_cost(consequences: Consequences, entry: Entry, intervals: Array) -> Array:
    """The present value of the overhauls, repairs and delay, if each went on at its mean rate."""
    settings = consequences.settings
    hours: Any = intervals
    unit = unit_of(consequences.study, entry._replace(overhaul_hours=hours))
    if entry.offer.repair_effect != AS_NEW:
        unit = unit._replace(overhauls=entry.bought / entry.running / intervals)
    delay = entry.way.price(consequences, entry, [unit.failures])[1].delay_hours
    paid = sum(hourly_costs(entry, unit)) * settings.operating_hours_per_year * settings.cost_annuity
    return np.asarray(paid + (settings.delay_price or 0.0) * delay)
