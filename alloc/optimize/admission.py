"""Splits a problem under max_suppliers into one case for each set of suppliers that could be admitted."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.pricing.blocks import ADMITTED

MOST_CASES = 20_000
MOST_CELLS = 400_000_000


def supplier_cases(problem: Knapsack, reduced: Array) -> Iterator[tuple[float, Knapsack]]:
    """Each case with the least total of `reduced` that it allows, lowest first. Cases with no plan may be left out."""
    blocks = problem.blocks
    is_switch, on = problem.block < blocks.suppliers, problem.figures(ADMITTED) > 0
    needs = np.zeros(len(problem.options), dtype=np.int64)
    for row in problem.rows:
        if row.switch is not None:
            needs |= (row.figures > 0).astype(np.int64) << row.switch
    needs[is_switch] = 0
    bit = np.where(is_switch, 1 << np.minimum(problem.block, 62), 0)

    def allowed(admitted: int) -> Array:
        return np.asarray(np.where(is_switch, (bit & admitted > 0) == on, needs & ~admitted == 0))

    sets = [
        sum(1 << supplier for supplier in each) for each in combinations(range(blocks.suppliers), blocks.most_suppliers)
    ]
    for least, admitted in sorted(
        (float(problem.least(np.where(allowed(each), reduced, math.inf)).sum()), each) for each in sets
    ):
        if least < math.inf and (case := problem.keeping(allowed(admitted)).tightened()):
            yield least, case


def splits_by_supplier(problem: Knapsack) -> bool:
    """Where the sets are too many, the rule stays as rows."""
    cases = math.comb(problem.blocks.suppliers, problem.blocks.most_suppliers)
    small = problem.blocks.suppliers < 62 and cases <= min(MOST_CASES, MOST_CELLS / len(problem.options))
    return small and any(row.on_suppliers for row in problem.rows)
