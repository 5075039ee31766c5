"""Finds Lagrange multipliers, which put a price on each constraint row.

Any prices that are not negative give a valid bound, which we add up ourselves. So the accuracy of the linear programs
here decides how tight a bound is, and never whether it holds.
"""

import threading
from functools import lru_cache
from typing import Any

import numpy as np

from alloc.arrays import Array
from alloc.optimize.highs_calls import Matrix, checked, new_highs, pass_model
from alloc.optimize.knapsack import Knapsack
from alloc.study.settings import TOLERANCE

PENALTY = 1e4
"""The cost of breaking a scaled row by 1 in the linear relaxation.

With this penalty the relaxation always has a solution, and its bound is huge where there is no plan.
"""
CUTTING_PLANES_FROM = 300
"""The count of options for each row from which cutting planes are quicker than the whole linear program."""


def lagrangian_bound(least_priced: Array, multipliers: Array, bounds: Array) -> Array:
    """Return the Lagrangian lower bound Σ `least_priced` − multipliers·bounds, less an allowance for rounding.

    The last axis of `least_priced` has, for each class of a multiple-choice knapsack, the least multiplier-weighted sum
    of coefficients among its alternatives. The last axis of `multipliers` runs over the constraints, each of the form
    total ≤ bound + slope × objective value. They must be scaled so that multipliers·slopes = 1.
    """
    rounded_down = least_priced * (1 - TOLERANCE * np.sign(least_priced))
    return np.asarray(rounded_down.sum(axis=-1) - multipliers @ (bounds + TOLERANCE * np.abs(bounds)))


def plain_multipliers(slopes: Array) -> Array:
    """Return default Lagrange multipliers, which count only the objective and ignore every limit.

    All are 0, except that the first constraint with a slope (a coefficient on the objective value) gets 1 ÷ that slope.
    """
    multipliers, first = np.zeros(len(slopes)), np.flatnonzero(slopes)[0]
    multipliers[first] = 1 / slopes[first]
    return multipliers


def best_multipliers(knapsack: Knapsack) -> Array:
    """Return a Lagrange multiplier for each constraint: the duals of the knapsack's linear relaxation.

    The problem is to minimise t subject to use·x ≤ bounds + slopes × t. The multipliers are scaled so that
    multipliers·slopes = 1, which gives the objective t a weight of 1.
    """
    spread, sloped = knapsack.spread.max(axis=1), knapsack.slopes > 0
    if len(spread) == 1 or not spread.any():
        return plain_multipliers(knapsack.slopes)
    # Each row is measured from its least total, in units of its largest spread; t in units of the steepest row.
    room = knapsack.bounds - knapsack.least_use.sum(axis=1)
    room += knapsack.slopes * (-room[sloped] / knapsack.slopes[sloped]).max()
    steps = spread[sloped] / knapsack.slopes[sloped]
    slopes = knapsack.slopes * (steps[steps > 0].min() if steps.any() else 1.0)
    unit = np.maximum(spread, slopes)
    unit[unit == 0] = 1.0
    use = knapsack.above_least(knapsack.use) / unit[:, None]
    room = np.clip(room / unit, -1e12, 1e12)
    solve = _cutting_planes if use.shape[1] >= CUTTING_PLANES_FROM * len(use) else _linear_program
    multipliers = np.maximum(solve(knapsack, use, room, slopes / unit), 0.0) / unit
    weight = multipliers @ knapsack.slopes
    return np.asarray(multipliers / weight) if 0 < weight < np.inf else plain_multipliers(knapsack.slopes)


@lru_cache(maxsize=64)
def _simplex(thread: int) -> Any:
    """Return the HiGHS instance that is kept for a thread. Starting one takes as long as solving a small program."""
    return new_highs(presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)


def _linear_program(knapsack: Knapsack, use: Array, room: Array, slopes: Array) -> Array:
    """Return the dual value of each constraint in the linear relaxation of a multiple-choice knapsack.

    The program minimises t + PENALTY × v, with use·x − slopes·t − v ≤ room and Σ x = 1 in each class of alternatives.
    Here t is the objective value, and v the violation of the constraints.
    """
    (rows, options), blocks = use.shape, len(knapsack.sizes)
    dense = np.column_stack([use, -slopes, -np.ones(rows)])
    cells = np.flatnonzero(dense.ravel() != 0)
    matrix = Matrix(
        starts=np.append(np.searchsorted(cells, np.arange(rows) * (options + 2)), len(cells) + knapsack.starts),
        columns=np.append(cells % (options + 2), np.arange(options)),
        figures=np.append(dense.ravel()[cells], np.ones(options)),
    )
    highs = _simplex(threading.get_ident())
    pass_model(
        highs,
        cost=np.append(np.zeros(options), [1.0, PENALTY]),
        column_bounds=(np.append(np.zeros(options), [-np.inf, 0.0]), np.full(options + 2, np.inf)),
        matrix=matrix,
        row_bounds=(np.append(np.full(rows, -np.inf), np.ones(blocks)), np.append(room, np.ones(blocks))),
    )
    highs.run()
    solution = highs.getSolution()
    return -np.array(solution.row_dual[:rows]) if solution.dual_valid else np.zeros(rows)


def _cutting_planes(knapsack: Knapsack, use: Array, room: Array, slopes: Array) -> Array:
    """Return the multipliers with the highest Lagrangian bound that Kelley's cutting-plane method finds.

    The bound is concave in the multipliers, and each plan that the method meets gives a plane above it.
    """
    rows = len(room)
    columns = np.arange(rows + 1, dtype=np.int32)
    master = new_highs()
    pass_model(
        master,
        cost=np.append(np.zeros(rows), -1.0),
        column_bounds=(np.append(np.zeros(rows), -np.inf), np.append(np.full(rows, PENALTY), np.inf)),
        matrix=Matrix(np.array([0, rows]), columns[:rows], slopes),
        row_bounds=(np.ones(1), np.ones(1)),
    )
    multipliers = best = plain_multipliers(slopes)
    best_bound = -np.inf
    for _ in range(30 * rows):
        excess = use[:, knapsack.lowest(multipliers @ use)].sum(axis=1) - room
        if (bound := multipliers @ excess) > best_bound:
            best, best_bound = multipliers, bound
        checked(master.addRow(-np.inf, 0.0, rows + 1, columns, np.append(-excess, 1.0)), "adding a cutting plane")
        master.run()
        solution = master.getSolution()
        if not solution.value_valid or solution.col_value[rows] - best_bound < 1e-7:
            break
        multipliers = np.maximum(solution.col_value[:rows], 0.0)
    return best
