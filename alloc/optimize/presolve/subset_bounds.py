"""Lagrangian bounds on the subsets of suppliers that a search has not yet opened."""

import math
from dataclasses import dataclass, field

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.presolve.multipliers import lagrangian_bound, plain_multipliers
from alloc.optimize.presolve.supplier_subsets import Subsets
from alloc.optimize.question import Question
from alloc.study.settings import TOLERANCE


@dataclass
class Hints:
    """Multipliers that served earlier questions of one shape. They save work, and can change no bound's truth."""

    of_winner: Array | None = None
    by_subset: dict[int, Array] = field(default_factory=dict)
    """Those that gave each subset its highest bound. Many subsets share the same array."""

    def copy(self) -> "Hints":
        return Hints(self.of_winner, dict(self.by_subset))


class SubsetBounds:
    def __init__(self, question: Question, subsets: Subsets, hints: Hints) -> None:
        self.question, self.subsets, self.hints = question, subsets, hints
        self.bounds = np.full(len(subsets), -math.inf)
        self._untried = dict(hints.by_subset)
        self._raise(_scaled(question, hints.of_winner), np.arange(len(subsets)))

    def most_promising(self, ceiling: float) -> tuple[int, float]:
        """The subset with the lowest bound, and that bound. Its hint is tried first, on all subsets that share it."""
        while True:
            subset = int(self.bounds.argmin())
            hint = self._untried.get(subset)
            if hint is None or self.bounds[subset] > ceiling:
                return subset, float(self.bounds[subset])
            sharing = [each for each, other in self._untried.items() if other is hint]
            for each in sharing:
                del self._untried[each]
            self._raise(_scaled(self.question, hint), np.array(sharing), hint)

    def open(self, subset: int) -> Knapsack:
        self.bounds[subset] = math.inf
        return self.question.knapsack(np.flatnonzero(self.subsets.admits(subset) & self.question.blocks.allowed))

    def learn(self, subset: int, multipliers: Array, ceiling: float) -> None:
        """One subset's multipliers often bound the others well."""
        self.hints.by_subset[subset] = multipliers
        self._untried.pop(subset, None)
        self._raise(multipliers, np.flatnonzero(self.bounds <= ceiling), multipliers)

    def _raise(self, multipliers: Array, subsets: Array, hint: Array | None = None) -> None:
        if len(subsets):
            least = self.subsets.least(_priced(self.question, multipliers), subsets)
            bounds = lagrangian_bound(least, multipliers, self.question.bounds)
            higher = bounds > self.bounds[subsets]
            self.bounds[subsets[higher]] = bounds[higher]
            if hint is not None:
                self.hints.by_subset.update(dict.fromkeys(subsets[higher].tolist(), hint))


def option_bounds(question: Question, subsets: Subsets, hints: Hints) -> Array:
    """For each option: the least, over the subsets open to it, of the subset's bound plus its reduced cost."""
    layout, bounds = question.blocks.layout, np.full(len(question.blocks.allowed), math.inf)
    for subset in range(len(subsets)):
        multipliers = _scaled(question, hints.by_subset.get(subset, hints.of_winner))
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
