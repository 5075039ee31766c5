"""The front of blocks that rows tie together, by a dynamic program over cost, delay and the rows' totals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alloc.optimize.knapsack import Coordinates, Knapsack, to_come
from alloc.pricing.blocks import Row
from alloc.pricing.dominance import staircase
from alloc.pricing.limits import DELAY, LCC
from reliability.delay.line import Array

MOST_STATES = 150_000
MOST_CELLS = 30_000_000
MOST_WORK = 12_000_000


class Part(NamedTuple):
    """The front of some blocks: for each point, the option that it takes in each of them."""

    blocks: list[int]
    picks: Array
    lcc: Array
    delay: Array


def linked_front(problem: Knapsack, blocks: list[int], rows: Sequence[Row]) -> Part | None:
    """None if it has too many states. An empty part means that there is no plan."""
    inside = np.isin(np.arange(len(problem.sizes)), blocks)
    rows = [
        row._replace(bound=row.bound - problem.least(row.figures)[~inside].sum(), measure=row.measure and "row")
        for row in rows
        if (problem.most(row.figures) > problem.least(row.figures))[inside].any()
    ]
    space = Coordinates(problem, [LCC, DELAY], rows)
    use = space.figures[:, 2:] @ space.rows[:, 2:].T
    room, most_to_come = space.bounds - to_come(problem.least(use)[blocks]), to_come(problem.most(use)[blocks])
    states, trail, work = np.zeros((1, space.figures.shape[1])), [], 0
    for step, block in enumerate(blocks, 1):
        options = space.figures[problem.starts[block] : problem.starts[block + 1]]
        work += len(options) * len(states)
        if len(states) > MOST_STATES or len(options) * states.size > MOST_CELLS or work > MOST_WORK:
            return None
        grown = (options[:, None] + states).reshape(-1, states.shape[1])
        keep = np.flatnonzero((grown @ space.rows.T <= room[step]).all(axis=1))
        keep = keep[space.efficient(grown[keep], most_to_come[step])]
        trail.append((keep, max(1, len(states))))
        states = grown[keep]
    final = points = staircase(states[:, 0], states[:, 1])
    picks = np.empty((len(final), len(blocks)), dtype=np.int32)
    for step in reversed(range(len(blocks))):
        option, points = np.divmod(trail[step][0][points], trail[step][1])
        picks[:, step] = problem.starts[blocks[step]] + option
    return Part(blocks, picks, states[final, 0], states[final, 1])
