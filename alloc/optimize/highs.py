"""Solves the Pyomo model with HiGHS at a gap of 0, and trusts no plan until its rows are added up again."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.milp import create_model
from alloc.optimize.search import Outcome
from alloc.optimize.watch import Watch
from alloc.pricing.blocks import Row
from alloc.study.settings import just_above

MOST_CUTS = 200
RESCALE_AT = 100
OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


def solve_milp(
    problem: Knapsack, objectives: Sequence[str], watch: Watch, nodes: int | None = None, start: Array | None = None
) -> Outcome:
    """Minimise each objective in turn, with those before it held at their best. `start` is a plan already known."""
    picks, bound = None, -math.inf
    current = problem.tightened()
    for number, measure in enumerate(objectives):
        while current is not None:
            outcome = _minimise(current, measure, watch, nodes, start if picks is None else picks)
            bound = bound if number else max(bound, outcome.bound)
            if outcome.picks is None:
                return Outcome(picks, outcome.proved, bound)
            value = problem.blocks.total(measure, outcome.picks)
            if picks is None or value <= problem.blocks.total(measure, picks):
                picks = outcome.picks
            if not outcome.proved:
                return Outcome(picks, False, bound)
            held = Row(measure, current.figures(measure), just_above(problem.blocks.total(measure, picks)), measure)
            before, current = _spread(current, measure), current.with_row(held).tightened()
            # Figures far below the largest were invisible to the solver. With the largest gone, look again.
            if current is None or _spread(current, measure) * RESCALE_AT >= before:
                break
    return Outcome(picks, True, bound)


def _spread(problem: Knapsack, measure: str) -> float:
    figures = problem.figures(measure)
    return float((problem.most(figures) - problem.least(figures)).max())


def _minimise(problem: Knapsack, measure: str, watch: Watch, nodes: int | None, start: Array | None) -> Outcome:
    model = create_model(problem, measure)
    solver, columns = _load(model)
    if start is not None:
        solver.setSolution(len(columns), columns, np.isin(problem.options, start).astype(float))
    if nodes is not None:
        solver.setOptionValue("mip_max_nodes", nodes)

    def check_watch(event: Any) -> None:
        watch.progress("Solving with HiGHS", event.data_out.mip_node_count, None)
        if watch.expired:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(check_watch)
    floor = float(problem.least(problem.figures(measure)).sum())
    bound = floor
    for _ in range(MOST_CUTS if nodes is None else 3):
        if watch.expired:
            break
        solver.setOptionValue("time_limit", watch.seconds_left)
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            if solver.getOptions().presolve == "off":
                return Outcome(None, True, bound)
            solver.setOptionValue("presolve", "off")  # presolve can misjudge a row that is met almost exactly
            continue
        if math.isfinite(info.mip_dual_bound):
            bound = max(bound, floor + info.mip_dual_bound / model.objective_scale)
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            break
        picks = problem.lowest(-np.array(solver.getSolution().col_value)[columns])
        broken = next((row for row in problem.rows if math.fsum(row.figures[picks].tolist()) > row.bound), None)
        if broken is None:
            return Outcome(problem.options[picks], status == highspy.HighsModelStatus.kOptimal, bound)
        _cut_off(solver, columns, problem, broken, picks)
    return Outcome(None, False, bound)


def _load(model: Any) -> tuple[Any, Array]:
    """Through an LP file, which is faster than Pyomo's own interface and leaves the solver open to interrupts."""
    import pyomo.repn.plugins.lp_writer as lp

    solver = highspy.Highs()
    for option, value in OPTIONS.items():
        solver.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.lp")
        with path.open("w") as stream:
            symbols = lp.LPWriter().write(model, stream).symbol_map.byObject
        solver.readModel(str(path))
    place = {name: column for column, name in enumerate(solver.getLp().col_names_)}
    return solver, np.array([place[symbols[id(variable)]] for variable in model.choose.values()], dtype=np.int32)


def _cut_off(solver: Any, columns: Array, problem: Knapsack, row: Row, picks: Array) -> None:
    """Forbid the plan, and with it every plan that uses as much of the row in each of its heaviest blocks."""
    least = problem.least(row.figures)
    excess = row.figures[picks] - least
    heaviest = np.argsort(-excess)
    cover = heaviest[: np.searchsorted(np.cumsum(excess[heaviest]), row.bound - least.sum(), side="right") + 1]
    banned = np.isin(problem.block, cover) & (row.figures >= row.figures[picks][problem.block])
    solver.addRow(-math.inf, len(cover) - 1, int(banned.sum()), columns[banned], np.ones(banned.sum()))
