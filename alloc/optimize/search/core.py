"""Solves a multiple-choice knapsack by reduced-cost fixing, then dynamic programming over the *core* that is left.

The program decides one class of alternatives (block) after another. It drops a partial plan only if that plan must
break a constraint, if its Lagrangian bound is above the *ceiling* (the highest value of interest), or if another
dominates it. Where more than `width` remain, the program keeps the most promising, as a beam search does, and the least
bound among the others becomes the bound of the result. It adds the coefficients themselves, so it settles ties and
limits to 1e-12, where a MILP solver's tolerances are near 1e-6.
"""

import math

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.optimize.knapsack import Knapsack, suffix_sums
from alloc.optimize.question import Found, first_in_order
from alloc.optimize.search.multipliers import lagrangian_bound
from alloc.pricing.dominance import nondominated

VARIATIONS = np.array([-1, -0.5, -0.2, -0.05, 0.05, 0.2, 0.6, 2])
"""The shares by which each multiplier in turn is changed. A partial plan's bound is the best from any such set."""
MOST_ROWS_VARIED = 10
"""The most rows whose multipliers are changed by VARIATIONS."""
CHILDREN_PER_STATE = 6
"""The most partial plans that are bounded closely in one step, as a multiple of the beam's width."""
DOMINANCE_FROM = 100
"""The count of partial plans from which dominated ones are sought, unless the beam's width is less."""
DOMINANCE_UP_TO_ROWS = 3
"""The most objective and partly summed constraint rows with which dominated partial plans are sought."""


def reduced_costs(knapsack: Knapsack, multipliers: Array) -> tuple[float, Array]:
    """Return the Lagrangian lower bound on the value of any plan, and what taking each option adds to that bound."""
    priced = multipliers[knapsack.rows] @ knapsack.use
    bound = lagrangian_bound(knapsack.least(priced), multipliers[knapsack.rows], knapsack.bounds)
    return float(bound), knapsack.above_least(priced)


def fix_by_reduced_cost(knapsack: Knapsack, multipliers: Array, ceiling: float) -> Knapsack | None:
    """Return the knapsack without the alternatives whose reduced cost puts a plan's objective above `ceiling`.

    Return None if no plan has an objective value within `ceiling`. `multipliers` has a Lagrange multiplier for each
    constraint of the full problem, including those that `knapsack` has dropped.
    """
    bound, reduced = reduced_costs(knapsack, multipliers)
    return knapsack.keeping(bound + reduced <= ceiling).tightened(ceiling)


def search_core(
    knapsack: Knapsack, multipliers: Array, ceiling: float, *, size: int, width: int, control: Control | None
) -> Found:
    """Find the best plan by dynamic programming over the knapsack alternatives of least reduced cost.

    Plans with an objective value above `ceiling` are ignored. The result also has a lower bound on the plans
    unexplored.

    The search takes about `size` alternatives beyond the one that each class needs, and keeps at most `width` partial
    plans after deciding each class. `knapsack` must be as `fix_by_reduced_cost` returns it.
    """
    bound, reduced = reduced_costs(knapsack, multipliers)
    core: Knapsack | None = knapsack
    left_out = math.inf
    if len(reduced) > (count := len(knapsack.sizes) + size):
        dearest = np.partition(reduced, count - 1)[count - 1]
        left_out = bound + reduced[reduced > dearest].min(initial=math.inf)
        core = knapsack.keeping(reduced <= dearest).tightened(ceiling)
    if core is None:
        return Found(None, left_out)
    found = _DynamicProgram(core, multipliers[core.rows], ceiling).run(width, control)
    return found._replace(bound=max(bound, min(found.bound, left_out)))


class _DynamicProgram:
    """The dynamic program that builds plans one choice at a time, from the options that reduced-cost fixing leaves.

    A *state* is a partial plan, held as a column of its totals in the knapsack's rows and then in its tie-breaks.
    """

    def __init__(self, core: Knapsack, multipliers: Array, ceiling: float) -> None:
        self.core, self.ceiling = core, ceiling
        self.figures = np.vstack([core.use, core.ties])
        self.order = _block_order(core, multipliers)
        self.multipliers = _varied_multipliers(core, multipliers)
        least = core.least(self.multipliers @ core.use)
        allowance = least.sum(axis=1) - lagrangian_bound(least, self.multipliers, core.bounds)
        self.bound_to_come = suffix_sums(least[:, self.order]) - allowance[:, None]
        self.reduced = core.above_least(self.multipliers[0] @ core.use)
        self.room = core.bounds_at(ceiling)[:, None] - suffix_sums(core.least_use[:, self.order])
        """The most that a state may have used of each row after each step, if it is to end within the ceiling."""
        # Up to the total `sure`, a limit holds whatever follows. Lower totals are raised to it, so more states tie.
        most_to_come = suffix_sums(core.most_use[:, self.order])
        self.sure = core.bounds[:, None] - most_to_come - 1e-11 * (np.abs(core.bounds[:, None]) + np.abs(most_to_come))
        self.sure[core.slopes > 0] = -math.inf
        matters = core.spread[:, self.order] > 0
        self.is_open = (np.cumsum(matters, axis=1) > 0) & (suffix_sums(matters)[:, 1:] > 0) | (core.slopes[:, None] > 0)
        """Whether each row can tell states apart after each step: it has a slope, or is begun and not yet finished."""

    def run(self, width: int, control: Control | None) -> Found:
        """Run the dynamic program as a beam search, keeping at most `width` partial plans at each step.

        Return the best plan found, if any, and the smallest lower bound among the partial plans dropped for lack of
        room.
        """
        core, rows = self.core, len(self.core.rows)
        picks = core.starts[:-1].copy()
        states = self.figures[:, picks[core.sizes == 1]].sum(axis=1, keepdims=True)
        bounds, dropped = self.multipliers[0] @ states[:rows] + self.bound_to_come[0, 0], math.inf
        trail: list[tuple[Array, Array]] = []
        for step, block in enumerate(self.order.tolist(), 1):
            if control and control.stopped:
                return Found(None, -math.inf)
            first, end = core.starts[block : block + 2].tolist()
            rough = (self.reduced[first:end, None] + bounds).ravel()
            children, cut = _lowest_bounds(rough, rough <= self.ceiling, CHILDREN_PER_STATE * width)
            options, parents = np.divmod(children, len(bounds))
            options += first
            states = states.take(parents, axis=1) + self.figures.take(options, axis=1)
            np.maximum(states[:rows], self.sure[:, step, None], out=states[:rows])
            each_bound = self.multipliers @ states[:rows] + self.bound_to_come[:, step, None]
            tightest = each_bound.max(axis=0)
            alive = (tightest <= self.ceiling) & (states[:rows] <= self.room[:, step, None]).all(axis=0)
            if len(alive) >= min(DOMINANCE_FROM, width):
                alive = self._undominated(states, alive, step)
            keep, beyond_width = _lowest_bounds(tightest, alive, width)
            dropped = min(dropped, cut, beyond_width)
            if not len(keep):
                return Found(None, dropped)
            trail.append((parents[keep].astype(np.int32), options[keep].astype(np.int32)))
            states, bounds = states.take(keep, axis=1), each_bound[0, keep]
        state = first_in_order(np.column_stack([core.values(states), states[rows:].T]))
        for block, (parents, options) in zip(self.order[::-1], trail[::-1], strict=True):
            picks[block], state = options[state], parents[state]
        return Found(core.options[picks], dropped)

    def _undominated(self, states: Array, alive: Array, step: int) -> Array:
        """Return the mask `alive` without the partial plans (columns of `states`) that another in it dominates.

        `step` counts the choices made so far. Plans are compared on the objective, the tie-breakers, and the
        constraints that involve both choices made and choices still to come. If the objective and those constraints
        take more than DOMINANCE_UP_TO_ROWS rows, few plans would be dominated, so the mask is returned unchanged.
        """
        core, is_open = self.core, self.is_open[:, step - 1]
        limits, rules = np.flatnonzero(is_open & ~core.is_rule), np.flatnonzero(is_open & core.is_rule)
        if len(limits) + len(rules) > DOMINANCE_UP_TO_ROWS:
            return alive
        living = np.flatnonzero(alive)
        criteria = np.concatenate([limits, rules, np.arange(len(core.rows), len(states))])
        undominated = np.zeros_like(alive)
        undominated[living[nondominated(states[criteria[:, None], living].T)]] = True
        return undominated


def _lowest_bounds(bounds: Array, alive: Array, most: int) -> tuple[Array, float]:
    """Return the indices of the `most` lowest bounds where `alive` is true, and the least such bound left out."""
    living = np.flatnonzero(alive)
    if len(living) <= most:
        return living, math.inf
    ranked = living[np.argpartition(bounds[living], most)]
    return ranked[:most], float(bounds[ranked[most]])


def _block_order(core: Knapsack, multipliers: Array) -> Array:
    """Return the order in which dynamic programming decides the knapsack's classes that still have a choice.

    The first is the class whose choice can most change the objective and limits, weighted by the Lagrange multipliers.
    The later classes can then change little, so the bounds of partial plans soon become tight.
    """
    weight = np.where(core.is_rule, 0.0, multipliers) @ core.spread
    free = np.flatnonzero(core.sizes > 1)
    return np.asarray(free[np.argsort(-weight[free], kind="stable")])


def _varied_multipliers(core: Knapsack, multipliers: Array) -> Array:
    """Return the given Lagrange multipliers and perturbed copies, one set a row, to bound partial plans by the best.

    Each copy changes one multiplier by one of the shares in VARIATIONS, and is rescaled so that it gives a valid bound.
    """
    spread = core.spread.sum(axis=1)
    rows = np.flatnonzero(~core.is_rule & (spread > 0))
    rows = rows[np.argsort(-(multipliers * spread)[rows], kind="stable")[:MOST_ROWS_VARIED]]
    # A row whose multiplier is 0 is varied by a tenth of the largest multiplier × spread of any row.
    size = np.where(multipliers[rows] > 0, multipliers[rows], 0.1 * (multipliers * spread).max() / spread[rows])
    changes = np.zeros((len(rows), len(VARIATIONS), len(multipliers)))
    changes[np.arange(len(rows)), :, rows] = size[:, None] * VARIATIONS
    varied = multipliers + np.vstack([np.zeros_like(multipliers), *changes])
    weight = varied @ core.slopes
    usable = (weight > 0) & (varied >= 0).all(axis=1)
    return np.asarray(varied[usable] / weight[usable, None])
