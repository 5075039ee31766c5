"""Splits a case on the block that its linear relaxation cuts most coarsely, such as a whole fleet.

Such a block leaves the bound far below any plan, so that reduced costs fix almost nothing. Each half gets multipliers
of its own.
"""

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.search.core import reduced_costs

TIED_WITHIN = 1e-5
"""Two options whose reduced costs differ by less than this share of the gap are both in the relaxation's solution."""


def halves(knapsack: Knapsack, multipliers: Array, ceiling: float) -> list[Knapsack]:
    """Two knapsacks that share the plans of this one between them. None if no block is split."""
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
