"""Turns a menu into blocks, once; and again, quickly, for other rates or with some entries ruled out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from alloc.arrays import Array
from alloc.pricing.block_figures import Figures, Wanted, block_figures, deciding_block
from alloc.pricing.blocks import Blocks, Layout, Lot, Rules, SupplierLimit
from alloc.pricing.groups import Dominance, all_combinations, entries_of, refuse_if_too_large, totals
from alloc.pricing.limits import CAPPED, LCC, OF_ONE_ITEM, RATE, Limit, element_measure
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.tender_rules import RuleRow, TenderRules
from alloc.study.settings import LAI, MARKOV
from reliability.markov.gates import Repairable

WHOLE_GROUPS_UP_TO = 2_000
"""A group with no more combinations keeps them all, so that its options serve for any rates and any ban."""
DISCOUNT_ON = 1
MOST_AWARDS = 50_000


class Pricer:
    """The blocks of a menu under some limits. `also` are further measures to price, on which there is no limit."""

    def __init__(
        self, menu: Menu, limits: Sequence[Limit], *, also: Sequence[str] = (), whole_up_to: int | None = None
    ) -> None:
        study = menu.study
        self.menu, self.wanted = menu, Wanted.of(study, limits, also)
        rules = [limit.rule for limit in limits if limit.rule]
        self._rules = TenderRules.of(menu, [*study.lot_rules, *rules, *study.discounts])
        self.number = {name: number for number, name in enumerate(study.blocks)}
        """Of each block. Those of the discounts follow."""
        self._large = self._large_groups(WHOLE_GROUPS_UP_TO if whole_up_to is None else whole_up_to)
        groups = (name for name, components in study.blocks.items() if components != [name])
        watched = (deciding_block(study, name) for name in self.wanted.watched)
        self._priced_singly = list(dict.fromkeys([*groups, *filter(None, watched)]))

    @cached_property
    def stated(self) -> Blocks:
        """At the rates that the offers state."""
        return self._stated_without_rows.within(self.wanted.summed)

    def blocks(self, priced: Priced | None = None, allowed: Array | None = None) -> Blocks:
        """With the entries priced so, and only those `allowed`. A block may be left with no option.

        The layout is that of `stated`, unless the change touches a large group.
        """
        priced = priced or self.menu.stated
        repriced = priced.rate != self.menu.stated.rate
        changed = repriced if allowed is None else repriced | ~allowed
        layout = self.stated.layout
        if stale := self._large and self._large & self._blocks_of(np.flatnonzero(changed)):
            usable = self._rules.allowed if allowed is None else self._rules.allowed & allowed
            members = list(layout.members[: len(self.number)])
            for name in stale:
                members[self.number[name]] = self._members(name, priced, usable)
            blocks = self._priced(self._layout(members), priced).within(self.wanted.summed)
        elif repriced.any():
            blocks = self.stated_options_at(priced).within(self.wanted.summed)
        else:
            blocks = self.stated
        if allowed is None:
            return blocks
        remains = blocks.allowed.copy()
        for name in self._blocks_of(np.flatnonzero(~allowed)):
            number = self.number[name]
            remains[blocks.layout.span(number)] &= allowed[blocks.layout.members[number]].all(axis=1)
        return replace(blocks, allowed=remains)

    def stated_options_at(self, priced: Priced) -> Blocks:
        """The options of `stated` priced anew, under no row. A large group may lack some that are now efficient."""
        stated = self._stated_without_rows
        repriced = np.flatnonzero(priced.rate != self.menu.stated.rate)
        names = self._blocks_of(repriced)
        if len(names) > len(self._priced_singly):
            return self._priced(stated.layout, priced)
        values = {measure: figures.copy() for measure, figures in stated.values.items()}
        return self._price_singly(replace(stated, values=values, allowed=stated.allowed.copy()), priced, names)

    def keeps_all(self, block: str) -> bool:
        """Whether the block's options are all its combinations, and not only the efficient ones."""
        return block not in self._large

    def figures(self, block: str, parts: Sequence[Priced]) -> Figures:
        return block_figures(self.menu, self.wanted, block, parts)

    @cached_property
    def _stated_without_rows(self) -> Blocks:
        members = [self._members(name, self.menu.stated, self._rules.allowed) for name in self.number]
        return self._priced(self._layout(members), self.menu.stated)

    def _blocks_of(self, entries: Array) -> set[str]:
        return {self.menu.study.block_of[self.menu.entries[row].offer.component] for row in entries.tolist()}

    def _large_groups(self, whole_up_to: int) -> set[str]:
        """Refuses a group that is too large before any is priced."""
        study, large = self.menu.study, set()
        for name, components in study.blocks.items():
            if components != [name]:
                count = math.prod(len(entries_of(self.menu, each, self._rules.allowed)) for each in components)
                if study.settings.rules == MARKOV:
                    refuse_if_too_large(study.elements[name], count, len(components))
                if count > whole_up_to:
                    large.add(name)
        return large

    def _members(self, block: str, priced: Priced, allowed: Array) -> Array:
        components = self.menu.study.blocks[block]
        if components == [block]:
            return entries_of(self.menu, block, allowed)[:, None]
        if block not in self._large:
            return all_combinations([entries_of(self.menu, name, allowed) for name in components])
        dominance = Dominance(menu=self.menu, priced=priced, allowed=allowed, wanted=self.wanted, rules=self._rules)
        return dominance.combinations(block)

    def _layout(self, members: list[Array]) -> Layout:
        rules = self._rules
        members = members + [np.empty((2, 0), dtype=np.int32)] * len(rules.discounts)
        starts = np.cumsum([0, *map(len, members)])

        def by_option(marks: list[Array]) -> Array:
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
            rules=as_rules(rules.rows),
            suppliers=limit if rules.suppliers else None,
            lots=[Lot(list(lot.bidders), needs(lot.bidders), as_rules(lot.rows)) for lot in rules.lots],
        )
        return layout.with_rows_for(_beyond_enumeration(layout)) if layout.lots else layout

    def _priced(self, layout: Layout, priced: Priced) -> Blocks:
        """First as if each option's figures were the sum of its entries', which is so for a lone component."""
        menu, study = self.menu, self.menu.study
        entry = np.concatenate([members.ravel() for members in layout.members])
        widths = np.array([members.shape[1] for members in layout.members])
        option = np.repeat(np.arange(layout.starts[-1]), widths[layout.block])
        items = np.repeat([study.items[name] for name in menu.span], [len(span) for span in menu.span.values()])
        by_entry = {LCC: priced.lcc, RATE: priced.rate * items}
        by_entry |= {name: getattr(priced.effects, name) for name in self.wanted.effects}
        by_entry |= {CAPPED + column: menu.capped(column) for column in self.wanted.capped}
        values = {name: _sums(option, figures[entry], layout.starts[-1]) for name, figures in by_entry.items()}
        for prefix, element in filter(None, map(element_measure, self.wanted.of_elements)):
            of_items = OF_ONE_ITEM[prefix](Repairable(priced.rate, priced.odds)) * items
            summed = _sums(option, of_items[entry], layout.starts[-1])
            lies_below = np.zeros(len(layout.names), dtype=bool)
            lies_below[: len(self.number)] = [element in study.ancestors[name] for name in self.number]
            values[prefix + element] = np.where(lies_below[layout.block], summed, 0.0)
        for number, discount in enumerate(self._rules.discounts, len(self.number)):
            values[LCC][layout.starts[number] + DISCOUNT_ON] = -discount.amount
        blocks = Blocks(
            layout,
            values,
            allowed=np.ones(layout.starts[-1], dtype=bool),
            rate_is_largest=study.settings.rules == LAI,
            delay_price=study.settings.delay_price or 0.0,
        )
        return self._price_singly(blocks, priced, self._priced_singly)

    def _price_singly(self, blocks: Blocks, priced: Priced, names: Iterable[str]) -> Blocks:
        """Overwrites the figures of these blocks."""
        for number, name in ((self.number[name], name) for name in names):
            span, members = blocks.layout.span(number), blocks.layout.members[number]
            values, blocks.allowed[span] = self.figures(name, [priced.at(column) for column in members.T])
            for measure, figures in values.items():
                blocks.values[measure][span] = figures
        return blocks


def _beyond_enumeration(layout: Layout) -> list[Lot]:
    """The lots that must be rows, so that the search has few enough awards to bound. The smallest go first."""
    awards, left_over = 1, []
    for lot in sorted(layout.lots, key=lambda lot: -len(lot.as_rows.names)):
        if awards * len(lot.bidders) <= MOST_AWARDS:
            awards *= len(lot.bidders)
        else:
            left_over.append(lot)
    return left_over


def _sums(option: Array, figures: Array, count: int) -> Array:
    return np.bincount(option, figures, count).astype(float)
