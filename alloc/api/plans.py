"""Finding and working out plans."""

from pathlib import Path
from typing import Any

from alloc.analysis.fronts import study_front
from alloc.analysis.solving import pyomo_model, solve_model, with_queries
from alloc.analysis.sweeps import study_sweep
from alloc.api.shared import GivenPlan, given_plan, optimising, priced_menu
from alloc.control import Progress
from alloc.files.saving import check_target, saving
from alloc.model.lai import choose_model
from alloc.optimize.front.coverage import Tolerance
from alloc.pricing.summary import summarise
from alloc.results.plans import Front, Plan, Sweep
from alloc.study.types import FilePath, Study


def solve(
    study: Study,
    model: str | None = None,
    *,
    time_limit: float | None = None,
    solver: str | None = None,
    write_model: FilePath | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Plan:
    """The optimal plan. Raises InfeasibleError if there is none. `write_model` saves the MILP as .lp or .mps."""
    if write_model is not None:
        check_target(Path(write_model), study.files, (".lp", ".mps"))
    menu = priced_menu(study, settings, progress)
    chosen = choose_model(menu.study.settings, model)
    if write_model is not None:
        from alloc.optimize.milp import model_files

        with saving(Path(write_model), study.files) as draft:
            model_files.write_model(pyomo_model(menu, chosen), draft)
    with optimising(progress, time_limit, solver) as optimiser:
        return with_queries(solve_model(menu, chosen, optimiser), chosen, optimiser)


def solve_by_search(study: Study, model: str | None, progress: Progress | None) -> Plan:
    """Return the optimal plan as the search alone proves it, which is quick enough for the workbench's live changes."""
    menu = priced_menu(study, {}, progress)
    chosen = choose_model(menu.study.settings, model)
    with optimising(progress) as optimiser:
        return with_queries(solve_model(menu, chosen, optimiser, with_highs=False), chosen, optimiser)


def evaluate(study: Study, plan: GivenPlan, *, progress: Progress | None = None, **settings: float | None) -> Plan:
    """Work out a plan given as a file, a Plan, a mapping from component to alternative, or Choices."""
    return summarise(given_plan(priced_menu(study, settings, progress), plan))


def front(
    study: Study,
    *,
    tolerance: float = 0.0,
    cost_tolerance: float = 0.0,
    time_limit: float | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Front:
    """Every efficient plan; or enough of them that no plan's delay and cost are missed by more than these shares."""
    menu = priced_menu(study, settings, progress)
    with optimising(progress, time_limit, solver) as optimiser:
        return study_front(menu, optimiser, Tolerance(tolerance, cost_tolerance))


def sweep(
    study: Study,
    over: str,
    start: float,
    end: float,
    *,
    model: str | None = None,
    steps: int | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Sweep:
    """The best plans over "time-value", "budget" or "service-reliability": exactly, or at `steps` even points."""
    menu = priced_menu(study, settings, progress)
    with optimising(progress, time_limit, solver) as optimiser:
        return study_sweep(menu, optimiser, model, over.replace("_", "-"), (start, end), steps)


def build_model(study: Study, model: str | None = None, **settings: float | None) -> Any:
    """The Pyomo model for the first objective, with `take[component, alternative]` to constrain and to read."""
    menu = priced_menu(study, settings, None)
    return pyomo_model(menu, choose_model(menu.study.settings, model))
