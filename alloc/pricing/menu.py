"""Every way to buy each component (an offer, a number of copies, a number of spares), priced as arrays."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Consequences, Effects
from alloc.study.costs import CostParts, discounted_parts
from alloc.study.delay_rules import has_down_time
from alloc.study.types import Choice, Offer, Study
from reliability.markov.gates import Repairable, copies


class Entry(NamedTuple):
    offer: Offer
    units: int
    spares: int | None
    bought: int
    """Items × copies, or all the vehicles of a fleet."""
    running: int
    """Those of them that can fail."""

    @property
    def choice(self) -> Choice:
        return Choice(*self.offer.key, self.units, self.spares)


class Priced(NamedTuple):
    """One row per entry, and one column per sample where rates are sampled.

    `rate` and `odds` are of one item with its copies. `effects` are of all items, for a component that is a block.
    """

    lcc: Array
    rate: Array
    odds: Array
    effects: Effects

    def at(self, index: Any) -> "Priced":
        return Priced(self.lcc[index], self.rate[index], self.odds[index], Effects(*(e[index] for e in self.effects)))

    def with_rows(self, index: Array, rows: "Priced") -> "Priced":
        columns = [column.copy() for column in (*self[:3], *self.effects)]
        for column, figures in zip(columns, (*rows[:3], *rows.effects), strict=True):
            column[index] = figures
        return Priced(columns[0], columns[1], columns[2], Effects(*columns[3:]))


class Menu:
    def __init__(self, study: Study) -> None:
        self.study, self.consequences = study, Consequences(study)
        self.entries: list[Entry] = []
        self.span: dict[str, range] = {}
        """The entries of each component."""
        self._annuity = study.settings.annuity
        figures, special = [], []
        for name, offers in study.offers_for.items():
            first, element, items = len(self.entries), study.elements[name], study.items[name]
            for offer in offers:
                fleet, rate = study.fleet(offer), study.unit_rate(offer)
                down = math.nan if offer.mttr_hours is None else offer.mttr_hours
                effects = (
                    self.consequences.per_failure_rate(name, offer, down)
                    if name in study.blocks and not fleet
                    else (0.0,) * 4
                )
                if fleet:
                    fixed = fleet.operating + fleet.on_maintenance
                    ways = [Entry(offer, 1, spares, fixed + spares, fleet.operating) for spares in fleet.spares]
                else:
                    cold = element.standby == "cold"
                    ways = [
                        Entry(offer, n, None, items * n, items * (element.units_required if cold else n))
                        for n in element.units
                    ]
                for entry in ways:
                    if fleet or entry.units > 1:
                        special.append(len(self.entries))
                    parts = self.cost_parts(entry)
                    self.entries.append(entry)
                    figures.append(
                        (sum(parts) - parts.repairs, parts.repairs, rate, offer.mttr_hours or 0.0, items, *effects)
                    )
            self.span[name] = range(first, len(self.entries))
        self._figures = np.array(figures, dtype=float).T
        self._special = np.zeros(len(self.entries), dtype=bool)
        self._special[special] = True

    def cost_parts(self, entry: Entry) -> CostParts:
        """For all that the entry buys."""
        offer = entry.offer
        if offer.lcc is not None:
            return CostParts(offer.lcc * entry.bought)
        each = discounted_parts(offer, self.study.settings, self.study.unit_rate(offer), self._annuity)
        return CostParts(*(part * entry.bought for part in each))._replace(repairs=each.repairs * entry.running)

    def rows_of(self, choices: Iterable[Choice]) -> Array:
        return np.array([next(row for row in self.span[c.component] if self.entries[row].choice == c) for c in choices])

    def offer_rows(self, key: tuple[str, str]) -> list[int]:
        return [row for row in self.span[key[0]] if self.entries[row].offer.alternative == key[1]]

    def capped(self, column: str) -> Array:
        return self._capped[column]

    @cached_property
    def stated(self) -> Priced:
        """Every entry, at the rates that the offers state."""
        return self.price(np.arange(len(self.entries)), np.ones(len(self.entries)))

    def price(self, rows: Array, scale: Array) -> Priced:
        """These entries, with each one's failure rate multiplied by its row of `scale`."""
        fixed, repairs, unit_rate, mttr, items, *per_rate = self._figures[:, rows].reshape(
            -1, len(rows), *[1] * (scale.ndim - 1)
        )
        rate = unit_rate * scale
        priced = Priced(fixed + repairs * scale, rate, rate * mttr, Effects(*per_rate).times(rate * items))
        for i in np.flatnonzero(self._special[rows]).tolist():
            entry = self.entries[rows[i]]
            item, effects = self._price_special(entry, Repairable(rate[i], priced.odds[i]), np.asarray(scale[i]))
            priced.rate[i], priced.odds[i] = item
            for column, figure in zip(priced.effects, effects, strict=True):
                column[i] = figure
        return priced

    def down_hours(self, offer: Offer | None, item: Repairable) -> Any:
        """Of a component with this offer, or of a group. NaN where the study does not tell."""
        return item.down_hours if has_down_time(self.study, offer) else math.nan

    def _price_special(self, entry: Entry, unit: Repairable, scale: Array) -> tuple[Repairable, Effects]:
        offer, study = entry.offer, self.study
        if fleet := study.fleet(offer):
            effects = self.consequences.fleet_effects(offer, fleet, entry.spares or 0, scale)
            blocked = unit.rate * fleet.operating * fleet.retrieval_share * (1 - fleet.exposure) * fleet.retrieval_hours
            return Repairable(unit.rate * fleet.operating, blocked), effects
        element = study.elements[offer.component]
        cold = element.standby == "cold"
        item = copies(unit, entry.units, element.units_required, element.repair_crews, cold, element.common_cause)
        if element.name not in study.blocks:
            return item, Effects(0.0, 0.0, 0.0, 0.0)
        effects = self.consequences.per_failure_rate(element.name, offer, self.down_hours(offer, item))
        return item, effects.times(item.rate * study.items[element.name])

    @cached_property
    def _capped(self) -> dict[str, Array]:
        return {
            column: np.array([(entry.offer.capped or {})[column] * entry.bought for entry in self.entries], dtype=float)
            for column in self.study.settings.caps
        }
