"""The public functions on what a plan does to passengers. Each looks at `plan`, or else at the optimum of `model`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from alloc.analysis.service.operations import score_log, simulate_plan
from alloc.analysis.service.passengers import assess_passengers, line_model, plan_findings
from alloc.api.arguments import check_choice, check_confidence, check_positive
from alloc.api.shared import GivenPlan, plan_to_assess, priced_menu
from alloc.control import Progress, quiet
from alloc.results.decisions import Assessment
from alloc.results.operations import Monitoring, Simulation
from alloc.sheets.logs import read_failure_log
from alloc.study.problems import InputError
from alloc.study.types import FilePath, Study
from alloc.tables.logs.options import LogOptions


def delay(
    study: Study,
    model: str | None = None,
    *,
    plan: GivenPlan | None = None,
    plot: FilePath | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Assessment:
    """Work out the passengers' chance of delay and mean delay (Leis's method), and check the study's limits on them.

    The offers assessed are those of `plan`, or else the optimum of `model`. `plot` names a .png, .svg or .pdf file in
    which to draw the allowable failure rates.
    """
    assessed, warnings = plan_to_assess(priced_menu(study, settings, progress), plan, model, progress)
    found = assess_passengers(assessed)
    if not any("whole repair time" in each for each in study.warnings):
        warnings += plan_findings(assessed).warnings
    if plot is not None:
        from alloc.report.charts.drawing import save_picture
        from alloc.report.charts.engines import allowance_chart

        if not found.allowable:
            raise InputError(
                "--plot needs a passenger limit, such as max_delay_probability, and a Line that is priced."
            )
        save_picture(lambda: allowance_chart(found), Path(plot), study.files)
    return replace(found, warnings=warnings)


def monitor(
    study: Study,
    log: FilePath,
    *,
    hours: float,
    penalties: str = "average",
    where: Sequence[str] = (),
    model: str | None = None,
    plan: GivenPlan | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Monitoring:
    """Score a log of the failures in so many operating `hours` against the study's limits on passenger delay.

    `penalties` sets a failure's en-route delay: "average" is the mean over like failures, and "location" is the delay
    at the failure's own place.
    """
    check_positive(hours=hours)
    check_choice("penalties", penalties, ("average", "location"))
    options = LogOptions(encoding=study.encoding, where=where)
    assessed, warnings = plan_to_assess(priced_menu(study, settings, progress), plan, model, progress)
    failures, reader = read_failure_log(Path(log), line_model(assessed).line, options)
    found = score_log(assessed, failures, hours, averaged=penalties == "average")
    if found.compliant is None:
        warnings += ("No passenger limit is set, so there is nothing to judge the log by.",)
    elif not failures:
        warnings += ("The log has no failure at all. The verdict holds only if it is complete.",)
    return replace(found, warnings=warnings + reader.findings.warnings)


def simulate(
    study: Study,
    model: str | None = None,
    *,
    plan: GivenPlan | None = None,
    years: int = 100,
    seed: int = 0,
    confidence: float = 0.95,
    progress: Progress | None = None,
    **settings: float | None,
) -> Simulation:
    """Simulate `years` of random failures of the equipment bought in `plan`, to estimate its availability.

    Availability, as Toye defines it, is the share of scheduled vehicle-hours that is not lost to failures. Without a
    plan, the optimum of `model` is used.
    """
    check_confidence(confidence)
    if years < 2:
        raise InputError(f"years is {years}. An interval needs at least 2.")
    assessed, warnings = plan_to_assess(priced_menu(study, settings, progress), plan, model, progress)
    if study.existing:
        warnings += ("The equipment is simulated as it is in the last year, after all the plan's renewals.",)
    return replace(simulate_plan(assessed, years, seed, confidence, progress or quiet), warnings=warnings)
