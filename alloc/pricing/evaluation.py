"""Works out one plan's cost, reliability and delay from the system's tree of elements.

No figure that users see is read off a solver.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.limits import Limit
from alloc.model.measures import CAPPED, DELAY, ELEMENT_DOWN, ELEMENT_RATE, LCC, RATE, TOTAL, weight_of_payment
from alloc.pricing.block_figures import group_effects
from alloc.pricing.consequences import Disruption, Effects
from alloc.pricing.entries import Entry
from alloc.pricing.entry_costs import first_purchase
from alloc.pricing.existing import kept_entry
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.structure import Items
from alloc.pricing.tender_rules import RULES
from alloc.study.settings import just_above
from alloc.study.types import Choice, Constraint, Offer
from reliability.markov.gates import Repairable


class EarnedDiscount(NamedTuple):
    """A discount that a plan earns: its rule, its amount at today's prices, and the date at which it is credited."""

    rule: Constraint
    amount: float
    date: int


@dataclass(frozen=True)
class Evaluation:
    """The costs, failure rates and delay of one plan, each a number or an array over sampled failure rates.

    `menu` lists every way to buy each component. `rows` has the index in that list of the way chosen for each
    component, in the study's order, and `priced` has the cost and reliability of the chosen ways.
    """

    menu: Menu
    rows: Array
    priced: Priced

    @classmethod
    def of(cls, menu: Menu, rows: Array) -> "Evaluation":
        """Return a plan's cost, reliability and delay at the failure rates that the offers state.

        `menu` lists every way to buy each component, and `rows` has the index of the one chosen for each component.
        """
        return cls(menu, rows, menu.stated.at(rows))

    def at_dates(self, dates: Mapping[str, int]) -> "Evaluation":
        """Return the same purchases with some components at other dates, whether or not the study allows those.

        At the horizon, today's equipment is kept and nothing is bought.
        """
        study, entries = self.menu.study, dict(self.entries)
        for name, date in dates.items():
            is_kept = date == study.settings.horizon_years
            entries[name] = kept_entry(study, name) if is_kept else entries[name].installed_at(study, date)
        return Evaluation.of(Menu(study, like=self.menu, only=entries), np.arange(len(entries)))

    @cached_property
    def entries(self) -> dict[str, Entry]:
        """The way in which the plan buys each component (offer, copies, spares and upkeep), by the component's name."""
        return {
            name: self.menu.entries[row]
            for name, row in zip(self.menu.study.components, self.rows.tolist(), strict=True)
        }

    @property
    def lines(self) -> list[Entry]:
        """The plan's purchases, as one Entry for each supplier offer that is bought.

        A component whose redundant copies come from two different offers has two entries.
        """
        return [line for entry in self.entries.values() for line in entry.lines]

    @property
    def choices(self) -> list[Choice]:
        return [choice for entry in self.entries.values() for choice in entry.choices]

    def has(self, offer: Offer) -> bool:
        return self.entries[offer.component].line_of(offer) is not None

    @cached_property
    def items(self) -> Items:
        """The failure rate and P(down)/P(up) of one installed instance of each component and group, by name."""
        study = self.menu.study
        components = dict(zip(study.components, map(Repairable, self.priced.rate, self.priced.odds), strict=True))
        found = Items(self.menu.structure, components, dict(zip(study.components, self.priced.quantity, strict=True)))
        with np.errstate(over="ignore", invalid="ignore"):  # a long series may overflow its odds, which nothing uses
            found.update({name: found[name] for name in reversed(list(study.elements))})
        return found

    @cached_property
    def effects(self) -> dict[str, Effects]:
        """The train and passenger delay that each redundant group or lone component causes, by its name."""
        study = self.menu.study
        own = dict(zip(study.components, map(Priced.of, zip(*self.priced.columns, strict=True)), strict=True))
        return {
            name: own[name].effects if name in own else group_effects(self.menu, name, self.items, own)
            for name in study.blocks
        }

    @cached_property
    def discounts(self) -> list[EarnedDiscount]:
        """The discounts that the plan earns. One on lots that are bought at several dates is listed for each date."""
        study, earned = self.menu.study, []
        for rule in filter(self._obeys, study.discounts):
            if rule.offers:
                last = max(self.entries[component].date for component, _ in rule.offers)
                earned.append(EarnedDiscount(rule, rule.value, last))
            for date in sorted({self.entries[name].date for name in rule.components}):
                bought = (self.entries[name] for name in rule.components if self.entries[name].date == date)
                earned.append(
                    EarnedDiscount(rule, rule.value * math.fsum(first_purchase(study, x) for x in bought), date)
                )
        return earned

    def rate(self, element: str) -> Any:
        """Return the failures an hour of the named component or group, summed over all its installed instances."""
        return self.items[element].rate * self.items.count(element)

    def downtime(self, element: str) -> Any:
        """Return −log of the chance that every installed instance of the named element of the system works.

        Where no element is shared, the result is added up over the redundant groups and lone components within the
        element, since P(down)/P(up) of a long series can overflow.
        """
        study = self.menu.study
        within = [block for block in study.blocks if element in study.ancestors[block]]
        if study.shared or not within:
            within = [element]
        return _sum(np.array([np.log1p(self.items[name].odds) * self.items.count(name) for name in within]))

    def total(self, measure: str) -> Any:
        """Return the plan's total of a cost, rate or delay named in `alloc.model.measures`, net of any discounts."""
        study = self.menu.study
        if measure == LCC:
            return _sum(self.priced.lcc) - self._discounted(LCC)
        if measure == TOTAL:
            return self.total(LCC) + (study.settings.delay_price or 0.0) * self.total(DELAY)
        if measure == RATE or measure.startswith(ELEMENT_RATE):
            return self.rate(study.system.name if measure == RATE else measure.removeprefix(ELEMENT_RATE))
        if measure.startswith(ELEMENT_DOWN):
            return self.downtime(measure.removeprefix(ELEMENT_DOWN))
        if measure.startswith(CAPPED):
            return _sum(self.menu.capped(measure.removeprefix(CAPPED))[self.rows]) - self._discounted(measure)
        return _sum(np.array([getattr(each, measure) for each in self.effects.values()]))

    def meets(self, limit: Limit) -> Any:
        return self._obeys(limit.rule) if limit.rule else self.total(limit.measure) <= just_above(limit.bound)

    def disruptions(self, block: str) -> list[Disruption]:
        """Return the disruptions of service that a redundant group or lone component causes, with rates per hour."""
        menu, entry, item = self.menu, self.entries.get(block), self.items[block]
        if entry and (own := entry.way.disruptions(menu.consequences, entry)) is not None:
            return own
        offer = entry.offer if entry else None
        each = menu.consequences.disruptions(block, offer, menu.consequences.down_hours(offer, item))
        return [disruption._replace(rate=disruption.rate * self.rate(block)) for disruption in each]

    def _discounted(self, measure: str) -> float:
        """Return the amount that the plan's discounts take off one of its totals, such as its life-cycle cost."""
        settings = self.menu.study.settings
        return math.fsum(amount * weight_of_payment(settings, measure, date) for _, amount, date in self.discounts)

    def _obeys(self, rule: Constraint) -> bool:
        return RULES[rule.rule].holds(rule, self.entries)


def _sum(figures: Array) -> Any:
    return math.fsum(figures.tolist()) if figures.ndim == 1 else figures.sum(axis=0)
