"""The options and rows of a problem that are still in play."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alloc.arrays import Array
from alloc.pricing.blocks import Blocks, Row
from alloc.pricing.dominance import nondominated
from alloc.pricing.limits import DELAY, LCC, TOTAL

MOST_BLOCKS_ORDERED = 300


@dataclass(frozen=True)
class Knapsack:
    """`options` are numbered as in `blocks`. Picks, starts and figures here count only those in play."""

    blocks: Blocks
    options: Array
    starts: Array
    rows: Sequence[Row]

    @classmethod
    def whole(cls, blocks: Blocks) -> "Knapsack":
        return cls(blocks, np.arange(blocks.starts[-1]), blocks.starts, blocks.rows)

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @cached_property
    def block(self) -> Array:
        """Of each option."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def figures(self, measure: str) -> Array:
        return np.asarray(self.blocks.figures(measure)[self.options])

    def least(self, figures: Array) -> Array:
        """By block."""
        return np.minimum.reduceat(figures, self.starts[:-1])

    def most(self, figures: Array) -> Array:
        return np.maximum.reduceat(figures, self.starts[:-1])

    def lowest(self, figures: Array) -> Array:
        """The first option of each block with the least figure."""
        numbers = np.arange(len(figures))
        return self.least(np.where(figures == self.least(figures)[self.block], numbers, len(figures)))

    def keeping(self, keep: Array) -> "Knapsack":
        starts = np.concatenate([[0], np.cumsum(keep)])[self.starts]
        return Knapsack(
            self.blocks, self.options[keep], starts, [row._replace(figures=row.figures[keep]) for row in self.rows]
        )

    def with_row(self, row: Row) -> "Knapsack":
        return Knapsack(self.blocks, self.options, self.starts, [*self.rows, row])

    def tightened(self) -> "Knapsack | None":
        """Without the options that break a row whatever else is taken, and the rows that cannot bind.

        None if that leaves no plan.
        """
        problem = self
        while problem.sizes.all():
            keep, binding = np.ones(len(problem.options), dtype=bool), []
            for row in problem.rows:
                if problem.most(row.figures).sum() > row.bound:
                    least = problem.least(row.figures)
                    keep &= row.figures - least[problem.block] <= row.bound - least.sum()
                    binding.append(row)
            problem = Knapsack(self.blocks, problem.options, problem.starts, binding)
            if keep.all():
                return problem
            problem = problem.keeping(keep)
        return None

    def touches(self, row: Row) -> Array:
        """The blocks in which the choice matters to the row."""
        return np.asarray(self.most(row.figures) > self.least(row.figures))

    def linked(self, rows: Sequence[Row]) -> list[list[int]]:
        """The sets of blocks that these rows tie together. Blocks that no row touches are left out."""
        if not rows:
            return []
        label, touched = np.full(len(self.sizes), -1), np.array([self.touches(row) for row in rows])
        for number, blocks in enumerate(touched):
            label[blocks | np.isin(label, label[blocks & (label >= 0)])] = number
        groups = (np.flatnonzero(label == number) for number in np.unique(label[label >= 0]))
        return [group[_closing_order(touched[:, group])].tolist() for group in groups]


def _closing_order(touched: Array) -> list[int]:
    """An order of the blocks (columns) that leaves few rows begun and unfinished at any time."""
    waiting, order = list(range(touched.shape[1])), []
    if not 2 < len(waiting) <= MOST_BLOCKS_ORDERED:
        return waiting
    ties = np.unique(touched, axis=0).astype(float)
    left, begun = ties.sum(axis=1), np.zeros(len(ties), dtype=bool)
    while waiting:
        change = np.where(begun, -1.0 * (left == 1) - 0.01, left > 1) @ ties[:, waiting]
        order.append(waiting.pop(int(change.argmin())))
        left, begun = left - ties[:, order[-1]], begun | (ties[:, order[-1]] > 0)
    return order


class Coordinates:
    """The running totals that tell two partial plans apart. Objectives and rows are weighted sums of them."""

    def __init__(self, problem: Knapsack, objectives: Sequence[str], rows: Sequence[Row]) -> None:
        def parts(measure: str) -> dict[str, float]:
            return {LCC: 1.0, DELAY: problem.blocks.delay_price} if measure == TOTAL else {measure: 1.0}

        shared = list(dict.fromkeys(name for measure in objectives for name in parts(measure)))
        own = [i for i, row in enumerate(rows) if not (row.measure and set(parts(row.measure)) <= set(shared))]
        own.sort(key=lambda i: rows[i].measure is None)
        self.figures = np.column_stack([problem.figures(name) for name in shared] + [rows[i].figures for i in own])
        self.bounds = np.array([row.bound for row in rows], dtype=float)

        def weights(measure: str | None) -> list[float]:
            return [parts(measure or "").get(name, 0.0) for name in shared] + [0.0] * len(own)

        self.objectives = np.array([weights(measure) for measure in objectives])
        unit = dict(zip(own, np.eye(self.figures.shape[1])[len(shared) :], strict=True))
        self.rows = np.array([unit[i] if i in unit else weights(row.measure) for i, row in enumerate(rows)]).reshape(
            len(rows), len(self.figures.T)
        )
        self.own_rows, self.shared = own, len(shared)
        self.continuous = len(shared) + sum(rows[i].measure is not None for i in own)

    def efficient(self, states: Array, most_to_come: Array) -> Array:
        """The states that no other beats. Below the level at which a row is sure to hold, its total does not matter."""
        if self.own_rows:
            bounds, states = self.bounds[self.own_rows], states.copy()
            np.maximum(states[:, self.shared :], bounds - most_to_come[self.own_rows], out=states[:, self.shared :])
        kinds = states[:, self.continuous :]
        return nondominated(states[:, : self.continuous], kinds if kinds.size else None)


def to_come(figures: Array) -> Array:
    """Row i holds the sum of rows i onward, and a last row holds zeros."""
    return np.concatenate([np.cumsum(figures[::-1], axis=0)[::-1], np.zeros((1, *figures.shape[1:]))])
