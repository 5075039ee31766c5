"""Works out one plan from the study's own tree. No figure that users see is read off a solver."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Disruption, Effects
from alloc.pricing.gates import combine, group_effects
from alloc.pricing.limits import CAPPED, DELAY, ELEMENT_RATE, LCC, RATE, TOTAL, Limit
from alloc.pricing.menu import Entry, Menu, Priced
from alloc.study.settings import just_above
from alloc.study.types import Constraint
from reliability.markov.gates import Repairable, repeated


@dataclass(frozen=True)
class Evaluation:
    """`rows` has one menu entry per component, in order. Figures are numbers, or arrays over sampled rates."""

    menu: Menu
    rows: Array
    priced: Priced

    @classmethod
    def of(cls, menu: Menu, rows: Array) -> "Evaluation":
        return cls(menu, rows, menu.stated.at(rows))

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return {
            name: self.menu.entries[row]
            for name, row in zip(self.menu.study.components, self.rows.tolist(), strict=True)
        }

    @cached_property
    def items(self) -> dict[str, Repairable]:
        """One item of each element."""
        study = self.menu.study
        found = dict(zip(study.components, map(Repairable, self.priced.rate, self.priced.odds), strict=True))
        with np.errstate(over="ignore", invalid="ignore"):  # a long series may overflow its odds, which nothing uses
            for group in reversed([element for element in study.elements.values() if element.children]):
                children = [repeated(found[name], study.elements[name].quantity) for name in group.children]
                found[group.name] = combine(study.settings, group, children)
        return found

    @cached_property
    def effects(self) -> dict[str, Effects]:
        """Of each block."""
        study = self.menu.study
        lone = dict(zip(study.components, map(Effects, *self.priced.effects), strict=True))
        return {
            name: lone[name] if name in lone else group_effects(self.menu, name, self.items[name])
            for name in study.blocks
        }

    @cached_property
    def discounts(self) -> list[Constraint]:
        bundles = (rule for rule in self.menu.study.constraints if rule.rule == "bundle_discount")
        return [rule for rule in bundles if all(self._taken(rule))]

    def rate(self, element: str) -> Any:
        """Failures an hour of all its items."""
        return self.items[element].rate * self.menu.study.items[element]

    def total(self, measure: str) -> Any:
        study = self.menu.study
        if measure == LCC:
            return _sum(self.priced.lcc) - math.fsum(rule.value for rule in self.discounts)
        if measure == TOTAL:
            return self.total(LCC) + (study.settings.delay_price or 0.0) * self.total(DELAY)
        if measure == RATE or measure.startswith(ELEMENT_RATE):
            return self.rate(study.system.name if measure == RATE else measure.removeprefix(ELEMENT_RATE))
        if measure.startswith(CAPPED):
            return _sum(self.menu.capped(measure.removeprefix(CAPPED))[self.rows])
        return _sum(np.array([getattr(each, measure) for each in self.effects.values()]))

    def meets(self, limit: Limit) -> Any:
        rule = limit.rule
        if rule is None:
            return self.total(limit.measure) <= just_above(limit.bound)
        if rule.rule in ("same_supplier", "max_suppliers"):
            suppliers = {self.entries[name].offer.supplier for name in rule.components or self.entries}
            return len(suppliers) <= (1 if rule.components else rule.value)
        first, *others = self._taken(rule)
        return {
            "fix": first,
            "ban": not first,
            "requires": not first or all(others),
            "excludes": not (first and all(others)),
        }[rule.rule]

    def disruptions(self, block: str) -> list[Disruption]:
        """Per hour, for all the block's items."""
        menu, entry, item = self.menu, self.entries.get(block), self.items[block]
        if entry and (fleet := menu.study.fleet(entry.offer)):
            return menu.consequences.fleet_disruptions(entry.offer, fleet, entry.spares or 0, np.ones(()))
        offer = entry.offer if entry else None
        each = menu.consequences.disruptions(block, offer, menu.down_hours(offer, item))
        return [disruption._replace(rate=disruption.rate * self.rate(block)) for disruption in each]

    def _taken(self, rule: Constraint) -> list[bool]:
        return [self.entries[component].offer.alternative == alternative for component, alternative in rule.offers]


def _sum(figures: Array) -> Any:
    return math.fsum(figures.tolist()) if figures.ndim == 1 else figures.sum(axis=0)
