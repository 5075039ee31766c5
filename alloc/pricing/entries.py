"""A line of the menu, and what one of its units does in service."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from alloc.pricing.consequences import Consequences, Disruption, Effects
from alloc.study.types import AS_NEW, DAYS_IN_YEAR, Choice, Offer, Study
from reliability.markov.gates import Repairable
from reliability.upkeep.spares import expected_backorders
from reliability.upkeep.wear import age_replacement, minimal_repair


class Entry(NamedTuple):
    """One way to buy a component."""

    offer: Offer
    way: "Way"
    items: int
    """How many items the whole system has. Each item is one unit, or several redundant copies."""
    bought: int
    """Items × copies, or all the vehicles of a fleet."""
    running: int
    """Those of them that can fail."""
    units: int = 1
    spares: int | None = None
    overhaul_hours: Any = None
    """The running hours between overhauls, or None. While a family of entries is priced, it is an array."""
    stock: Any = None
    """The count of spare parts in store, or None. While a family of entries is priced, it is an array."""
    mix: tuple["Entry", ...] = ()
    """Of mixed copies: the entry of each offer among them. `offer` is then the first's."""

    @property
    def lines(self) -> tuple["Entry", ...]:
        """One for each offer that it buys."""
        return self.mix or (self,)

    @property
    def choices(self) -> list[Choice]:
        return [
            Choice(*line.offer.key, line.units, line.spares, line.overhaul_hours, line.stock) for line in self.lines
        ]

    @property
    def suppliers(self) -> set[str | None]:
        return {line.offer.supplier for line in self.lines}

    def line_of(self, offer: Offer) -> "Entry | None":
        return next((line for line in self.lines if line.offer.alternative == offer.alternative), None)

    @property
    def is_overhauled_by_age(self) -> bool:
        """And not on fixed dates."""
        return bool(self.overhaul_hours is not None and self.offer.weibull_shape and self.offer.repair_effect == AS_NEW)


class Unit(NamedTuple):
    """One running unit. `overhauls` are those by age. All are per hour, or arrays of that."""

    failures: Repairable
    overhauls: Any = 0.0


class Way(Protocol):
    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        """One for each decision that the way leaves to the optimiser."""

    def price(
        self, consequences: Consequences, entry: Entry, units: Sequence[Repairable]
    ) -> tuple[Repairable, Effects]:
        """One item, and the effects of all the items, from one unit of each of the entry's lines."""

    def disruptions(self, consequences: Consequences, entry: Entry) -> list[Disruption] | None:
        """Per hour, if the way upsets service otherwise than by the failure modes of its block."""


def unit_of(study: Study, line: Entry, scale: Any = 1.0) -> Unit:
    """With the offer's rate multiplied by `scale`; with wear, its life is divided by that."""
    offer, hours = line.offer, study.settings.operating_hours_per_year
    rate, overhauls = study.unit_rate(offer) * scale, 0.0
    if offer.weibull_shape and offer.repair_effect != AS_NEW:
        life = study.life_hours(offer)
        age = life if line.overhaul_hours is None else np.minimum(line.overhaul_hours, life)
        rate = minimal_repair(rate, offer.weibull_shape, age)
    elif offer.weibull_shape and line.overhaul_hours is not None:
        rate, overhauls = age_replacement(rate, offer.weibull_shape, line.overhaul_hours)
    odds = rate * (offer.mttr_hours or 0.0)
    if line.stock is not None:  # the wait is the backorders ÷ the failures an hour of all the units
        pipeline = rate * line.running * hours * (offer.resupply_days or 0.0) / DAYS_IN_YEAR
        odds = odds + expected_backorders(pipeline, line.stock) / line.running
    return Unit(Repairable(rate, odds), overhauls)
