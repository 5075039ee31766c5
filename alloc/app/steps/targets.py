"""The step before the tender, which splits the system's reliability target among its components."""

from pathlib import Path

import alloc
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.report.tables.contract import limit_rows

METHODS = {
    "equal": "In equal shares",
    "arinc": "In proportion to today's failure rates (ARINC)",
    "agree": "By complexity and importance (AGREE)",
    "feasibility": "By the ratings of feasibility",
    "cost": "At the least cost",
}


def _defaults(inputs: Inputs) -> dict[str, object]:
    has_rates = any(each.reference.rate for each in inputs.open_study.elements.values())
    return {"method": "arinc" if has_rates else "equal", "methods": METHODS}


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    found = alloc.apportion(inputs.open_study, form.get("method") or "equal", progress=progress)
    return Outcome(found, {"Structure": limit_rows(found)} if form.get("as_limits") else {})


def _is_offered(inputs: Inputs) -> object:
    return inputs.study and not inputs.study.offers and inputs.files and not inputs.files.bids


STEP = Step("targets", _is_offered, _defaults, run=_run, labels={"method": "Split it"})
