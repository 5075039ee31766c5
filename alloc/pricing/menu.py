"""The menu: every way to buy each component (its offers, copies, spares, stock and overhauls), priced as arrays."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.control import Progress, quiet
from alloc.model.measures import CAPPED, funded_dates
from alloc.pricing.consequences import NO_EFFECTS, Consequences, Effects
from alloc.pricing.entries import Entry, unit_of
from alloc.pricing.entry_costs import capped_total, entry_payments, life_cycle_cost
from alloc.pricing.existing import TodaysEquipment, kept_entry
from alloc.pricing.structure import Items, Structure
from alloc.pricing.upkeep import with_best_intervals, with_upkeep
from alloc.pricing.ways import MIXED, PLAIN, Plain, way_for
from alloc.study.ledger import funded_amount, present_value
from alloc.study.types import BEST, Choice, Offer, Study
from reliability.markov.gates import Repairable

LEAST_SCALE = 1e-12
"""The least factor on a failure rate by which an interval between overhauls is divided, to avoid dividing by 0."""
NEW = -1
"""The placeholder index for a way to buy a component that an earlier price list does not have."""


class Priced(NamedTuple):
    """Arrays of the life-cycle cost, reliability and delay of some ways to buy a component.

    Each array has a row for each way, and a column for each sample if failure rates are sampled.

    `rate` (the failure rate) and `odds` (P(down) ÷ P(up)) are for one installed item together with its redundant
    copies. `quantity` is the number of such items in one instance of the parent group. `effects` is the delay from all
    the items, for a component whose failure delays trains directly and not through a redundant group.
    """

    lcc: Array
    rate: Array
    odds: Array
    quantity: Array
    later_share: Array
    """The weight in a plan's mean delay of the years after the purchase. It is 1 for a purchase at the start."""
    effects: Effects

    @property
    def columns(self) -> tuple[Array, ...]:
        """The arrays of cost, failure rate, P(down)/P(up), quantity and effects on service, as one flat tuple.

        `Priced.of` takes them in this order.
        """
        return self.lcc, self.rate, self.odds, self.quantity, self.later_share, *self.effects

    @classmethod
    def of(cls, columns: Iterable[Array]) -> "Priced":
        """Return a Priced from its arrays in order: cost, failure rate, P(down)/P(up), quantity, each of Effects."""
        lcc, rate, odds, quantity, later_share, *effects = columns
        return cls(lcc, rate, odds, quantity, later_share, Effects(*effects))

    def at(self, index: Any) -> "Priced":
        """Return the costs, failure rates and delays selected by a NumPy `index`, applied to every array."""
        return Priced.of(column[index] for column in self.columns)

    def differs_from(self, other: "Priced") -> Array:
        """Return, for each way to buy a component, whether its cost, failure rate or down time differs in `other`."""
        is_same = (self.rate == other.rate) & (self.odds == other.odds) & (self.lcc == other.lcc)
        return np.asarray(~is_same | (self.effects.delay_hours != other.effects.delay_hours))

    def with_rows(self, index: Array, rows: "Priced") -> "Priced":
        """Return a copy of these cost and reliability arrays, with the values at `index` taken from `rows`."""
        columns = [column.copy() for column in self.columns]
        for column, figures in zip(columns, rows.columns, strict=True):
            column[index] = figures
        return Priced.of(columns)


Scales = Callable[[Array], Array]
"""A function from some offers' numbers to the factor on each one's failure rate, with a column for each sample."""


class Menu:
    """The priced list of every way to buy each of a study's components, in the order of the components.

    Each way is an *entry*, and a *row* is the place of one entry in the list.

    An entry is *plain* if its figures are in proportion to its failure rate. Entries that differ only in their stock
    and their interval between overhauls are a *family*, which is priced in one call.
    """

    def __init__(
        self,
        study: Study,
        progress: Progress = quiet,
        like: "Menu | None" = None,
        also: Iterable[Choice] = (),
        only: Mapping[str, Entry] = {},
    ) -> None:
        """List every way to buy each of the study's components, and work out its cost, reliability and delay.

        `like` is an earlier Menu for the same system structure, whose results are reused. An offer may give its
        overhaul interval as `best`, to have the interval optimised. For such offers, the intervals of the choices in
        `also` are listed too, even if the optimisation would not find them. With
        `only`, the menu has just that one entry for each component, whatever its date.
        """
        self.study = study
        self.consequences: Consequences = Consequences(study, like.consequences.model if like else None)
        self.structure: Structure = like.structure if like else Structure(study)
        self.entries: list[Entry] = []
        self.span: dict[str, range] = {}
        """The range of menu rows that holds the ways to buy each component, by the component's name."""
        self.today = TodaysEquipment(self.consequences, self.structure)
        for name, entries in ({name: [entry] for name, entry in only.items()} or self._listed(list(also))).items():
            first = len(self.entries)
            self.entries += entries
            self.span[name] = range(first, len(self.entries))
        self.offer_number = {offer.key: number for number, offer in enumerate(study.equipment)}
        families: dict[object, int] = {}
        self._family = np.array([families.setdefault(_family(entry), len(families)) for entry in self.entries], int)
        self._leaders = [self.entries[row] for row in np.unique(self._family, return_index=True)[1].tolist()]
        """The first menu entry of each family, which is a set that differs only in stock and overhaul interval."""
        self._offer_of = self._by_family(lambda entry: self.offer_number[entry.offer.key]).astype(int)
        self.is_plain = self._by_family(_is_plain).astype(bool)
        """Whether each menu entry's down time, delay and repair cost are in proportion to its failure rate."""
        self.items = self._by_family(lambda entry: entry.items)
        """The count of installed instances in the whole system, for each way to buy a component."""
        self.dates = self._by_family(lambda entry: entry.date).astype(int)
        """The date of each entry's purchase, which is the horizon where today's equipment is kept."""
        self._fixed_cost: Array
        """The life-cycle cost that does not follow the failure rate, for each menu entry marked in `is_plain`."""
        self._in_proportion: Priced
        """The cost, down time and delay that follow the failure rate, at the stated rate, where `is_plain`."""
        self.stated: Priced
        """The cost, reliability and delay of every menu entry, at the failure rates that the offers state."""
        is_priced_alike = like is not None and like.study.settings.discount_rate == study.settings.discount_rate
        self._price_as_stated(like if is_priced_alike else None, progress)

    def rows_of(self, choices: Iterable[Choice]) -> Array:
        """Return, for each component in `choices`, the index in `entries` of the way to buy it that they describe.

        Components come in the order of the choices. One whose redundant copies mix offers has several choices but one
        index.
        """
        wanted: dict[str, set[Choice]] = {}
        for choice in choices:
            wanted.setdefault(choice.component, set()).add(choice)
        return np.array([self._row_of(component, own) for component, own in wanted.items()])

    def offer_rows(self, key: tuple[str, str]) -> list[int]:
        """Return the indices in `entries` of all the ways to buy a component that include a given supplier's offer.

        `key` identifies the offer as (component name, name of the alternative).
        """
        return [row for row in self.span[key[0]] if any(line.offer.key == key for line in self.entries[row].lines)]

    def capped(self, column: str) -> Array:
        """Return, for each way to buy a component, its amount of a quantity whose total is limited, such as mass.

        `column` is the column of the table of offers (the Catalog sheet) that gives the quantity.
        """
        if dates := funded_dates(CAPPED + column):
            return np.where((self.dates >= dates.start) & (self.dates < dates.stop), self._funded, 0.0)
        return self._capped[column]

    def items_of(self, entries: Mapping[str, Priced]) -> Items:
        """Return a lookup of the failure rate and P(down)/P(up) of components and of the groups that they form.

        `entries` gives the reliability and quantity of each component as it is bought, by the component's name.
        """
        components = {name: Repairable(each.rate, each.odds) for name, each in entries.items()}
        return Items(self.structure, components, {name: each.quantity for name, each in entries.items()})

    def price(self, rows: Array, scales: Scales, progress: Progress = quiet, *, retimed: bool = False) -> Priced:
        """Return the cost, reliability and delay of some ways to buy a component, at scaled failure rates.

        `rows` are their indices in `entries`, and `scales` gives the factor on each offer's failure rate.

        `retimed` matters only for offers whose overhaul interval is given as `best`, which leaves it to be optimised.
        If it is true, the supplier is taken to have quoted the scaled rate, so the optimised interval is divided by the
        factor. The new interval is optimal if the cost of one failure does not depend on the rate, and is otherwise
        nearly so.
        """
        scale = scales(self._offer_of[rows])
        by_row = rows.reshape(-1, *[1] * (scale.ndim - 1))
        lcc, rate, odds, quantity, later_share, effects = self._in_proportion.at(by_row)
        lcc = self._fixed_cost[by_row] + lcc * scale
        ones = np.ones_like(scale)
        priced = Priced(lcc, rate * scale, odds * scale, quantity * ones, later_share * ones, effects.times(scale))
        others = np.flatnonzero(~self.is_plain[rows])
        families = self._family[rows[others]]
        order = np.argsort(families, kind="stable")
        groups = np.split(others[order], np.flatnonzero(np.diff(families[order])) + 1) if len(others) else []
        for done, places in enumerate(groups):
            progress("Pricing the offers", done, len(groups))
            figures = self._price_family(rows[places], scales, retimed)
            for column, figure in zip(priced.columns, figures, strict=True):
                column[places] = figure
        if self.study.install_dates:
            self._add_earlier_years(priced, rows, scales)
        return priced

    def _price_family(self, rows: Array, scales: Scales, retimed: bool) -> tuple[Any, ...]:
        """Price in one call some ways to buy a component that differ only in stock of parts and overhaul interval.

        `rows` are their indices in `entries`. The result has cost, reliability and delay in the order of
        `Priced.columns`.
        """
        entry = self.entries[rows[0]]
        own = scales(np.array([self.offer_number[line.offer.key] for line in entry.lines]))
        if len(rows) > 1:
            shape, family = (-1, *[1] * (own.ndim - 1)), [self.entries[row] for row in rows.tolist()]
            if entry.stock is not None:
                entry = entry._replace(stock=np.reshape([each.stock for each in family], shape))
            if entry.overhaul_hours is not None:
                entry = entry._replace(overhaul_hours=np.reshape([each.overhaul_hours for each in family], shape))
        if retimed and BEST in entry.offer.overhaul_hours and entry.overhaul_hours is not None:
            entry = entry._replace(overhaul_hours=entry.overhaul_hours / np.maximum(own[0], LEAST_SCALE))
        line_scales = own.tolist() if own.ndim == 1 else own
        units = [unit_of(self.study, line, scale) for line, scale in zip(entry.lines, line_scales, strict=True)]
        item, effects = entry.way.price(self.consequences, entry, [unit.failures for unit in units])
        share = self.today.later_share(entry.date)
        return life_cycle_cost(self.study, entry, units), *item, self.study.quantity(entry.offer), share, *effects

    def _add_earlier_years(self, priced: Priced, rows: Array, scales: Scales) -> None:
        """Add to the figures of these rows, in place, the cost and delay of today's equipment until each one's date."""

        def scale_of(offer: Offer) -> Any:
            return scales(np.array([self.offer_number[offer.key]]))[0]

        priced.effects.delay_hours[...] *= priced.later_share
        places_of: dict[str, dict[int, list[int]]] = {}
        for place, entry in enumerate(map(self.entries.__getitem__, rows.tolist())):
            if entry.offer.component in self.study.existing:
                places_of.setdefault(entry.offer.component, {}).setdefault(entry.date, []).append(place)
        for component, by_date in places_of.items():
            earlier = self.today.until(component, list(by_date), scale_of)
            for places, (cost, delay) in zip(by_date.values(), earlier, strict=True):
                priced.lcc[places] += cost
                priced.effects.delay_hours[places] += delay

    def _listed(self, also: list[Choice]) -> dict[str, list[Entry]]:
        """Return every way to buy each component, at each of its dates, and any entry that keeps today's equipment."""
        study = self.study
        listed = {name: list(self._entries_of(name)) for name in study.components}
        listed = with_best_intervals(self.consequences, self.structure, listed, also)
        for name, dates in study.install_dates.items():
            buying = [date for date in dates if date < study.settings.horizon_years]
            listed[name] = [entry.installed_at(study, date) for entry in listed[name] for date in buying]
            listed[name] += [kept_entry(study, name)] if study.may_keep(name) else []
        return listed

    def _entries_of(self, component: str) -> Iterator[Entry]:
        """Yield every way to buy a component: each offer with each choice of copies, spares, stock and overhauls.

        Mixes of offers are included where the component allows them. An overhaul interval that is still to be optimised
        has the placeholder value TO_BE_FOUND.
        """
        study, offers = self.study, self.study.offers_for[component]
        for offer in offers:
            yield from with_upkeep(study, way_for(study, offer).entries(study, offer))
        if study.elements[component].mixing and len(offers) > 1:
            yield from MIXED.mixes(study, [with_upkeep(study, PLAIN.entries(study, offer)) for offer in offers])

    def _row_of(self, component: str, choices: set[Choice]) -> int:
        return next(row for row in self.span[component] if set(self.entries[row].choices) == choices)

    def _by_family(self, figure: Callable[[Entry], float]) -> Array:
        """Return an array of the function `figure` applied to every way to buy a component.

        The function must not depend on the size of the stock or of the overhaul interval, because it is called only
        once for all the ways that differ just in those.
        """
        return np.array([figure(leader) for leader in self._leaders], dtype=float).take(self._family)

    def _price_as_stated(self, like: "Menu | None", progress: Progress) -> None:
        """Work out and store the cost, reliability and delay of each way to buy a component, at the bids' own rates.

        Results that the earlier price list `like` already has are copied.
        """
        places = np.full(len(self.entries), NEW)
        table = np.zeros((len(self.entries), 6 + len(NO_EFFECTS)))
        if like is not None:
            known = {_identity(entry): row for row, entry in enumerate(like.entries)}
            places = np.array([known.get(_identity(entry), NEW) for entry in self.entries], dtype=int)
            table = np.column_stack([like._fixed_cost, *like._in_proportion.columns])[places]
        new = np.flatnonzero(places == NEW)
        for row in new[self.is_plain[new]].tolist():
            table[row] = self._plain_figures(self.entries[row])
        self._fixed_cost, *columns = np.ascontiguousarray(table.T)
        self._in_proportion = Priced.of(columns)
        priced = self.price(new, as_stated, progress)
        self.stated = priced if like is None else like.stated.at(places).with_rows(new, priced)

    def _plain_figures(self, entry: Entry) -> tuple[float, ...]:
        """Return the cost, reliability and delay of a purchase whose repair cost and delay are linear in its rate.

        The tuple is (life-cycle cost that does not depend on the failure rate, life-cycle cost that does, failure rate,
        P(down) ÷ P(up), quantity, each field of `Effects`). All are at the failure rate that the offer states.
        """
        study, offer = self.study, entry.offer
        unit = unit_of(study, entry)
        payments = entry_payments(study, entry, [unit])
        fixed = present_value((each for each in payments if not each.follows_rate), study.settings)
        with_rate = present_value((each for each in payments if each.follows_rate), study.settings)
        effects = NO_EFFECTS
        if offer.component in study.blocks:
            down_hours = math.nan if offer.mttr_hours is None else offer.mttr_hours
            per_rate = self.consequences.per_failure_rate(offer.component, offer, down_hours)
            effects = per_rate.times(unit.failures.rate * entry.items)
        return fixed, with_rate, *unit.failures, study.quantity(offer), self.today.later_share(entry.date), *effects

    @cached_property
    def _capped(self) -> dict[str, Array]:
        def totals(column: str) -> Array:
            return self._by_family(lambda entry: capped_total(self.study, entry, column))

        return {column: totals(column) for column in self.study.settings.caps}

    @cached_property
    def _funded(self) -> Array:
        """What each entry takes from the funding of its date, in that year's money."""
        amounts = [funded_amount(entry_payments(self.study, entry)) for entry in self.entries]
        return np.asarray(amounts * (1 + self.study.settings.escalation_rate) ** self.dates)


def as_stated(offers: Array) -> Array:
    """Return a failure-rate multiplier of 1 for each offer, which leaves the rates as suppliers state them."""
    return np.ones(len(offers))


def _identity(entry: Entry) -> tuple[Any, ...]:
    """Return a key that two purchases share only if their Offer objects, copies, spares, overhauls and stock match."""
    if entry.mix:
        return tuple(map(_identity, entry.mix))
    return id(entry.offer), entry.units, entry.spares, entry.overhaul_hours, entry.stock, entry.date


def _family(entry: Entry) -> tuple[Any, ...]:
    """Return a key shared by the ways to buy a component that differ only in stock size and overhaul interval."""
    if entry.mix:
        return _identity(entry)
    return id(entry.offer), entry.units, entry.spares, entry.overhaul_hours is None, entry.stock is None, entry.date


def _is_plain(entry: Entry) -> bool:
    return type(entry.way) is Plain and not entry.offer.weibull_shape and entry.stock is None
