"""Hands a Pyomo model to HiGHS in memory."""

import math
import threading
from typing import Any

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn import generate_standard_repn

from alloc.control import SOLVER_THREAD, Control
from alloc.optimize.highs_calls import Matrix, checked, new_highs, pass_model, set_options
from alloc.optimize.milp.runs import Run, RunOptions, Status
from alloc.results.plans import SolverError

Model = highspy.HighsModelStatus
STATUSES = {
    Model.kOptimal: Status.OPTIMAL,
    Model.kInfeasible: Status.INFEASIBLE,
    Model.kObjectiveBound: Status.INFEASIBLE,
    Model.kInterrupt: Status.STOPPED,
    Model.kSolutionLimit: Status.STOPPED,  # the limit on nodes
    Model.kIterationLimit: Status.STOPPED,
}
POLL_SECONDS, GRACE_SECONDS = 0.05, 1.0
"""The seconds between checks on whether to stop, and the seconds for which a stopped HiGHS is awaited."""
CUTOFF_MARGIN = 1e-3
"""The amount added to the objective cutoff, well above HiGHS's tolerances, so that a plan at the cutoff is found."""
WITH_A_GOOD_START = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""The options that switch off HiGHS's heuristics, which only seek plans and add nothing to its proof."""


def run_highs(model: Any, options: RunOptions, control: Control) -> Run:
    """Solve a Pyomo model with HiGHS. A verdict of infeasible is checked by a second run without presolve."""
    run = _run(_prepared(model, options, presolve="choose"), len(model.choose), control)
    if run.status is Status.INFEASIBLE:  # its presolve can misjudge a row that is met almost exactly
        run = _run(_prepared(model, options, presolve="off"), len(model.choose), control)
    return run


def _prepared(model: Any, options: RunOptions, presolve: str) -> Any:
    """Return a HiGHS instance that has the model, the options and any starting plan, and is ready to run."""
    highs = new_highs(presolve=presolve, mip_rel_gap=0.0, mip_abs_gap=options.absolute_gap)
    set_options(highs, objective_bound=options.cutoff * (1 + 1e-9) + CUTOFF_MARGIN)
    if options.nodes is not None:
        set_options(highs, mip_max_nodes=options.nodes)
    _load(highs, model)
    if options.start is not None:
        set_options(highs, **WITH_A_GOOD_START)
        columns = np.arange(len(options.start), dtype=np.int32)
        checked(highs.setSolution(len(columns), columns, options.start), "taking the first plan")
    return highs


def _run(highs: Any, option_count: int, control: Control) -> Run:
    """Run HiGHS until it ends or `control` stops it, and return its result.

    HiGHS runs in a thread of its own, because it can go a minute without heeding an interrupt. The thread is then left
    to end alone, and the best solution so far is returned.
    """
    give_up, best, statuses = threading.Event(), [Run(Status.STOPPED)], []

    def interrupt(event: Any) -> None:
        if give_up.is_set():
            event.interrupt()

    def keep(event: Any) -> None:
        best[0] = Run(Status.STOPPED, np.array(event.data_out.mip_solution[:option_count]))

    def work() -> None:
        statuses.append(highs.run())
        highspy.Highs.resetGlobalScheduler(False)  # or the thread may never end on Windows

    highs.cbMipInterrupt.subscribe(interrupt)
    highs.cbMipImprovingSolution.subscribe(keep)
    thread = threading.Thread(target=work, name=SOLVER_THREAD)
    thread.start()
    try:
        while thread.is_alive() and not control.stopped:
            thread.join(POLL_SECONDS)
    finally:
        give_up.set()
    thread.join(GRACE_SECONDS)
    if thread.is_alive():
        return best[0]
    checked(statuses[0], "solving the model")
    if (status := highs.getModelStatus()) not in STATUSES:
        said = highs.modelStatusToString(status)
        raise SolverError(f'HiGHS ended with the status "{said}". Try another solver with --solver.')
    info = highs.getInfo()
    has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    taken = np.array(highs.getSolution().col_value[:option_count]) if has_solution else None
    return Run(STATUSES[status], taken, info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf)


def _load(highs: Any, model: Any) -> None:
    """Load a Pyomo model into HiGHS as a sparse matrix.

    Pyomo's own interface to HiGHS is several times slower to load, and takes over standard output.
    """
    variables = list(model.component_data_objects(Var))
    column = {id(variable): number for number, variable in enumerate(variables)}
    starts, columns, figures, lower, upper = [0], [], [], [], []
    for constraint in model.component_data_objects(Constraint):
        body = generate_standard_repn(constraint.body, quadratic=False)
        columns += [column[id(variable)] for variable in body.linear_vars]
        figures += body.linear_coefs
        starts.append(len(columns))
        lower.append(constraint.lb - body.constant if constraint.has_lb() else -math.inf)
        upper.append(constraint.ub - body.constant if constraint.has_ub() else math.inf)
    objective, cost = generate_standard_repn(model.objective.expr, quadratic=False), np.zeros(len(variables))
    cost[[column[id(variable)] for variable in objective.linear_vars]] = objective.linear_coefs
    pass_model(
        highs,
        cost=cost,
        column_bounds=(
            np.array([variable.lb for variable in variables], dtype=float),
            np.array([variable.ub if variable.has_ub() else math.inf for variable in variables], dtype=float),
        ),
        matrix=Matrix(np.array(starts), np.array(columns), np.array(figures, dtype=float)),
        row_bounds=(np.array(lower, dtype=float), np.array(upper, dtype=float)),
        integer=np.array([variable.is_integer() for variable in variables]),
    )
