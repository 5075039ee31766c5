"""A cache of recent plans, which often solve the next optimisation problem or bound its optimum from above."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from alloc.arrays import Array
from alloc.optimize.question import Question

POOL_SIZE = 64
MOST_CHECKED = 4
"""The most cached plans that are checked exactly against the constraints of one optimisation problem."""


class Pool:
    """A cache of the latest POOL_SIZE plans found, which serve as starting plans for later optimisation problems.

    Each plan is kept as the index of its choice within each class of the multiple-choice knapsack. It is checked afresh
    for each problem, since the coefficients and the limits may have changed.
    """

    def __init__(self, plans: Iterable[Array] = ()) -> None:
        self._plans = deque(plans, maxlen=POOL_SIZE)

    def copy(self) -> "Pool":
        return Pool(self._plans)

    def add(self, question: Question, picks: Array) -> None:
        """Cache a solution of the problem `question`, given as the indices `picks` of its choices, unless known.

        If it has another count of choices than the cached solutions, the cache is emptied first.
        """
        places = picks - question.blocks.layout.starts[:-1]
        if self._plans and len(self._plans[0]) != len(places):
            self._plans.clear()
        if not any(places.tobytes() == each.tobytes() for each in self._plans):
            self._plans.append(places)

    def best(self, question: Question) -> Array | None:
        """Return the best cached plan that is feasible for the problem `question`, or None if none is found.

        The plan is given as the index of the alternative chosen from each class of the knapsack.
        """
        layout = question.blocks.layout
        if not self._plans or len(self._plans[0]) != len(layout.sizes):
            return None
        places = np.array(self._plans)
        picks = places[(places < layout.sizes).all(axis=1)] + layout.starts[:-1]
        picks = picks[question.blocks.allowed[picks].all(axis=1)]
        excess = question.figures.take(picks, axis=1).sum(axis=2) - question.bounds[: len(question.rows), None]
        sloped = question.slopes > 0
        values = (excess[sloped] / question.slopes[sloped, None]).max(axis=0)
        within_limits = np.flatnonzero((excess[~sloped] <= 0).all(axis=0))
        likely = within_limits[np.argsort(values[within_limits], kind="stable")[:MOST_CHECKED]]
        return next((picks[each] for each in likely if question.value(picks[each]) < math.inf), None)
