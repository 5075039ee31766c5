"""Splits the choice of offers into independent parts of the system, and finds each part's cost-delay front.

Components that a constraint ties together go in one part, whose front has only the choices that meet the constraint.
"""

from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack, suffix_sums
from alloc.pricing.dominance import nondominated, staircase

MOST_STATES = 100_000
"""The most partial plans that the dynamic program may carry before it gives up a group's joint cost-delay front."""
MOST_CELLS = 10_000_000
"""The most array elements that one step of the dynamic program for a joint cost-delay front may hold."""
LONGEST_LOCAL = 25
"""The most blocks of options that a limit may involve and still count as local, and not system-wide.

More blocks have too many efficient plans for their joint front to be worth trying.
"""
MOST_BLOCKS_ORDERED = 300
"""The most blocks of options for which `_closing_order` seeks a good order for dynamic programming."""


class PartialFront(NamedTuple):
    """The Pareto front of cost and delay for one part of the system, by rising cost.

    `blocks` are the part's classes in the multiple-choice knapsack. `picks` has a row for each point, with the index of
    the alternative chosen from each class.
    """

    blocks: list[int]
    picks: Array
    lcc: Array
    delay: Array


def is_local(knapsack: Knapsack) -> Array:
    """Return whether each constraint is a tender rule or a limit on only a few components, and so not system-wide.

    Few means at most LONGEST_LOCAL, and at most half, of the classes of the multiple-choice knapsack.
    """
    touched = np.count_nonzero(knapsack.spread, axis=1)
    few = touched <= min(LONGEST_LOCAL, len(knapsack.sizes) / 2)
    return np.asarray((knapsack.slopes == 0) & (knapsack.is_rule | few))


def aggregate(knapsack: Knapsack, lcc: Array, delay: Array, *, try_all: bool) -> tuple[list[PartialFront], bool]:
    """Split the system into independent parts, and return each part's Pareto front of cost against delay.

    Also return whether every constraint holds in every plan made of one point from each front. A front with no points
    means that there is no feasible plan.

    `lcc` and `delay` have a figure for each alternative (column) of the knapsack. With `try_all`, a second or so may be
    spent trying to enforce a system-wide limit too, by treating all that it links as one part.
    """
    touches, parts = knapsack.spread > 0, []
    alone, held = np.ones(len(knapsack.sizes), dtype=bool), knapsack.slopes > 0
    for rows in _rows_to_try(knapsack, try_all):
        for group in _linked(touches[rows]):
            own_rows = rows & touches[:, group].any(axis=1)
            if alone[group].all() and (part := _joint_front(knapsack, group, own_rows, lcc, delay)):
                parts.append(part)
                alone[group], held[own_rows] = False, True
    for block in np.flatnonzero(alone).tolist():
        first, end = knapsack.starts[block : block + 2].tolist()
        columns = first + staircase(lcc[first:end], delay[first:end])
        parts.append(PartialFront([block], knapsack.options[columns, None], lcc[columns], delay[columns]))
    return parts, bool(held.all())


def _rows_to_try(knapsack: Knapsack, try_all: bool) -> list[Array]:
    """Return sets of constraints, as masks, to try to enforce while building subsystems' Pareto fronts.

    The sets come largest first, and the last holds only the tender rules, such as "not both of these offers". With
    `try_all`, and only one limit on a total, the first set has that limit and every rule. The limited total is then a
    third criterion beside cost and delay.
    """
    limits_and_rules, local = knapsack.slopes == 0, is_local(knapsack)
    tries = [limits_and_rules] if try_all and np.count_nonzero(limits_and_rules & ~knapsack.is_rule) == 1 else []
    return list({rows.tobytes(): rows for rows in (*tries, local, knapsack.is_rule) if rows.any()}.values())


def _joint_front(knapsack: Knapsack, group: list[int], rows: Array, lcc: Array, delay: Array) -> PartialFront | None:
    """Return the Pareto front of cost and delay for some classes of a multiple-choice knapsack, chosen jointly.

    `group` lists the classes, and `rows` is a mask of the constraints to meet. The method is dynamic programming over
    the cost, the delay and the constraints' totals. Return None if it grows too large.
    """
    figures = np.vstack([lcc, delay, knapsack.use[rows]])
    bounds = knapsack.bounds[rows] - np.delete(knapsack.least_use[rows], group, axis=1).sum(axis=1)
    room = bounds[:, None] - suffix_sums(knapsack.least_use[rows][:, group])
    sure = bounds[:, None] - suffix_sums(knapsack.most_use[rows][:, group])
    is_rule = np.append([False, False], knapsack.is_rule[rows])
    states, trail = np.zeros((len(figures), 1)), []
    for step, block in enumerate(group, 1):
        options = figures[:, knapsack.starts[block] : knapsack.starts[block + 1]]
        if states.shape[1] > MOST_STATES or options.size * states.shape[1] > MOST_CELLS:
            return None
        grown = (options[:, :, None] + states[:, None]).reshape(len(figures), -1)
        keep = np.flatnonzero((grown[2:] <= room[:, step, None]).all(axis=0))
        compared = grown[:, keep]
        np.maximum(compared[2:], sure[:, step, None], out=compared[2:])  # up to `sure`, a row holds whatever follows
        kinds = np.round(compared[is_rule].T) if is_rule.any() else None
        keep = keep[nondominated(compared[~is_rule].T, kinds)]
        trail.append((keep, max(1, states.shape[1])))
        states = grown[:, keep]
    efficient = points = staircase(states[0], states[1])
    picks = np.empty((len(points), len(group)), dtype=np.intp)
    for step in reversed(range(len(group))):
        kept, states_before = trail[step]
        place, points = np.divmod(kept[points], states_before)
        picks[:, step] = knapsack.options[knapsack.starts[group[step]] + place]
    return PartialFront(group, picks, states[0, efficient], states[1, efficient])


def _linked(touches: Array) -> list[list[int]]:
    """Return the connected groups of decisions, where two are connected if some constraint involves both.

    `touches[c, d]` says whether constraint c involves decision d. Decisions that no constraint involves are left out.
    """
    label = np.full(touches.shape[1], -1)
    for number, blocks in enumerate(touches):
        label[blocks | np.isin(label, label[blocks & (label >= 0)])] = number
    groups = (np.flatnonzero(label == number) for number in np.unique(label[label >= 0]))
    return [group[_closing_order(touches[:, group])].tolist() for group in groups]


def _closing_order(touches: Array) -> list[int]:
    """Return an order of decisions for dynamic programming that keeps few constraints partly summed at any time.

    `touches[c, d]` says whether constraint c involves decision d.
    """
    waiting, order = list(range(touches.shape[1])), []
    if not 2 < len(waiting) <= MOST_BLOCKS_ORDERED:
        return waiting
    ties = np.unique(touches, axis=0)
    blocks_left, begun = ties.sum(axis=1), np.zeros(len(ties), dtype=bool)
    while waiting:
        opens, closes = ~begun & (blocks_left > 1), begun & (blocks_left == 1)
        change = np.select([opens, closes, begun], [1.0, -1.0, -0.01])  # on a tie, go on with a row that is begun
        order.append(waiting.pop(int((change @ ties[:, waiting]).argmin())))
        blocks_left[ties[:, order[-1]]] -= 1
        begun |= ties[:, order[-1]]
    return order
