"""The matrix form of an optimisation problem, with only the choices and constraints that still matter."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alloc.arrays import Array
from alloc.study.settings import TOLERANCE


@dataclass(frozen=True, eq=False)
class Knapsack:
    """A multiple-choice knapsack problem: find the least value t with use·x ≤ bounds + slopes × t.

    A block is a set of options (ways to equip a piece of the system), of which a plan takes exactly one.

    Each column is an option, and block b has the columns from starts[b] up to starts[b+1]. Columns and constraint rows
    may have been dropped, so `options` and `rows` hold their numbers in the full problem. In every method, the last
    axis of `figures` runs over the columns.
    """

    options: Array
    starts: Array
    rows: Array
    use: Array
    bounds: Array
    slopes: Array
    is_rule: Array
    """Whether each row is a rule in whole numbers, and not a limit or an objective."""
    ties: Array
    """A row for each measure that breaks ties between plans, such as cost, with its value for each option."""

    @cached_property
    def sizes(self) -> Array:
        """The count of options (columns) in each block, from which a plan takes exactly one."""
        return np.diff(self.starts)

    @cached_property
    def block(self) -> Array:
        """For each option of the multiple-choice knapsack, the index of the class that it belongs to.

        A class is a set of options of which exactly one is chosen. Classes of 2 and 3 options give [0, 0, 1, 1, 1].
        """
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def least_use(self) -> Array:
        """The least coefficient of each constraint (row) among the alternative options of each block (column)."""
        return self.least(self.use)

    @cached_property
    def most_use(self) -> Array:
        """The largest coefficient of each constraint (row) among the alternative options of each block (column)."""
        return self.most(self.use)

    @cached_property
    def spread(self) -> Array:
        """The largest minus the smallest coefficient of each constraint, within each class of the knapsack.

        A class, or block, is a set of options of which a plan takes exactly one. The array has a row for each
        constraint and a column for each class.
        """
        return np.asarray(self.most_use - self.least_use)

    def least(self, figures: Array) -> Array:
        """Return the minimum of `figures` within each class of the multiple-choice knapsack.

        A class is a set of options of which exactly one is chosen. `figures` has a number for each option.
        """
        return np.minimum.reduceat(figures, self.starts[:-1], axis=-1)

    def most(self, figures: Array) -> Array:
        """Return the maximum within each block of alternative options, given a number for each option."""
        return np.maximum.reduceat(figures, self.starts[:-1], axis=-1)

    def above_least(self, figures: Array) -> Array:
        """Return `figures`, which has a value for each alternative, less the minimum in each one's knapsack class.

        For classes with the values [5, 7] and [4, 3], the result is [0, 2, 1, 0].
        """
        return np.asarray(figures - np.repeat(self.least(figures), self.sizes, axis=-1))

    def lowest(self, figures: Array) -> Array:
        """Return the index of the option with the smallest value in each class of the multiple-choice knapsack.

        A class is a set of options of which exactly one is chosen. `figures` has the value of each option. Where
        several tie, the first is returned.
        """
        columns = np.arange(len(figures))
        return self.least(np.where(self.above_least(figures) == 0, columns, len(figures)))

    def values(self, totals: Array) -> Array:
        """Return each plan's objective value: the least t with total ≤ bound + slope × t in each sloped constraint.

        `totals` has a row for each constraint and a column for each plan. For an ordinary objective, with bound 0 and
        slope 1, t is just the total. Constraints with a slope of 0 are ignored.
        """
        sloped = np.flatnonzero(self.slopes)
        return np.asarray(((totals[sloped] - self.bounds[sloped, None]) / self.slopes[sloped, None]).max(axis=0))

    def bounds_at(self, ceiling: float) -> Array:
        """Return each constraint's right-hand side, bound + slope × t, with the objective value t set to `ceiling`.

        The constraints with a slope other than 0 get an allowance for rounding.
        """
        sloped, bounds = np.flatnonzero(self.slopes), self.bounds.copy()
        eased = self.slopes[sloped] * ceiling
        bounds[sloped] += eased + TOLERANCE * (np.abs(eased) + np.abs(bounds[sloped]))
        return bounds

    def keeping(self, keep: Array) -> "Knapsack":
        """Return a copy of the knapsack with only the options (columns) where `keep` is true."""
        columns = np.flatnonzero(keep)
        return replace(
            self,
            options=self.options[columns],
            starts=np.searchsorted(columns, self.starts),
            use=self.use.take(columns, axis=1),
            ties=self.ties.take(columns, axis=1),
        )

    def keeping_rows(self, keep: Array) -> "Knapsack":
        """Return a copy of the knapsack problem with only the constraints where the mask `keep` is true."""
        fields = {name: getattr(self, name)[keep] for name in ("rows", "use", "bounds", "slopes", "is_rule")}
        fewer = replace(self, **fields)
        vars(fewer).update(least_use=self.least_use[keep], most_use=self.most_use[keep])  # saves working them out again
        return fewer

    def tightened(self, ceiling: float = math.inf) -> "Knapsack | None":
        """Return a copy without the options that always break a constraint, or the constraints that cannot bind.

        Return None if this bound propagation shows that no plan has a value of at most `ceiling`.
        """
        knapsack = self
        while knapsack.sizes.all():
            bounds = knapsack.bounds_at(ceiling)
            room = bounds - knapsack.least_use.sum(axis=1)
            tight = np.flatnonzero(knapsack.spread.max(axis=1) > room)
            fits = (knapsack.above_least(knapsack.use[tight]) <= room[tight, None]).all(axis=0)
            matters = (knapsack.most_use.sum(axis=1) > bounds) | (knapsack.slopes > 0)
            if not matters.all():
                knapsack = knapsack.keeping_rows(matters)
            if fits.all():
                return knapsack
            knapsack = knapsack.keeping(fits)
        return None

    def without_ties(self) -> "Knapsack":
        """Return a copy without the secondary objectives that break ties between equally good plans."""
        return replace(self, ties=self.ties[:0])

    def next_objective(self, ceiling: float) -> "Knapsack":
        """Return the next stage of a lexicographic minimisation, whose objective is the first tie-breaking quantity.

        The current objective becomes a constraint, with a value of at most `ceiling`.
        """
        return replace(
            self,
            rows=np.append(self.rows, -1),
            use=np.vstack([self.use, self.ties[0]]),
            bounds=np.append(self.bounds + self.slopes * ceiling, 0.0),
            slopes=np.append(np.zeros_like(self.slopes), 1.0),
            is_rule=np.append(self.is_rule, False),
            ties=self.ties[1:],
        )


def suffix_sums(figures: Array) -> Array:
    """Return the sum from each index to the end of the array's last axis, followed by a final 0."""
    sums = np.zeros((*figures.shape[:-1], figures.shape[-1] + 1))
    sums[..., :-1] = np.cumsum(figures[..., ::-1], axis=-1)[..., ::-1]
    return sums
