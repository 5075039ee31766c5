"""The rules of a tender as linear rows over menu entries and yes-or-no switches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.menu import Menu
from alloc.study.types import Constraint


class RuleRow(NamedTuple):
    """Σ marks of the entries taken + Σ weights of the switches that are on ≤ bound."""

    name: str
    marks: Array
    switches: Mapping[int, float]
    bound: int
    any_only: bool = False
    """A block counts once however many of its entries are marked, and the switch outweighs all blocks."""


@dataclass
class TenderRules:
    menu: Menu
    allowed: Array
    rows: list[RuleRow] = field(default_factory=list)
    switches: list[tuple[str, float]] = field(default_factory=list)
    """The name of each, and what it adds to the life-cycle cost when it is on."""
    suppliers: int = 0
    most_suppliers: int = 0

    def add(self, rules: Sequence[Constraint]) -> None:
        if most := [int(rule.value) for rule in rules if rule.rule == "max_suppliers"]:
            self._limit_suppliers("max_suppliers", min(most))
        for rule in rules:
            name, offers = (
                f"{rule.rule} row {rule.origin.row}",
                [self._marks(self.menu.offer_rows(key)) for key in rule.offers],
            )
            if rule.rule == "ban":
                self.allowed &= offers[0] == 0
            elif rule.rule == "fix":
                self.allowed &= self._marks(self.menu.span[rule.offers[0][0]]) == offers[0]
            elif rule.rule == "requires":
                self.rows.append(RuleRow(name, offers[0] - offers[1], {}, 0))
            elif rule.rule == "excludes":
                self.rows.append(RuleRow(name, offers[0] + offers[1], {}, 1))
            elif rule.rule == "same_supplier":
                first, second = (self._by_supplier(self.menu.span[component]) for component in rule.components)
                self.rows += [
                    RuleRow(f"{name} {each}", marks - second.get(each, 0), {}, 0) for each, marks in first.items()
                ]
            elif rule.rule == "bundle_discount":
                switch = self._switch(name, -rule.value)
                self.rows += [RuleRow(f"{name} part {i}", -marks, {switch: 1}, 0) for i, marks in enumerate(offers, 1)]

    def _limit_suppliers(self, name: str, most: int) -> None:
        suppliers = self._by_supplier(range(len(self.menu.entries)))
        if len(suppliers) > most:
            self.suppliers, self.most_suppliers = len(suppliers), most
            switches = [self._switch(f"supplier {supplier}", 0.0) for supplier in suppliers]
            for switch, (supplier, marks) in zip(switches, suppliers.items(), strict=True):
                self.rows.append(RuleRow(f"{name} {supplier}", marks, {switch: -1}, 0, any_only=True))
            # Admitting a supplier obliges nobody to buy from it, so exactly `most` can be admitted.
            self.rows.append(RuleRow(name, self._marks([]), dict.fromkeys(switches, 1), most))
            self.rows.append(RuleRow(f"{name} all admitted", self._marks([]), dict.fromkeys(switches, -1), -most))

    def _switch(self, name: str, cost: float) -> int:
        self.switches.append((name, cost))
        return len(self.switches) - 1

    def _by_supplier(self, rows: Iterable[int]) -> dict[str | None, Array]:
        found: dict[str | None, list[int]] = {}
        for row in rows:
            found.setdefault(self.menu.entries[row].offer.supplier, []).append(row)
        return {supplier: self._marks(each) for supplier, each in found.items()}

    def _marks(self, rows: Iterable[int]) -> Array:
        marks = np.zeros(len(self.menu.entries), dtype=np.int8)
        marks[list(rows)] = 1
        return marks
