"""Lagrangian lower bounds on the best plan for each subset of suppliers, or assignment of lots to bidders.

They cover the subsets and assignments for which the branch-and-bound search has not yet created a node. A *hint* is a
set of Lagrange multipliers that gave a good bound before, and is identified by a number.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.question import Question
from alloc.optimize.search.awards import Awards
from alloc.optimize.search.multipliers import lagrangian_bound, plain_multipliers
from alloc.optimize.search.supplier_subsets import Subsets
from alloc.study.settings import TOLERANCE

NO_HINT = -1
"""The marker for a supplier subset that has no saved Lagrange multipliers to try."""
MOST_KNOWN = 500
"""The most sets of multipliers that are kept before those that no subset still uses are discarded."""


@dataclass
class Hints:
    """The Lagrange multipliers that gave good bounds in earlier optimisation problems of the same structure.

    They save work, and cannot make a bound false.
    """

    of_winner: Array | None = None
    """The multipliers of the case that had the best plan last time, or None."""
    by_subset: Array | None = None
    """The key in `known` of the multipliers that gave each subset its highest bound. Many subsets share one."""
    known: dict[int, Array] = field(default_factory=dict)
    """The sets of multipliers that have been kept, by their hint numbers."""

    def copy(self) -> "Hints":
        return Hints(self.of_winner, None if self.by_subset is None else self.by_subset.copy(), dict(self.known))

    def of(self, subset: int) -> Array | None:
        """Return the Lagrange multipliers saved for a subset of suppliers, or else those behind the last best plan.

        Return None if there are neither.
        """
        return self.of_winner if self.by_subset is None else self.known.get(self.by_subset[subset], self.of_winner)


class SubsetBounds:
    """Lower bounds on the objective, one for each subproblem with which the branch and bound may start.

    A subproblem allows only one subset of the suppliers, or one assignment of tender lots to bidders. Once the search
    takes up a subproblem, its bound is set to infinity so that it is not chosen again.
    """

    def __init__(self, question: Question, subsets: Subsets | Awards, hints: Hints) -> None:
        self.question, self.subsets, self.hints = question, subsets, hints
        self.bounds = np.full(len(subsets), -math.inf)
        if hints.by_subset is None:
            hints.by_subset = np.full(len(subsets), NO_HINT)
        elif len(hints.known) > min(len(subsets), MOST_KNOWN):
            hints.known = {number: hints.known[number] for number in set(hints.by_subset.tolist()) - {NO_HINT}}
        self._hint_of, self._untried = hints.by_subset, hints.by_subset.copy()
        self._raise_bounds(_scaled(question, hints.of_winner), np.arange(len(subsets)))

    def most_promising(self, ceiling: float) -> tuple[int, float]:
        """Return the number of the supplier subset with the lowest bound on the objective, and that bound.

        Unless that bound is above `ceiling`, the Lagrange multipliers saved for the subset from an earlier problem have
        first been tried, to raise the bounds of all the subsets that share them.
        """
        while True:
            subset = int(self.bounds.argmin())
            hint = int(self._untried[subset])
            if hint == NO_HINT or self.bounds[subset] > ceiling:
                return subset, float(self.bounds[subset])
            sharing = np.flatnonzero(self._untried == hint)
            self._untried[sharing] = NO_HINT
            self._raise_bounds(_scaled(self.question, self.hints.known[hint]), sharing, hint)

    def open(self, subset: int) -> Knapsack:
        """Return the knapsack subproblem that buys only from the subset of suppliers numbered `subset`.

        The subset's stored lower bound is set to infinity, so that the search does not pick it again.
        """
        self.bounds[subset] = math.inf
        return self.question.knapsack(np.flatnonzero(self.subsets.admits(subset) & self.question.blocks.allowed))

    def learn(self, subset: int, multipliers: Array, ceiling: float) -> None:
        """Save a supplier subset's Lagrange multipliers, and try them on every subset whose bound is within `ceiling`.

        One subset's multipliers often bound the others well.
        """
        hint = max(self.hints.known, default=0) + 1
        self.hints.known[hint], self._hint_of[subset], self._untried[subset] = multipliers, hint, NO_HINT
        self._raise_bounds(multipliers, np.flatnonzero(self.bounds <= ceiling), hint)

    def _raise_bounds(self, multipliers: Array, subsets: Array, hint: int = NO_HINT) -> None:
        """Raise these supplier subsets' lower bounds where the Lagrange multipliers give higher ones.

        `hint`, the number under which the multipliers are saved, is noted for each subset whose bound rises.
        """
        if len(subsets):
            least = self.subsets.least(_priced(self.question, multipliers), subsets)
            bounds = lagrangian_bound(least, multipliers, self.question.bounds)
            higher = bounds > self.bounds[subsets]
            self.bounds[subsets[higher]] = bounds[higher]
            if hint != NO_HINT:
                self._hint_of[subsets[higher]] = hint


def option_bounds(question: Question, subsets: Subsets | Awards, hints: Hints) -> Array:
    """Return, for each alternative of a knapsack problem, a lower bound on the objective of any plan that takes it.

    `subsets` divides the plans by their suppliers, and `hints` has saved Lagrange multipliers. The bound is the least,
    over the subsets that admit the alternative, of the subset's Lagrangian bound plus the alternative's reduced cost.
    """
    layout, bounds = question.blocks.layout, np.full(len(question.blocks.allowed), math.inf)
    for subset in range(len(subsets)):
        multipliers = _scaled(question, hints.of(subset))
        priced = np.where(subsets.admits(subset), _priced(question, multipliers), math.inf)
        least = np.minimum.reduceat(priced, layout.starts[:-1])
        if (bound := lagrangian_bound(least, multipliers, question.bounds)) < math.inf:
            bounds = np.minimum(bounds, bound + (priced - least[layout.block]) * (1 - TOLERANCE))
    return bounds


def _priced(question: Question, multipliers: Array) -> Array:
    """Return each knapsack alternative's Lagrangian cost: Σ multiplier × its coefficient in each constraint.

    An alternative that may not be chosen gets infinity.
    """
    return np.where(question.blocks.allowed, question.priced(multipliers), math.inf)


def _scaled(question: Question, multipliers: Array | None) -> Array:
    """Return Lagrange multipliers rescaled so that the objective has a weight of 1, as a valid bound requires.

    That is, multipliers·slopes = 1. If they are None or give it no weight, return multipliers that count only the
    objective.
    """
    if multipliers is None or not (weight := multipliers @ question.all_slopes):
        return plain_multipliers(question.all_slopes)
    return np.asarray(multipliers / weight)
