"""Handles a limit on the number of suppliers by making one subproblem for each subset of that many.

A subproblem may buy only from its own subset, so it needs no constraint for the limit, max_suppliers. One pass over the
purchase options gives a lower bound for every subproblem at once, so that few of them need to be solved.
"""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from alloc.arrays import Array
from alloc.optimize.search.awards import Awards
from alloc.pricing.blocks import Layout

MOST_SUBSETS = 20_000
"""The most subsets of suppliers that are listed."""
MOST_CELLS = 60_000_000
"""The most subsets × kinds of option that are listed."""


class Subsets:
    """The sets of suppliers, each as large as the limit max_suppliers allows, that can supply a whole plan.

    With no limit on suppliers, or too many subsets to list, there is a single subset with all the suppliers.
    Alternatives in one class of the knapsack that need the same suppliers are handled together, and are called a
    *kind*.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, limit = layout, layout.suppliers
        self.obey_limit = limit is None
        """Whether every plan of a case obeys max_suppliers."""
        self._kind, self._admits = layout.block, np.ones((1, len(layout.sizes)), dtype=bool)
        self._kind_block = np.arange(len(layout.sizes))
        if limit and (count := math.comb(len(limit.names), limit.most)) <= MOST_SUBSETS:
            table = np.column_stack([layout.block, np.packbits(limit.needs, axis=1)])
            _, examples, kind = np.unique(table, axis=0, return_index=True, return_inverse=True)
            if count * len(examples) <= MOST_CELLS:
                shut_out = np.ones((count, len(limit.names)), dtype=np.float32)
                np.put_along_axis(shut_out, np.array(list(combinations(range(len(limit.names)), limit.most))), 0, 1)
                self._admits = shut_out @ limit.needs[examples].T.astype(np.float32) == 0
                self._kind, self._kind_block, self.obey_limit = kind.ravel(), layout.block[examples], True
        self._by_kind = np.argsort(self._kind, kind="stable")
        self._kind_starts = np.flatnonzero(np.diff(self._kind[self._by_kind], prepend=-1))
        self._kinds: list[Array] = []
        self._block_starts: list[Array] = []
        complete = []
        if not layout.sizes.all():  # a block has no option, so no subset can supply every block
            self._admits = self._admits[:0]
        for number, admits in enumerate(self._admits):
            kinds = np.flatnonzero(admits).astype(np.int32)
            block_starts = np.flatnonzero(np.diff(self._kind_block[kinds], prepend=-1))
            if len(block_starts) == len(layout.sizes):
                complete.append(number)
                self._kinds.append(kinds)
                self._block_starts.append(block_starts)
        self._admits = self._admits[complete]

    def __len__(self) -> int:
        return len(self._kinds)

    def admits(self, subset: int) -> Array:
        """Return a mask of the knapsack alternatives that buy only from the supplier subset numbered `subset`."""
        return np.asarray(self._admits[subset][self._kind])

    def least(self, figures: Array, subsets: Array) -> Array:
        """Return the least of `figures` in each class of a multiple-choice knapsack, using only some suppliers.

        `figures` has a value for each alternative. The result has a row for each of the numbered `subsets` of
        suppliers, and a column for each class.
        """
        if not len(subsets):
            return np.zeros((0, len(self.layout.sizes)))
        by_kind = np.minimum.reduceat(figures[self._by_kind], self._kind_starts)
        kinds = [self._kinds[each] for each in subsets.tolist()]
        offsets = np.cumsum([0, *map(len, kinds[:-1])])
        starts = np.array([self._block_starts[each] for each in subsets.tolist()]) + offsets[:, None]
        return np.minimum.reduceat(by_kind.take(np.concatenate(kinds)), starts.ravel()).reshape(starts.shape)


@lru_cache(maxsize=4)
def supplier_subsets(layout: Layout) -> Subsets | Awards:
    """Split the choice of offers into subproblems, each of which restricts the suppliers that may be used.

    If the tender has lots, each subproblem assigns one bidder to every lot. Otherwise each allows one subset of the
    suppliers, of the largest size that a plan may use.
    """
    return Awards(layout) if layout.lots else Subsets(layout)
