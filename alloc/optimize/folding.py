"""Folds blocks that rows tie together into one block, whose options are their efficient ways to obey those rows.

A rule between a few components, or a limit on one subsystem, then costs the later searches nothing.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Coordinates, Knapsack, to_come
from alloc.pricing.blocks import ADMITTED, Blocks, Row, price_blocks
from alloc.pricing.limits import DELAY, LCC, RATE, TOTAL, Limit
from alloc.pricing.menu import Menu

FOLD_FROM_OPTIONS = 200
MOST_STATES = 150_000
MOST_LOCAL_OPTIONS = 20_000
MOST_CELLS = 30_000_000
MOST_WORK = 12_000_000
LONGEST_SERIES = 25
"""Of blocks under one local limit. A longer series has too many efficient options to be worth trying."""

Group = tuple[list[int], Array]
"""Some blocks, and for each of their joint options the option taken in each."""


def prepared_blocks(menu: Menu, limits: Sequence[Limit], objectives: Sequence[str] = (), **pricing: Any) -> Blocks:
    """Priced, with the arguments of `price_blocks`, and folded."""
    return folded(price_blocks(menu, limits, **pricing), objectives)


def folded(blocks: Blocks, objectives: Sequence[str] = (), everything: bool = False) -> Blocks:
    """The same problem for cost, delay and `objectives`. With `everything`, rows across the system are tried too."""
    measures = list(dict.fromkeys([LCC, DELAY, *(name for name in objectives if name != TOTAL)]))
    if (blocks.starts[-1] < FOLD_FROM_OPTIONS and not everything) or (RATE in measures and blocks.rate_is_largest):
        return blocks
    problem = Knapsack.whole(blocks).tightened()
    if problem is None:
        return blocks
    rules = [row for row in problem.rows if not row.measure and not row.on_suppliers]
    local = [row for row in problem.rows if row.measure and (everything or _is_local(problem, row))]
    folder, groups = _Folder(problem, measures, MOST_STATES if everything else MOST_LOCAL_OPTIONS), []
    done: set[int] = set()
    for rows in [rules + local, rules] if local and rules else [rules + local]:
        for group in problem.linked(rows):
            if done.isdisjoint(group) and (picks := folder.fold(group)) is not None:
                groups.append((group, picks))
                done.update(group)
    return regrouped(problem, groups, measures) if groups else blocks


def regrouped(problem: Knapsack, groups: Sequence[Group], measures: Sequence[str]) -> Blocks:
    """Blocks of the options still in play, with each group as one block in the place of its first."""
    old, starts = problem.blocks, problem.starts.tolist()
    alone = set(range(len(problem.sizes))).difference(*(group for group, _ in groups))
    singles = [([block], np.arange(starts[block], starts[block + 1])[:, None]) for block in alone]
    parts = sorted([*singles, *groups], key=lambda part: min(part[0]))
    sizes = [len(picks) for _, picks in parts]
    option = np.repeat(np.arange(sum(sizes)), np.repeat([len(group) for group, _ in parts], sizes))
    taken = np.concatenate([picks.ravel() for _, picks in parts])

    def members(group: list[int], picks: Array) -> Array:
        places = problem.options[picks] - old.starts[group]
        return np.hstack([old.members[block][places[:, i]] for i, block in enumerate(group)])

    return replace(
        old,
        names=[old.names[min(group)] for group, _ in parts],
        starts=np.cumsum([0, *sizes]),
        members=[members(*part) for part in parts],
        values={name: np.bincount(option, problem.figures(name)[taken], sum(sizes)) for name in (*measures, ADMITTED)},
        rows=tuple(row._replace(figures=np.bincount(option, row.figures[taken], sum(sizes))) for row in problem.rows),
    )


def _is_local(problem: Knapsack, row: Row) -> bool:
    return bool(problem.touches(row).sum() <= min(LONGEST_SERIES, len(problem.sizes) / 2))


class _Folder:
    def __init__(self, problem: Knapsack, measures: Sequence[str], most_options: int) -> None:
        self.problem, self.measures, self.most_options, self.work = problem, measures, most_options, 0
        self.touched = [problem.touches(row) for row in problem.rows]

    def fold(self, group: list[int]) -> Array | None:
        """A dynamic program over the measures and the totals of the rows. None if it grows too large."""
        problem = self.problem
        rows = [row for row, touched in zip(problem.rows, self.touched, strict=True) if touched[group].any()]
        space, outside = Coordinates(problem, self.measures, rows), ~np.isin(np.arange(len(problem.sizes)), group)
        use = space.figures @ space.rows.T
        least, most = (
            to_come(each[group]) + each[outside].sum(axis=0) for each in (problem.least(use), problem.most(use))
        )
        states, trail = np.zeros((1, space.figures.shape[1])), []
        for step, block in enumerate(group, 1):
            options = space.figures[problem.starts[block] : problem.starts[block + 1]]
            self.work += len(options) * len(states)
            if len(states) > MOST_STATES or len(options) * states.size > MOST_CELLS or self.work > MOST_WORK:
                return None
            grown = (options[:, None] + states).reshape(-1, states.shape[1])
            keep = np.flatnonzero((grown @ space.rows.T <= space.bounds - least[step]).all(axis=1))
            keep = keep[space.efficient(grown[keep], most[step])]
            trail.append((keep, max(1, len(states))))
            states = grown[keep]
        if len(states) > self.most_options:
            return None
        points, picks = np.arange(len(states)), np.empty((len(states), len(group)), dtype=np.int32)
        for step in reversed(range(len(group))):
            option, points = np.divmod(trail[step][0][points], trail[step][1])
            picks[:, step] = problem.starts[group[step]] + option
        return picks
