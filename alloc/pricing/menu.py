"""Every way to buy each component (an offer, a number of copies, a number of spares), priced as arrays."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.control import Progress, quiet
from alloc.pricing.consequences import NO_EFFECTS, Consequences, Effects
from alloc.pricing.ways import Entry, Plain, way_for
from alloc.study.costs import CostParts, discounted_parts
from alloc.study.types import Choice, Study


class Priced(NamedTuple):
    """One row per entry, and one column per sample where rates are sampled.

    `rate` and `odds` are of one item with its copies. `effects` are of all items, for a component that is a block.
    """

    lcc: Array
    rate: Array
    odds: Array
    effects: Effects

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.lcc, self.rate, self.odds, *self.effects

    @classmethod
    def of(cls, columns: Iterable[Array]) -> "Priced":
        lcc, rate, odds, *effects = columns
        return cls(lcc, rate, odds, Effects(*effects))

    def at(self, index: Any) -> "Priced":
        return Priced.of(column[index] for column in self.columns)

    def with_rows(self, index: Array, rows: "Priced") -> "Priced":
        columns = [column.copy() for column in self.columns]
        for column, figures in zip(columns, rows.columns, strict=True):
            column[index] = figures
        return Priced.of(columns)


class _Stated(NamedTuple):
    """By entry, at the rates that the offers state."""

    fixed_cost: Array
    repair_cost: Array
    unit_rate: Array
    repair_hours: Array
    items: Array
    effects_per_rate: Effects
    """Of one failure an hour; only for a plain entry that is a block."""


class Menu:
    def __init__(self, study: Study, progress: Progress = quiet, like: "Menu | None" = None) -> None:
        """`like` is the menu of the same study with some other offers. Those that they share are not priced again."""
        self.study = study
        self.consequences: Consequences = Consequences(study, like.consequences.model if like else None)
        self.entries: list[Entry] = []
        self.span: dict[str, range] = {}
        """The entries of each component."""
        for name, offers in study.offers_for.items():
            first = len(self.entries)
            for offer in offers:
                self.entries += way_for(study, offer).entries(study, offer)
            self.span[name] = range(first, len(self.entries))
        self.is_plain = np.array([type(entry.way) is Plain for entry in self.entries])
        """Whether each entry's figures are in proportion to its failure rate."""
        self._stated = self._stated_figures()
        self.stated = self._priced_as_stated(like, progress)
        """Every entry, at the rates that the offers state."""

    def cost_parts(self, entry: Entry) -> CostParts:
        """For all that the entry buys. A lump sum is carried by the first component of its lot."""
        offer = entry.offer
        if offer.lcc is not None:
            parts = CostParts(offer.lcc * entry.bought)
        else:
            each = discounted_parts(offer, self.study.settings, self.study.unit_rate(offer))
            parts = CostParts(*(part * entry.bought for part in each))._replace(repairs=each.repairs * entry.running)
        if self.study.lump_sum(offer) is None:
            return parts
        replaced = 0.0 if offer.lcc is None else (offer.capital_cost or 0.0) * entry.bought
        return parts._replace(given=parts.given - replaced, capital=self.first_purchase(entry))

    def first_purchase(self, entry: Entry) -> float:
        """NaN where the offer states only its lcc."""
        offer, study = entry.offer, self.study
        if (lump_sum := study.lump_sum(offer)) is not None:
            return lump_sum if study.lots[study.elements[offer.component].lot or ""][0] == offer.component else 0.0
        if offer.capital_cost is None and offer.lcc is not None:
            return math.nan
        return (offer.capital_cost or 0.0) * entry.bought

    def rows_of(self, choices: Iterable[Choice]) -> Array:
        return np.array([next(row for row in self.span[c.component] if self.entries[row].choice == c) for c in choices])

    def offer_rows(self, key: tuple[str, str]) -> list[int]:
        component, alternative = key
        return [row for row in self.span[component] if self.entries[row].offer.alternative == alternative]

    def capped(self, column: str) -> Array:
        return self._capped[column]

    def price(self, rows: Array, scale: Array, progress: Progress = quiet) -> Priced:
        """These entries, with each one's failure rate multiplied by its row of `scale`.

        All are first priced together as if they were plain. The way of each other entry then prices it in turn.
        """
        stated, by_row = self._stated, rows.reshape(-1, *[1] * (scale.ndim - 1))
        rate = stated.unit_rate[by_row] * scale
        priced = Priced(
            lcc=stated.fixed_cost[by_row] + stated.repair_cost[by_row] * scale,
            rate=rate,
            odds=rate * stated.repair_hours[by_row],
            effects=Effects(*(each[by_row] for each in stated.effects_per_rate)).times(rate * stated.items[by_row]),
        )
        others = np.flatnonzero(~self.is_plain[rows]).tolist()
        for done, place in enumerate(others):
            progress("Pricing the offers", done, len(others))
            entry = self.entries[rows[place]]
            item, effects = entry.way.price(self.consequences, entry, np.asarray(scale[place]))
            for column, figure in zip(priced.columns[1:], (*item, *effects), strict=True):
                column[place] = figure
        return priced

    def _priced_as_stated(self, like: "Menu | None", progress: Progress) -> Priced:
        known = {(id(entry.offer), entry.choice): row for row, entry in enumerate(like.entries if like else ())}
        places = np.array([known.get((id(entry.offer), entry.choice), -1) for entry in self.entries], dtype=int)
        new = np.flatnonzero(places < 0)
        priced = self.price(new, np.ones(len(new)), progress)
        return like.stated.at(places).with_rows(new, priced) if like else priced

    def _stated_figures(self) -> _Stated:
        offers, costs = [entry.offer for entry in self.entries], list(map(self.cost_parts, self.entries))
        return _Stated(
            fixed_cost=np.array([sum(parts) - parts.repairs for parts in costs], dtype=float),
            repair_cost=np.array([parts.repairs for parts in costs], dtype=float),
            unit_rate=np.array(list(map(self.study.unit_rate, offers)), dtype=float),
            repair_hours=np.array([offer.mttr_hours or 0.0 for offer in offers], dtype=float),
            items=np.array([self.study.items[offer.component] for offer in offers], dtype=float),
            effects_per_rate=Effects(*np.array(list(map(self._effects_per_rate, self.entries)), dtype=float).T),
        )

    def _effects_per_rate(self, entry: Entry) -> Effects:
        offer = entry.offer
        if type(entry.way) is not Plain or offer.component not in self.study.blocks:
            return NO_EFFECTS
        down_hours = math.nan if offer.mttr_hours is None else offer.mttr_hours
        return self.consequences.per_failure_rate(offer.component, offer, down_hours)

    @cached_property
    def _capped(self) -> dict[str, Array]:
        def total(entry: Entry, column: str) -> float:
            return (
                self.first_purchase(entry)
                if column == "capital_cost"
                else (entry.offer.capped or {})[column] * entry.bought
            )

        return {
            column: np.array([total(entry, column) for entry in self.entries], dtype=float)
            for column in self.study.settings.caps
        }
