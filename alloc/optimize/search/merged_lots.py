"""Merges the choices of offers within each small tender lot into a single choice among whole bids for that lot.

The rule that one bidder wins the whole lot then holds by construction. So the search has no bidders to enumerate and no
constraints for that lot, and its linear programs are much smaller.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from alloc.arrays import Array
from alloc.optimize.question import Question
from alloc.pricing.blocks import Blocks, Layout, Lot, Rules
from alloc.pricing.grouping.combinations import all_combinations

MOST_BIDS_OF_A_LOT = 1_500
"""The most combinations of options, over all its bidders, that a lot may have and still be merged."""


class MergedLots:
    """A reformulation of the knapsack in which each small tender lot is one choice among complete bids.

    A lot is a set of components awarded to one supplier. Its components' separate choices are merged into one, whose
    alternatives are the ways for a single bidder to supply them all. The class converts optimisation problems and plans
    between the original and the merged form.
    """

    def __init__(self, original: Layout) -> None:
        self._original = original
        bids = {id(lot): _whole_bids(original, lot) for lot in original.all_lots}
        merged = [each for each in bids.values() if each is not None]
        in_a_lot = {block for each in merged for block in original.block[each[0]].tolist()}
        alone = (original.span(block) for block in range(len(original.sizes)) if block not in in_a_lot)
        self._tables = [*merged, *(np.arange(span.start, span.stop)[:, None] for span in alone)]
        """A table for each merged block, with a row for each option that lists the original options it stands for."""
        self._members = np.concatenate([table.ravel() for table in self._tables])
        widths = np.concatenate([np.full(len(table), table.shape[1]) for table in self._tables])
        self._member_starts = np.cumsum(widths) - widths
        self.layout = self._layout([lot for lot in original.lots if bids[id(lot)] is None]) if merged else original

    def question(self, question: Question) -> Question:
        """Return an equivalent optimisation problem in which each small tender lot is one knapsack class.

        A lot is a set of components that one supplier must win together. Each alternative of the new class buys all of
        them from one supplier.
        """
        if self.layout is self._original:
            return question
        blocks = question.blocks
        values = {name: self._summed(figures) for name, figures in blocks.values.items()}
        allowed = np.logical_and.reduceat(blocks.allowed[self._members], self._member_starts)
        rows = [row._replace(figures=self._summed(row.figures)) for row in question.rows]
        return replace(question, blocks=Blocks(self.layout, values, allowed, delay_price=blocks.delay_price), rows=rows)

    def merged_picks(self, picks: Array) -> Array:
        """Convert the indices of a plan's chosen options from the original problem to the merged problem.

        In the merged problem, the separate choices for the components of a small tender lot are one choice among bids
        for the whole lot. The plan must give each lot to one bidder.
        """
        if self.layout is self._original:
            return picks
        return np.flatnonzero(np.logical_and.reduceat(np.isin(self._members, picks), self._member_starts))

    def original_picks(self, picks: Array) -> Array:
        """Convert the indices of a plan's chosen options from the merged problem back to the original problem.

        In the merged problem, the separate choices for the components of a small tender lot are one choice among bids
        for the whole lot.
        """
        if self.layout is self._original:
            return picks
        places = picks - self.layout.starts[:-1]
        return np.sort(np.concatenate([table[place] for table, place in zip(self._tables, places, strict=True)]))

    def _summed(self, figures: Array) -> Array:
        """Convert values, such as costs, of the original alternatives to those of whole bids for lots, by adding up.

        The last axis of `figures` runs over the alternatives. Those outside the merged lots keep their values.
        """
        return np.add.reduceat(figures.take(self._members, axis=-1), self._member_starts, axis=-1)

    def _layout(self, lots_left: list[Lot]) -> Layout:
        """Return the knapsack's structure with each small tender lot as a single choice among whole bids.

        Tender rules that can no longer be broken are dropped. `lots_left` are the lots that were not merged.
        """
        original, starts = self._original, np.cumsum([0, *map(len, self._tables)])

        def merged_rules(rules: Rules) -> Rules:
            figures = self._summed(rules.figures).astype(rules.figures.dtype)
            can_bind = np.maximum.reduceat(figures, starts[:-1], axis=1).sum(axis=1) > rules.bounds
            return Rules(
                np.array(rules.names, dtype=object)[can_bind].tolist(), figures[can_bind], rules.bounds[can_bind]
            )

        def merged_needs(needs: Array) -> Array:
            return np.logical_or.reduceat(needs[self._members], self._member_starts)

        suppliers = original.suppliers and original.suppliers._replace(needs=merged_needs(original.suppliers.needs))
        return Layout(
            names=[original.names[original.block[table[0, 0]]] for table in self._tables],
            starts=starts,
            members=(),
            inputs=(),
            rules=merged_rules(original.rules),
            suppliers=suppliers,
            lots=[Lot(lot.bidders, merged_needs(lot.needs), merged_rules(lot.as_rows)) for lot in lots_left],
        )


@lru_cache(maxsize=4)
def merged_lots(layout: Layout) -> MergedLots:
    """Return the knapsack's options regrouped so that each small tender lot is one choice among whole bids.

    A whole bid is a combination of one supplier's offers for all the lot's components. The result is cached, for later
    problems with the same `layout` of options.
    """
    return MergedLots(layout)


def _whole_bids(layout: Layout, lot: Lot) -> Array | None:
    """Return each way for a single bidder to supply the whole tender lot.

    Each is a row with the index of one alternative from each knapsack class that has components of the lot. Return None
    if there are too many ways or none, or if one of those classes is part of another lot too.
    """
    blocks = np.unique(layout.block[lot.needs.any(axis=1)]).tolist()
    is_in_lot = np.isin(layout.block, blocks)
    if any(other.needs[is_in_lot].any() for other in layout.all_lots if other is not lot):
        return None
    by_bidder = []
    for needs_bidder in lot.needs.T:
        is_own = lot.needs.sum(axis=1) == needs_bidder
        by_bidder.append([np.flatnonzero(is_own & (layout.block == block)) for block in blocks])
    count = sum(math.prod(map(len, options)) for options in by_bidder)
    if not blocks or not 0 < count <= MOST_BIDS_OF_A_LOT:
        return None
    return np.unique(np.vstack([all_combinations(options) for options in by_bidder]), axis=0)
