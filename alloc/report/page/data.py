"""The plans and settings that the report page's script needs for its chart and sliders."""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter
from typing import Any

from alloc.model.lai import MODELS
from alloc.model.measures import LCC, TOTAL
from alloc.report.tables.plans import front_sentence, labels_by_component, within_text
from alloc.results.decisions import ReportData
from alloc.results.plans import Plan
from alloc.study.types import Choice


def sample_sentence(report: ReportData) -> str:
    """Return sentences on whether the cost-delay Pareto front is exact, and on any plans that the report omits."""
    front, sample = report.front, report.sample
    if len(sample.points) == len(front):
        return front_sentence(front)
    return (
        f"{front_sentence(front)} This report is thinned to {len(sample.points):,} of them, and snaps to those. "
        f"For each plan left out, it holds one that {within_text(front.cost_tolerance, sample.tolerance)}."
    )


def page_data(report: ReportData) -> dict[str, Any]:
    """Return the data for the page's script, ready to be written as JSON.

    An option here is one way to buy a component, and a plan names it by its index in "options". To keep the page small,
    each point of the front lists in "changes" only the options that the point before does not have.
    """
    study, settings, front, sample = report.study, report.study.settings, report.front, report.sample
    options: dict[tuple[Choice, ...], int] = {}
    changes: list[list[int]] = []
    before: set[int] = set()

    def numbers(choices: Iterable[Choice]) -> list[int]:
        """Return a plan as one integer per component, each identifying the offer and quantities bought for it.

        A way of buying a component that has not been seen before gets the next free integer.
        """
        return [options.setdefault(tuple(own), len(options)) for _, own in groupby(choices, itemgetter(0))]

    def in_full(choices: Iterable[Choice], lcc: float, delay: float, name: str = "") -> dict[str, Any]:
        """Return a plan as a dict for the page's script: its cost, delay, name and every component's purchase."""
        return {"lcc": lcc, "delay": delay, "options": numbers(choices), "name": name}

    def of_plan(plan: Plan, name: str = "") -> dict[str, Any]:
        return in_full((each.choice for each in plan.selection), plan.lcc, plan.delay_hours, name)

    for taken in map(numbers, sample.selections):
        changes.append([option for option in taken if option not in before])
        before = set(taken)
    recommended, marked = of_plan(report.plan, "Recommended"), []
    if not isinstance(report.risk, str) and (safe := report.risk.safe_plan) and safe.changes:
        marked.append(in_full(safe.selection, safe.lcc, safe.delay_hours, "Safer plan"))
    if report.scoring and not isinstance(report.scoring, str):
        marked.append(of_plan((report.scoring.best_plan or report.scoring.plan), "By score"))
    models = [of_plan(plan) for plan in report.models.values() if isinstance(plan, Plan)]
    model = MODELS[report.plan.model or "im"]
    component = {name: i for i, name in enumerate(study.components)}
    suppliers = {offer.key: offer.supplier for offer in study.equipment}
    corners = {corner.point for corner in front.corners}
    late_time_value = front.corners[len(front.corners) * 4 // 5].start
    most_time_value = 5 * settings.time_value if settings.time_value else 1.5 * late_time_value
    return {
        "components": study.components,
        "options": [
            [component[name], label, ", ".join(dict.fromkeys(suppliers[choice[:2]] or "" for choice in choices))]
            for choices in options
            for name, label in labels_by_component(choices).items()
        ],
        "lcc": front.lcc[sample.points].tolist(),
        "delay": front.delay_hours[sample.points].tolist(),
        "changes": changes,
        "corners": [i for i, point in enumerate(sample.points) if point in corners],
        "recommended": recommended,
        "marked": marked,
        "models": models,
        "aim": {LCC: "lcc", TOTAL: "total"}.get(model.objectives[0], "delay"),
        "obeysBudget": model.obeys_budget,
        "obeysFloor": model.obeys_floor,
        "delayUnit": settings.delay_unit,
        "thinned": bool(sample.tolerance) or not front.exact,
        "currency": settings.currency,
        "budget": settings.budget,
        "floor": settings.min_service_reliability,
        "trainHours": settings.train_hours_per_year,
        "annuity": settings.annuity,
        "timeValue": settings.time_value,
        "mostTimeValue": most_time_value or 1.0,
    }
