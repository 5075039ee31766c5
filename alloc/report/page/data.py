"""The plans that the page's script holds."""

from typing import Any

from alloc.report.tables.plans import MODEL_NAMES, choice_label, front_sentence, within_text
from alloc.results.decisions import Dossier
from alloc.results.plans import Plan
from alloc.study.types import Choice


def sample_sentence(dossier: Dossier) -> str:
    front, sample = dossier.front, dossier.sample
    if len(sample.points) == len(front):
        return front_sentence(front)
    return (
        f"{front_sentence(front)} This report is thinned to {len(sample.points):,} of them, and snaps to those. "
        f"For each plan left out, it holds one that {within_text(front.cost_tolerance, sample.tolerance)}."
    )


def page_data(dossier: Dossier) -> dict[str, Any]:
    """Each option is a number, and each point lists only the options that differ from the point before."""
    study, settings, front, sample = dossier.study, dossier.study.settings, dossier.front, dossier.sample
    options: dict[Choice, int] = {}
    changes: list[list[int]] = []
    before: set[Choice] = set()

    def number(choice: Choice) -> int:
        return options.setdefault(choice, len(options))

    def whole(plan: Plan) -> dict[str, Any]:
        return {"lcc": plan.lcc, "delay": plan.delay_hours, "options": [number(each.choice) for each in plan.selection]}

    for choices in sample.selections:
        changes.append([number(choice) for choice in choices if choice not in before])
        before = set(choices)
    recommended = whole(dossier.plan)
    models = [
        whole(plan) | {"name": MODEL_NAMES[name][0]} for name, plan in dossier.models.items() if isinstance(plan, Plan)
    ]
    component = {name: i for i, name in enumerate(study.components)}
    suppliers = {offer.key: offer.supplier for offer in study.offers}
    corners = {corner.point for corner in front.corners}
    middle = front.corners[len(front.corners) * 4 // 5].start
    return {
        "components": study.components,
        "options": [
            [component[choice.component], choice_label(choice), suppliers[choice[:2]] or ""] for choice in options
        ],
        "lcc": front.lcc[sample.points].tolist(),
        "delay": front.delay_hours[sample.points].tolist(),
        "changes": changes,
        "corners": [i for i, point in enumerate(sample.points) if point in corners],
        "recommended": recommended,
        "models": models,
        "thinned": bool(sample.tolerance) or not front.exact,
        "currency": settings.currency,
        "budget": settings.budget,
        "floor": settings.min_service_reliability,
        "trainHours": settings.train_hours_per_year,
        "annuity": settings.annuity,
        "timeValue": settings.time_value,
        "mostTimeValue": 5 * settings.time_value if settings.time_value else 1.5 * middle or 1.0,
    }
