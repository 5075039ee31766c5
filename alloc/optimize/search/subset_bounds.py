"""Lagrangian bounds on the subsets of suppliers that a search has not yet opened."""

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
MOST_KNOWN = 500
"""With more multipliers than this, those that no subset still uses are let go."""


@dataclass
class Hints:
    """Multipliers that served earlier questions of one shape. They save work, and can change no bound's truth."""

    of_winner: Array | None = None
    by_subset: Array | None = None
    """The number in `known` of those that gave each subset its highest bound. Many subsets share one."""
    known: dict[int, Array] = field(default_factory=dict)

    def copy(self) -> "Hints":
        return Hints(self.of_winner, None if self.by_subset is None else self.by_subset.copy(), dict(self.known))

    def of(self, subset: int) -> Array | None:
        return self.of_winner if self.by_subset is None else self.known.get(self.by_subset[subset], self.of_winner)


class SubsetBounds:
    def __init__(self, question: Question, subsets: Subsets | Awards, hints: Hints) -> None:
        self.question, self.subsets, self.hints = question, subsets, hints
        self.bounds = np.full(len(subsets), -math.inf)
        if hints.by_subset is None:
            hints.by_subset = np.full(len(subsets), NO_HINT)
        elif len(hints.known) > min(len(subsets), MOST_KNOWN):
            hints.known = {number: hints.known[number] for number in set(hints.by_subset.tolist()) - {NO_HINT}}
        self._hint_of, self._untried = hints.by_subset, hints.by_subset.copy()
        self._raise(_scaled(question, hints.of_winner), np.arange(len(subsets)))

    def most_promising(self, ceiling: float) -> tuple[int, float]:
        """The subset with the lowest bound, and that bound. Its hint is tried first, on all subsets that share it."""
        while True:
            subset = int(self.bounds.argmin())
            hint = int(self._untried[subset])
            if hint == NO_HINT or self.bounds[subset] > ceiling:
                return subset, float(self.bounds[subset])
            sharing = np.flatnonzero(self._untried == hint)
            self._untried[sharing] = NO_HINT
            self._raise(_scaled(self.question, self.hints.known[hint]), sharing, hint)

    def open(self, subset: int) -> Knapsack:
        self.bounds[subset] = math.inf
        return self.question.knapsack(np.flatnonzero(self.subsets.admits(subset) & self.question.blocks.allowed))

    def learn(self, subset: int, multipliers: Array, ceiling: float) -> None:
        """One subset's multipliers often bound the others well."""
        hint = max(self.hints.known, default=0) + 1
        self.hints.known[hint], self._hint_of[subset], self._untried[subset] = multipliers, hint, NO_HINT
        self._raise(multipliers, np.flatnonzero(self.bounds <= ceiling), hint)

    def _raise(self, multipliers: Array, subsets: Array, hint: int = NO_HINT) -> None:
        if len(subsets):
            least = self.subsets.least(_priced(self.question, multipliers), subsets)
            bounds = lagrangian_bound(least, multipliers, self.question.bounds)
            higher = bounds > self.bounds[subsets]
            self.bounds[subsets[higher]] = bounds[higher]
            if hint != NO_HINT:
                self._hint_of[subsets[higher]] = hint


def option_bounds(question: Question, subsets: Subsets | Awards, hints: Hints) -> Array:
    """For each option: the least, over the subsets open to it, of the subset's bound plus its reduced cost."""
    layout, bounds = question.blocks.layout, np.full(len(question.blocks.allowed), math.inf)
    for subset in range(len(subsets)):
        multipliers = _scaled(question, hints.of(subset))
        priced = np.where(subsets.admits(subset), _priced(question, multipliers), math.inf)
        least = np.minimum.reduceat(priced, layout.starts[:-1])
        if (bound := lagrangian_bound(least, multipliers, question.bounds)) < math.inf:
            bounds = np.minimum(bounds, bound + (priced - least[layout.block]) * (1 - TOLERANCE))
    return bounds


def _priced(question: Question, multipliers: Array) -> Array:
    return np.where(question.blocks.allowed, question.priced(multipliers), math.inf)


def _scaled(question: Question, multipliers: Array | None) -> Array:
    """For this question's slopes."""
    if multipliers is None or not (weight := multipliers @ question.all_slopes):
        return plain_multipliers(question.all_slopes)
    return np.asarray(multipliers / weight)
