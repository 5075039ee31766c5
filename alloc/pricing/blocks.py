"""Represents the choice of supplier offers as a multiple-choice knapsack problem.

A block is one of the knapsack's classes: the alternative ways, called options, to buy components that are chosen
together. A plan takes one option from each block. The options' costs and delays add up, and linear constraints, called
rows, limit the sums.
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
    """One linear constraint on a plan, such as the budget: the plan's total of `measure` is at most `bound`.

    `figures` has what each choice of offers adds to that total. The bound includes any tolerance.
    """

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
        """Return several sets of linear constraints stacked into one set, in order."""
        names, figures, bounds = zip(*some, strict=True)
        return cls([name for each in names for name in each], np.vstack(figures), np.concatenate(bounds))


class SupplierLimit(NamedTuple):
    """The rule that a plan buys from at most `most` suppliers.

    `needs[i, s]` says whether the knapsack's choice of offers number i buys from the supplier `names[s]`.
    """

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
    """The structure of the multiple-choice knapsack: its classes, their alternatives and the tender's rules.

    A class is called a *block*, and a plan takes exactly one of its alternatives. An alternative is a choice of offers,
    and is called an *option*. The structure stays the same when failure rates, prices and bounds change.

    Options are numbered across all blocks, and those of block b run from starts[b] up to starts[b+1]. A discount is a
    block too, with no components and two options: off and on.
    """

    names: Sequence[str]
    starts: Array
    members: Sequence[Array]
    """A table for each knapsack class, with a row for each alternative: the `Menu.entries` indices it pays for."""
    inputs: Sequence[Array]
    """Tables like those in `members`, but also with the shared components that another knapsack class pays for."""
    rules: Rules
    suppliers: SupplierLimit | None
    lots: Sequence[Lot] = ()
    """The lots for which the search tries each bidder in turn."""
    lots_in_rules: Sequence[Lot] = ()
    """The tender lots that linear constraints in `rules` give to one bidder, so that bidders are not enumerated."""

    @property
    def all_lots(self) -> list[Lot]:
        return [*self.lots, *self.lots_in_rules]

    def with_rows_for(self, lots: Sequence[Lot]) -> "Layout":
        """Return a copy in which linear constraints in `rules` give each of these tender lots to a single bidder.

        The search then no longer tries each bidder for these lots in turn.
        """
        rules = Rules.joined([self.rules, *(lot.as_rows for lot in lots)])
        others = [lot for lot in self.lots if all(lot is not each for each in lots)]
        return replace(self, rules=rules, lots=others, lots_in_rules=[*self.lots_in_rules, *lots])

    @cached_property
    def with_lots_as_rows(self) -> "Layout":
        """A copy in which "one bidder supplies the whole lot" is stated as linear constraints for every lot."""
        return self.with_rows_for(self.lots) if self.lots else self

    @cached_property
    def sizes(self) -> Array:
        """The count of alternatives in each class (block) of the multiple-choice knapsack. A plan takes one of each."""
        return np.diff(self.starts)

    @cached_property
    def block(self) -> Array:
        """For each alternative of the multiple-choice knapsack, the index of the class (block) that it belongs to."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def span(self, block: int) -> slice:
        """Return the slice that selects one class (block) from an array over all the knapsack's alternatives."""
        return slice(self.starts[block], self.starts[block + 1])

    def by_option(self, by_entry: Array) -> Array:
        """Convert values, such as costs, for each way to buy a component into totals for each knapsack alternative.

        An alternative may buy several components together. Its total is the sum of `by_entry` over the purchases that
        it pays for.
        """
        return np.concatenate([by_entry[each].sum(axis=1) for each in self.members])

    def plans(self, picks: Array) -> Array:
        """Convert solutions of the multiple-choice knapsack into the way in which each buys every component.

        Each row of `picks` is a plan, with the index of the alternative chosen from each class. Each row of the result
        has, for each component, an index into `Menu.entries`, the list of all ways to buy a component.
        """
        places = (picks - self.starts[:-1]).T
        return np.sort(np.hstack([members[place] for members, place in zip(self.members, places, strict=True)]))


@dataclass(frozen=True, eq=False)
class Blocks:
    """The choice of supplier offers as a priced multiple-choice knapsack problem.

    A plan takes one alternative (option) from each class (block), and a class stands for components that are chosen
    together. `values` has each alternative's cost, failure rate and delay, and `rows` has the limits on their sums.
    """

    layout: Layout
    values: Mapping[str, Array]
    """Each knapsack option's value of a quantity such as cost or delay, by the quantity's name."""
    allowed: Array
    """Whether a plan may take each alternative of the knapsack, which is a choice of offers for some components."""
    rows: tuple[Row, ...] = ()
    rate_is_largest: bool = False
    """Whether the system's failure rate is the largest of its blocks' and not their sum, as under the lai rules."""
    delay_price: float = 0.0
    """The present cost of one train-hour of delay in every year, or 0 if the study has no time value."""

    def figures(self, measure: str) -> Array:
        """Return each knapsack option's value of the named quantity, such as life-cycle cost or delay."""
        return np.asarray(OBJECTIVES[measure](self) if measure in OBJECTIVES else self.values[measure])

    def is_additive(self, measure: str) -> bool:
        """Return whether a plan's value of the named quantity is the sum over its choices, and not their maximum.

        Only the failure rate under Lai's rules is a maximum.
        """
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
        """Return a copy of the knapsack problem with these further limits, each loosened by a rounding tolerance."""
        blocks = self
        for limit in limits:
            blocks = blocks.under(limit.measure, just_above(limit.bound), limit.name)
        return blocks

    def without(self, *measures: str) -> "Blocks":
        """Return a copy of the knapsack without the constraints on these named quantities, such as cost or delay."""
        return replace(self, rows=tuple(row for row in self.rows if row.measure not in measures))

    @property
    def with_lots_as_rows(self) -> "Blocks":
        """A copy in which "one bidder supplies the whole lot" is stated as linear constraints for every lot."""
        return replace(self, layout=self.layout.with_lots_as_rows)

    def menu_rows(self, picks: Array) -> Array:
        """Return how a plan buys each component, as indices into `Menu.entries`, the list of all ways to buy one.

        `picks` has the index of the alternative that the plan takes from each class of the multiple-choice knapsack.
        """
        return np.asarray(self.layout.plans(picks[None])[0])
