"""The public functions that support a decision: the reasons for the optimum, its risk, and the report.

If `workers` is more than 1, or None for all cores, new processes share the work. A script must then keep its own work
under `if __name__ == "__main__":`.
"""

from dataclasses import replace
from pathlib import Path

from alloc.analysis.parallel.workers import Workers, all_cores
from alloc.analysis.reasons import explanation
from alloc.api.arguments import check_confidence, check_positive
from alloc.api.shared import GivenPlan, given_plan, optimising, optimum, priced_menu
from alloc.control import Progress
from alloc.model.lai import choose_model
from alloc.optimize.front.coverage import Tolerance
from alloc.results.decisions import Explanation, Report, Risk
from alloc.study.types import FilePath, Study


def explain(
    study: Study,
    model: str | None = None,
    *,
    plan: GivenPlan | None = None,
    workers: int | None = 1,
    time_limit: float | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Explanation:
    """Return why each offer wins or loses in the model's optimum, and what would change that.

    If `plan` is given, each component's share of the totals, and the value reached against each limit, are reported for
    that plan instead of the optimum.
    """
    menu = priced_menu(study, settings, progress)
    chosen = choose_model(menu.study.settings, model)
    own = None if plan is None else given_plan(menu, plan)
    with optimising(progress, time_limit, solver) as optimiser:
        best, warnings = optimum(menu, chosen, optimiser)
        found = explanation.explain(best, chosen, optimiser, Workers(workers or all_cores()), plan=own)
    return replace(found, warnings=tuple(dict.fromkeys([*warnings, *optimiser.warnings])))


def robust(
    study: Study,
    model: str | None = None,
    *,
    plan: GivenPlan | None = None,
    samples: int = 1000,
    seed: int = 0,
    confidence: float = 0.9,
    workers: int | None = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Risk:
    """Test `plan`, or else the optimum, against uncertain failure rates, by solving the model in each sample of them.

    `scheduler` is the address of a Dask scheduler whose cluster is to share the work.
    """
    from alloc.analysis.uncertainty.risk import assess_risk

    check_positive(samples=samples)
    check_confidence(confidence)
    menu = priced_menu(study, settings, progress)
    chosen, cluster_warnings = choose_model(menu.study.settings, model), list[str]()
    worker_pool = Workers(workers or all_cores(), scheduler, cluster_warnings.append)
    with optimising(progress, time_limit, solver) as optimiser:
        tested, warnings = optimum(menu, chosen, optimiser) if plan is None else (given_plan(menu, plan), ())
        risk = assess_risk(tested, chosen, optimiser, worker_pool, samples=samples, seed=seed, confidence=confidence)
    return replace(risk, warnings=tuple(dict.fromkeys([*warnings, *optimiser.warnings, *cluster_warnings])))


def write_report(
    study: Study,
    folder: FilePath,
    *,
    model: str | None = None,
    samples: int = 500,
    seed: int = 0,
    tolerance: float = 0.0,
    cost_tolerance: float = 0.0,
    workers: int | None = 1,
    time_limit: float | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Report:
    """Write report.html and report.xlsx in `folder`. Return a Report, which also unpacks as the pair of their paths."""
    from alloc.analysis.report_data import build_report_data
    from alloc.report.saving import report_paths, save_report

    paths = report_paths(Path(folder), study)
    menu = priced_menu(study, settings, progress)
    chosen, worker_pool = choose_model(menu.study.settings, model), Workers(workers or all_cores())
    within = Tolerance(tolerance, cost_tolerance)
    with optimising(progress, time_limit, solver) as optimiser:
        report = build_report_data(menu, chosen, optimiser, worker_pool, samples=samples, seed=seed, tolerance=within)
        optimiser.control.progress("Writing the report", 0, None)
        save_report(report, paths)
    return Report(*paths, report.plan, report.stopped)
