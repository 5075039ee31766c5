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
    """Suggest the columns, and the line's hours in the whole months from the log's first date to its last."""
    columns, study = log_columns(inputs.records[WARRANTY], inputs.encoding), inputs.open_study
    found = {"cause": columns.column_of(study.components), "delay": columns.roles.get("delay", ""), "columns": columns}
    if columns.span:
        first, last = columns.span
        months = 12 * (last.year - first.year) + last.month - first.month + 1
        found["hours"] = f"{study.settings.operating_hours_per_year * months / 12:.0f}"
    return dict(found)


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
