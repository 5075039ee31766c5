"""What the optimiser is asked, and what it answers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import DELAY, LCC, RATE
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.search.supplier_subsets import supplier_subsets
from alloc.pricing.blocks import Blocks, Row
from alloc.study.settings import TOLERANCE, just_above

ROUNDING = 1e-14


class Effort(NamedTuple):
    """How a question is answered, and when the search may end without a proof. The default is never."""

    gap: float = 0.0
    """Once the bound is within this share of the plan's value."""
    is_bounded: bool = False
    """After a fixed count of splits, models and nodes. The clock plays no part, so the answer is repeatable."""
    solver: str | None = None
    """The solver that the user has named. It gets the whole model of every question, and the search checks it."""

    @property
    def is_exact(self) -> bool:
        return not self.gap and not self.is_bounded


EXACT = Effort()


class Found(NamedTuple):
    """The best plan that one method saw. Each plan within the ceiling that it did not see has at least `bound`."""

    picks: Array | None
    bound: float


class Outcome(NamedTuple):
    """The best plan found, as one option of each block. Proved with no picks means that there is no plan."""

    picks: Array | None
    value: float
    bound: float
    """No plan has a lower value."""
    proved: bool
    proved_by: tuple[str, ...] = ()
    """The names of the methods that have each proved the outcome: a solver's, or SEARCH."""

    @property
    def gap(self) -> float:
        """The share of its value by which the best plan might be better."""
        if self.proved or self.bound >= self.value:
            return 0.0
        return (self.value - self.bound) / abs(self.value) if 0 < abs(self.value) < math.inf else math.inf


@dataclass(frozen=True, eq=False)
class Question:
    """Find the plan with the least value t such that, in each row, Σ figures ≤ bound + slope × t.

    A row with a slope of 0 is a plain limit. An objective is a row with a bound of 0 and a slope of 1, so that t is
    its total. With several slopes, t is the least amount of something, such as a price cut, that lets a plan meet
    them all.
    """

    blocks: Blocks
    rows: Sequence[Row]
    slopes: Array
    tie_breaks: Sequence[str] = ()
    """Measures to minimise in turn among the plans of the least value."""

    @classmethod
    def minimising(cls, blocks: Blocks, objectives: Sequence[str]) -> "Question":
        """Return the question of the least first objective, with each further objective breaking ties in turn.

        An objective that is the largest of the blocks' figures, and not their sum, gets a row for each block.
        """
        first, *tie_breaks = objectives
        figures, layout = blocks.figures(first), blocks.layout
        sums = [figures]
        if not blocks.is_additive(first):
            sums = [np.where(layout.block == block, figures, 0.0) for block in range(len(layout.sizes))]
        rows = (*(Row("objective", first, each, 0.0) for each in sums), *blocks.rows)
        return cls(blocks, rows, np.array([1.0] * len(sums) + [0.0] * len(blocks.rows)), tie_breaks)

    @classmethod
    def easing(cls, blocks: Blocks, slopes: Mapping[str, float]) -> "Question":
        """Each row has the slope of its measure. At least one must be positive."""
        return cls(blocks, blocks.rows, np.array([slopes.get(row.measure, 0.0) for row in blocks.rows]))

    @cached_property
    def figures(self) -> Array:
        """Of the rows, without the rules."""
        return np.array([row.figures for row in self.rows])

    @cached_property
    def bounds(self) -> Array:
        """Of the rows, then the rules. A rule's bound may be 0, so it needs its own allowance for rounding."""
        return np.concatenate([[row.bound for row in self.rows], self.blocks.layout.rules.bounds + TOLERANCE])

    @cached_property
    def all_slopes(self) -> Array:
        """Of the rows, then the rules."""
        return np.append(self.slopes, np.zeros(len(self.bounds) - len(self.rows)))

    @property
    def shape(self) -> tuple[object, ...]:
        """Questions of one shape have as many subsets of suppliers, and rows with the same meanings."""
        subsets = len(supplier_subsets(self.blocks.layout))
        return subsets, len(self.bounds), *(row.measure for row in self.rows)

    @property
    def worst_value(self) -> float:
        """A little more than any plan's."""
        sloped = np.flatnonzero(self.slopes)
        most = np.maximum.reduceat(self.figures[sloped], self.blocks.layout.starts[:-1], axis=1).sum(axis=1)
        excess = most - self.bounds[sloped] + 1e-9 * (np.abs(most) + np.abs(self.bounds[sloped]))
        return float((excess / self.slopes[sloped]).max())

    def knapsack(self, options: Array) -> Knapsack:
        """With only these options, given in order."""
        layout = self.blocks.layout
        ties = [self.blocks.figures(measure)[options] for measure in self.tie_breaks]
        return Knapsack(
            options=options,
            starts=np.searchsorted(options, layout.starts),
            rows=np.arange(len(self.bounds)),
            use=np.vstack([self.figures.take(options, axis=1), layout.rules.figures.take(options, axis=1)]),
            bounds=self.bounds,
            slopes=self.all_slopes,
            is_rule=np.arange(len(self.bounds)) >= len(self.rows),
            ties=np.reshape(ties, (len(ties), len(options))),
        )

    def whole_knapsack(self) -> Knapsack:
        """Return the knapsack of the whole model: every option that is allowed, with each lot as rows."""
        return replace(self, blocks=self.blocks.with_lots_as_rows).knapsack(np.flatnonzero(self.blocks.allowed))

    def priced(self, multipliers: Array) -> Array:
        """Each option's use of the rows and rules, at these prices."""
        of_rows, of_rules = np.split(multipliers, [len(self.rows)])
        binding = np.flatnonzero(of_rules)
        return np.asarray(of_rows @ self.figures + of_rules[binding] @ self.blocks.layout.rules.figures[binding])

    def value(self, picks: Array) -> float:
        """The exact check, made on every plan whatever found it. Infinite if the plan breaks a limit or a rule."""
        layout, value = self.blocks.layout, -math.inf
        if not self.blocks.allowed[picks].all():
            return math.inf
        for figures, row, slope in zip(self.figures[:, picks].tolist(), self.rows, self.slopes.tolist(), strict=True):
            excess = math.fsum(figures) - row.bound
            if slope:
                value = max(value, excess / slope)
            elif excess > 0:
                return math.inf
        if (layout.rules.figures[:, picks].sum(axis=1) > layout.rules.bounds).any():
            return math.inf
        if layout.suppliers and layout.suppliers.needs[picks].any(axis=0).sum() > layout.suppliers.most:
            return math.inf
        return math.inf if any(lot.needs[picks].any(axis=0).sum() > 1 for lot in layout.lots) else value

    def meeting_limits(self, plans: Array) -> Array:
        """For many plans at once, one a row: whether each meets the rules and the rows that have no slope."""
        layout, meets = self.blocks.layout, self.blocks.allowed[plans].all(axis=1)
        limits = [(row.figures, row.bound) for row, slope in zip(self.rows, self.slopes, strict=True) if not slope]
        for figures, bound in [*limits, *zip(layout.rules.figures, layout.rules.bounds, strict=True)]:
            blocks = np.unique(layout.block[figures != 0])
            meets &= figures[plans[:, blocks]].sum(axis=1) <= bound
        if layout.suppliers:
            meets &= sum(needs[plans].any(axis=1) for needs in layout.suppliers.needs.T) <= layout.suppliers.most
        for lot in layout.lots:
            meets &= sum(needs[plans].any(axis=1) for needs in lot.needs.T) <= 1
        return np.asarray(meets)

    def first_of_equals(self, picks: Array) -> Array:
        """Where options of a block are equal, such as two copies' offers swapped, the same one whatever the search."""
        layout, picks = self.blocks.layout, picks.copy()
        figures = np.array([self.blocks.values[name] for name in (RATE, DELAY, LCC)])
        chosen = figures[:, picks[layout.block]]
        is_equal = (np.abs(figures - chosen) <= ROUNDING * np.abs(chosen)).all(axis=0)
        equals = np.flatnonzero(is_equal & self.blocks.allowed)
        for block in np.flatnonzero(np.bincount(layout.block[equals]) > 1).tolist():
            options, was = equals[layout.block[equals] == block], picks[block]
            for option in options[np.lexsort(figures[::-1, options])]:
                picks[block] = option
                if option == was or self.value(picks) < math.inf:
                    break
        return picks

    def best_of(self, plans: Sequence[Array]) -> Array:
        totals = [[self.value(each), *(self.blocks.total(name, each) for name in self.tie_breaks)] for each in plans]
        return plans[first_in_order(np.array(totals))]


def first_in_order(totals: Array) -> int:
    """The best row, where each column breaks the ties of those before it."""
    rows = np.arange(len(totals))
    for column in totals.T:
        rows = rows[column[rows] <= just_above(column[rows].min())]
    return int(rows[0])
