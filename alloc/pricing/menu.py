"""Every way to buy each component (its offers, copies, spares, stock and overhauls), priced as arrays."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.control import Progress, quiet
from alloc.pricing.consequences import NO_EFFECTS, Consequences, Effects
from alloc.pricing.entries import Entry, unit_of, upkeep_cost
from alloc.pricing.entry_costs import capped_total, cost_parts, dated_overhaul_cost, line_parts
from alloc.pricing.structure import Structure
from alloc.pricing.upkeep import with_best_intervals, with_upkeep
from alloc.pricing.ways import MIXED, PLAIN, Plain, way_for
from alloc.study.types import BEST, Choice, Study

LEAST_SCALE = 1e-12
"""Stands for 0 where an interval is divided by it."""
NEW = -1
"""The place on another menu of an entry that is not on it."""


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

    def differs_from(self, other: "Priced") -> Array:
        return np.asarray((self.rate != other.rate) | (self.odds != other.odds) | (self.lcc != other.lcc))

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

    @property
    def columns(self) -> tuple[Array, ...]:
        return *self[:-1], *self.effects_per_rate

    def mixed_with(self, places: Array, others: "_Stated") -> "_Stated":
        """Its own figures at `places`, and the others in turn wherever a place is NEW."""
        columns = [column[places] for column in self.columns]
        for column, figures in zip(columns, others.columns, strict=True):
            column[places == NEW] = figures
        fixed_cost, repair_cost, unit_rate, repair_hours, items, *effects = columns
        return _Stated(fixed_cost, repair_cost, unit_rate, repair_hours, items, Effects(*effects))


Scales = Callable[[Array], Array]
"""From the numbers of some offers: what each one's failure rate is multiplied by, with a column for each sample."""


class Menu:
    def __init__(
        self, study: Study, progress: Progress = quiet, like: "Menu | None" = None, also: Iterable[Choice] = ()
    ) -> None:
        """`like` is the menu of the same structure with some other offers. What they share is not priced again.

        The intervals of the choices `also` are on the menu, even if `best` would not list them.
        """
        self.study = study
        self.consequences: Consequences = Consequences(study, like.consequences.model if like else None)
        self.structure: Structure = like.structure if like else Structure(study)
        self.entries: list[Entry] = []
        self.span: dict[str, range] = {}
        """The entries of each component."""
        listed = {name: list(self._entries_of(name)) for name in study.components}
        for name, entries in with_best_intervals(self.consequences, self.structure, listed, list(also)).items():
            first = len(self.entries)
            self.entries += entries
            self.span[name] = range(first, len(self.entries))
        self.offer_number = {offer.key: number for number, offer in enumerate(study.offers)}
        self._offer_of = np.array([self.offer_number[entry.offer.key] for entry in self.entries], dtype=int)
        self.is_plain = np.array(list(map(_is_plain, self.entries)), dtype=bool)
        """Whether each entry's figures are in proportion to its failure rate."""
        self._stated: _Stated
        self.stated: Priced
        """Every entry, at the rates that the offers state."""
        self._price_as_stated(like, progress)

    def rows_of(self, choices: Iterable[Choice]) -> Array:
        """One for each component, in the order of the choices."""
        wanted: dict[str, set[Choice]] = {}
        for choice in choices:
            wanted.setdefault(choice.component, set()).add(choice)
        return np.array([self._row_of(component, own) for component, own in wanted.items()])

    def offer_rows(self, key: tuple[str, str]) -> list[int]:
        """The entries that buy any of the offer."""
        return [row for row in self.span[key[0]] if any(line.offer.key == key for line in self.entries[row].lines)]

    def capped(self, column: str) -> Array:
        return self._capped[column]

    def price(self, rows: Array, scales: Scales, progress: Progress = quiet) -> Priced:
        """All are first priced together as if they were plain. The way of each other entry then prices it in turn."""
        scale = scales(self._offer_of[rows])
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
            figures = self._price_one(rows[place], scales, self.entries[rows[place]])
            for column, figure in zip(priced.columns, figures, strict=True):
                column[place] = figure
        return priced

    def price_retimed(self, rows: Array, scales: Scales) -> Priced:
        """As `price`, where the bid itself would state the other rate: an interval under `best` then follows the life.

        That is the best interval again where a failure costs the same at any rate, and otherwise close to it.
        """
        priced = self.price(rows, scales)
        for place, row in enumerate(rows.tolist()):
            entry = self.entries[row]
            if BEST in entry.offer.overhaul_hours and entry.overhaul_hours:
                scale = scales(self._offer_of[[row]])[0]
                hours = entry.overhaul_hours / np.maximum(scale, LEAST_SCALE)
                lcc, *others = self._price_one(row, scales, entry._replace(overhaul_hours=hours))
                dated = np.vectorize(partial(dated_overhaul_cost, self.study, entry), otypes=[float])
                lcc += dated(hours) - dated(entry.overhaul_hours)
                for column, figure in zip(priced.columns, (lcc, *others), strict=True):
                    column[place] = figure
        return priced

    def _price_one(self, row: int, scales: Scales, entry: Entry) -> tuple[Any, ...]:
        """The columns of Priced. `entry` is that of the row, perhaps with other intervals."""
        own = scales(np.array([self.offer_number[line.offer.key] for line in entry.lines]))
        units = list(map(partial(unit_of, self.study), entry.lines, own.tolist() if own.ndim == 1 else own))
        lcc = self._stated.fixed_cost[row] + upkeep_cost(self.study, entry.lines, units)
        item, effects = entry.way.price(self.consequences, entry, [unit.failures for unit in units])
        return lcc, *item, *effects

    def _entries_of(self, component: str) -> Iterator[Entry]:
        study, offers = self.study, self.study.offers_for[component]
        for offer in offers:
            yield from with_upkeep(study, way_for(study, offer).entries(study, offer))
        if study.elements[component].mixing and len(offers) > 1:
            yield from MIXED.mixes(study, [with_upkeep(study, PLAIN.entries(study, offer)) for offer in offers])

    def _row_of(self, component: str, choices: set[Choice]) -> int:
        return next(row for row in self.span[component] if set(self.entries[row].choices) == choices)

    def _price_as_stated(self, like: "Menu | None", progress: Progress) -> None:
        if like is None:
            self._stated = self._stated_figures(self.entries)
            self.stated = self.price(np.arange(len(self.entries)), as_stated, progress)
            return
        known = {_identity(entry): row for row, entry in enumerate(like.entries)}
        places = np.array([known.get(_identity(entry), NEW) for entry in self.entries], dtype=int)
        new = np.flatnonzero(places == NEW)
        self._stated = like._stated.mixed_with(places, self._stated_figures([self.entries[row] for row in new]))
        self.stated = like.stated.at(places).with_rows(new, self.price(new, as_stated, progress))

    def _stated_figures(self, entries: list[Entry]) -> _Stated:
        offers, costs = [entry.offer for entry in entries], [cost_parts(self.study, each) for each in entries]
        by_age = [
            sum(line_parts(self.study, line).overhauls for line in entry.lines if line.is_overhauled_by_age)
            for entry in entries
        ]
        effects = np.fromiter(chain.from_iterable(map(self._effects_per_rate, entries)), dtype=float)
        return _Stated(
            fixed_cost=np.array([sum(parts) - parts.repairs for parts in costs], dtype=float) - by_age,
            repair_cost=np.array([parts.repairs for parts in costs], dtype=float),
            unit_rate=np.array(list(map(self.study.unit_rate, offers)), dtype=float),
            repair_hours=np.array([offer.mttr_hours or 0.0 for offer in offers], dtype=float),
            items=np.array([self.study.items[offer.component] for offer in offers], dtype=float),
            effects_per_rate=Effects(*effects.reshape(-1, len(NO_EFFECTS)).T),
        )

    def _effects_per_rate(self, entry: Entry) -> Effects:
        offer = entry.offer
        if not _is_plain(entry) or offer.component not in self.study.blocks:
            return NO_EFFECTS
        down_hours = math.nan if offer.mttr_hours is None else offer.mttr_hours
        return self.consequences.per_failure_rate(offer.component, offer, down_hours)

    @cached_property
    def _capped(self) -> dict[str, Array]:
        return {
            column: np.array([capped_total(self.study, entry, column) for entry in self.entries], dtype=float)
            for column in self.study.settings.caps
        }


def as_stated(offers: Array) -> Array:
    return np.ones(len(offers))


def _identity(entry: Entry) -> tuple[Any, ...]:
    """The same only for the very same offers, bought in the same way."""
    if entry.mix:
        return tuple(map(_identity, entry.mix))
    return id(entry.offer), entry.units, entry.spares, entry.overhaul_hours, entry.stock


def _is_plain(entry: Entry) -> bool:
    return type(entry.way) is Plain and not entry.offer.weibull_shape and entry.stock is None
