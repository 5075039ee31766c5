"""Splits a branch-and-bound node where its linear relaxation mixes the two most different alternatives.

An example is a fractional mix of two offers for a whole fleet. Such a mix leaves the bound far below any real plan, so
that reduced costs fix almost nothing. Each half gets Lagrange multipliers of its own.
"""

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.search.core import reduced_costs

TIED_WITHIN = 1e-5
"""The share of the gap between a node's bound and the search's ceiling within which two reduced costs tie.

The linear relaxation then mixes both options.
"""


def halves(knapsack: Knapsack, multipliers: Array, ceiling: float) -> list[Knapsack]:
    """Return two subproblems that divide the knapsack's plans between them, or an empty list if no split is found."""
    bound, reduced = reduced_costs(knapsack, multipliers)
    first = knapsack.lowest(reduced)
    reduced[first] = np.finfo(float).max
    second = knapsack.lowest(reduced)
    split = np.flatnonzero(reduced[second] <= TIED_WITHIN * (ceiling - bound))
    if not len(split):
        return []
    limits = np.flatnonzero(~knapsack.is_rule)
    use = knapsack.use[limits]
    distance = multipliers[knapsack.rows[limits], None] * np.abs(use[:, first[split]] - use[:, second[split]])
    widest = distance.sum(axis=0).argmax()
    if not distance[:, widest].any():
        return []
    block, figures = split[widest], use[distance[:, widest].argmax()]
    low, high = np.sort(figures[[first[block], second[block]]])
    lower = figures - low < high - figures
    elsewhere = knapsack.block != block
    return [knapsack.keeping(elsewhere | lower), knapsack.keeping(elsewhere | ~lower)]
