"""Builds the multiple-choice knapsack from a study's priced offers, and reprices it for other rates or bans.

In this module a *part* is a `BlockScope`: the blocks and components of the study that one knapsack block covers.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from alloc.arrays import Array
from alloc.model.lai import Model
from alloc.model.limits import Limit
from alloc.model.measures import CAPPED, LCC, RATE, element_measure, weight_of_payment
from alloc.pricing.block_figures import OF_ONE_ITEM, Figures, Wanted, block_figures, deciding_block
from alloc.pricing.blocks import Blocks, Layout, Lot, Rules, SupplierLimit
from alloc.pricing.grouping.combinations import (
    all_combinations,
    allowed_by_date,
    entries_of,
    is_too_large,
    refuse_if_too_large,
    totals,
)
from alloc.pricing.grouping.efficient import Dominance
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.parts import BlockScope, divide
from alloc.pricing.slack_limits import every_plan_meets
from alloc.pricing.tender_rules import Discount, RuleRow, TenderRules
from alloc.study.problems import InputError
from alloc.study.settings import LAI
from reliability.markov.gates import Repairable

WHOLE_GROUPS_UP_TO = 2_000
"""The most combinations of offers that a group may have and keep them all, to serve any failure rates or ban.

A group with more is *large*, and keeps only its efficient combinations.
"""
DISCOUNT_ON = 1
"""The index of the choice "earned" among the two choices that stand for a discount in the knapsack."""
MOST_AWARDS = 50_000
"""The most combinations of one bidder for each lot that the search lists. Further lots are enforced by rows."""


class Pricer:
    """The builder of the multiple-choice knapsack problem for choosing a study's offers under given limits.

    `also` names further quantities to compute for each option, such as objectives, which need have no limit. A group of
    components with more than `whole_up_to` combinations of offers (by default WHOLE_GROUPS_UP_TO) keeps only the
    Pareto-efficient ones.
    """

    def __init__(
        self, menu: Menu, limits: Sequence[Limit], *, also: Sequence[str] = (), whole_up_to: int | None = None
    ) -> None:
        study = menu.study
        self.menu = menu
        rules = [limit.rule for limit in limits if limit.rule]
        self._rules = TenderRules.of(menu, [*study.lot_rules, *rules, *study.discounts])
        self._slack = self._slack_limits(limits)
        """The limits left out of the knapsack, because every plan meets them and they are too costly to price."""
        self.wanted = Wanted.of(study, [limit for limit in limits if limit not in self._slack], also)
        """The quantities, such as delay or an element's failure rate, that must be priced, and the limits on them."""
        self.parts = divide(study, self.wanted.measures)
        """The sets of components whose offers are chosen together, each by the name of its first group or component."""
        self.number = {name: number for number, name in enumerate(self.parts)}
        """The number of each BlockScope's block in the knapsack, by name. The blocks of the discounts come after."""
        self.parts_with: dict[str, list[str]] = {name: [] for name in study.components}
        """The names of the BlockScopes that have each component. The one that pays for the component is first."""
        for name, part in self.parts.items():
            for component, pays in zip(part.components, part.pays_for, strict=True):
                self.parts_with[component].insert(0 if pays else len(self.parts), name)
        most = WHOLE_GROUPS_UP_TO if whole_up_to is None else whole_up_to
        self._large = {
            name for name, part in self.parts.items() if not part.is_lone and self._combination_count(part) > most
        }
        """The names of the BlockScopes that keep only their efficient combinations."""
        watched = {deciding_block(study, name) for name in self.wanted.watched}
        self._priced_singly = [name for name, part in self.parts.items() if not part.is_lone or name in watched]
        """The names of the BlockScopes that need `block_figures`: groups, and components priced for a limit."""

    @classmethod
    def for_model(
        cls, model: Model, menu: Menu, limits: Sequence[Limit] | None = None, whole_up_to: int | None = None
    ) -> "Pricer":
        """Return a builder of the knapsack problem for an optimisation model's objectives and limits.

        `menu` lists the priced ways to buy each component. `limits`, if given, replace the model's own. A group with
        more than `whole_up_to` combinations of offers keeps only the efficient ones; None means WHOLE_GROUPS_UP_TO.
        """
        limits = model.limits(menu.study) if limits is None else limits
        return cls(menu, limits, also=model.objectives, whole_up_to=whole_up_to)

    @cached_property
    def stated(self) -> Blocks:
        """The knapsack problem with its limits, with costs and delays worked out at the bids' own failure rates."""
        return self._stated_without_rows.within(self.wanted.summed)

    def blocks(self, priced: Priced | None = None, allowed: Array | None = None) -> Blocks:
        """Return the knapsack problem of choosing offers, at other costs and failure rates or with some choices banned.

        `priced` has the cost and reliability of each way to buy a component, and the mask `allowed` says which ways may
        be used. None means the bids' own figures, or no ban. The bans may leave a component with no way to buy it.

        The alternatives keep the numbers that they have at the bids' own figures. The exception is a redundant group
        with too many combinations of offers to list: it holds only those that no other beats, so a change to it lists
        and numbers them afresh.
        """
        priced = priced or self.menu.stated
        repriced = priced.differs_from(self.menu.stated)
        for limit in self._slack:
            if repriced.any() and not every_plan_meets(self.menu, priced, limit):
                raise InputError(
                    f"At other failure rates, some plans may break {limit.name}, and too many blocks share elements "
                    "to price it. Remove that limit, or limit each block on its own."
                )
        changed = repriced if allowed is None else repriced | ~allowed
        layout = self.stated.layout
        stale = self._large & self._parts_of_entries(np.flatnonzero(changed)) if self._large else set()
        if stale:
            usable = self._rules.allowed if allowed is None else self._rules.allowed & allowed
            inputs = list(layout.inputs[: len(self.number)])
            for name in stale:
                inputs[self.number[name]] = self._inputs(name, priced, usable)
            blocks = self._priced(self._layout(inputs), priced).within(self.wanted.summed)
        elif repriced.any():
            blocks = self.stated_options_at(priced).within(self.wanted.summed)
        else:
            blocks = self.stated
        if allowed is None:
            return blocks
        remains = blocks.allowed.copy()
        for name in self._parts_of_entries(np.flatnonzero(~allowed)):
            number = self.number[name]
            remains[blocks.layout.span(number)] &= allowed[blocks.layout.inputs[number]].all(axis=1)
        return replace(blocks, allowed=remains)

    def stated_options_at(self, priced: Priced) -> Blocks:
        """Return the knapsack problem repriced from `priced`, without its constraints on totals such as the budget.

        The combinations of offers are those listed at the bids' own failure rates. So a large group, which keeps only
        its efficient combinations, may lack some that are efficient at the new figures.
        """
        stated = self._stated_without_rows
        repriced = np.flatnonzero(priced.differs_from(self.menu.stated))
        names = self._parts_of_entries(repriced)
        if len(names) > len(self._priced_singly):
            return self._priced(stated.layout, priced)
        values = {measure: figures.copy() for measure, figures in stated.values.items()}
        return self._price_singly(replace(stated, values=values, allowed=stated.allowed.copy()), priced, names)

    def discount_options(self, blocks: Blocks) -> list[tuple[Discount, int]]:
        """Return each discount with the index of the model's yes-or-no variable that is 1 when a plan earns it."""
        numbered = enumerate(self._rules.discounts, len(self.number))
        return [(discount, int(blocks.layout.starts[number]) + DISCOUNT_ON) for number, discount in numbered]

    def keeps_all(self, part: str) -> bool:
        """Return whether the knapsack lists every combination of offers for the named set of components.

        A set with too many combinations keeps only the Pareto-efficient ones.
        """
        return part not in self._large

    @property
    def has_searched_group(self) -> bool:
        """Whether some group of components has too many combinations of offers to enumerate.

        Such a group's combinations are found by a search, which takes seconds to repeat when the failure rates change.
        """
        return any(
            is_too_large(self._combination_count(self.parts[name]), len(self.parts[name].components))
            for name in self._large
        )

    @property
    def rule_cells(self) -> int:
        """An estimate of the count of cells in the knapsack's matrix of rules, found without building it."""
        ties = sum((len(parts) - 1) * len(self.menu.span[name]) for name, parts in self.parts_with.items())
        rows = ties + len(self._rules.rows) + sum(len(lot.rows) for lot in self._rules.lots)
        return rows * sum(min(self._combination_count(part), WHOLE_GROUPS_UP_TO) for part in self.parts.values())

    def figures(self, part: str, entries: Sequence[Priced]) -> Figures:
        """Return the cost, failure rate and delay of some combinations of offers for the named set of components.

        `entries` has one `Priced` for each component in turn, with its cost and reliability in each combination.
        """
        return block_figures(self.menu, self.wanted, self.parts[part], entries)

    @cached_property
    def _stated_without_rows(self) -> Blocks:
        inputs = [self._inputs(name, self.menu.stated, self._rules.allowed) for name in self.number]
        return self._priced(self._layout(inputs), self.menu.stated)

    def _slack_limits(self, limits: Sequence[Limit]) -> list[Limit]:
        """Return the limits that can be left out because no plan breaks them, and that are too costly to model.

        A limit is too costly if it ties groups with shared elements together, so that too many combinations of their
        offers would have to be evaluated. A study with no shared elements has no such limits.
        """

        def is_too_large_to_price(limit: Limit) -> bool:
            scopes = divide(self.menu.study, [limit.measure]).values()
            return any(
                len(each.blocks) > 1 and is_too_large(self._combination_count(each), len(each.components))
                for each in scopes
            )

        if not self.menu.study.shared:
            return []
        of_many_blocks = (limit for limit in Wanted.of(self.menu.study, limits).summed if is_too_large_to_price(limit))
        return [limit for limit in of_many_blocks if every_plan_meets(self.menu, self.menu.stated, limit)]

    def _parts_of_entries(self, entries: Array) -> set[str]:
        """Return the names of the knapsack classes that involve the components bought by `entries`.

        `entries` are indices into `menu.entries`, the list of all ways to buy a component. A class is a set of
        components whose offers are chosen together.
        """
        components = {self.menu.entries[row].offer.component for row in entries.tolist()}
        return {name for component in components for name in self.parts_with[component]}

    def _combination_count(self, part: BlockScope) -> int:
        """Return the product, over the components in `part`, of the count of ways to buy each that the rules allow."""
        by_date = allowed_by_date(self.menu, part.components, self._rules.allowed)
        return sum(math.prod(len(entries_of(self.menu, name, each)) for name in part.components) for each in by_date)

    def _inputs(self, name: str, priced: Priced, allowed: Array) -> Array:
        """Return the combinations of offers that the knapsack lists for the named set of jointly chosen components.

        Each row has the index in `menu.entries` of the way to buy each component, among those that are `allowed`. A
        large set gets only the combinations that are efficient at the figures in `priced`.
        """
        part = self.parts[name]
        if part.is_lone:
            return entries_of(self.menu, name, allowed)[:, None]
        by_date = allowed_by_date(self.menu, part.components, allowed)
        if name not in self._large:
            refuse_if_too_large(self.menu.study, part.blocks, self._combination_count(part), len(part.components))
            listed = ([entries_of(self.menu, each, mask) for each in part.components] for mask in by_date)
            return np.concatenate(list(map(all_combinations, listed)))
        tied = [component for component in part.components if len(self.parts_with[component]) > 1]
        search = partial(Dominance, menu=self.menu, priced=priced, wanted=self.wanted, rules=self._rules, tied=tied)
        return np.concatenate([search(allowed=mask).combinations(part) for mask in by_date])

    def _sharing_rules(self, inputs: list[Array], starts: Array) -> Rules:
        """Return the linear constraints that make all the groups which share a component buy it in the same way.

        One group pays for the component. For each way to buy it and each other group, x(that way, in the group that
        pays) ≤ x(that way, in the other group). That is enough, because each group takes exactly one way.

        `inputs` has each group's combinations of offers, and `starts` the index of each group's first variable.
        """

        def takes(part: str, component: str, entry: int) -> Array:
            """Return the indices of the knapsack variables of group `part` that buy `component` as `entry` says.

            Each variable is one combination of purchases for the group's components. `entry` is an index into
            `menu.entries`, the list of all ways to buy a component.
            """
            number = self.number[part]
            column = self.parts[part].components.index(component)
            return np.asarray(starts[number] + np.flatnonzero(inputs[number][:, column] == entry))

        names, rows = [], []
        for component, (payer, *others) in self.parts_with.items():
            if not others:
                continue
            for other, entry in itertools.product(others, self.menu.span[component]):
                row = np.zeros(starts[-1], dtype=np.int16)
                row[takes(payer, component, entry)] = 1
                row[takes(other, component, entry)] = -1
                rows.append(row)
                names.append(f"shared {component} {entry} {other}")
        return Rules(names, np.array(rows, dtype=np.int16).reshape(len(rows), starts[-1]), np.zeros(len(rows)))

    def _layout(self, inputs: list[Array]) -> Layout:
        """Return the structure of the multiple-choice knapsack: its alternatives, discounts and tender rules.

        `inputs` has a table of combinations of offers for each set of components that are chosen together.
        """
        rules, paid = self._rules, (part.pays_for for part in self.parts.values())
        switches = [np.empty((2, 0), dtype=np.int32)] * len(rules.discounts)
        members = [each if all(pays) else each[:, pays] for each, pays in zip(inputs, paid, strict=True)] + switches
        starts = np.cumsum([0, *map(len, members)])

        def by_option(marks: list[Array]) -> Array:
            """Restate constraints on single components' purchases as constraints on the knapsack's variables.

            Each array of `marks` is one constraint, with a coefficient for each way to buy a component. A variable
            stands for a combination of such purchases, and its coefficient is the sum over those whose cost it
            includes.
            """
            if not marks:
                return np.zeros((0, starts[-1]), dtype=np.int16)
            table = np.array(marks, dtype=np.int16)
            return np.hstack([totals(table, each) for each in members])

        def as_rules(rows: list[RuleRow]) -> Rules:
            figures = by_option([row.marks for row in rows])
            for row, row_figures in zip(rows, figures, strict=True):
                if row.discount is not None:
                    row_figures[starts[len(self.number) + row.discount] + DISCOUNT_ON] = row.weight
            return Rules([row.name for row in rows], figures, np.array([row.bound for row in rows], float))

        def needs(suppliers: dict[str, Array]) -> Array:
            return by_option(list(suppliers.values())).T > 0

        limit = SupplierLimit(list(rules.suppliers), needs(rules.suppliers), rules.most_suppliers)
        layout = Layout(
            names=[*self.number, *(discount.name for discount in rules.discounts)],
            starts=starts,
            members=members,
            inputs=inputs + switches,
            rules=Rules.joined([as_rules(rules.rows), self._sharing_rules(inputs, starts)]),
            suppliers=limit if rules.suppliers else None,
            lots=[Lot(list(lot.bidders), needs(lot.bidders), as_rules(lot.rows)) for lot in rules.lots],
        )
        if layout.suppliers and self.menu.study.install_dates:  # the listing of awards knows suppliers, and no dates
            return layout.with_lots_as_rows
        return layout.with_rows_for(_lots_to_state_as_rows(layout)) if layout.lots else layout

    def _priced(self, layout: Layout, priced: Priced) -> Blocks:
        """Build the knapsack problem by giving each alternative in `layout` its cost, failure rate and delay.

        `priced` has those figures for each way to buy a single component. Each combination of offers first gets the sum
        of its components' figures, which is right for a lone component. Redundant groups, and components with a limit
        of their own, are then worked out one by one. Constraints on totals, such as the budget, are not yet added.
        """
        menu, study = self.menu, self.menu.study
        entry = np.concatenate([members.ravel() for members in layout.members])
        widths = np.array([members.shape[1] for members in layout.members])
        option = np.repeat(np.arange(layout.starts[-1]), widths[layout.block])
        by_entry = {LCC: priced.lcc, RATE: priced.rate * menu.items}
        by_entry |= {name: getattr(priced.effects, name) for name in self.wanted.effects}
        by_entry |= {CAPPED + column: menu.capped(column) for column in self.wanted.capped}
        values = {name: _sum_by_option(option, figures[entry], layout.starts[-1]) for name, figures in by_entry.items()}
        for prefix, element in filter(None, map(element_measure, self.wanted.of_elements)):
            of_items = OF_ONE_ITEM[prefix](Repairable(priced.rate, priced.odds)) * menu.items
            summed = _sum_by_option(option, of_items[entry], layout.starts[-1])
            lies_below = np.zeros(len(layout.names), dtype=bool)
            if deciding_block(study, element) is None:
                lies_below[: len(self.number)] = [element in study.fails_with[name] for name in self.number]
            values[prefix + element] = np.where(lies_below[layout.block], summed, 0.0)
        for number, discount in enumerate(self._rules.discounts, len(self.number)):
            for measure, figures in values.items():
                weight = weight_of_payment(study.settings, measure, discount.date)
                figures[layout.starts[number] + DISCOUNT_ON] -= discount.amount * weight
        blocks = Blocks(
            layout,
            values,
            allowed=np.ones(layout.starts[-1], dtype=bool),
            rate_is_largest=study.settings.rules == LAI,
            delay_price=study.settings.delay_price or 0.0,
        )
        return self._price_singly(blocks, priced, self._priced_singly)

    def _price_singly(self, blocks: Blocks, priced: Priced, names: Iterable[str]) -> Blocks:
        """Work out the cost, rate and delay of each combination of offers for the named sets of components.

        The results overwrite those in the knapsack problem `blocks`, which is returned.
        """
        for number, name in ((self.number[name], name) for name in names):
            span, members = blocks.layout.span(number), blocks.layout.inputs[number]
            values, blocks.allowed[span] = self.figures(name, [priced.at(column) for column in members.T])
            for measure, figures in values.items():
                blocks.values[measure][span] = figures
        return blocks


def _lots_to_state_as_rows(layout: Layout) -> list[Lot]:
    """Return the tender lots whose single-bidder rule is to be linear constraints, instead of being enumerated.

    The search tries each bidder for the other lots, which may have at most MOST_AWARDS combinations of bidders. The
    lots that would need the most constraints have the first claim to be enumerated.
    """
    awards, left_over = 1, []
    for lot in sorted(layout.lots, key=lambda lot: -len(lot.as_rows.names)):
        if awards * len(lot.bidders) <= MOST_AWARDS:
            awards *= len(lot.bidders)
        else:
            left_over.append(lot)
    return left_over


def _sum_by_option(option: Array, figures: Array, count: int) -> Array:
    """Return `count` sums, of which sum k adds up every figures[i] with option[i] == k."""
    return np.bincount(option, figures, count).astype(float)
