"""The public functions that choose the offers to buy, trade cost against delay, or evaluate a given choice."""

from pathlib import Path
from typing import Any

from alloc.analysis.fronts import study_front
from alloc.analysis.solving import pyomo_model, solve_model, with_queries
from alloc.analysis.sweeps import study_sweep
from alloc.analysis.tender.scoring import awarded_menu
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
    """Return the model's optimal plan, or the best found if the work is stopped.

    Raise InfeasibleError if there is no plan. `write_model` is a .lp or .mps file in which to save the MILP. Further
    keywords, such as `budget`, replace the study's settings.
    """
    if write_model is not None:
        check_target(Path(write_model), study.files, (".lp", ".mps"))
    menu = priced_menu(study, settings, progress)
    chosen = choose_model(menu.study.settings, model)
    if write_model is not None:
        from alloc.optimize.milp import model_files

        with saving(Path(write_model), study.files) as draft:
            model_files.write_model(pyomo_model(menu, chosen), draft)
    with optimising(progress, time_limit, solver) as optimiser:
        return with_queries(solve_model(awarded_menu(menu, optimiser), chosen, optimiser), chosen, optimiser)


def solve_by_search(study: Study, model: str | None, progress: Progress | None) -> Plan:
    """Return the optimal plan, found and proved by railalloc's own branch and bound without the HiGHS solver.

    This is quick enough for the web app to solve again after each change.
    """
    menu = priced_menu(study, {}, progress)
    chosen = choose_model(menu.study.settings, model)
    with optimising(progress) as optimiser:
        return with_queries(
            solve_model(awarded_menu(menu, optimiser), chosen, optimiser, with_highs=False), chosen, optimiser
        )


def evaluate(study: Study, plan: GivenPlan, *, progress: Progress | None = None, **settings: float | None) -> Plan:
    """Work out the figures of a plan given as a file, a Plan, a mapping from component to alternative, or Choices."""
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
    """Return the efficient plans: those that no other plan beats on both life-cycle cost and delay.

    With tolerances, a plan may be left out if one that is kept has at most 1 + `tolerance` times its delay and 1 +
    `cost_tolerance` times its cost.
    """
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
    """Return the best plans as a setting goes from `start` to `end`.

    `over` is "time-value", "budget", "service-reliability" or "funding", which is the amount of every year in the
    Funding sheet. The breakpoints are exact, unless `steps` asks for that
    many evenly spaced points instead.
    """
    menu = priced_menu(study, settings, progress)
    with optimising(progress, time_limit, solver) as optimiser:
        return study_sweep(menu, optimiser, model, over.replace("_", "-"), (start, end), steps)


def build_model(study: Study, model: str | None = None, **settings: float | None) -> Any:
    """Return the MILP as a Pyomo model with the main objective and no tie-breaks, for the caller to extend and solve.

    Its expression `take[component, alternative]` is 1 if that offer is bought, and can be constrained or read.
    """
    menu = priced_menu(study, settings, None)
    return pyomo_model(menu, choose_model(menu.study.settings, model))
