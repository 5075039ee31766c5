"""The rules of a tender as linear rows over menu entries. Each rule is one class, listed in RULES."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from alloc.arrays import Array
from alloc.pricing.menu import Menu
from alloc.study.types import Constraint, Offer


class RuleRow(NamedTuple):
    """Σ marks of the entries taken + `weight` if the discount numbered `discount` is on ≤ bound."""

    name: str
    marks: Array
    bound: int
    discount: int | None = None
    weight: int = 0


class Discount(NamedTuple):
    name: str
    amount: float


@dataclass
class TenderRules:
    """What the rules add up to."""

    menu: Menu
    allowed: Array
    rows: list[RuleRow] = field(default_factory=list)
    discounts: list[Discount] = field(default_factory=list)
    suppliers: dict[str, Array] = field(default_factory=dict)
    """The entries of each supplier, where `most_suppliers` is fewer than there are."""
    most_suppliers: int = 0

    @classmethod
    def of(cls, menu: Menu, constraints: Iterable[Constraint]) -> "TenderRules":
        rules = cls(menu, np.ones(len(menu.entries), dtype=bool))
        for constraint in constraints:
            RULES[constraint.rule].add(constraint, rules)
        return rules

    def marks(self, rows: Iterable[int]) -> Array:
        """1 for these menu entries, and 0 for the others."""
        marks = np.zeros(len(self.menu.entries), dtype=np.int16)
        marks[list(rows)] = 1
        return marks

    def offers(self, rule: Constraint) -> list[Array]:
        """The marks of each offer that the rule names."""
        return [self.marks(self.menu.offer_rows(key)) for key in rule.offers]

    def by_supplier(self, rows: Iterable[int]) -> dict[str, Array]:
        found: dict[str, list[int]] = {}
        for row in rows:
            found.setdefault(self.menu.entries[row].offer.supplier or "", []).append(row)
        return {supplier: self.marks(each) for supplier, each in found.items()}


Taken = Mapping[str, Offer]
"""The offer of each component in a plan."""


class Rule(Protocol):
    """`add` states the rule for the optimiser. `holds` checks a plan on its own, as a guard on those rows."""

    def add(self, rule: Constraint, to: TenderRules) -> None: ...

    def holds(self, rule: Constraint, taken: Taken) -> bool: ...


class Ban:
    def add(self, rule: Constraint, to: TenderRules) -> None:
        (offer,) = to.offers(rule)
        to.allowed &= offer == 0

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return not any(_has(rule, taken))


class Fix:
    def add(self, rule: Constraint, to: TenderRules) -> None:
        (offer,), (component, _) = to.offers(rule), rule.offers[0]
        rivals = to.marks(to.menu.span[component]) - offer
        to.allowed &= rivals == 0

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return all(_has(rule, taken))


class Requires:
    """x(subject) ≤ x(other)."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        subject, other = to.offers(rule)
        to.rows.append(RuleRow(_name(rule), subject - other, 0))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        has_subject, has_other = _has(rule, taken)
        return has_other or not has_subject


class Excludes:
    """x(subject) + x(other) ≤ 1."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        subject, other = to.offers(rule)
        to.rows.append(RuleRow(_name(rule), subject + other, 1))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return not all(_has(rule, taken))


class SameSupplier:
    """For each supplier: Σ x(its offers for the first) ≤ Σ x(its offers for the second)."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        first, second = (to.by_supplier(to.menu.span[component]) for component in rule.components)
        for supplier, marks in first.items():
            to.rows.append(RuleRow(f"{_name(rule)} {supplier}", marks - second.get(supplier, 0), 0))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return len({taken[component].supplier for component in rule.components}) == 1


class BundleDiscount:
    """It is on if, and only if, every offer is taken: on ≤ each x, and Σ x − on ≤ their number − 1."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        offers, discount = to.offers(rule), len(to.discounts)
        to.discounts.append(Discount(_name(rule), rule.value))
        for number, offer in enumerate(offers, 1):
            to.rows.append(RuleRow(f"{_name(rule)} part {number}", -offer, 0, discount, 1))
        to.rows.append(RuleRow(f"{_name(rule)} earned", np.sum(offers, axis=0), len(offers) - 1, discount, -1))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        """Whether it is earned."""
        return all(_has(rule, taken))


class MaxSuppliers:
    def add(self, rule: Constraint, to: TenderRules) -> None:
        suppliers = to.by_supplier(range(len(to.menu.entries)))
        if rule.value < (to.most_suppliers if to.suppliers else len(suppliers)):
            to.suppliers, to.most_suppliers = suppliers, int(rule.value)

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return len({offer.supplier for offer in taken.values()}) <= rule.value


RULES: dict[str, Rule] = {
    "ban": Ban(),
    "fix": Fix(),
    "requires": Requires(),
    "excludes": Excludes(),
    "same_supplier": SameSupplier(),
    "bundle_discount": BundleDiscount(),
    "max_suppliers": MaxSuppliers(),
}


def _name(rule: Constraint) -> str:
    return f"{rule.rule} row {rule.origin.row}"


def _has(rule: Constraint, taken: Taken) -> list[bool]:
    """Whether the plan has each offer that the rule names."""
    return [taken[component].alternative == alternative for component, alternative in rule.offers]
