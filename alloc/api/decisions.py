"""From an optimum to a decision: reasons, risk and the report.

With more than one of `workers`, or None for all cores, new processes share the work. A script must then keep its own
work under `if __name__ == "__main__":`.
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
    """Why each offer wins or loses. With `plan`, the components' shares and the limits' values are that plan's."""
    menu = priced_menu(study, settings, progress)
    chosen, own = choose_model(menu.study.settings, model), None if plan is None else given_plan(menu, plan)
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
    """Test `plan`, or else the optimum, against uncertain failure rates. `scheduler` is a Dask address."""
    from alloc.analysis.uncertainty.risk import assess_risk

    check_positive(samples=samples)
    check_confidence(confidence)
    menu = priced_menu(study, settings, progress)
    chosen, of_cluster = choose_model(menu.study.settings, model), list[str]()
    shared_by = Workers(workers or all_cores(), scheduler, of_cluster.append)
    with optimising(progress, time_limit, solver) as optimiser:
        tested, warnings = optimum(menu, chosen, optimiser) if plan is None else (given_plan(menu, plan), ())
        risk = assess_risk(tested, chosen, optimiser, shared_by, samples=samples, seed=seed, confidence=confidence)
    return replace(risk, warnings=tuple(dict.fromkeys([*warnings, *optimiser.warnings, *of_cluster])))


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
    """Write report.html and report.xlsx. The result is also the pair of their paths."""
    from alloc.analysis.report_data import build_report_data
    from alloc.report.saving import report_paths, save_report

    paths = report_paths(Path(folder), study)
    menu = priced_menu(study, settings, progress)
    chosen, shared_by = choose_model(menu.study.settings, model), Workers(workers or all_cores())
    within = Tolerance(tolerance, cost_tolerance)
    with optimising(progress, time_limit, solver) as optimiser:
        report = build_report_data(menu, chosen, optimiser, shared_by, samples=samples, seed=seed, tolerance=within)
        optimiser.control.progress("Writing the report", 0, None)
        save_report(report, paths)
    return Report(*paths, report.plan, report.stopped)
