"""A study as a multiple-choice knapsack: blocks of options with additive figures, and rows that limit their sums."""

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
    """Σ `measure` of the options taken ≤ bound. The bound includes any tolerance."""

    name: str
    measure: str
    figures: Array
    bound: float


class Rules(NamedTuple):
    """The rules of the tender, as rows of small whole numbers: Σ figures[rule] of the options taken ≤ bounds[rule]."""

    names: Sequence[str]
    figures: Array
    bounds: Array

    @classmethod
    def joined(cls, some: Sequence["Rules"]) -> "Rules":
        names, figures, bounds = zip(*some, strict=True)
        return cls([name for each in names for name in each], np.vstack(figures), np.concatenate(bounds))


class SupplierLimit(NamedTuple):
    """At most `most` suppliers. `needs[option, supplier]` is true where the option buys from that supplier."""

    names: Sequence[str]
    needs: Array
    most: int


class Lot(NamedTuple):
    """All the options taken that buy from the lot do so from one bidder. `needs` is as in SupplierLimit."""

    bidders: Sequence[str]
    needs: Array
    as_rows: Rules
    """The same, for a method that does not take the awards one by one."""


@dataclass(frozen=True, eq=False)
class Layout:
    """What stays the same when rates, prices and bounds change. The options of block b are starts[b] to starts[b+1].

    A discount is a block too, with no members and two options: off and on.
    """

    names: Sequence[str]
    starts: Array
    members: Sequence[Array]
    """For each block: the menu entries that each of its options pays for."""
    inputs: Sequence[Array]
    """The same, with the entries of the shared components that another block pays for."""
    rules: Rules
    suppliers: SupplierLimit | None
    lots: Sequence[Lot] = ()
    """The lots whose awards the search takes one by one."""
    lots_in_rules: Sequence[Lot] = ()
    """The other lots, whose rows stand among the `rules`."""

    @property
    def all_lots(self) -> list[Lot]:
        return [*self.lots, *self.lots_in_rules]

    def with_rows_for(self, lots: Sequence[Lot]) -> "Layout":
        """These lots become rules like any other."""
        rules = Rules.joined([self.rules, *(lot.as_rows for lot in lots)])
        others = [lot for lot in self.lots if all(lot is not each for each in lots)]
        return replace(self, rules=rules, lots=others, lots_in_rules=[*self.lots_in_rules, *lots])

    @cached_property
    def with_lots_as_rows(self) -> "Layout":
        return self.with_rows_for(self.lots) if self.lots else self

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def block(self) -> Array:
        """Of each option."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def span(self, block: int) -> slice:
        return slice(self.starts[block], self.starts[block + 1])

    def plans(self, picks: Array) -> Array:
        """Each row of `picks` takes one option of each block. Gives each as one menu entry per component."""
        places = (picks - self.starts[:-1]).T
        return np.sort(np.hstack([members[place] for members, place in zip(self.members, places, strict=True)]))


@dataclass(frozen=True, eq=False)
class Blocks:
    layout: Layout
    values: Mapping[str, Array]
    """Each option's figure, by measure."""
    allowed: Array
    rows: tuple[Row, ...] = ()
    rate_is_largest: bool = False
    """Under the lai rules the system's rate is its largest block's, not their sum."""
    delay_price: float = 0.0

    def figures(self, measure: str) -> Array:
        """Return each option's figure for a measure."""
        return np.asarray(OBJECTIVES[measure](self) if measure in OBJECTIVES else self.values[measure])

    def is_additive(self, measure: str) -> bool:
        return not (measure == RATE and self.rate_is_largest)

    def total(self, measure: str, picks: Array) -> float:
        figures = self.figures(measure)[picks]
        return math.fsum(figures.tolist()) if self.is_additive(measure) else float(figures.max())

    def under(self, measure: str, bound: float, name: str = "") -> "Blocks":
        """With one more limit. No tolerance is added to the bound."""
        if not self.is_additive(measure):
            return replace(self, allowed=self.allowed & (self.figures(measure) <= bound))
        return replace(self, rows=(*self.rows, Row(name or measure, measure, self.figures(measure), bound)))

    def within(self, limits: Sequence[Limit]) -> "Blocks":
        blocks = self
        for limit in limits:
            blocks = blocks.under(limit.measure, just_above(limit.bound), limit.name)
        return blocks

    def without(self, *measures: str) -> "Blocks":
        """With no row on these measures."""
        return replace(self, rows=tuple(row for row in self.rows if row.measure not in measures))

    @property
    def with_lots_as_rows(self) -> "Blocks":
        return replace(self, layout=self.layout.with_lots_as_rows)

    def menu_rows(self, picks: Array) -> Array:
        """The plan that takes one option of each block, as one menu entry per component."""
        return np.asarray(self.layout.plans(picks[None])[0])
