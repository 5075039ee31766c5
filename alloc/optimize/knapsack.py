"""The options and rows of a question that are still in play, as a matrix."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alloc.arrays import Array
from alloc.study.settings import TOLERANCE


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Take one option of each block, for the least t with use·x ≤ bounds + slopes × t.

    Block b has the columns starts[b] to starts[b+1]. `options` and `rows` are the question's own numbers for the
    columns and rows. In every method, the last axis of `figures` runs over the columns.
    """

    options: Array
    starts: Array
    rows: Array
    use: Array
    bounds: Array
    slopes: Array
    is_rule: Array
    ties: Array
    """A row of figures for each measure that breaks ties."""

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def block(self) -> Array:
        """Of each column."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def least_use(self) -> Array:
        """By row and block."""
        return self.least(self.use)

    @cached_property
    def most_use(self) -> Array:
        return self.most(self.use)

    @cached_property
    def spread(self) -> Array:
        """By row and block: how much the choice can matter."""
        return np.asarray(self.most_use - self.least_use)

    def least(self, figures: Array) -> Array:
        """By block."""
        return np.minimum.reduceat(figures, self.starts[:-1], axis=-1)

    def most(self, figures: Array) -> Array:
        return np.maximum.reduceat(figures, self.starts[:-1], axis=-1)

    def above_least(self, figures: Array) -> Array:
        """Less the least of each column's block."""
        return np.asarray(figures - np.repeat(self.least(figures), self.sizes, axis=-1))

    def lowest(self, figures: Array) -> Array:
        """The first column of each block with the least figure."""
        columns = np.arange(len(figures))
        return self.least(np.where(self.above_least(figures) == 0, columns, len(figures)))

    def values(self, totals: Array) -> Array:
        """For each column of row totals: the least t at which the rows with a slope hold."""
        sloped = np.flatnonzero(self.slopes)
        return np.asarray(((totals[sloped] - self.bounds[sloped, None]) / self.slopes[sloped, None]).max(axis=0))

    def bounds_at(self, ceiling: float) -> Array:
        """What the rows allow a plan whose value is at most `ceiling`, with room for rounding where t counts."""
        sloped, bounds = np.flatnonzero(self.slopes), self.bounds.copy()
        eased = self.slopes[sloped] * ceiling
        bounds[sloped] += eased + TOLERANCE * (np.abs(eased) + np.abs(bounds[sloped]))
        return bounds

    def keeping(self, keep: Array) -> "Knapsack":
        """Only the columns where `keep` is true."""
        columns = np.flatnonzero(keep)
        return replace(
            self,
            options=self.options[columns],
            starts=np.searchsorted(columns, self.starts),
            use=self.use.take(columns, axis=1),
            ties=self.ties.take(columns, axis=1),
        )

    def keeping_rows(self, keep: Array) -> "Knapsack":
        fields = {name: getattr(self, name)[keep] for name in ("rows", "use", "bounds", "slopes", "is_rule")}
        fewer = replace(self, **fields)
        vars(fewer).update(least_use=self.least_use[keep], most_use=self.most_use[keep])  # saves working them out again
        return fewer

    def tightened(self, ceiling: float = math.inf) -> "Knapsack | None":
        """Bound propagation: without the options that break a row whatever else is taken, and rows that cannot bind.

        None if no plan with a value of at most `ceiling` is left.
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
        return replace(self, ties=self.ties[:0])

    def next_objective(self, ceiling: float) -> "Knapsack":
        """With the value held to `ceiling`, and the first tie-break as the objective."""
        return replace(
            self,
            rows=np.append(self.rows, -1),
            use=np.vstack([self.use, self.ties[0]]),
            bounds=np.append(self.bounds + self.slopes * ceiling, 0.0),
            slopes=np.append(np.zeros_like(self.slopes), 1.0),
            is_rule=np.append(self.is_rule, False),
            ties=self.ties[1:],
        )


def to_come(figures: Array) -> Array:
    """Along the last axis: place i holds the sum from i onward, and one more place holds 0."""
    sums = np.zeros((*figures.shape[:-1], figures.shape[-1] + 1))
    sums[..., :-1] = np.cumsum(figures[..., ::-1], axis=-1)[..., ::-1]
    return sums
