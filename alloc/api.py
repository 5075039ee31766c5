"""The public functions. Import them from `alloc`."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from alloc.analysis.fronts import study_front
from alloc.analysis.models import choose_model
from alloc.analysis.solving import pyomo_model, solve_model
from alloc.analysis.sweeps import study_sweep
from alloc.control import Control
from alloc.optimize.front.coverage import Tolerance
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.summary import summarise
from alloc.results.plans import Front, Plan, Sweep
from alloc.sheets.plan_sheet import check_plan, read_plan
from alloc.sheets.study_reader import FilePath, load_study
from alloc.study.overrides import with_overrides
from alloc.study.types import Choice, Study


def read_study(path: FilePath, *, catalogs: Iterable[FilePath] = (), encoding: str | None = None) -> Study:
    """Read a workbook or a CSV folder, with the bids in `catalogs`. Raises InputError with every problem found."""
    return load_study(path, [catalogs] if isinstance(catalogs, str | PathLike) else catalogs, encoding)


@contextmanager
def _optimising(time_limit: float | None, solver: str | None) -> Iterator[Optimiser]:
    control = Control(time_limit)
    with control.catching_interrupts():
        yield Optimiser(control, Effort(solver=solver))


def solve(
    study: Study,
    model: str | None = None,
    *,
    time_limit: float | None = None,
    solver: str | None = None,
    **settings: float | None,
) -> Plan:
    """The optimal plan. Raises InfeasibleError if there is none.

    `settings` may replace the study's budget, min_service_reliability, max_failure_rate and time_value.
    """
    study = with_overrides(study, **settings)
    with _optimising(time_limit, solver) as optimiser:
        return solve_model(Menu(study), choose_model(study.settings, model), optimiser).plan


def evaluate(
    study: Study, plan: FilePath | Plan | Mapping[str, str] | Iterable[Choice], **settings: float | None
) -> Plan:
    """Work out a plan given as a file, a Plan, a mapping from component to alternative, or Choices."""
    menu = Menu(with_overrides(study, **settings))
    if isinstance(plan, str | PathLike):
        choices = read_plan(study, Path(plan))
    elif isinstance(plan, Plan):
        choices = check_plan(study, (each.choice for each in plan.selection))
    else:
        choices = check_plan(study, (Choice(*each) for each in (plan.items() if isinstance(plan, Mapping) else plan)))
    return summarise(Evaluation.of(menu, menu.rows_of(choices)))


def front(
    study: Study,
    *,
    tolerance: float = 0.0,
    cost_tolerance: float = 0.0,
    time_limit: float | None = None,
    solver: str | None = None,
    **settings: float | None,
) -> Front:
    """Every efficient plan, or with `tolerance` enough of them that no delay is missed by more than that share."""
    with _optimising(time_limit, solver) as optimiser:
        return study_front(Menu(with_overrides(study, **settings)), optimiser, Tolerance(tolerance, cost_tolerance))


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
    **settings: float | None,
) -> Sweep:
    """The best plans over "time-value", "budget" or "service-reliability": exactly, or at `steps` even points."""
    menu = Menu(with_overrides(study, **settings))
    with _optimising(time_limit, solver) as optimiser:
        return study_sweep(menu, optimiser, model, over.replace("_", "-"), (start, end), steps)


def build_model(study: Study, model: str | None = None, **settings: float | None) -> Any:
    """The Pyomo model for the first objective, with `take[component, alternative]` to constrain and to read."""
    study = with_overrides(study, **settings)
    return pyomo_model(Menu(study), choose_model(study.settings, model))


def write_report(
    study: Study,
    folder: FilePath,
    *,
    model: str | None = None,
    samples: int = 500,
    seed: int = 0,
    **settings: float | None,
) -> tuple[Path, Path]:
    """Write report.html and report.xlsx, and return their paths."""
    from alloc.analysis.dossier import build_dossier
    from alloc.analysis.workers import Workers
    from alloc.report.saving import report_paths, save_report

    study = with_overrides(study, **settings)
    paths = report_paths(Path(folder), study)
    chosen = choose_model(study.settings, model)
    dossier = build_dossier(
        Menu(study), chosen, Optimiser(), Workers(), samples=samples, seed=seed, tolerance=Tolerance()
    )
    save_report(dossier, paths)
    return paths
