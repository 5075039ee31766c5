"""Hands a Pyomo model to CBC, GLPK or Gurobi, through Pyomo's own interfaces."""

import logging
import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from alloc.control import Control
from alloc.optimize.milp.runs import Run, RunOptions, Status
from alloc.results.plans import SolverError
from alloc.study.problems import InputError

GRACE_SECONDS = 1.2
"""The seconds that a solver has to hand in its best plan after Ctrl-C, before it is killed."""


class Solver(NamedTuple):
    """How to call one MILP solver: what to install, its fixed options, and its names for the time and gap limits."""

    needs: str
    options: dict[str, Any]
    time_option: str
    """The name of the solver's option for a time limit in seconds."""
    gap_option: str | None
    """The name of the solver's option for an absolute gap, or None if it has none."""


SOLVERS = {
    "cbc": Solver("the program cbc on the PATH", {"ratio": 0, "increment": 0, "timeMode": "elapsed"}, "sec", "allow"),
    "glpk": Solver("the program glpsol on the PATH", {"mipgap": 0}, "tmlim", None),
    "gurobi": Solver("the package gurobipy and a licence", {"MIPGap": 0}, "TimeLimit", "MIPGapAbs"),
}


def run_other_solver(name: str, model: Any, run_options: RunOptions, control: Control) -> Run:
    """Solve a Pyomo model with the named solver, and return its result.

    Raise InputError if the solver is unknown or not installed, and SolverError if it fails.
    """
    import pyomo.environ as pyomo

    if name not in SOLVERS:
        raise InputError(f'"{name}" is not a solver. Choose from: highs, {", ".join(SOLVERS)}.')
    solver, options = SOLVERS[name], dict(SOLVERS[name].options)
    if solver.gap_option:
        options[solver.gap_option] = run_options.absolute_gap
    if control.seconds_left < math.inf:
        options[solver.time_option] = max(1, math.ceil(control.seconds_left))
    with _pyomo_silenced():
        engine = pyomo.SolverFactory("gurobi_direct" if name == "gurobi" else name)
        if not engine.available(exception_flag=False):
            raise InputError(f"The solver {name} is not installed: it needs {solver.needs}. Or leave out --solver.")
        try:
            with _ended_after_interrupt(control):
                results = engine.solve(model, options=options, load_solutions=False)
        except (Exception, KeyboardInterrupt) as error:
            if control.stopped:
                return Run(Status.STOPPED)
            if isinstance(error, KeyboardInterrupt):
                raise
            raise SolverError(f"The solver {name} failed: {error}") from error
        ending, conditions = results.solver.termination_condition, pyomo.TerminationCondition
        if ending in (conditions.infeasible, conditions.infeasibleOrUnbounded):
            return Run(Status.INFEASIBLE)
        if ending != conditions.optimal and not control.stopped:
            raise SolverError(f'The solver {name} ended with the status "{ending}". Try another, or none.')
        taken = _solution(model, results)
    # Pyomo reads no bound from a solver's log that is sure to be rounded down, so a stopped run claims little.
    bound = results.problem.lower_bound if name == "gurobi" and results.problem.lower_bound is not None else -math.inf
    if ending == conditions.optimal and taken is not None:
        return Run(Status.OPTIMAL, taken, pyomo.value(model.objective) - run_options.absolute_gap)
    return Run(Status.STOPPED, taken, bound)


def _solution(model: Any, results: Any) -> Any:
    """Return the value of each `choose` variable in the solver's results, or None if they hold no plan.

    A stopped solver may hand in the fractional solution of the relaxation, which is no plan.
    """
    from pyomo.opt import SolverStatus

    if not len(results.solution):
        return None
    results.solver.status = SolverStatus.ok
    model.solutions.load_from(results)
    taken = np.array([variable.value or 0.0 for variable in model.choose.values()])
    return taken if taken.any() and np.allclose(taken, np.round(taken), atol=1e-4) else None


@contextmanager
def _pyomo_silenced() -> Iterator[None]:
    """Silence Pyomo's log within the context, because it writes to standard output, which may be holding JSON."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _ended_after_interrupt(control: Control) -> Iterator[None]:
    """Make sure, within the context, that a solver ends soon after Ctrl-C.

    Ctrl-C in a terminal reaches the solver too. If the solver still runs after GRACE_SECONDS, a second interrupt is
    sent to the waiting thread, which makes Pyomo kill the solver.
    """
    finished, waiting = threading.Event(), threading.get_ident()

    def watch() -> None:
        while not finished.wait(0.1):
            if control.interrupted and not finished.wait(GRACE_SECONDS):
                signal.pthread_kill(waiting, signal.SIGINT)
                return

    if hasattr(signal, "pthread_kill"):
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
