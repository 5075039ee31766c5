"""The step after delivery, which holds a log of failures against the rates that the winners promised."""

from pathlib import Path

import alloc
from alloc.api.uploads import WARRANTY, log_columns
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.study.problems import InputError

LABELS = {"cause": "The component is in", "delay": "Minutes of delay", "hours": "Operating hours that the log covers"}
PAPERS = ("review.html", "review.xlsx", "evidence.csv")


def _defaults(inputs: Inputs) -> dict[str, object]:
    """Suggest the columns, but not the hours: a log's dates show less than its whole period, and damages follow."""
    columns, study = log_columns(inputs.records[WARRANTY], inputs.encoding), inputs.open_study
    return {"cause": columns.column_of(study.components), "delay": columns.roles.get("delay", ""), "columns": columns}


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    hours = STEP.figure(form, "hours", "hours")
    if not inputs.plan:
        raise InputError("The log is held against the award, so there must be one first.")
    if not hours or not form.get("cause"):
        raise InputError("Pick the column of the component, and give the operating hours that the log covers.")
    found = alloc.track(
        inputs.open_study,
        inputs.records[WARRANTY],
        hours=hours,
        plan=inputs.plan,
        cause=form["cause"],
        delay=form.get("delay") or None,
        folder=folder,
        progress=progress,
    )
    return Outcome(found, files={name: folder / name for name in PAPERS})


def _is_offered(inputs: Inputs) -> object:
    return inputs.study and WARRANTY in inputs.records


STEP = Step("warranty", _is_offered, _defaults, run=_run, labels=LABELS, is_about_the_award=True)
