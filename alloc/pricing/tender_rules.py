"""The rules of a tender as linear rows over menu entries. Each rule is one function, listed in RULES."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.menu import Menu
from alloc.study.types import Constraint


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
            RULES[constraint.rule](rules, constraint)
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


def _name(rule: Constraint) -> str:
    return f"{rule.rule} row {rule.origin.row}"


def ban(rules: TenderRules, rule: Constraint) -> None:
    (offer,) = rules.offers(rule)
    rules.allowed &= offer == 0


def fix(rules: TenderRules, rule: Constraint) -> None:
    (offer,), (component, _) = rules.offers(rule), rule.offers[0]
    rivals = rules.marks(rules.menu.span[component]) - offer
    rules.allowed &= rivals == 0


def requires(rules: TenderRules, rule: Constraint) -> None:
    """x(subject) ≤ x(other)."""
    subject, other = rules.offers(rule)
    rules.rows.append(RuleRow(_name(rule), subject - other, 0))


def excludes(rules: TenderRules, rule: Constraint) -> None:
    """x(subject) + x(other) ≤ 1."""
    subject, other = rules.offers(rule)
    rules.rows.append(RuleRow(_name(rule), subject + other, 1))


def same_supplier(rules: TenderRules, rule: Constraint) -> None:
    """For each supplier: Σ x(its offers for the first) ≤ Σ x(its offers for the second)."""
    first, second = (rules.by_supplier(rules.menu.span[component]) for component in rule.components)
    for supplier, marks in first.items():
        rules.rows.append(RuleRow(f"{_name(rule)} {supplier}", marks - second.get(supplier, 0), 0))


def bundle_discount(rules: TenderRules, rule: Constraint) -> None:
    """The discount is on if, and only if, every offer is taken: on ≤ each x, and Σ x − on ≤ their number − 1."""
    offers, discount = rules.offers(rule), len(rules.discounts)
    rules.discounts.append(Discount(_name(rule), rule.value))
    for number, offer in enumerate(offers, 1):
        rules.rows.append(RuleRow(f"{_name(rule)} part {number}", -offer, 0, discount, 1))
    rules.rows.append(RuleRow(f"{_name(rule)} earned", np.sum(offers, axis=0), len(offers) - 1, discount, -1))


def max_suppliers(rules: TenderRules, rule: Constraint) -> None:
    suppliers = rules.by_supplier(range(len(rules.menu.entries)))
    most = rules.most_suppliers if rules.suppliers else len(suppliers)
    if rule.value < most:
        rules.suppliers, rules.most_suppliers = suppliers, int(rule.value)


RULES: dict[str, Callable[[TenderRules, Constraint], None]] = {
    rule.__name__: rule for rule in (ban, fix, requires, excludes, same_supplier, bundle_discount, max_suppliers)
}
