"""Splits an optimisation problem with tender lots into one case for each award, a choice of one bidder per lot.

A bound adds up over the lots, so a table by lot and bidder bounds every award at once.
"""

import math
from itertools import combinations

import numpy as np

from alloc.arrays import Array
from alloc.pricing.blocks import Layout, SupplierLimit

MOST_CASES = 60_000
"""The most pairs of an award and a set of suppliers that are listed. With more, the cases ignore max_suppliers."""


class Awards:
    """The subproblems of an optimisation with tender lots, each of which names one winning bidder for each lot.

    The class has the same interface as `Subsets`, so its methods call a subproblem a subset. Under a limit on the count
    of suppliers, a subproblem also names the suppliers that may provide the components outside the lots.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, lots = layout, layout.lots
        sizes = [len(lot.bidders) for lot in lots]
        self._cases = np.indices(sizes).reshape(len(sizes), -1).T
        """A table with a row for each case and a column for each choice: each lot's bidder, then any supplier set."""
        self._open = [~(lot.needs.sum(axis=1) - lot.needs.T).astype(bool) for lot in lots]
        """A table for each choice, of whether each option (column) is open under each value of the choice (row)."""
        self.obey_limit = True
        """Whether every plan of a case obeys max_suppliers."""
        if layout.suppliers:
            self._limit_suppliers(layout.suppliers)
        self._tabulate()

    def __len__(self) -> int:
        return len(self._cases)

    def admits(self, subset: int) -> Array:
        """Return a mask of the knapsack alternatives that are allowed when each lot goes to a given bidder.

        `subset` is the number that identifies this assignment of lots to bidders.
        """
        is_open = [each[value] for each, value in zip(self._open, self._cases[subset], strict=True)]
        return np.asarray(np.logical_and.reduce(is_open))

    def least(self, figures: Array, subsets: Array) -> Array:
        """Return the least total of `figures` that a plan can have under each of some assignments of lots to bidders.

        `figures` has a value for each alternative of the multiple-choice knapsack, and `subsets` numbers the
        assignments. Each total comes as two numbers to be added: the sum of the classes' negative minima and that of
        the positive, so that each can be rounded down.
        """
        least = np.minimum.reduceat(figures[self._options], self._starts)
        gains, costs = (np.bincount(self._slot, part(least, 0.0)) for part in (np.minimum, np.maximum))
        slots = self._slots[:, subsets]
        return np.column_stack([gains[slots].sum(axis=0), costs[slots].sum(axis=0)])

    def _limit_suppliers(self, limit: SupplierLimit) -> None:
        """Apply the maximum number of suppliers to the listed assignments of tender lots to bidders.

        Assignments with too many winners are dropped. If anything is bought outside the lots, each remaining assignment
        is then paired with every set of exactly `limit.most` suppliers that includes its winners. If that would give
        more than MOST_CASES pairs, none are made, and `obey_limit` is set to False to show that the list does not
        enforce the limit.
        """
        lots, count = self.layout.lots, len(limit.names)
        used = np.zeros((len(self._cases), count), dtype=bool)
        for lot, bidders in zip(lots, self._cases.T, strict=True):
            numbers = np.array([limit.names.index(name) for name in lot.bidders])
            used[np.arange(len(used)), numbers[bidders]] = True
        within = used.sum(axis=1) <= limit.most
        self._cases, used = self._cases[within], used[within]
        of_lots = np.zeros_like(limit.needs)
        for lot in lots:
            of_lots[:, [limit.names.index(name) for name in lot.bidders]] |= lot.needs
        if (of_lots == limit.needs).all():
            return
        ways = (math.comb(count - size, limit.most - size) for size in used.sum(axis=1).tolist())
        if sum(ways) > MOST_CASES:
            self.obey_limit = False
            return
        sets, cases = dict[frozenset[int], int](), []
        for award, winners in zip(self._cases.tolist(), used, strict=True):
            own, others = np.flatnonzero(winners).tolist(), np.flatnonzero(~winners).tolist()
            for more in combinations(others, limit.most - len(own)):
                cases.append([*award, sets.setdefault(frozenset([*own, *more]), len(sets))])
        self._cases = np.array(cases, dtype=int).reshape(-1, len(lots) + 1)
        beyond = limit.needs & ~of_lots
        is_open = [~np.delete(beyond, list(each), axis=1).any(axis=1) for each in sets]
        self._open.append(np.array(is_open, dtype=bool).reshape(len(sets), len(beyond)))

    def _tabulate(self) -> None:
        """Build the index arrays with which `least` bounds all the assignments of tender lots to bidders at once.

        Assignments under which some component cannot be bought are dropped.

        An assignment consists of choices: each lot's bidder, and any set of suppliers. The knapsack classes that the
        same choices affect form a *part*. A *slot* is a part under one value of those choices, and a *run* is the open
        alternatives of one class in a slot.
        """
        layout, parts = self.layout, dict[tuple[int, ...], list[int]]()
        affects = np.array([np.bincount(layout.block, ~each.all(axis=0), len(layout.sizes)) for each in self._open])
        for block, choices in enumerate(affects.T):
            parts.setdefault(tuple(np.flatnonzero(choices).tolist()), []).append(block)
        options, slot_of_run, slots = [], list[int](), []
        is_complete, slot = np.ones(len(self._cases), dtype=bool), 0
        for choices, blocks in parts.items():
            values, which = np.unique(self._cases[:, list(choices)], axis=0, return_inverse=True)
            slots.append(slot + which.ravel())
            in_part = np.isin(layout.block, blocks)
            for value in values:
                is_open = np.logical_and.reduce(
                    [in_part, *(self._open[c][v] for c, v in zip(choices, value, strict=True))]
                )
                own = np.flatnonzero(is_open)
                runs = np.split(own, np.flatnonzero(np.diff(layout.block[own])) + 1)
                if not len(own) or len(runs) < len(blocks):
                    is_complete &= slots[-1] != slot
                    runs = [np.zeros(1, dtype=int)]
                options += runs
                slot_of_run += [slot] * len(runs)
                slot += 1
        self._cases, self._slots = self._cases[is_complete], np.array(slots)[:, is_complete]
        self._options, self._slot = np.concatenate([np.zeros(0, dtype=int), *options]), np.array(slot_of_run, dtype=int)
        self._starts = np.cumsum([0, *map(len, options[:-1])])
