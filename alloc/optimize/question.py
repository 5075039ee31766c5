"""The types of an optimisation problem (a question), of the effort to spend on it, and of its outcome."""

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
"""The relative difference within which two options' failure rates, delays or costs count as equal."""


class Effort(NamedTuple):
    """The optimiser's options: which MILP solver to use, if any, and when to stop short of a proved optimum.

    It may stop at a relative optimality gap, or after a fixed amount of work. By default it does neither.
    """

    gap: float = 0.0
    """The share of the best plan's value within which a lower bound lets the search end."""
    is_bounded: bool = False
    """Whether the search ends after a fixed count of splits, models and nodes, which is repeatable, unlike a time."""
    solver: str | None = None
    """The MILP solver that the user has named, or None.

    It solves the whole model of each optimisation problem, checked by our own search.
    """

    @property
    def is_exact(self) -> bool:
        return not self.gap and not self.is_bounded


EXACT = Effort()


class Found(NamedTuple):
    """The best plan that one solving method saw, with a lower bound on the plans that it did not explore.

    `picks` has the indices of the knapsack alternatives that the plan takes, or is None if the method saw no plan.

    `bound` covers only the unexplored plans whose objective value is within the cutoff that the method was given.
    """

    picks: Array | None
    bound: float


class Outcome(NamedTuple):
    """The result of an optimisation: the best plan found, as its chosen options, and its objective value.

    `picks` is None if no plan was found. If `proved` is then true, there is no plan within the cutoff.
    """

    picks: Array | None
    value: float
    bound: float
    """A lower bound on the value of every plan."""
    proved: bool
    proved_by: tuple[str, ...] = ()
    """The names of the methods that have each proved the outcome: a solver's, or SEARCH."""

    @property
    def gap(self) -> float:
        """The relative optimality gap: (objective value − lower bound) ÷ |objective value|.

        It is 0 if the plan is proved optimal or reaches the bound, and otherwise infinite if the value is 0 or
        infinite.
        """
        if self.proved or self.bound >= self.value:
            return 0.0
        return (self.value - self.bound) / abs(self.value) if 0 < abs(self.value) < math.inf else math.inf


@dataclass(frozen=True, eq=False)
class Question:
    """An optimisation problem: find the plan of least t such that, in each row, its total ≤ bound + slope × t.

    A block is a set of options (ways to equip a piece of the system), of which a plan takes exactly one.

    A row with a slope of 0 is a plain limit. An objective is a row with a bound of 0 and a slope of 1, so that t is its
    total. With several slopes, t is the least amount of something, such as a price cut, that lets a plan meet all the
    rows.
    """

    blocks: Blocks
    rows: Sequence[Row]
    slopes: Array
    tie_breaks: Sequence[str] = ()
    """The measures to minimise in turn among the plans of the least value."""

    @classmethod
    def minimising(cls, blocks: Blocks, objectives: Sequence[str]) -> "Question":
        """Return the problem of minimising the first objective, with each further one breaking ties in turn.

        An objective that is the maximum over a plan's choices, and not their sum, gets a constraint for each choice.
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
        """Return the problem of finding the least t by which the limits must be eased for some plan to meet them.

        `slopes` maps a limited quantity's name, such as cost, to a slope, and that limit becomes bound + slope × t.
        Other limits stay as they are. At least one slope must be positive.
        """
        return cls(blocks, blocks.rows, np.array([slopes.get(row.measure, 0.0) for row in blocks.rows]))

    @cached_property
    def figures(self) -> Array:
        """The coefficient matrix, with a row for each objective or limit and a column for each binary variable.

        The tender's rules, such as "not both of these offers", are not in it.
        """
        return np.array([row.figures for row in self.rows])

    @cached_property
    def bounds(self) -> Array:
        """The right-hand sides of the constraints: first the objectives and limits, then the tender rules.

        A tender rule, such as "not both of these offers", may have a bound of 0. So a small absolute tolerance is added
        to each rule's bound to allow for rounding.
        """
        return np.concatenate([[row.bound for row in self.rows], self.blocks.layout.rules.bounds + TOLERANCE])

    @cached_property
    def all_slopes(self) -> Array:
        """The slope of every constraint, in the form total ≤ bound + slope × t, where t is the value to minimise.

        The objectives and limits come first, and then a 0 for each tender rule.
        """
        return np.append(self.slopes, np.zeros(len(self.bounds) - len(self.rows)))

    @property
    def shape(self) -> tuple[object, ...]:
        """A cache key for optimisation problems so alike that one's Lagrange multipliers can be tried on another.

        They have as many supplier subsets and tender rules, and constraints on the same quantities.
        """
        subsets = len(supplier_subsets(self.blocks.layout))
        return subsets, len(self.bounds), *(row.measure for row in self.rows)

    @property
    def worst_value(self) -> float:
        """An objective value a little above that of any plan."""
        sloped = np.flatnonzero(self.slopes)
        most = np.maximum.reduceat(self.figures[sloped], self.blocks.layout.starts[:-1], axis=1).sum(axis=1)
        excess = most - self.bounds[sloped] + 1e-9 * (np.abs(most) + np.abs(self.bounds[sloped]))
        return float((excess / self.slopes[sloped]).max())

    def knapsack(self, options: Array) -> Knapsack:
        """Return this problem as a multiple-choice knapsack in matrix form, with only some of its variables.

        `options` has the indices of the binary variables to keep, in ascending order.
        """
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
        """Return the problem as a multiple-choice knapsack in matrix form, with every allowed purchase option.

        The rule that each tender lot goes to one bidder is included as linear constraints.
        """
        return replace(self, blocks=self.blocks.with_lots_as_rows).knapsack(np.flatnonzero(self.blocks.allowed))

    def priced(self, multipliers: Array) -> Array:
        """Return each variable's Lagrangian cost: the sum over the constraints of multiplier × its coefficient."""
        of_rows, of_rules = np.split(multipliers, [len(self.rows)])
        binding = np.flatnonzero(of_rules)
        return np.asarray(of_rows @ self.figures + of_rules[binding] @ self.blocks.layout.rules.figures[binding])

    def value(self, picks: Array) -> float:
        """Return a plan's objective value from exact sums, or infinity if the plan breaks a limit or a rule.

        This is the exact check, which is made on every plan whichever method found it.
        """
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
        """Return whether each plan (a row of `plans`) meets the tender's rules and the fixed limits, such as a budget.

        Constraints whose bound moves with the objective value are not checked.
        """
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
        """Return a canonical form of the plan `picks`, so that the one reported does not depend on the search's course.

        Each choice is replaced by the first alternative that the limits allow with the same failure rate, delay and
        cost, as when the offers for two redundant copies are swapped.
        """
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
        """Return the plan of least objective value, with ties broken by each of `tie_breaks` in turn."""
        totals = [[self.value(each), *(self.blocks.total(name, each) for name in self.tie_breaks)] for each in plans]
        return plans[first_in_order(np.array(totals))]


def first_in_order(totals: Array) -> int:
    """Return the index of the row with the least first column, with each further column breaking ties in turn."""
    rows = np.arange(len(totals))
    for column in totals.T:
        rows = rows[column[rows] <= just_above(column[rows].min())]
    return int(rows[0])
