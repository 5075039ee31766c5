"""A study as a multiple-choice knapsack, in which a plan takes one option (a choice of offers) from each block.

The options' costs and delays add up, and rows limit their sums.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.limits import Limit
from alloc.model.measures import RATE
from alloc.model.objectives import OBJECTIVES
from alloc.study.settings import just_above


class Row(NamedTuple):
    """One limit of the knapsack: Σ `figures` of the options taken ≤ `bound`. The bound includes any tolerance."""

    name: str
    measure: str
    figures: Array
    bound: float


class Rules(NamedTuple):
    """The tender's rules, such as "not both of these offers", as linear constraints on the options that a plan takes.

    `figures` has a row of whole-number coefficients for each constraint. A row's sum over a plan is at most its bound.
    """

    names: Sequence[str]
    figures: Array
    bounds: Array

    @classmethod
    def joined(cls, some: Sequence["Rules"]) -> "Rules":
        """Return the rows of several sets of rules as one set, in order."""
        names, figures, bounds = zip(*some, strict=True)
        return cls([name for each in names for name in each], np.vstack(figures), np.concatenate(bounds))


class SupplierLimit(NamedTuple):
    """The limit of `most` suppliers in a plan. `needs[option, supplier]` says whether the option uses the supplier."""

    names: Sequence[str]
    needs: Array
    most: int


class Lot(NamedTuple):
    """The rule that one bidder supplies a whole lot.

    `needs[option, bidder]` is true where the option buys some of the lot from that bidder.
    """

    bidders: Sequence[str]
    needs: Array
    as_rows: Rules
    """The lot's rule as linear rows, for a method that does not try each bidder in turn."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The knapsack's blocks (sets from which a plan takes one option), options (choices of offers) and rules.

    They stay the same when rates, prices and bounds change.

    Options are numbered across all blocks, and those of block b run from starts[b] up to starts[b+1]. A discount is a
    block too, with no members and two options: off and on.
    """

    names: Sequence[str]
    starts: Array
    members: Sequence[Array]
    """A table for each block, with a row for each option that lists the menu entries which the option pays for."""
    inputs: Sequence[Array]
    """A table for each block like that in `members`, but also with the shared entries that another block pays for."""
    rules: Rules
    suppliers: SupplierLimit | None
    lots: Sequence[Lot] = ()
    """The lots for which the search tries each bidder in turn."""
    lots_in_rules: Sequence[Lot] = ()
    """The lots that are enforced by rows among the `rules`, and not by trying each bidder."""

    @property
    def all_lots(self) -> list[Lot]:
        return [*self.lots, *self.lots_in_rules]

    def with_rows_for(self, lots: Sequence[Lot]) -> "Layout":
        """Return a copy in which the given lots are enforced by rows among the `rules`."""
        rules = Rules.joined([self.rules, *(lot.as_rows for lot in lots)])
        others = [lot for lot in self.lots if all(lot is not each for each in lots)]
        return replace(self, rules=rules, lots=others, lots_in_rules=[*self.lots_in_rules, *lots])

    @cached_property
    def with_lots_as_rows(self) -> "Layout":
        """The layout with every lot enforced by rows among the `rules`."""
        return self.with_rows_for(self.lots) if self.lots else self

    @cached_property
    def sizes(self) -> Array:
        """The count of options in each block."""
        return np.diff(self.starts)

    @cached_property
    def block(self) -> Array:
        """The number of the block that each option belongs to."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def span(self, block: int) -> slice:
        """Return the slice of option numbers that belong to a block."""
        return slice(self.starts[block], self.starts[block + 1])

    def by_option(self, by_entry: Array) -> Array:
        """Return a figure for each option: the sum of the figures of the menu entries that it pays for."""
        return np.concatenate([by_entry[each].sum(axis=1) for each in self.members])

    def plans(self, picks: Array) -> Array:
        """Convert plans from a row with one option of each block to a row with one menu entry for each component."""
        places = (picks - self.starts[:-1]).T
        return np.sort(np.hstack([members[place] for members, place in zip(self.members, places, strict=True)]))


@dataclass(frozen=True, eq=False)
class Blocks:
    """A priced multiple-choice knapsack: its layout, each option's cost, rate and delay, and limits on their sums."""

    layout: Layout
    values: Mapping[str, Array]
    """Each knapsack option's value of a quantity such as cost or delay, by the quantity's name."""
    allowed: Array
    """Whether each option may be taken."""
    rows: tuple[Row, ...] = ()
    rate_is_largest: bool = False
    """Whether the system's failure rate is the largest of its blocks' and not their sum, as under the lai rules."""
    delay_price: float = 0.0
    """The present cost of one train-hour of delay in every year, or 0 if the study has no time value."""

    def figures(self, measure: str) -> Array:
        """Return each knapsack option's value of the named quantity, such as life-cycle cost or delay."""
        return np.asarray(OBJECTIVES[measure](self) if measure in OBJECTIVES else self.values[measure])

    def is_additive(self, measure: str) -> bool:
        """Return whether a plan's total of the measure is the sum of its options' figures, and not their largest."""
        return not (measure == RATE and self.rate_is_largest)

    def total(self, measure: str, picks: Array) -> float:
        """Return the named quantity, such as cost or delay, for the plan that takes the knapsack options `picks`."""
        figures = self.figures(measure)[picks]
        return math.fsum(figures.tolist()) if self.is_additive(measure) else float(figures.max())

    def under(self, measure: str, bound: float, name: str = "") -> "Blocks":
        """Return a copy with the further limit `measure` ≤ `bound`. No tolerance is added to the bound."""
        if not self.is_additive(measure):
            return replace(self, allowed=self.allowed & (self.figures(measure) <= bound))
        return replace(self, rows=(*self.rows, Row(name or measure, measure, self.figures(measure), bound)))

    def within(self, limits: Sequence[Limit]) -> "Blocks":
        """Return a copy with these further limits, each with a tolerance for rounding added to its bound."""
        blocks = self
        for limit in limits:
            blocks = blocks.under(limit.measure, just_above(limit.bound), limit.name)
        return blocks

    def without(self, *measures: str) -> "Blocks":
        """Return a copy of the knapsack without the constraints on these named quantities, such as cost or delay."""
        return replace(self, rows=tuple(row for row in self.rows if row.measure not in measures))

    @property
    def with_lots_as_rows(self) -> "Blocks":
        """A copy in which every lot is enforced by rows among the rules."""
        return replace(self, layout=self.layout.with_lots_as_rows)

    def menu_rows(self, picks: Array) -> Array:
        """Return the menu entry of each component in the plan that takes the options `picks`, one of each block."""
        return np.asarray(self.layout.plans(picks[None])[0])
