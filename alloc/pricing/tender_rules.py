"""States a tender's rules as linear constraints on the ways to buy each component, with one class for each rule."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from alloc.arrays import Array
from alloc.pricing.entries import Entry
from alloc.pricing.entry_costs import first_purchase
from alloc.pricing.menu import Menu
from alloc.study.types import Constraint


class RuleRow(NamedTuple):
    """One tender rule as a linear constraint: the sum of `marks` over a plan's purchases is at most `bound`.

    `marks` has a coefficient for each way to buy a component. If `discount` is the number of a discount, `weight` is
    added to the sum when that discount is earned.
    """

    name: str
    marks: Array
    bound: int
    discount: int | None = None
    weight: int = 0


class Discount(NamedTuple):
    """A supplier's discount, or a part of one, as a yes-or-no choice that takes a fixed `amount` off the price."""

    name: str
    amount: float
    rule: Constraint
    by_lot: Mapping[str, float] = {}
    """The part of the amount that is a percentage of each lot's prices."""
    date: int = 0
    """The date at which the amount is credited, in years from the start."""


class LotRule(NamedTuple):
    """The rule that one bidder supplies a whole tender lot, stated over the ways to buy the lot's components."""

    bidders: dict[str, Array]
    """A 0/1 array over the menu's entries for each bidder, by name, with 1 for that bidder's entries in the lot."""
    rows: list[RuleRow]
    """The linear constraints which make one bidder supply the whole lot."""


@dataclass
class TenderRules:
    """All the rules of a tender, stated over the list `menu.entries` of ways to buy each component.

    They are bans, linear constraints, discounts, lots that one bidder must supply, and a limit on the count of
    suppliers.
    """

    menu: Menu
    allowed: Array
    """Whether the tender's rules allow each menu entry, which is one way to buy a component."""
    rows: list[RuleRow] = field(default_factory=list)
    discounts: list[Discount] = field(default_factory=list)
    suppliers: dict[str, Array] = field(default_factory=dict)
    """A 0/1 array of the menu entries that buy from each supplier, by name.

    It is empty unless max_suppliers is fewer than all the suppliers.
    """
    most_suppliers: int = 0
    lots: list[LotRule] = field(default_factory=list)

    @classmethod
    def of(cls, menu: Menu, constraints: Iterable[Constraint]) -> "TenderRules":
        rules = cls(menu, np.ones(len(menu.entries), dtype=bool))
        for constraint in constraints:
            RULES[constraint.rule].add(constraint, rules)
        return rules

    def marks(self, rows: Iterable[int]) -> Array:
        """Return a 0/1 array over all the ways to buy a component, with 1 at the indices `rows`."""
        marks = np.zeros(len(self.menu.entries), dtype=np.int16)
        marks[list(rows)] = 1
        return marks

    def offers(self, rule: Constraint) -> list[Array]:
        """Return a 0/1 array for each offer that the rule names, marking the ways to buy a component that use it."""
        return [self.marks(self.menu.offer_rows(key)) for key in rule.offers]

    def by_supplier(self, rows: Iterable[int]) -> dict[str, Array]:
        """Return, by supplier's name, a 0/1 array that marks the ways to buy a component from that supplier.

        Only the ways at the indices `rows` of `menu.entries` are marked. An offer with no supplier comes under "".
        """
        found: dict[str, list[int]] = {}
        for row in rows:
            for supplier in sorted(self.menu.entries[row].suppliers, key=str):
                found.setdefault(supplier or "", []).append(row)
        return {supplier: self.marks(each) for supplier, each in found.items()}

    def unused_name(self, rule: Constraint) -> str:
        """Return a unique name for a discount that comes from the tender rule `rule`.

        The name is the rule's kind and row number. If another discount already has it, a suffix such as "number 3" is
        added.
        """
        is_used = any(each.name == _name(rule) for each in self.discounts)
        return f"{_name(rule)} number {len(self.discounts) + 1}" if is_used else _name(rule)

    def add_discount(self, discount: Discount, needs: list[Array]) -> None:
        """Add a discount, with constraints that make a plan earn it if, and only if, it meets all the `needs`.

        Each need is a 0/1 array over the ways to buy a component, and is met if the plan takes one that has a 1. With
        the binary `on` for the discount, on ≤ Σ x for each need, and Σ Σ x − on ≤ the count of needs − 1.
        """
        number = len(self.discounts)
        self.discounts.append(discount)
        for part, marks in enumerate(needs, 1):
            self.rows.append(RuleRow(f"{discount.name} part {part}", -marks, 0, number, 1))
        self.rows.append(RuleRow(f"{discount.name} earned", np.sum(needs, axis=0), len(needs) - 1, number, -1))

    def keep_unmixed(self, components: Iterable[str], supplier: str | None = None) -> None:
        """Forbid buying the redundant copies of any one of these components from more than one supplier.

        Given `supplier`, forbid only the mixes that include that supplier.
        """
        for row in (row for component in components for row in self.menu.span[component]):
            suppliers = self.menu.entries[row].suppliers
            self.allowed[row] &= len(suppliers) <= 1 or (supplier is not None and supplier not in suppliers)


Taken = Mapping[str, Entry]
"""The way in which a plan buys each component, by the component's name."""


class Rule(Protocol):
    """The interface for one kind of tender rule, such as a ban on an offer or a bundle discount.

    `add` gives the rule to the optimiser. `holds` checks a finished plan against it, independently of `add`.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        """Add one tender rule to the optimiser's collection `to`, as linear constraints, bans or a discount."""

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        """Return whether a plan obeys the tender rule, checked independently of the optimiser's linear constraints.

        `taken` says how the plan buys each component, by the component's name.
        """


class Ban:
    """The rule that a plan must have none of some offers."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        to.allowed &= to.marks(row for key in rule.offers for row in to.menu.offer_rows(key)) == 0

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return not any(_has(rule, taken))


class Fix:
    """The tender rule that every plan must buy one named offer."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        (offer,), (component, _) = to.offers(rule), rule.offers[0]
        rivals = to.marks(to.menu.span[component]) - offer
        to.allowed &= rivals == 0

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return all(_has(rule, taken))


class Requires:
    """The tender rule that a plan which buys one offer, `subject`, must also buy another, `other`.

    With x = 1 for a chosen offer, the constraint is x(subject) ≤ x(other).
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        subject, other = to.offers(rule)
        to.rows.append(RuleRow(_name(rule), subject - other, 0))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        has_subject, has_other = _has(rule, taken)
        return has_other or not has_subject


class Excludes:
    """The rule that a plan must not have both of two offers: x(subject) + x(other) ≤ 1."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        subject, other = to.offers(rule)
        to.rows.append(RuleRow(_name(rule), subject + other, 1))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return not all(_has(rule, taken))


class SameSupplier:
    """The tender rule that two components must be bought from the same supplier.

    For each supplier, Σ x(its offers for the first) ≤ Σ x(its offers for the second), where x is 1 for a chosen offer
    and 0 otherwise. The rule also holds if today's equipment is kept for either.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        to.keep_unmixed(rule.components)
        first, second = (to.by_supplier(to.menu.span[component]) for component in rule.components)
        kept = to.marks(row for row in to.menu.span[rule.components[1]] if to.menu.entries[row].offer.existing)
        for supplier, marks in first.items():
            to.rows.append(RuleRow(f"{_name(rule)} {supplier}", marks - second.get(supplier, 0) - kept, 0))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return len(_suppliers(rule.components, taken)) <= 1


class Lot:
    """The rule that all the components of a lot come from one bidder at one date, or that all are kept as they are.

    An *award* is one such bidder and date. For each award and each further component, Σ x(the award's offers for the
    first component) ≤ Σ x(its offers for the further one). Each component has one award, so all have the first one's.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        study = to.menu.study
        dates = [date for date in study.dates_of(rule.components[0]) if date < study.settings.horizon_years]
        names = {
            (bidder, date): f"{bidder} at {date}" if study.install_dates else bidder
            for bidder in study.bidders[rule.name]
            for date in dates
        }
        if study.may_keep(rule.components[0]):
            names["", study.settings.horizon_years] = "kept"
        first, *others = supplied = [self._by_award(name, names, to) for name in rule.components]
        rows = [
            RuleRow(f"lot {rule.name} {award} {component}", first[award] - other[award], 0)
            for award in first
            for component, other in zip(rule.components[1:], others, strict=True)
        ]
        if len(first) > 1:
            to.lots.append(
                LotRule({award: np.sum([each[award] for each in supplied], axis=0) for award in first}, rows)
            )

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return len({(line.offer.supplier, line.date) for name in rule.components for line in taken[name].lines}) == 1

    def _by_award(self, component: str, names: dict[tuple[str, int], str], to: TenderRules) -> dict[str, Array]:
        """Return a 0/1 array of each award's ways to buy a component, and ban the ways that belong to no award.

        `names` has each award's name, by its bidder and date.
        """
        rows: dict[str, list[int]] = {name: [] for name in names.values()}
        for row in to.menu.span[component]:
            entry = to.menu.entries[row]
            if name := names.get((entry.offer.supplier or "", entry.date)):
                rows[name].append(row)
            else:
                to.allowed[row] = False
        return {name: to.marks(own) for name, own in rows.items()}


class MaxLots:
    """The tender rule that limits how many lots a named supplier, or every supplier, may win.

    A lot has a single winner, so its first component shows who wins it. With x = 1 for a chosen offer, the constraint
    is Σ x(the supplier's offers for the first component of each lot) ≤ the limit.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        firsts = to.by_supplier(row for component in rule.components for row in to.menu.span[component])
        for supplier, marks in firsts.items():
            if rule.supplier in (None, supplier):
                to.rows.append(RuleRow(f"{_name(rule)} {supplier}", marks, int(rule.value)))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        won = Counter(supplier for component in rule.components for supplier in taken[component].suppliers)
        return all(count <= rule.value for supplier, count in won.items() if rule.supplier in (None, supplier))


class AllOrNone:
    """The tender rule that a supplier supplies either all of the listed components or none of them.

    Let sᵢ be the sum of the binary choices x over the supplier's offers for component i. The constraints s₁ ≤ s₂ ≤ … ≤
    sₙ ≤ s₁ make these sums equal.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        to.keep_unmixed(rule.components, rule.supplier)
        own = [to.by_supplier(to.menu.span[name]).get(rule.supplier or "", to.marks(())) for name in rule.components]
        if len(own) < 2:
            return
        for number, marks in enumerate(own):
            to.rows.append(RuleRow(f"{_name(rule)} part {number + 1}", marks - own[(number + 1) % len(own)], 0))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return (
            len({line.offer.supplier == rule.supplier for name in rule.components for line in taken[name].lines}) == 1
        )


class LotDiscount:
    """A percentage discount on the initial price of some tender lots, given if one supplier wins them all.

    The amount depends on which offers are chosen, so it would be a product of variables. To keep the model linear, it
    is split into fixed amounts: one for the percentage of the supplier's lowest price for each component, and one for
    each higher price, for the percentage of its excess over the lowest.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        menu, study = to.menu, to.menu.study
        rows_at: dict[str, dict[float, list[int]]] = {name: {} for name in rule.components}
        for row in (row for name in rule.components for row in menu.span[name]):
            if (entry := menu.entries[row]).offer.supplier == rule.supplier:
                rows_at[entry.offer.component].setdefault(first_purchase(study, entry), []).append(row)
        if not all(rows_at.values()):
            return
        lots = [lot for lot, names in study.lots.items() if names[0] in rows_at]
        wins = {lot: to.marks(row for rows in rows_at[study.lots[lot][0]].values() for row in rows) for lot in lots}
        least = {lot: rule.value * sum(min(rows_at[name]) for name in study.lots[lot]) for lot in lots}

        def add_part(lot: str, amount: float, marks: Array) -> None:
            """Add a discount for each date, earned by a purchase in `marks` then if the other lots are won too."""
            others = [each for other, each in wins.items() if other != lot]
            for date in np.unique(menu.dates[marks > 0]).tolist():
                discount = Discount(to.unused_name(rule), amount, rule, {lot: amount}, date)
                to.add_discount(discount, [marks * (menu.dates == date), *others])

        if study.install_dates:
            for lot in lots:
                add_part(lot, least[lot], wins[lot])
        else:
            to.add_discount(Discount(to.unused_name(rule), sum(least.values()), rule, least), list(wins.values()))
        for lot in lots:
            for prices in (rows_at[name] for name in study.lots[lot]):
                for price in sorted(prices)[1:]:
                    add_part(lot, rule.value * (price - min(prices)), to.marks(prices[price]))

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        """Return whether the plan earns the discount."""
        return all(taken[name].suppliers == {rule.supplier} for name in rule.components)


class BundleDiscount:
    """The discount that a plan earns if, and only if, it has every offer of a bundle. It is credited with the last.

    Where the offers have dates, there is one discount for each date and each offer that may be the first in the
    bundle's order to be bought then, with none later. A plan with the whole bundle earns exactly one of them.
    """

    def add(self, rule: Constraint, to: TenderRules) -> None:
        offers, dates = to.offers(rule), to.menu.dates
        for date, last in product(np.unique(dates).tolist(), range(len(offers))):
            earlier, by_then = (marks * (dates < date) for marks in offers[:last]), offers[last + 1 :]
            needs = [*earlier, offers[last] * (dates == date), *(marks * (dates <= date) for marks in by_then)]
            if all(marks.any() for marks in needs):
                to.add_discount(Discount(to.unused_name(rule), rule.value, rule, date=date), needs)

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        """Return whether the plan earns the discount."""
        return all(_has(rule, taken))


class MaxSuppliers:
    """The rule that a plan buys from at most a number of suppliers. Of several such rules, the tightest is kept."""

    def add(self, rule: Constraint, to: TenderRules) -> None:
        suppliers = to.by_supplier(range(len(to.menu.entries)))
        if rule.value < (to.most_suppliers if to.suppliers else len(suppliers)):
            to.suppliers, to.most_suppliers = suppliers, int(rule.value)

    def holds(self, rule: Constraint, taken: Taken) -> bool:
        return len(_suppliers(taken, taken)) <= rule.value


RULES: dict[str, Rule] = {
    "ban": Ban(),
    "fix": Fix(),
    "requires": Requires(),
    "excludes": Excludes(),
    "same_supplier": SameSupplier(),
    "bundle_discount": BundleDiscount(),
    "lot_discount": LotDiscount(),
    "max_suppliers": MaxSuppliers(),
    "lot": Lot(),
    "max_lots": MaxLots(),
    "all_or_none": AllOrNone(),
}


def _name(rule: Constraint) -> str:
    return f"{rule.rule} row {rule.origin.row}"


def _has(rule: Constraint, taken: Taken) -> list[bool]:
    """Return, for each offer that a tender rule names, whether the plan `taken` buys it."""
    return [any(line.offer.key == key for line in taken[key[0]].lines) for key in rule.offers]


def _suppliers(components: Iterable[str], taken: Taken) -> set[str | None]:
    return {supplier for component in components for supplier in taken[component].suppliers}
