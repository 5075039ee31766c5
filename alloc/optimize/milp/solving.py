"""Solves a knapsack's Pyomo model, and rechecks each of the solver's plans against the limits by exact sums."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import ConstraintList

from alloc.arrays import Array
from alloc.control import Control
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.milp.highs import run_highs
from alloc.optimize.milp.model import Names, accurate_scale, create_model, total
from alloc.optimize.milp.other_solvers import run_other_solver
from alloc.optimize.milp.runs import Run, RunOptions, Status
from alloc.optimize.question import Found
from alloc.pricing.blocks import SupplierLimit
from alloc.results.plans import HIGHS
from alloc.study.settings import just_above

MOST_CUTS = 200
"""The most plans that may fail the exact check and be cut off from one model before its proof is given up."""
RESCALE_AT = 100
"""The factor by which dropping costly options must shrink the objective's range for the model to be solved again."""


@dataclass(frozen=True)
class MilpSolver:
    """One MILP solver, with the relative `gap` and the count of `nodes` at which it may end without a proof."""

    suppliers: SupplierLimit | None
    control: Control
    name: str = HIGHS
    gap: float = 0.0
    nodes: int | None = None

    def solve(self, knapsack: Knapsack, ceiling: float, start: Array | None = None) -> Found:
        """Find the plan of least objective value, then minimise each tie-breaking quantity in turn among such plans.

        Plans with a value above `ceiling` are ignored. The first model holds every variable of the knapsack. `start`
        has the indices of the alternatives that a known plan takes, as a warm start.
        """
        found = self._minimise(knapsack, ceiling, start)
        least = math.inf if found.picks is None else _value(knapsack, found.picks)
        while found.picks is not None and found.bound == math.inf and len(knapsack.ties):
            knapsack = knapsack.next_objective(just_above(_value(knapsack, found.picks)))
            ceiling = just_above(_value(knapsack, found.picks))
            after = self._minimise(knapsack.tightened(ceiling), ceiling, None)
            picks = found.picks if after.picks is None else after.picks
            if after.bound < math.inf:
                return Found(picks, least)
            found = Found(picks, math.inf)
        return found

    def _minimise(self, knapsack: Knapsack | None, ceiling: float, start: Array | None) -> Found:
        """Find the plan of least objective value up to `ceiling`, ignoring the objectives that break ties.

        The objective is scaled to its range, so very costly options can push small differences between plans below the
        solver's tolerances. Once a plan is found, the options that cannot match it are removed. If that narrows the
        range enough, the problem is rescaled and solved again.
        """
        best = None
        while knapsack is not None:
            found = self._solve_and_cut(knapsack, ceiling, start)
            if found.picks is not None and (value := _value(knapsack, found.picks)) <= ceiling:
                best, ceiling = found.picks, value
            if found.picks is None or found.bound < math.inf:
                return Found(best, found.bound)
            spread_before, knapsack = _objective_spread(knapsack), knapsack.tightened(ceiling)
            if knapsack is None or _objective_spread(knapsack) * RESCALE_AT >= spread_before:
                break
            start = None if start is None else best
        return Found(best, math.inf)

    def _solve_and_cut(self, knapsack: Knapsack, ceiling: float, start: Array | None) -> Found:
        """Solve the knapsack as a MILP, adding a cut and solving again whenever the result breaks a constraint.

        The solver's tolerances can let through a plan that exact sums show to be infeasible, and the cut excludes that
        plan. There are at most MOST_CUTS solves. `ceiling` is the objective cutoff, and `start` a known plan to start
        from.
        """
        scale = accurate_scale(knapsack)
        model = create_model(knapsack, self.suppliers, scale, Names.numbered(knapsack, self.suppliers))
        model.cuts = ConstraintList()
        options = RunOptions(
            cutoff=(ceiling - scale.origin) * scale.factor,
            absolute_gap=self.gap * min(abs(scale.origin), abs(ceiling)) * scale.factor,
            nodes=self.nodes,
            start=None if start is None else np.isin(knapsack.options, start).astype(float),
        )
        bound = scale.origin
        for _ in range(MOST_CUTS):
            if self.control.stopped:
                break
            run = self._run(model, options)
            if run.status is Status.INFEASIBLE:
                return Found(None, math.inf)
            bound = max(bound, scale.origin + run.bound / scale.factor)
            if run.taken is None:
                break
            columns = knapsack.lowest(-run.taken)
            totals = np.array([math.fsum(figures) for figures in knapsack.use[:, columns].tolist()])
            broken = np.flatnonzero((totals > knapsack.bounds) & (knapsack.slopes == 0))
            if not len(broken):
                is_best = run.status is Status.OPTIMAL and not options.absolute_gap
                return Found(knapsack.options[columns], math.inf if is_best else bound)
            _cut_off(model, knapsack, int(broken[0]), columns)
        return Found(None, bound)

    def _run(self, model: Any, options: RunOptions) -> Run:
        if self.name == HIGHS:
            return run_highs(model, options, self.control)
        return run_other_solver(self.name, model, options, self.control)


def _cut_off(model: Any, knapsack: Knapsack, row: int, columns: Array) -> None:
    """Add a cover cut to the model, to forbid a plan from the solver that breaks constraint number `row`.

    `columns` are the variables that the plan sets to 1, one from each class of the multiple-choice knapsack. The cover
    is the fewest classes in which the plan's choices break the constraint, whatever is chosen in the others. The cut
    forbids every plan whose coefficient is at least as large as this plan's in each class of the cover.
    """
    figures, least = knapsack.use[row], knapsack.least_use[row]
    excess = figures[columns] - least
    heaviest = np.argsort(-excess)
    room = knapsack.bounds[row] - least.sum()
    cover = heaviest[: np.searchsorted(np.cumsum(excess[heaviest]), room, side="right") + 1]
    banned = np.isin(knapsack.block, cover) & (figures >= figures[columns][knapsack.block])
    model.cuts.add(total(model, banned) <= len(cover) - 1)


def _value(knapsack: Knapsack, picks: Array) -> float:
    """Return the objective value of the plan that takes these options, from exact sums."""
    use = knapsack.use[:, np.searchsorted(knapsack.options, picks)]
    return float(knapsack.values(np.array([[math.fsum(figures)] for figures in use.tolist()]))[0])


def _objective_spread(knapsack: Knapsack) -> float:
    """Return the most that changing a single chosen option can change a plan's objective value."""
    sloped = np.flatnonzero(knapsack.slopes)
    return float((knapsack.spread[sloped].max(axis=1) / knapsack.slopes[sloped]).max())
