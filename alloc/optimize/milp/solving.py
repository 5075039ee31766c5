"""Solves a knapsack's Pyomo model at a gap of 0, and trusts no plan until its rows are added up again."""

import math
from typing import Any

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.milp.highs import run_highs
from alloc.optimize.milp.model import create_model, total
from alloc.optimize.milp.other_solvers import run_other_solver
from alloc.optimize.milp.runs import Limits, Status
from alloc.optimize.question import Effort, Found
from alloc.pricing.blocks import SupplierLimit
from alloc.study.settings import just_above

MOST_CUTS = 200
BOUNDED_NODES = 200
RESCALE_AT = 100
"""Solve again if the objective's largest spread has shrunk so many times: what is left was lost in the tolerances."""


def solve_knapsack(
    knapsack: Knapsack, suppliers: SupplierLimit | None, ceiling: float, effort: Effort, control: Control
) -> Found:
    """The least value within the ceiling, then each tie-break with those before it held at their best."""
    found = _minimise(knapsack, suppliers, ceiling, effort, control)
    least = math.inf if found.picks is None else _value(knapsack, found.picks)
    while found.picks is not None and found.bound == math.inf and len(knapsack.ties):
        knapsack = knapsack.next_objective(just_above(_value(knapsack, found.picks)))
        after = _minimise(knapsack, suppliers, just_above(_value(knapsack, found.picks)), effort, control)
        picks = found.picks if after.picks is None else after.picks
        if after.bound < math.inf:
            return Found(picks, least)
        found = Found(picks, math.inf)
    return found


def _minimise(
    knapsack: Knapsack, suppliers: SupplierLimit | None, ceiling: float, effort: Effort, control: Control
) -> Found:
    best, core = None, knapsack.tightened(ceiling)
    while core is not None:
        found = _solve_and_cut(core, suppliers, ceiling, effort, control)
        if found.picks is not None and (value := _value(knapsack, found.picks)) <= ceiling:
            best, ceiling = found.picks, value
        if found.picks is None or found.bound < math.inf:
            return Found(best, found.bound)
        spread_before, core = _objective_spread(core), core.tightened(ceiling)
        if core is None or _objective_spread(core) * RESCALE_AT >= spread_before:
            break
    return Found(best, math.inf)


def _solve_and_cut(
    core: Knapsack, suppliers: SupplierLimit | None, ceiling: float, effort: Effort, control: Control
) -> Found:
    model, scale = create_model(core, suppliers)
    limits = Limits(
        cutoff=(ceiling - scale.origin) * scale.factor,
        absolute_gap=effort.gap * min(abs(scale.origin), abs(ceiling)) * scale.factor,
        nodes=BOUNDED_NODES if effort.is_bounded else None,
    )
    bound = scale.origin
    for _ in range(MOST_CUTS):
        if control.stopped:
            break
        if effort.solver in (None, "highs"):
            run = run_highs(model, limits, control)
        else:
            run = run_other_solver(effort.solver or "", model, limits, control)
        if run.status is Status.INFEASIBLE:
            return Found(None, math.inf)
        bound = max(bound, scale.origin + run.bound / scale.factor)
        if run.taken is None:
            break
        columns = core.lowest(-run.taken)
        totals = np.array([math.fsum(figures) for figures in core.use[:, columns].tolist()])
        broken = np.flatnonzero((totals > core.bounds) & (core.slopes == 0))
        if not len(broken):
            is_best = run.status is Status.OPTIMAL and not limits.absolute_gap
            return Found(core.options[columns], math.inf if is_best else bound)
        _cut_off(model, core, int(broken[0]), columns)
    return Found(None, bound)


def _cut_off(model: Any, core: Knapsack, row: int, columns: Array) -> None:
    """A cover cut: forbid the plan, and every plan that uses as much of the row in each of its heaviest blocks."""
    figures, least = core.use[row], core.least_use[row]
    excess = figures[columns] - least
    heaviest = np.argsort(-excess)
    room = core.bounds[row] - least.sum()
    cover = heaviest[: np.searchsorted(np.cumsum(excess[heaviest]), room, side="right") + 1]
    banned = np.isin(core.block, cover) & (figures >= figures[columns][core.block])
    model.cuts.add(total(model, banned) <= len(cover) - 1)


def _value(knapsack: Knapsack, picks: Array) -> float:
    use = knapsack.use[:, np.searchsorted(knapsack.options, picks)]
    return float(knapsack.values(np.array([[math.fsum(figures)] for figures in use.tolist()]))[0])


def _objective_spread(knapsack: Knapsack) -> float:
    sloped = np.flatnonzero(knapsack.slopes)
    return float((knapsack.spread[sloped].max(axis=1) / knapsack.slopes[sloped]).max())
